"""The parts of a forecast, from the basin as it was known on the eve to the tables of the bulletin."""
