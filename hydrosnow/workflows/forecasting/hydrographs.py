"""A daily hydrograph for each member, which adds up to its volume."""

import numpy as np

from hydrosnow.workflows.forecasting.evidence import SMALL_FLOW, TINY
from hydrosnow.workflows.forecasting.odds import LEVELS, MEMBERS

SMOOTHING = 7  # days over which an earlier year's error is averaged
MEMORY = 20.0  # days in which the flow on the eve is forgotten


def error_pattern(observed: np.ndarray, simulated: np.ndarray, small: float) -> np.ndarray:
    """The logarithm of measured over simulated flow through a season, by day; straight lines cross its gaps."""
    present, days = np.isfinite(observed), np.arange(len(observed))
    if not present.any():
        return np.zeros(len(days))
    near = np.abs(days[:, None] - days[present]) <= SMOOTHING // 2
    seen = near.any(axis=1)
    ratio = (near[seen] @ (observed[present] + small)) / (near[seen] @ (simulated[present] + small))
    return np.interp(days, days[seen], np.log(ratio))


def hydrographs(
    flows: np.ndarray,
    weights: np.ndarray,
    earlier: list[tuple[np.ndarray, np.ndarray, float]],
    misfit: float,
    means: np.ndarray,
) -> np.ndarray:
    """(members, days) m³/s with the given rising `means`, from the model's (traces, days, states) flows.

    Each member takes a trace, a state, and the error of one `earlier` year: its measured and simulated days and its
    misfit on the eve, which gives way to this year's `misfit`. The members keep their order and take the given means,
    as in ensemble copula coupling (Schefzik et al. 2013).
    """
    random, small = np.random.default_rng(0), SMALL_FLOW * flows.mean() + TINY
    trace = np.minimum(np.searchsorted(np.cumsum(weights), LEVELS), len(weights) - 1)
    raw = flows[trace, :, random.permutation(MEMBERS) % flows.shape[2]]
    fading = np.exp(-np.arange(1, flows.shape[1] + 1) / MEMORY)
    patterns = []
    for observed, simulated, before in earlier:
        pattern = error_pattern(observed, simulated, small)
        patterns.append(pattern + np.nan_to_num(misfit - (before if np.isfinite(before) else pattern[0])) * fading)
    errors = np.array(patterns or [np.nan_to_num(misfit) * fading])
    shapes = np.maximum((raw + small) * np.exp(errors[random.permutation(MEMBERS) % len(errors)]) - small, 0)
    return scaled(shapes[np.argsort(shapes.sum(axis=1), kind="stable")], means, 1 - fading)


def scaled(shapes: np.ndarray, means: np.ndarray, ramp: np.ndarray) -> np.ndarray:
    """Rows with the given means. The change comes in along `ramp`, unless that would leave a flow below zero."""
    shapes = np.where(shapes.sum(axis=1, keepdims=True) > TINY, shapes, 1.0)
    change = (means - shapes.mean(axis=1)) / (shapes * ramp).mean(axis=1)
    factors = np.where(change[:, None] >= -1, 1 + change[:, None] * ramp, (means / shapes.mean(axis=1))[:, None])
    return shapes * factors
