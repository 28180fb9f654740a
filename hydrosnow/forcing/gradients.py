"""How precipitation changes with height (Del Río 2015, section 4.1.3, for the logarithm and the parabola)."""

from typing import Literal

import numpy as np

Shape = Literal["linear", "logarithmic", "exponential", "parabolic"]


def precipitation_gain(
    shape: Shape, gradient: np.ndarray, peak: np.ndarray, elevation: np.ndarray, source: np.ndarray, area: np.ndarray
) -> np.ndarray:
    """A unit's precipitation over its source's, as (units, members); never below zero.

    `gradient` (1/km) is the relative change with height at the source, and `peak` the parabola's summit as a share
    of the basin's range of heights; both are (units or 1, members). Heights (m) and areas are (units, 1).
    """
    rise = (elevation - source) / 1000
    if shape == "linear":
        return np.maximum(1 + gradient * rise, 0)
    if shape == "exponential":
        return np.exp(gradient * rise)
    height, base = np.maximum(elevation, 1) / 1000, np.maximum(source, 1) / 1000  # a logarithm needs them above the sea
    logarithmic = np.maximum(1 + gradient * base * np.log(height / base), 0)
    if shape == "logarithmic":
        return logarithmic
    summit = height.min() + peak * np.ptp(height)
    parabola = np.maximum(1 - np.abs(gradient) / 2 * (height - summit) ** 2, 1e-9)
    return parabola * (logarithmic * area).sum(axis=0) / (parabola * area).sum(axis=0)
