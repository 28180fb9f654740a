"""The parts of `hydrosnow project`."""
