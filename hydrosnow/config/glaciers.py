"""The `model.glaciers` and `glacier_observations` sections."""

from hydrosnow.config.base import Section


class GlacierOptions(Section):
    """Settings."""


class GlacierObservations(Section):
    """Settings."""
