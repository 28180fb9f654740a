"""The `snow_observations` section."""

from hydrosnow.config.base import Section


class SnowObservation(Section):
    """Settings."""
