"""The VIC land surface (Liang et al. 1994), one process a file. Equation numbers are those of the Aconcagua study."""
