"""WEAP's two buckets (Yates et al. 2005), with slow groundwater beside the deep one. Water is in mm."""

from hydrosnow.physics.compile import process
from hydrosnow.physics.evaporation import estimate_potential_evaporation
from hydrosnow.physics.fastmath import clip, power
from hydrosnow.physics.lanes import LANES, TINY, Block, Now
from hydrosnow.physics.reservoir import release

LARGEST_CHANGE = 0.08  # of the root zone's relative storage in one pass
SHORTEST_PASS = 1 / 32  # of the step


@process
def implicit_change(rate: float, stiffness: float) -> float:
    """How far to move a store before its fluxes are taken, given its rate of change and −d(rate)/d(store).

    Half the change where the store is slow (second order), all of it where it is stiff, so that it never overshoots.
    """
    return rate * (1 + stiffness) / (2 + stiffness * (2 + stiffness))


@process
def root_zone(block: Block) -> bool:
    """One pass over Sw dz/dt = Pe − Kc PET (5z − 2z²)/3 − Pe z^RRF − Ks z². True while a lane has time left."""
    unfinished = 0
    for i in range(LANES):
        stored, capacity, resistance = block.soil_water[i], block.soil_capacity[i], block.runoff_resistance[i]
        inflow, demand, conductivity = block.infiltrating[i], block.demand[i], block.step_conductivity[i]
        per_capacity = 1 / capacity
        z = stored * per_capacity
        surface = inflow * power(z, resistance)
        evaporation = demand * z * (5 - 2 * z) * (1 / 3)
        drainage = conductivity * z * z
        surface_slope = surface * resistance / max(z, 0.02)
        evaporation_slope = demand * (5 - 4 * z) * (1 / 3)
        drainage_slope = 2 * conductivity * z

        rate = (inflow - surface - evaporation - drainage) * per_capacity
        span = min(block.time_left[i], max(LARGEST_CHANGE / (abs(rate) + TINY), SHORTEST_PASS))
        stiffness = (surface_slope + evaporation_slope + drainage_slope) * per_capacity
        change = implicit_change(rate * span, stiffness * span)

        surface = span * clip(surface + surface_slope * change, 0.0, inflow)
        stored += span * inflow - surface
        evaporation = min(span * clip(evaporation + evaporation_slope * change, 0.0, demand), stored)
        drainage = clip(span * (drainage + drainage_slope * change), 0.0, stored - evaporation)
        stored = stored - evaporation - drainage
        overflow = max(stored - capacity, 0.0)

        block.soil_water[i] = min(stored, capacity)
        block.surface_runoff[i] += surface + overflow
        block.evaporation[i] += evaporation
        block.drainage[i] += drainage
        block.time_left[i] -= span
        unfinished += block.time_left[i] > 0
    return unfinished > 0


@process
def deep_zone(block: Block) -> None:
    """Dw dz/dt = (1 − f) Ks z1² − Kd z², less the share of the percolation that feeds a slow linear reservoir."""
    for i in range(LANES):
        interflow = block.drainage[i] * block.interflow_share[i]
        recharge = (block.drainage[i] - interflow) * block.groundwater_share[i]
        percolation = block.drainage[i] - interflow - recharge

        deep, slope = block.deep_water[i], 2 * block.deep_rate[i] * block.deep_water[i]
        baseflow = 0.5 * slope * deep
        stiffness = slope + block.deep_rate[i] * percolation * (2 / 3)  # as it will be a third into the step
        baseflow += stiffness * implicit_change(percolation - baseflow, stiffness)
        baseflow = clip(baseflow, 0.0, deep + percolation)
        seepage = release(block.groundwater[i], recharge, block.slow_release[0, i], block.slow_release[1, i])
        lost = min(baseflow + seepage, block.riparian_share[i] * block.potential_evaporation[i])

        block.deep_water[i] = deep + percolation - baseflow
        block.groundwater[i] += recharge - seepage
        block.evaporation[i] += lost
        block.runoff[i] += block.surface_runoff[i] + interflow + (baseflow + seepage - lost)


@process
def step(block: Block, now: Now) -> None:
    """Take the water that reaches the ground, and add to evaporation and runoff."""
    estimate_potential_evaporation(block, now)
    for i in range(LANES):
        water = block.water[i] * (1 - block.glacier[i])
        demand = block.crop_coefficient[i] * block.potential_evaporation[i] * (1 - block.snow_cover[i])
        caught = min(water, demand * block.wetting[i])
        block.evaporation[i] += caught
        bypass = (water - caught) * block.bypass[i]
        block.infiltrating[i] = water - caught - bypass
        block.demand[i] = demand - caught
        block.time_left[i] = 1.0
        block.surface_runoff[i] = bypass
        block.drainage[i] = 0.0
    while root_zone(block):  # a lane that has finished stands still, so it does not depend on its neighbours
        pass
    deep_zone(block)
