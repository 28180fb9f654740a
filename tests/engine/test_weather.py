"""Forcing by elevation, as it reaches the units."""

import numpy as np
import pandas as pd
import pytest

import hydrosnow

BANDS = "elevation,area\n2000,30\n3000,50\n4000,15\n5000,5\n"
HEIGHTS, AREAS = np.array([2.0, 3, 4, 5]), np.array([30, 50, 15, 5])
STEADY = pd.DataFrame({"P": 10.0, "T": 5.0}, pd.date_range("2001-01-01", "2001-12-31", name="time"))


def by_unit(write_basin, name, **keys):
    return hydrosnow.run(hydrosnow.load(write_basin(STEADY, bands=BANDS, **keys)))[name]


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ("linear", 1 + 0.3 * (HEIGHTS - 3)),
        ("exponential", np.exp(0.3 * (HEIGHTS - 3))),
        ("logarithmic", 1 + 0.3 * 3 * np.log(HEIGHTS / 3)),
    ],
)
def test_precipitation_gradients(write_basin, shape, expected):
    values = {"precipitation_gradient": 0.3, "precipitation_factor": 1.5}
    found = by_unit(write_basin, "precipitation", model={"precipitation_gradient": shape}, parameters=values)
    np.testing.assert_allclose(found[0], 15 * expected, rtol=1e-6)


def test_the_parabola_peaks_inside_the_basin_and_keeps_the_logarithms_total(write_basin):
    values = {"precipitation_gradient": 0.3, "precipitation_peak": 2 / 3}
    found = by_unit(write_basin, "precipitation", model={"precipitation_gradient": "parabolic"}, parameters=values)[0]
    assert found.argmax("unit") == 2 and found[1] == pytest.approx(found[3])
    assert found.to_numpy() @ AREAS == pytest.approx(10 * (1 + 0.9 * np.log(HEIGHTS / 3)) @ AREAS, rel=1e-6)


def test_a_steep_gradient_gives_no_negative_precipitation(write_basin):
    keys = {"model": {"precipitation_gradient": "linear"}, "parameters": {"precipitation_gradient": 2}}
    np.testing.assert_allclose(by_unit(write_basin, "precipitation", **keys)[0], [0, 10, 30, 50])


def test_monthly_lapse_rates_and_factors_follow_the_calendar(write_basin):
    lapse, factor = np.linspace(-8, -4, 12), np.linspace(0.5, 2, 12)
    values = {"lapse_rate": lapse.tolist(), "precipitation_factor": factor.tolist(), "temperature_offset": 1}
    month = STEADY.index.month - 1
    temperature = by_unit(write_basin, "temperature", parameters=values)
    np.testing.assert_allclose(temperature, 6 + np.outer(lapse[month], HEIGHTS - 3), atol=1e-5)
    np.testing.assert_allclose(by_unit(write_basin, "precipitation", parameters=values)[:, 1], 10 * factor[month], 1e-6)


def test_the_ramp_from_rain_to_snow(write_basin):
    values = {"snow_temperature": 1, "snow_ramp": 8, "lapse_rate": -3}  # 8, 5, 2 and −1 °C
    found = by_unit(write_basin, "snowfall", parameters=values, outputs={"variables": ["snowfall"]})
    np.testing.assert_allclose(found[0], [0, 0, 3.75, 7.5], atol=1e-6)


def test_a_parameter_by_cover_applies_to_that_cover_alone(write_basin):
    results = hydrosnow.run(hydrosnow.load(write_basin(STEADY, parameters={"precipitation_factor@glacier": 2})))
    np.testing.assert_allclose(results["precipitation"][0], 10 + 10 * results["glacier"])
