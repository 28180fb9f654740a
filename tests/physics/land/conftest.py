from types import SimpleNamespace

import numpy as np
import pytest

from hydrosnow.engine.canopy import FIELDS, SHELTER
from hydrosnow.engine.schemes import atmosphere, shared, soil_vic
from hydrosnow.physics.land import (
    baseflow,
    column,
    demand,
    drainage,
    infiltration,
    interception,
    soil_heat,
    surface,
    transpiration,
)


@pytest.fixture
def lane(monkeypatch):
    """Makes a block of one lane, with the given values, for the processes as plain Python."""
    for module in (baseflow, column, demand, drainage, infiltration, interception, soil_heat, surface, transpiration):
        monkeypatch.setattr(module, "LANES", 1)
    scheme = soil_vic.SCHEME

    def make(**values):
        block = SimpleNamespace()
        for field in (
            scheme.fields + scheme.states + scheme.stores + shared.FIELDS + atmosphere.FIELDS + FIELDS + SHELTER
        ):
            name, _, rows = field.partition(":")
            setattr(block, name, np.zeros((int(rows), 1) if rows else 1))
        for name, value in values.items():
            if hasattr(block, name):
                getattr(block, name)[...] = np.reshape(value, (-1, 1)) if np.ndim(value) else value
            else:
                setattr(block, name, value)
        return block

    return make
