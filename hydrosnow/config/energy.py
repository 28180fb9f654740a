"""The `model.energy_balance` and `model.terrain` sections."""

from hydrosnow.config.base import Section


class EnergyOptions(Section):
    """Settings."""


class TerrainOptions(Section):
    """Settings."""
