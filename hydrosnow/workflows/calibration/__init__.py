"""The parts of a calibration: the space that is searched, the objective, the samplers and the checkpoint."""
