"""The variable infiltration curve, i = i_max (1 − (1 − A)^(1/b)) (eq. 2.21). Water is in mm."""

from hydrosnow.physics.compile import process
from hydrosnow.physics.fastmath import clip, power
from hydrosnow.physics.lanes import LANES, TINY, Block


@process
def headroom(water: float, capacity: float, shape: float) -> float:
    """1 − i₀ / i_max: the share of the greatest point capacity that is still empty."""
    return power(clip(1 - water / capacity, 0.0, 1.0), 1 / (1 + shape))


@process
def surface_runoff(inflow: float, water: float, capacity: float, shape: float, empty: float) -> float:
    """From the share of the tile that is saturated or becomes so (eq. 2.25). `empty` is the headroom."""
    after = max(empty - inflow / ((1 + shape) * capacity), 0.0)
    return clip(inflow - (capacity - water) + capacity * power(after, 1 + shape), 0.0, inflow)


@process
def evaporating_share(water: float, capacity: float, shape: float) -> float:
    """Bare soil's evaporation over the potential (Francini and Pacciani 1991; eqs. 2.22 and 2.23).

    The series is Σ b / (k + b) × headroom^k. From the fourth term on, it is taken as geometric.
    """
    empty, b = headroom(water, capacity, shape), shape
    unsaturated = min(clip(1 - water / capacity, 0.0, 1.0) / (empty + TINY), 1.0)
    tail = (5 + b) / ((3 + b) * (5 + b - empty * (4 + b)))
    series = 1 + b * empty * ((2 + b + empty * (1 + b)) / ((1 + b) * (2 + b)) + empty * empty * tail)
    return min(1 - unsaturated + (1 - empty) * unsaturated * series, 1.0)


@process
def evaporate_soil(block: Block) -> None:
    """From the top layer, between the plants and off the snow."""
    for i in range(LANES):
        residual = block.soil_residual[0, i]
        water = max(block.top_water[i] - residual, 0.0)
        share = evaporating_share(water, block.soil_pores[0, i] - residual, block.infiltration_shape[i])
        bare = (1 - block.leaf_cover[i]) * (1 - block.land_buried[i])
        block.soil_evaporation[i] = min(bare * share * block.soil_demand[i], water)
        block.top_water[i] -= block.soil_evaporation[i]


@process
def infiltrate(block: Block) -> None:
    """The curve spans the two upper layers, as in VIC with three. What does not run off is left in `soil_seepage`."""
    wet = 0
    for i in range(LANES):
        block.soil_seepage[i], block.surface_runoff[i] = block.water[i] * (1 - block.glacier[i]), 0.0
        wet += block.soil_seepage[i] > 0
    if not wet:
        return
    for i in range(LANES):
        water, capacity = block.top_water[i] + block.middle_water[i], block.soil_pores[0, i] + block.soil_pores[1, i]
        block.soil_scratch[i] = headroom(water, capacity, block.infiltration_shape[i])
    for i in range(LANES):
        water, capacity = block.top_water[i] + block.middle_water[i], block.soil_pores[0, i] + block.soil_pores[1, i]
        runoff = surface_runoff(
            block.soil_seepage[i], water, capacity, block.infiltration_shape[i], block.soil_scratch[i]
        )
        block.surface_runoff[i] = runoff
        block.soil_seepage[i] -= runoff
