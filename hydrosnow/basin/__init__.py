"""Cells, bands, cover, terrain and the river network."""
