from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyet
import pytest

from hydrosnow.physics import atmosphere as air
from hydrosnow.physics.land import demand, interception, transpiration
from hydrosnow.physics.land import penman_monteith as combination

DAY = SimpleNamespace(month=0, days=1.0)
MEGAJOULES_A_DAY = 1e6 / 86_400


def grass(wind_height):
    return float(combination.exchange_coefficient(np.array(0.01476), np.array(0.08), wind_height, 2.0))


def weather(temperature, deficit, net_radiation, wind, pressure, wind_height=2.0):
    """Light that gives grass this net radiation, under a sky as warm as the air."""
    return {
        "temperature": temperature,
        "vapour_pressure": air.saturation_over_water(temperature) - deficit,
        "shortwave": net_radiation / 0.77,
        "longwave": air.black_body(temperature),
        "wind_speed": wind,
        "pressure": pressure,
        "grass_exchange": grass(wind_height),
        "leaf_exchange": grass(wind_height),
        "soil_exchange": 0.003,
        "land_albedo": 0.23,
    }


def reference(lane, *conditions):
    demand.read_air(block := lane(**weather(*conditions)), DAY)
    return block.potential_evaporation[0]


def test_grass_has_the_aerodynamic_resistance_of_fao_56():
    assert 1 / grass(2.0) == pytest.approx(208, rel=0.015)  # box 4
    assert grass(10.0) / grass(2.0) == pytest.approx(0.748, abs=0.002)  # example 14


@pytest.mark.parametrize(
    ("conditions", "expected"),
    [
        pytest.param((16.9, 589.0, 13.28 * MEGAJOULES_A_DAY, 10 / 3.6, 100_100.0, 10.0), 3.88, id="example 18, Uccle"),
        pytest.param((30.2, 1570.0, 14.19 * MEGAJOULES_A_DAY, 2.0, 101_300.0), 5.72, id="example 17, Bangkok"),
    ],
)
def test_reference_evaporation_matches_the_worked_examples_of_fao_56(lane, conditions, expected):
    assert reference(lane, *conditions) == pytest.approx(expected, rel=0.01)


def test_reference_evaporation_matches_pyet(lane):
    random, time = np.random.default_rng(0), pd.date_range("2000-01-01", periods=200)
    ranges = {"tmean": (-5, 35), "rh": (10, 95), "rn": (1, 20), "wind": (0.5, 8), "pressure": (55, 101)}
    days = pd.DataFrame({name: random.uniform(*limits, len(time)) for name, limits in ranges.items()}, time)
    theirs = pyet.pm(days.tmean, days.wind, rn=days.rn, rh=days.rh, pressure=days.pressure, r_s=70, elevation=0)
    ours = [
        reference(lane, t, air.saturation_over_water(t) * (1 - rh / 100), rn * MEGAJOULES_A_DAY, wind, 1000 * pressure)
        for t, rh, rn, wind, pressure in days.to_numpy()
    ]
    # pyet's psychrometric constant holds the latent heat at that of 20 °C, which makes it 3% larger in frost.
    np.testing.assert_allclose(ours, theirs, rtol=0.03)
    assert np.mean(ours) == pytest.approx(theirs.mean(), rel=0.005)


def plants(lane, **values):
    """Full cover with a canopy resistance of 70 s/m, in weather that leaves the stomata open."""
    usual = weather(25.0, 1e-9, 150.0, 2.0, 100_000.0) | {
        "leaf_cover": 1, "leaf_area": 3, "leaf_capacity": 0.2, "leaf_conductance": 1 / 70, "leaf_per_light": 1e9,
        "root_share": [0.2, 0.4, 0.4], "soil_wilting": 20, "soil_per_range": 1 / 40,
        "top_water": 80, "middle_water": 80, "bottom_water": 80,
    }  # fmt: skip
    block = lane(**usual | values)
    demand.read_air(block, DAY)
    demand.find_demand(block)
    interception.intercept(block, DAY)
    transpiration.transpire(block)
    return block


def test_well_watered_grass_transpires_the_reference_evaporation(lane):
    block = plants(lane)
    assert block.transpiration[0] == pytest.approx(block.potential_evaporation[0], rel=1e-6)
    assert 80 - block.top_water[0] == pytest.approx(0.2 * block.transpiration[0])


def test_dry_soil_raises_the_resistance_until_the_wilting_point(lane):
    halfway = plants(lane, top_water=40, middle_water=40, bottom_water=40)
    assert halfway.transpiration[0] == pytest.approx(plants(lane, leaf_conductance=1 / 140).transpiration[0])
    assert plants(lane, top_water=20, middle_water=15, bottom_water=20).transpiration[0] == 0


def test_a_moist_layer_with_half_the_roots_supplies_all(lane):
    block = plants(lane, top_water=20, middle_water=20, root_share=[0.2, 0.3, 0.5])
    assert block.transpiration[0] == pytest.approx(plants(lane).transpiration[0])
    assert block.top_water[0] == block.middle_water[0] == 20


def test_frost_darkness_and_snow_stop_transpiration(lane):
    assert transpiration.weather_factor(-1.0, 100.0, 10.0, 100.0) == 0
    assert transpiration.weather_factor(25.0, 0.0, 0.0, 100.0) == pytest.approx(100 / 5000)
    assert plants(lane, land_buried=1).transpiration[0] == 0
    assert plants(lane, land_buried=1, leaf_overstory=1).transpiration[0] > 3


def test_leaves_hold_their_capacity_and_evaporate_in_place_of_transpiring(lane):
    storm, shower = plants(lane, precipitation=30), plants(lane, precipitation=1)
    assert storm.leaf_rain[0] == pytest.approx(0.6) and storm.canopy_evaporation[0] == storm.leaf_demand[0]
    assert storm.intercepted_rain[0] == pytest.approx(0.6 + storm.leaf_demand[0]) and storm.transpiration[0] < 1e-9
    assert shower.canopy_evaporation[0] == shower.intercepted_rain[0] == 1
    dry_time = 1 - 1 / shower.leaf_demand[0]  # eq. 2.19
    assert shower.transpiration[0] == pytest.approx(dry_time * plants(lane).transpiration[0])


@pytest.mark.parametrize(("temperature", "snowfall", "held"), [(-0.5, 5, 3), (-0.5, 50, 6), (-10, 50, 1.5)])
def test_crowns_catch_six_tenths_of_the_snow_up_to_their_capacity(lane, temperature, snowfall, held):
    storm = weather(temperature, 0.0, 0.0, 2.0, 80_000.0) | {"precipitation": snowfall, "snowfall": snowfall}
    assert plants(lane, **storm, leaf_overstory=1).intercepted_snow[0] == pytest.approx(held)
    assert plants(lane, **storm).intercepted_snow[0] == 0


def test_snow_on_crowns_melts_and_brings_more_down(lane):
    block = plants(lane, **weather(1.0, 100.0, 10.0, 1.0, 80_000.0), leaf_overstory=1, leaf_snow=6)
    drip, fallen = -block.intercepted_rain[0], 6 - block.leaf_snow[0] - block.leaf_sublimation[0]
    assert (
        drip > 0.5 and fallen == pytest.approx(1.4 * drip) and block.intercepted_snow[0] == pytest.approx(-0.4 * drip)
    )
