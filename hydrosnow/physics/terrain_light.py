"""Light on slopes, in the shadow of ridges. Fluxes are in W/m², for a square metre of the map."""

from hydrosnow.physics.compile import process
from hydrosnow.physics.fastmath import clip
from hydrosnow.physics.lanes import LANES, Block, Now

SEASONS = 9  # declinations at which a unit's daily light is worked out
TILT = 0.4092  # radians, the largest declination


@process
def direct_gain(rise_east: float, rise_north: float, sun_east: float, sun_north: float) -> float:
    """Direct light over that on the level: cos(incidence) / cos(zenith) / cos(slope) (Valck and Vargas 2003, eq. 6).

    The ground rises so much for each metre east and north, and the sun lies so far east and north for each metre up.
    """
    return max(1 - rise_east * sun_east - rise_north * sun_north, 0.0)


@process
def unshaded_share(sun_angle: float, horizon: float, sweep: float) -> float:
    """Of a time in which the sun's height sweeps over `sweep` around `sun_angle` (all in degrees)."""
    return clip(0.5 + (sun_angle - horizon) / sweep, 0.0, 1.0)


@process
def daily_sunlight(block: Block, now: Now) -> None:
    """Fill `sunlight`: the day's clear-sky light on the unit, over that on open, level ground."""
    position = clip((now.declination / TILT + 1) / 2, 0.0, 1.0) * (SEASONS - 1)
    season = min(int(position), SEASONS - 2)
    later = position - season
    for i in range(LANES):
        earlier = block.sunlight_by_season[season, i]
        block.sunlight[i] = earlier + later * (block.sunlight_by_season[season + 1, i] - earlier)
