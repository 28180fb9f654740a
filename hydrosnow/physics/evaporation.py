"""Potential evaporation from temperature and the sun."""

import math

from hydrosnow.physics.compile import process
from hydrosnow.physics.lanes import LANES, Block, Now

GIVEN, OUDIN, HARGREAVES = 0, 1, 2
MM_A_DAY = 86400 / 2.45e6  # evaporated by 1 W/m²


@process
def oudin(temperature: float, extraterrestrial: float) -> float:
    """mm/day from °C and W/m² (Oudin et al. 2005, eq. 3)."""
    return extraterrestrial * MM_A_DAY * 0.01 * max(temperature + 5, 0.0)


@process
def hargreaves(temperature: float, temperature_range: float, extraterrestrial: float) -> float:
    """mm/day from °C and W/m² (Hargreaves and Samani 1985; Allen et al. 1998, eq. 52)."""
    warmth = max(temperature + 17.8, 0.0) * math.sqrt(max(temperature_range, 0.0))
    return 0.0023 * extraterrestrial * MM_A_DAY * warmth


@process
def estimate_potential_evaporation(block: Block, now: Now) -> None:
    """mm in the step, at each lane's own temperature."""
    light = now.extraterrestrial * now.days
    if block.evaporation_method == OUDIN:
        for i in range(LANES):
            block.potential_evaporation[i] = oudin(block.temperature[i], light)
    elif block.evaporation_method == HARGREAVES:
        for i in range(LANES):
            block.potential_evaporation[i] = hargreaves(block.temperature[i], block.temperature_range[i], light)
