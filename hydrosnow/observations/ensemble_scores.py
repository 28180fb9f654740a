"""How well an ensemble of values matches the one that came. Members are on the last axis."""

import numpy as np
from numpy.typing import ArrayLike


def crps(members: ArrayLike, observed: ArrayLike, weights: ArrayLike | None = None) -> np.ndarray:
    """The continuous ranked probability score, in the values' unit; 0 is perfect, and NaN marks a gap.

    It is E|X − y| − E|X − X'| / 2 of the members' own distribution (Gneiting and Raftery 2007, eq. 21), taken over
    the sorted members. `observed` has the shape of `members` without its last axis; `weights` may be on any scale.
    """
    values, shares = _sorted(members, weights)
    error = values - np.asarray(observed, float)[..., None]
    below = np.cumsum(shares, axis=-1) - shares / 2
    return 2 * (shares * error * ((error > 0) - below)).sum(axis=-1)


def quantiles(members: ArrayLike, levels: ArrayLike, weights: ArrayLike | None = None) -> np.ndarray:
    """By level, on the first axis. Each member stands at the middle of its share of the probability (Hazen)."""
    if weights is None:
        return np.quantile(np.asarray(members, float), np.asarray(levels), axis=-1, method="hazen")
    values, shares = _sorted(members, weights)
    count = values.shape[-1]
    found = [
        np.interp(np.asarray(levels, float), (np.cumsum(share) - share / 2)[share > 0], row[share > 0])
        for row, share in zip(values.reshape(-1, count), shares.reshape(-1, count), strict=True)
    ]
    return np.moveaxis(np.array(found), 0, -1).reshape(np.shape(levels) + values.shape[:-1])


def coverage(members: ArrayLike, observed: ArrayLike, share: float = 0.8, weights: ArrayLike | None = None) -> float:
    """The fraction of the observed values that the central `share` of their ensembles holds. Gaps are left out."""
    low, high = quantiles(members, [(1 - share) / 2, (1 + share) / 2], weights)
    outcome = np.asarray(observed, float)
    present = np.count_nonzero(np.isfinite(outcome))
    return np.count_nonzero((low <= outcome) & (outcome <= high)) / present if present else np.nan


def rank(members: ArrayLike, observed: ArrayLike, weights: ArrayLike | None = None) -> np.ndarray:
    """The probability that was given to less than what came, ties counting half. Honest odds make it uniform."""
    values, shares = _sorted(members, weights)
    return (shares * (1 + np.sign(np.asarray(observed, float)[..., None] - values))).sum(axis=-1) / 2


def _sorted(members: ArrayLike, weights: ArrayLike | None) -> tuple[np.ndarray, np.ndarray]:
    values = np.asarray(members, float)
    order = np.argsort(values, axis=-1)
    shares = np.broadcast_to(np.asarray(1.0 if weights is None else weights, float), values.shape)
    shares = np.take_along_axis(shares, order, axis=-1)
    return np.take_along_axis(values, order, axis=-1), shares / shares.sum(axis=-1, keepdims=True)
