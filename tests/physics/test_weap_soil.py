import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import hydrosnow

DAYS = 120
VARIABLES = {
    "precipitation": {"column": "P", "units": "mm"},
    "temperature": {"column": "T", "units": "degC"},
    "potential_evaporation": {"column": "E", "units": "mm"},
}


@pytest.fixture(scope="module")
def rain():
    random = np.random.default_rng(1)
    amount = random.exponential(25, DAYS) * (random.random(DAYS) < 0.3)
    return pd.DataFrame({"P": amount, "T": 25.0, "E": 4.0}, pd.date_range("2001-01-01", periods=DAYS, name="time"))


def point(write_basin, rain, step):
    keys = {"basin": {"point": {"elevation": 500}}, "forcing": [{"file": "weather.csv", "variables": VARIABLES}]}
    return hydrosnow.load(write_basin(rain, parameters={"hillslope_time": 0}, time_step=step, **keys))


@pytest.fixture(scope="module")
def warm_point(write_basin, rain):
    return point(write_basin, rain, "day")


@pytest.fixture(scope="module")
def hourly_point(write_basin, rain):
    return point(write_basin, rain, "1h")


def solved(rain, p):
    """Each day's runoff and evaporation by the equations of Yates et al. (2005), with the slow reservoir."""

    def rates(_, y, water, demand):
        z1, z2, slow = max(y[0], 0), y[1], y[2]
        surface, drainage = water * z1 ** p["runoff_resistance"], p["soil_conductivity"] * z1**2
        evaporation = p["crop_coefficient"] * demand * (5 * z1 - 2 * z1**2) / 3
        down, base, seepage = (1 - p["interflow_share"]) * drainage, p["deep_conductivity"] * z2**2, slow / 400
        return [
            (water - evaporation - surface - drainage) / p["soil_capacity"],
            ((1 - p["groundwater_share"]) * down - base) / 1000,
            p["groundwater_share"] * down - seepage,
            surface + drainage - down + base + seepage,
            evaporation,
        ]

    share = p["groundwater_share"]
    stores, days = [0.3, np.sqrt(0.5 * (1 - share) / p["deep_conductivity"]), 0.5 * share * 400], []
    for water, demand in zip(rain["P"], rain["E"], strict=True):
        end = solve_ivp(rates, (0, 1), [*stores, 0, 0], "LSODA", args=(water, demand), rtol=1e-8, atol=1e-10).y[:, -1]
        stores = end[:3]
        days.append(end[3:])
    return np.array(days).T


@settings(max_examples=15)
@given(
    st.fixed_dictionaries(
        {
            "soil_capacity": st.floats(30, 1000),
            "runoff_resistance": st.floats(1, 12),
            "soil_conductivity": st.floats(1, 100),
            "interflow_share": st.floats(0, 1),
            "crop_coefficient": st.floats(0.5, 1.5),
            "deep_conductivity": st.floats(3, 3000),
            "groundwater_share": st.floats(0, 0.9),
        }
    )
)
def test_buckets_follow_an_ode_solver(warm_point, hourly_point, rain, values):
    """Under daily storms of up to 134 mm. A day's step errs most where the runoff resistance is high."""
    fixed = {"deep_capacity": 1000, "groundwater_time": 400, "initial_wetness": 0.3, "initial_flow": 0.5}
    exact = solved(rain, values)
    for basin, of_total, of_peak in ((warm_point, 0.015, 0.15), (hourly_point, 0.002, 0.01)):
        found = hydrosnow.run(basin, values | fixed).basin
        for name, theirs in zip(("runoff", "evaporation"), exact, strict=True):
            ours = found[name].to_numpy().reshape(DAYS, -1).sum(axis=1)
            assert ours.sum() == pytest.approx(theirs.sum(), rel=of_total)
            assert np.abs(ours - theirs).max() < of_peak * theirs.max()


@pytest.mark.parametrize("capacity", [1, 10_000])
@pytest.mark.parametrize("resistance", [0.1, 1000])
@pytest.mark.parametrize("conductivity", [0, 10_000])
def test_buckets_stay_within_their_sizes_at_the_ends_of_every_range(warm_point, capacity, resistance, conductivity):
    values = {"soil_capacity": capacity, "runoff_resistance": resistance, "soil_conductivity": conductivity}
    found = hydrosnow.run(warm_point, values | {"deep_capacity": 1, "deep_conductivity": 1e6}).basin
    assert found["soil_water"].min() >= 0 and found["soil_water"].max() <= capacity
    assert found["runoff"].min() >= 0 and found["evaporation"].min() >= 0
