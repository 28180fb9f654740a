"""The snowpack rebuilt backwards from its cover."""
