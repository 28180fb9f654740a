"""The `satellite` section."""

from hydrosnow.config.base import Section


class SatelliteConfig(Section):
    """Settings."""
