"""The weather at the snow's surface, in each part of a step."""

from hydrosnow.physics import atmosphere as air
from hydrosnow.physics.compile import process
from hydrosnow.physics.lanes import LANES, Block, Now
from hydrosnow.physics.phase import snow_share, split_precipitation
from hydrosnow.physics.terrain_light import direct_gain, unshaded_share

BRIGHTEST_BEAM = 0.9  # of the light above the atmosphere
SKY_FOLLOWING = 0.6  # the sky's own temperature swings by this share of the air's near the ground


@process
def split_phase(block: Block, now: Now) -> None:
    """Snowfall by the wet-bulb temperature, which falling snow has. A long step widens the ramp by its own range."""
    if block.snowfall_given or not block.by_wet_bulb:
        split_precipitation(block)
        return
    wet = 0
    for i in range(LANES):
        wet += block.precipitation[i] != 0
        block.snowfall[i] = 0.0
    if wet:
        widening = 0.5 * now.days
        for i in range(LANES):
            bulb = air.wet_bulb(block.temperature[i], block.vapour_pressure[i], block.pressure[i])
            width = block.wet_bulb_ramp[i] + widening * block.daily_range[i]
            block.snowfall[i] = block.precipitation[i] * snow_share(bulb, block.wet_bulb_threshold[i], width)


@process
def local_weather(block: Block, now: Now) -> None:
    """What holds for a whole step: the wind on the unit, and the share of the light that is the sun's beam."""
    for i in range(LANES):
        block.wind[i] = block.wind_speed[i] * block.wind_exposure[i] * (1 - block.canopy_shelter[i])
    if block.has_relief:
        inverse = 1 / max(now.extraterrestrial, 1e-9)
        for i in range(LANES):
            clearness = block.shortwave[i] * inverse
            # Near dawn a clock that is slightly off would otherwise give a beam brighter than the sun.
            block.direct_share[i] = min(1 - air.diffuse_share(clearness), BRIGHTEST_BEAM / (clearness + 1e-9))


@process
def weather_in_part(block: Block, now: Now, part: int) -> None:
    """Air, light and longwave. The daily cycles keep the step's means, but for vapour beyond saturation."""
    swing, light = now.temperature_swing[part], now.light_share[part]
    for i in range(LANES):
        warming = swing * block.daily_range[i]
        block.air_temperature[i], block.air_vapour[i] = block.temperature[i] + warming, block.vapour_pressure[i]
        block.sky[i] = block.longwave[i] * (1 + 4 * SKY_FOLLOWING / air.KELVIN * warming)
        block.light[i] = block.shortwave[i] * light * (1 - block.canopy_shade[i])
    if swing < 0:
        for i in range(LANES):
            block.air_vapour[i] = min(block.air_vapour[i], air.saturation_over_water(block.air_temperature[i]))
    if block.has_relief:
        _light_on_relief(block, now, part)
    for i in range(LANES):
        # Slopes in view lie between the air and the snow in temperature; a canopy is as warm as the air.
        temperature = block.air_temperature[i]
        slopes = air.black_body(temperature + 0.5 * block.snow_cover[i] * (block.surface_temperature[i] - temperature))
        sky = slopes + block.sky_view[i] * (block.sky[i] - slopes)
        block.sky[i] = sky + block.canopy_closure[i] * (air.black_body(temperature) - sky)


@process
def _light_on_relief(block: Block, now: Now, part: int) -> None:
    """The beam unless a ridge hides it, the sky in view, and what the slopes in view reflect."""
    east, north, angle, sweep = now.sun_east[part], now.sun_north[part], now.sun_angle[part], now.sun_sweep[part]
    sector = int(now.sun_sector[part])
    following, beyond = (sector + 1) % len(block.horizon), now.sun_sector[part] - sector
    for i in range(LANES):
        horizon = block.horizon[sector, i] + beyond * (block.horizon[following, i] - block.horizon[sector, i])
        beam = direct_gain(block.rise_east[i], block.rise_north[i], east, north)
        beam *= unshaded_share(angle, horizon, sweep) if horizon > 0 else 1.0
        around = block.ground_albedo[i] + block.snow_cover[i] * (block.albedo[i] - block.ground_albedo[i])
        direct, view = block.direct_share[i], block.sky_view[i]
        block.light[i] *= direct * beam + block.surface_area[i] * ((1 - direct) * view + around * (1 - view))
