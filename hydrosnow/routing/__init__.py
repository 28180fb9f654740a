"""Runoff to river flow: linear Saint-Venant, reservoirs and withdrawals."""
