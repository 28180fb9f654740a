"""Which part of the runoff was snow, and which rain."""

from hydrosnow.physics.compile import process
from hydrosnow.physics.fastmath import clip
from hydrosnow.physics.lanes import LANES, TINY, Block


@process
def trace_origin(block: Block) -> None:
    """Surface runoff has the make-up of the step's inflow; the rest mixes fully with all the water below the snow.

    `origin_water` and `origin_snow` (mm) shadow that water and its part that was snow. Ice melt has its own reservoir.
    """
    for i in range(LANES):
        rain = block.precipitation[i] - block.snowfall[i]
        inflow_share = 1 - clip(rain / (rain + block.snowmelt[i] + TINY), 0.0, 1.0)
        surface = min(block.surface_runoff[i], block.water[i])
        entering = block.water[i] - surface
        water = block.origin_water[i] + entering
        stored_share = clip((block.origin_snow[i] + entering * inflow_share) / (water + TINY), 0.0, 1.0)

        runoff = block.runoff[i] - block.runoff_ice[i]
        leaving = runoff - surface + block.evaporation[i] - block.sublimation[i]
        block.origin_water[i] = max(water - leaving, 0.0)
        block.origin_snow[i] = block.origin_water[i] * stored_share
        block.runoff_snow[i] = surface * inflow_share + (runoff - surface) * stored_share
        block.runoff_rain[i] = runoff - block.runoff_snow[i]
