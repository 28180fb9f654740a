"""White that is not the season's snow."""

import numpy as np

from hydrosnow.satellite.places import Places


def false_snow(values: np.ndarray, days: np.ndarray, places: Places, latitude: float, causal: bool) -> np.ndarray:
    return np.zeros(values.shape, bool)


def perennial_share(values: np.ndarray, days: np.ndarray, latitude: float) -> np.ndarray:
    return np.zeros(values.shape[1])
