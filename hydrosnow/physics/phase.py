"""Rain or snow."""

from hydrosnow.physics.compile import process
from hydrosnow.physics.fastmath import clip
from hydrosnow.physics.lanes import LANES, TINY, Block


@process
def snow_share(temperature: float, threshold: float, width: float) -> float:
    """The share that falls as snow: one half at the threshold, on a ramp `width` wide (all in °C)."""
    return clip(0.5 + (threshold - temperature) / (width + TINY), 0.0, 1.0)


@process
def split_precipitation(block: Block) -> None:
    """Snowfall (mm) by air temperature, unless the forcing gives it."""
    if block.snowfall_given:
        return
    for i in range(LANES):
        share = snow_share(block.temperature[i], block.snow_temperature[i], block.snow_ramp[i])
        block.snowfall[i] = block.precipitation[i] * share
