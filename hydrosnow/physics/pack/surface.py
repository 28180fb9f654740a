"""The skin's balance of energy, solved together with conduction through the layers. Fluxes are in W/m², downward."""

import math

from hydrosnow.physics import atmosphere as air
from hydrosnow.physics.compile import process
from hydrosnow.physics.fastmath import clip, log
from hydrosnow.physics.lanes import LANES, TINY, Block
from hydrosnow.physics.pack import ground
from hydrosnow.physics.pack.ageing import GRAVITY
from hydrosnow.physics.pack.layers import BASE, ICE_HEAT, LAYERS, TOP, layer_temperature, pack_depth, pack_heat

EMISSIVITY = 0.99  # Valck and Vargas (2003)
KARMAN = 0.4
HEAT_ROUGHNESS = 0.1  # of that for momentum
CALMEST = 0.3  # m/s, about where an anemometer stalls
LOWEST_SENSOR = 1.5  # m above the snow: a sensor is raised before it is buried
MOST_ITERATIONS = 8
SETTLED = 0.2  # °C: a correction below this leaves an error of about a hundredth
COLDEST = -120.0  # °C
LEAST_RESISTANCE = 1e-3  # m² K/W
SOIL = LAYERS  # the place of the ground's top layer in the conduction's equations


@process
def snow_conductivity(density: float) -> float:
    """W/m/K from kg/m³ (Calonne et al. 2011, eq. 12)."""
    return 0.024 + density * (2.5e-6 * density - 1.23e-4)


@process
def stability_factor(richardson: float, convection: float) -> float:
    """Exchange over that in neutral air (Louis et al. 1982). `convection` is the drag coefficient times √(z/z0)."""
    stable = richardson > 0
    root = math.sqrt(1 + 5 * richardson if stable else -richardson)
    inverse = 1 / (1 + (15 * richardson if stable else 75 * convection) * root)
    return inverse if stable else 1 - 15 * richardson * inverse


@process
def stability_growth(richardson: float, convection: float) -> float:
    """The Richardson number times that factor's derivative, in unstable air. Newton's steps need it in a calm."""
    unstable = max(-richardson, 0.0)
    inverse = 1 / (1 + 75 * convection * math.sqrt(unstable))
    return 7.5 * unstable * inverse * (1 + inverse)


@process
def prepare_exchange(block: Block) -> None:
    """What holds for a whole step: neutral exchange with the air (m/s), and each half layer's resistance to heat."""
    wind_height, air_height = block.wind_height, block.temperature_height
    lowest_wind, lowest_air = min(wind_height, LOWEST_SENSOR), min(air_height, LOWEST_SENSOR)
    for i in range(LANES):
        depth, roughness, wind = pack_depth(block, i), block.snow_roughness[i], max(block.wind[i], CALMEST)
        upper, lower = max(wind_height - depth, lowest_wind), max(air_height - depth, lowest_air)
        drag = KARMAN / log(upper / roughness)
        block.neutral_exchange[i] = wind * drag * KARMAN / log(lower / (HEAT_ROUGHNESS * roughness))
        block.convection[i] = drag * drag * math.sqrt(upper / roughness)
        block.buoyancy[i] = GRAVITY * upper * upper / (lower * (block.temperature[i] + air.KELVIN) * wind * wind)
    for i in range(LANES):
        block.air_heat[i] = air.AIR_HEAT * air.air_density(block.temperature[i], block.pressure[i])
        block.vapour_heat[i] = air.SUBLIMATION * air.VAPOUR_WEIGHT / (air.AIR_HEAT * block.pressure[i])  # K/Pa
    for k in range(LAYERS):
        for i in range(LANES):
            depth = block.layer_depth[k, i]
            block.resistance[k, i] = 0.5 * depth / snow_conductivity(block.layer_mass[k, i] / (depth + TINY))


@process
def turbulent_conductance(block: Block, i: int, surface: float) -> float:
    """W/m²/K. The Richardson number is capped, as gusts and slope winds keep mountain air mixing."""
    richardson = min(block.buoyancy[i] * (block.air_temperature[i] - surface), block.richardson_limit[i])
    return block.air_heat[i] * block.neutral_exchange[i] * stability_factor(richardson, block.convection[i])


@process
def eliminate_layers(block: Block, seconds: float) -> None:
    """From the ground up, write each layer's new temperature as `intercept` + `follows` × that of the one above.

    This is the first half of Thomas' algorithm for an implicit step, on a square metre of snow.
    """
    for i in range(LANES):
        spread = 1 / max(block.snow_cover[i], 1e-6)
        inertia = ground.TOP_CAPACITY / seconds
        resistance = block.resistance[BASE, i] * spread
        below = 1 / (resistance + ground.TOP_HALF / block.conductivity[i])
        old = ground.temperature_of(block, 0, i)
        inverse = 1 / (inertia + below)
        intercept, follows = inertia * old * inverse, below * inverse
        block.old_temperature[SOIL, i], block.intercept[SOIL, i], block.follows[SOIL, i] = old, intercept, follows
        for k in range(BASE, -1, -1):
            over = block.resistance[max(k - 1, 0), i] * spread if k > 0 else 0.0
            above, mass = 1 / (resistance + over + LEAST_RESISTANCE), block.layer_mass[k, i]
            inertia, old = ICE_HEAT / seconds * mass * spread, layer_temperature(mass, block.layer_heat[k, i])
            inverse = 1 / (inertia + above + below * (1 - follows))
            intercept, follows = (inertia * old + below * intercept) * inverse, above * inverse
            block.old_temperature[k, i], block.intercept[k, i], block.follows[k, i] = old, intercept, follows
            resistance, below = over, above
        block.skin_conductance[i] = below


@process
def solve_skin(block: Block) -> None:
    """Newton's steps for the skin's temperature, at most 0 °C, until `skin_change` (°C) is small in every lane.

    A lane that has converged is left alone, so it does not depend on the others. The fluxes are those of its last
    linearisation, and so balance exactly.
    """
    for i in range(LANES):
        block.skin_change[i] = 100.0 if block.snow_cover[i] > 0 else 0.0
        block.skin_surplus[i] = 0.0
    for _ in range(MOST_ITERATIONS):
        _exchange_at_skin(block)
        _improve_skin(block)
        unsettled = 0
        for i in range(LANES):
            unsettled += abs(block.skin_change[i]) > SETTLED
        if not unsettled:
            break


@process
def _exchange_at_skin(block: Block) -> None:
    for i in range(LANES):
        skin, area = block.surface_temperature[i], block.surface_area[i]
        growth = stability_growth(block.buoyancy[i] * (block.air_temperature[i] - skin), block.convection[i])
        block.conductance[i] = area * turbulent_conductance(block, i, skin)
        block.conductance_growth[i] = area * block.air_heat[i] * block.neutral_exchange[i] * growth
        block.saturation[i] = air.saturation_over_ice(skin)


@process
def _improve_skin(block: Block) -> None:
    for i in range(LANES):
        skin, area, saturation = block.surface_temperature[i], block.surface_area[i], block.saturation[i]
        conductance, growth = block.conductance[i], block.conductance_growth[i]
        heat = conductance + area * block.calm_exchange[i]
        emitted = area * EMISSIVITY * air.black_body(skin)
        longwave = area * EMISSIVITY * block.sky[i] - emitted
        sensible = heat * (block.air_temperature[i] - skin)
        latent = conductance * block.vapour_heat[i] * (block.air_vapour[i] - saturation)
        inward = block.skin_conductance[i] * (1 - block.follows[TOP, i])
        conducted = inward * skin - block.skin_conductance[i] * block.intercept[TOP, i]
        surplus = (1 - block.albedo[i]) * block.light[i] + longwave + sensible + latent - conducted

        # How fast each loss grows with the skin's temperature.
        emitting, cooling = 4 * emitted / (skin + air.KELVIN), heat + growth
        drying = (conductance + growth) * block.vapour_heat[i] * air.slope_over_ice(skin, saturation)
        # In calm, dry air the loss of vapour leaps where the air turns unstable. The last step's secant has seen that.
        last = block.skin_change[i]
        secant = (block.skin_surplus[i] - surplus) * last / (last * last + TINY)
        drying = max(drying, secant - emitting - cooling - inward) if surplus * last < 0 else drying
        block.skin_surplus[i] = surplus
        change = clip(surplus / (emitting + cooling + drying + inward), COLDEST - skin, -skin)
        if abs(block.skin_change[i]) > SETTLED:
            block.surface_temperature[i], block.skin_change[i] = skin + change, change
            block.skin_longwave[i] = longwave - emitting * change
            block.skin_sensible[i] = sensible - cooling * change
            block.skin_latent[i] = latent - drying * change


@process
def take_fluxes(block: Block, seconds: float, weight: float) -> None:
    """Hand the skin's fluxes to the layers, and add them to the step's means, in which this part has `weight`."""
    for i in range(LANES):
        absorbed, cover = (1 - block.albedo[i]) * block.light[i], block.snow_cover[i]
        total = absorbed + block.skin_longwave[i] + block.skin_sensible[i] + block.skin_latent[i]
        # Snow that melts out takes the sun only for as long as it lasts.
        to_melt_all = max(air.FUSION * block.swe[i] - pack_heat(block, i), 0.0)
        lasting = min(1.001 * to_melt_all / max(cover * total * seconds, TINY), 1.0) if total > 0 else 1.0
        exposed = block.exposed[i] = cover * lasting

        skin = temperature = block.surface_temperature[i]
        stored = 0.0
        for k in range(LAYERS):
            temperature = block.intercept[k, i] + block.follows[k, i] * temperature
            gain = lasting * ICE_HEAT * block.layer_mass[k, i] * (temperature - block.old_temperature[k, i])
            block.heat_gain[k, i] = gain
            stored += gain
        soil = block.intercept[SOIL, i] + block.follows[SOIL, i] * temperature
        from_ground = exposed * ground.TOP_CAPACITY * (block.old_temperature[SOIL, i] - soil)
        block.ground_layer_heat[0, i] -= from_ground
        block.heat_gain[TOP, i] += exposed * total * seconds + from_ground - stored  # what the skin melts
        block.base_loss[i] = max(
            from_ground / seconds, -exposed * cover * temperature / (block.resistance[BASE, i] + TINY)
        )
        block.vapour_loss[i] = -exposed * block.skin_latent[i] * seconds / air.SUBLIMATION
        block.ground_heat[i] += weight / seconds * from_ground
        block.thaw_share[i] += weight * clip(1 + 0.5 * skin, 0.0, 1.0)
        block.mean_skin[i] += weight * skin
    for i in range(LANES):
        share = weight * block.exposed[i]
        block.net_shortwave[i] += share * (1 - block.albedo[i]) * block.light[i]
        block.net_longwave[i] += share * block.skin_longwave[i]
        block.sensible_heat[i] += share * block.skin_sensible[i]
        block.latent_heat[i] += share * block.skin_latent[i]


@process
def heat_bare_ice(block: Block, seconds: float, weight: float) -> None:
    """The same balance for ice at 0 °C. Where it is positive, it warms the top of the ice and then melts it."""
    for i in range(LANES):
        area = block.surface_area[i]
        conductance = area * turbulent_conductance(block, i, 0.0)
        shortwave = (1 - block.ice_albedo[i]) * block.light[i]
        longwave = area * EMISSIVITY * (block.sky[i] - air.STEFAN_BOLTZMANN * air.KELVIN**4)
        sensible = (conductance + area * block.calm_exchange[i]) * block.air_temperature[i]
        latent = conductance * block.vapour_heat[i] * (block.air_vapour[i] - 611.2)
        total = shortwave + longwave + sensible + latent
        bare = block.glacier[i] * (1 - block.exposed[i]) if total > 0 else 0.0
        block.ground_layer_heat[0, i] += bare * total * seconds
        block.net_shortwave[i] += weight * bare * shortwave
        block.net_longwave[i] += weight * bare * longwave
        block.sensible_heat[i] += weight * bare * sensible
        block.latent_heat[i] += weight * bare * latent
