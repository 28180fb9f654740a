"""The `model.energy_balance` and `model.terrain` sections."""

from typing import Literal

from pydantic import Field

from hydrosnow.config.base import Section


class EnergyOptions(Section):
    """The formulas of `snow: energy_balance`."""

    albedo: Literal["decay", "vic", "aconcagua", "pena"] = "decay"
    density: Literal["viscous", "anderson_crawford"] = "viscous"
    phase: Literal["wet_bulb", "air_temperature"] = "wet_bulb"
    ice: Literal["energy_balance", "degree_days"] = "energy_balance"
    undercatch: Literal["none", "unshielded", "single_alter"] = "none"  # the kind of gauge to correct for
    longest_step: Literal[1, 2, 3, 4, 6] = 3  # hours; a longer step is solved in parts


class TerrainOptions(Section):
    """What the relief does to the snow. All but `radiation` need `layout: fine`."""

    radiation: bool = True  # slope and aspect; on a fine grid also shadows and sky view
    avalanches: bool = True  # steep cells hold less snow
    wind_exposure: bool = True  # ridges are windier than hollows
    drifting: bool = True  # the wind moves snow between cells
    wind_direction: float | None = Field(None, ge=0, le=360)  # degrees from north that it mostly comes from
    lateral_heat: bool = False  # conduction between cells
