"""One process a file, as functions that numba compiles. No I/O, xarray or configuration."""
