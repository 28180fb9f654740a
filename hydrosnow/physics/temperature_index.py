"""Snow and ice that melt by degree-days, with a factor that follows the sun (after Hock 1999)."""

from hydrosnow.physics.compile import process
from hydrosnow.physics.fastmath import clip, exp
from hydrosnow.physics.lanes import LANES, TINY, Block, Now
from hydrosnow.physics.phase import split_precipitation

SUMMER_SUN = 480.0  # W/m², a midsummer day's mean above the atmosphere in mid-latitudes


@process
def degrees_above_zero(mean: float, spread: float) -> float:
    """The mean positive part of temperatures that lie evenly within ± spread of their mean (°C)."""
    overlap = clip(mean + spread, 0.0, 2 * spread)
    return overlap * overlap / (4 * spread + TINY) + max(mean - spread, 0.0)


@process
def step(block: Block, now: Now) -> None:
    split_precipitation(block)
    days, has_range = now.days, block.has_range
    sun = now.daily_extraterrestrial / SUMMER_SUN
    for i in range(LANES):
        snowfall = block.snowfall[i]
        rain = block.precipitation[i] - snowfall
        frozen = block.frozen[i] + snowfall
        wet = block.precipitation[i] / (block.precipitation[i] + 3 * days)
        fresh = block.freshness[i]
        fresh = min(fresh + snowfall * 0.1, 1.0)
        excess = block.temperature[i] - block.melt_temperature[i] + block.sun_warming[i] * (sun - 0.8)
        excess += block.range_warming[i] * (block.temperature_range[i] - 10) * has_range
        warmth = degrees_above_zero(excess, block.temperature_spread[i])
        light = max(1 - block.sun_weight[i] * (1 - sun), 0.05) * (1 - block.cloud_effect[i] * wet)
        degree_days = warmth * light * days
        peak = block.peak[i]
        peak = max(min(peak, 20 * block.frozen[i]), frozen)
        scale = block.cover_swe[i] + block.patchiness[i] * (peak - frozen)
        cover = 1 - exp(-frozen / scale)

        potential = block.melt_factor[i] * degree_days * cover * (1 - block.fresh_effect[i] * fresh)
        cold = block.cold_content[i] + block.cooling_factor[i] * max(-excess, 0.0) * days * cover
        warming = min(cold, potential)
        melt = min(potential - warming, frozen)
        frozen -= melt
        sublimation = min(block.sublimation_rate[i] * (1 - block.sublimation_sun[i] * (1 - sun)) * cover * days, frozen)
        frozen -= sublimation

        liquid = block.liquid[i] + melt + rain * cover
        refrozen = min(liquid, cold - warming)
        frozen += refrozen
        held = min(liquid - refrozen, block.liquid_capacity[i] * frozen)

        block.freshness[i] = fresh / (1 + days * (0.03 + 0.05 * warmth))
        block.peak[i] = peak
        block.cold_content[i] = min(cold - warming - refrozen, block.cold_capacity[i] * frozen)
        block.frozen[i], block.liquid[i], block.swe[i] = frozen, held, frozen + held
        block.snow_cover[i], block.snowmelt[i], block.sublimation[i] = cover, melt, sublimation
        block.water[i] = liquid - refrozen - held + rain * (1 - cover)
        block.ice_melt[i] = block.glacier[i] * block.ice_melt_factor[i] * degree_days * (1 - cover)
