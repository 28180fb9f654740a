"""The parts of `hydrosnow import vic`: from the files of a VIC set-up to the tables of a basin."""
