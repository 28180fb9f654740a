from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import brentq

from hydrosnow.physics import atmosphere as air
from hydrosnow.physics.land import column, soil_heat, surface

CONDUCTIVITY, CAPACITY, DEPTH = 1.2, 2.4e6, 4.0


@pytest.mark.parametrize(("period", "steps"), [(86_400.0, 96), (365 * 86_400.0, 365)], ids=["day", "year"])
def test_ground_heat_and_temperature_follow_a_damped_wave(lane, period, steps):
    block, seconds = lane(soil_conduction=CONDUCTIVITY, soil_heat_capacity=CAPACITY), period / steps
    wave, found = np.exp(2j * np.pi * np.arange(1, 5 * steps + 1) / steps), []
    for temperature in wave.real:
        soil_heat.eliminate(block, seconds)
        block.land_temperature[0] = temperature
        flux = block.soil_grip[0] * (temperature - block.soil_anchor[0])
        soil_heat.conduct(block, seconds)
        found.append((flux, block.soil_temperature[0]))
    flux, temperature = 2 * wave[-steps:].conj() @ np.array(found[-steps:]) / steps

    damping = np.sqrt(2j * np.pi / period * CAPACITY / CONDUCTIVITY)  # Carslaw and Jaeger's slab, held at its bottom
    assert flux == pytest.approx(CONDUCTIVITY * damping / np.tanh(damping * DEPTH), rel=0.06)
    assert temperature == pytest.approx(np.sinh(damping * (DEPTH - 0.15)) / np.sinh(damping * DEPTH), abs=0.04)


def test_snow_insulates_the_soil(lane):
    block = lane(soil_conduction=CONDUCTIVITY, soil_heat_capacity=CAPACITY, land_buried=1, land_temperature=-30)
    soil_heat.eliminate(block, 86_400.0)
    soil_heat.conduct(block, 86_400.0)
    assert not block.soil_layer_temperature.any()


def test_thermal_conductivity_lies_in_the_textbook_range_of_sand():
    dry, saturated = soil_heat.johansen(np.array(0.4), np.array(0.7))
    assert dry == pytest.approx(0.3, abs=0.07) and saturated == pytest.approx(2.2, abs=0.2)  # Oke (1987), table 2.1


def test_stability_helps_a_warm_surface_and_hinders_a_cold_one():
    assert surface.stability_factor(0.0) == 1 and surface.stability_factor(-0.1) > 1.3
    assert surface.stability_factor(0.1) == pytest.approx(1 / 1.47**2)


@pytest.mark.parametrize(("water", "tolerance"), [(0.0, 1e-3), (40.0, 0.6)], ids=["dry", "saturated"])
def test_the_surface_temperature_is_the_root_of_the_whole_balance(lane, water, tolerance):
    block = lane(
        temperature=20, vapour_pressure=900, shortwave=700, longwave=320, wind_speed=3, pressure=80_000,
        land_albedo=0.2, soil_exchange=0.003, leaf_exchange=0.005, grass_exchange=0.005, infiltration_shape=0.2,
        soil_pores=[40, 200, 400], top_water=water, soil_porosity=0.4, soil_conduction_range=[1, 1],
        soil_heat_capacity=2e6, soil_layer_temperature=12, soil_deep_temperature=12,
        full_energy=1, land_month=0, has_ground=1, land_air_height=2.0, land_wind_share=1.0,
    )  # fmt: skip
    column.above_snow(block, SimpleNamespace(month=0, days=1 / 24))
    heat = air.AIR_HEAT * air.air_density(20.0, 80_000.0) * 0.009

    def excess(temperature):
        latent = heat / block.land_psychrometric[0] * (air.saturation_over_water(temperature) - 900) * (water > 0)
        ground = block.soil_grip[0] * (temperature - block.soil_anchor[0])
        return 560 + 0.97 * (320 - air.black_body(temperature)) - heat * (temperature - 20) - latent - ground

    assert block.land_temperature[0] == pytest.approx(brentq(excess, -20, 80), abs=tolerance)
    spent = block.land_sensible_heat + block.land_latent_heat + block.land_ground_heat
    assert block.land_net_radiation[0] == pytest.approx(spent[0], abs=1e-9)
