import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hydrosnow.forcing.bias_correction import correct

DAYS = pd.date_range("1981-01-01", "2100-12-31")
PAST, LATE = slice("1981", "2010"), slice("2071", "2100")
RISE = np.clip((DAYS.year - 2030) / 30, 0, 1)
METHODS = ("quantile_delta_mapping", "quantile_mapping")


def rain(seed, wet, mean):
    random = np.random.default_rng(seed)
    return pd.Series((random.random(len(DAYS)) < wet) * (0.2 + random.gamma(0.8, mean / 0.8, len(DAYS))), DAYS)


def warmth(seed, mean, spread, season=8):
    return pd.Series(
        np.random.default_rng(seed).normal(mean, spread, len(DAYS)) + season * np.cos(DAYS.month / 2), DAYS
    )


@pytest.mark.parametrize("method", METHODS)
def test_normal_temperatures_get_the_analytic_correction(method):
    observed, model = warmth(1, 5, 4), warmth(2, -3, 2, season=3)
    found = correct(observed[PAST], model[PAST], model[PAST], ratio=False, method=method)
    season = np.cos(found.index.month / 2)
    exact = 5 + 8 * season + 2 * (model[PAST] + 3 - 3 * season)
    assert np.abs(found - exact).mean() < 0.3


def test_only_delta_mapping_keeps_the_warming():
    observed, model = warmth(1, 5, 4), warmth(2, -3, 2) + 1.5 * RISE
    delta, plain = (correct(observed[PAST], model[PAST], model, ratio=False, method=method) for method in METHODS)
    own = model[LATE].mean() - model[PAST].mean()
    assert delta[LATE].mean() - delta[PAST].mean() == pytest.approx(own, abs=0.05)
    assert plain[LATE].mean() - plain[PAST].mean() == pytest.approx(2 * own, rel=0.05)


def test_the_change_in_precipitation_is_kept_in_the_mean_and_the_extremes():
    observed, model = rain(1, 0.2, 12), rain(2, 0.6, 2) * (1 - 0.3 * RISE)
    found = correct(observed[PAST], model[PAST], model, ratio=True)
    for statistic, tolerance in ((pd.Series.mean, 0.02), (lambda part: part.quantile(0.99), 0.06)):
        ratios = [statistic(series[LATE]) / statistic(series[PAST]) for series in (found, model)]
        assert ratios[0] == pytest.approx(ratios[1], rel=tolerance)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("wet", [0.1, 0.9])
def test_wet_days_come_as_often_as_in_the_record(method, wet):
    observed, model = rain(1, 0.3, 10), rain(2, wet, 3)
    found = correct(observed[PAST], model[PAST], model, ratio=True, method=method)[LATE]
    assert (found > 0).mean() == pytest.approx(0.3, abs=0.015)
    assert found.mean() == pytest.approx(observed.mean(), rel=0.1)


def test_values_beyond_the_fitted_range_keep_the_correction_of_its_end():
    days = pd.date_range("2001-01-01", periods=20)
    past, new = pd.Series(np.arange(1.0, 21), days), pd.Series([-5.0, 40.0], days[:2])
    assert correct(2 * past, past, new, ratio=False, method="quantile_mapping").tolist() == [-4, 60]
    assert correct(2 * past, past, new[1:], ratio=True, method="quantile_mapping").tolist() == [80]


@settings(max_examples=15)
@given(st.sampled_from([0, 0.002, 0.3, 1]), st.sampled_from([0, 0.002, 0.3, 1]), st.sampled_from(METHODS))
def test_precipitation_stays_possible_in_any_desert(observed_wet, model_wet, method):
    observed, model = rain(1, observed_wet, 10)[PAST], rain(2, model_wet, 3)[:"2050"]
    found = correct(observed, model[PAST], model, ratio=True, method=method)
    assert found.between(0, 10 * observed.max() + 0.2).all()
