import doctest

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrosnow.config.formula import NAMES
from hydrosnow.physics import melt_formulas
from hydrosnow.physics.melt_formulas import FORMULAS, LANGLEY, SAMPLE, Day, inputs

# Peña et al. (1985), Table 6, in cm a day, and how near the formula at the sample's means comes to that mean.
TABLE_6 = {
    "corps_1": (2.72, 0.05),
    "corps_2": (1.40, 0.15),
    "corps_3": (1.45, 0.05),
    "anderson": (1.36, 0.05),
    "ubc": (1.76, 0.45),
    "derikx": (2.19, 0.15),
    "kuzmin": (3.62, 0.05),
    "popov_1": (0.05, 0.35),
    "popov_2": (1.27, 0.35),
    "konovalov": (2.42, 0.02),
    "dga": (1.43, 0.02),
}


def test_every_formula_has_a_worked_example_that_holds():
    assert tuple(FORMULAS) == NAMES and len(NAMES) == 17
    assert doctest.testmod(melt_formulas) == (0, 17)


@pytest.mark.parametrize("name", TABLE_6)
def test_the_sample_means_give_the_studys_means(name):
    published, tolerance = TABLE_6[name]
    assert FORMULAS[name](SAMPLE) / 10 == pytest.approx(published, abs=tolerance)


@pytest.mark.parametrize(
    "name", ["mean_temperature", "max_temperature", "shortwave_temperature", "net_radiation_temperature"]
)
def test_a_regression_passes_through_the_measured_mean(name):
    assert FORMULAS[name](SAMPLE) == pytest.approx(13.9, abs=0.3)


def test_the_dga_formula_by_hand_in_the_studys_units():
    sigma = 1.171e-7  # langleys a day and K⁴
    balance = 700 * 0.4 + (0.59 * sigma * 278.15**4 - sigma * 271.15**4) * (1 - 0.68 * 0.5)
    day = Day(temperature=5, shortwave=700 * LANGLEY, albedo=0.6, cloud_cover=0.5, surface_temperature=-2)
    assert melt_formulas.dga(day) == pytest.approx(10 * (0.489 + 0.00768 * balance + 0.55), abs=0.01)


@pytest.mark.parametrize("name", FORMULAS)
def test_a_formula_needs_only_its_inputs_and_takes_arrays(name):
    day = Day(**{field: np.full((2, 3), getattr(SAMPLE, field)) for field in inputs(name)})
    np.testing.assert_allclose(FORMULAS[name](day), np.full((2, 3), FORMULAS[name](SAMPLE)))


@given(st.floats(-70, 20), st.floats(0.1, 5), st.floats(0, 25))
def test_warmer_air_never_melts_less_and_deep_frost_melts_nothing(air, warming, swing):
    def day(mean):
        return SAMPLE._replace(temperature=mean, temperature_max=mean + swing / 2, temperature_min=mean - swing / 2)

    for formula in FORMULAS.values():
        assert formula(day(air + warming)) > formula(day(air))
        assert air > -40 or formula(day(air)) < 0
