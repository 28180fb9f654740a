"""The `forecast` section."""

from hydrosnow.config.base import Section


class ForecastConfig(Section):
    """Settings."""
