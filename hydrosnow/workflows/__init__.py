"""The jobs that drive the engine."""
