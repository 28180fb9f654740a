import numpy as np
import pytest
import scoringrules
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtri

from hydrosnow.observations.ensemble_scores import coverage, crps, quantiles, rank

NORMAL = ndtri((np.arange(4000) + 0.5) / 4000)


def test_crps_agrees_with_scoringrules():
    random = np.random.default_rng(0)
    members, observed = random.gamma(2, 300, (40, 37)), random.gamma(2, 300, 40)
    theirs = scoringrules.crps_ensemble(observed, members, estimator="nrg", backend="numpy")
    np.testing.assert_allclose(crps(members, observed), theirs, rtol=1e-12)


def test_crps_of_a_normal_distribution_at_its_mean():
    assert crps(NORMAL, 0.0) == pytest.approx((np.sqrt(2) - 1) / np.sqrt(np.pi), rel=1e-4)


def test_crps_of_one_member_is_its_error_and_a_gap_stays_a_gap():
    np.testing.assert_array_equal(crps([[3.0], [3.0], [3.0]], [1.0, 7.0, np.nan]), [2.0, 4.0, np.nan])


@given(st.lists(st.tuples(st.floats(0, 1e3), st.integers(1, 4)), min_size=1, max_size=12), st.floats(0, 1e3))
def test_a_whole_weight_is_so_many_copies(pairs, observed):
    members, weights = map(np.array, zip(*pairs, strict=True))
    copies = np.repeat(members, weights)
    assert crps(members, observed, weights) == pytest.approx(crps(copies, observed), abs=1e-9)
    assert rank(members, observed, weights) == pytest.approx(rank(copies, observed))


def test_equal_weights_give_the_plain_quantiles_and_a_weightless_member_counts_for_nothing():
    members = np.random.default_rng(1).normal(size=(3, 2, 9))
    expected = quantiles(members[..., :8], [0.1, 0.5, 0.9])
    np.testing.assert_allclose(quantiles(members, [0.1, 0.5, 0.9], [2] * 8 + [0]), expected)


def test_coverage_of_a_true_distribution_leaves_gaps_out():
    observed = np.append(NORMAL[20::40], np.nan)
    assert coverage(np.tile(NORMAL, (101, 1)), observed) == pytest.approx(0.8)


def test_rank_counts_ties_half():
    assert rank([0, 0, 0, 5], 0) == 0.375
