"""White that is not the season's snow: the edges of summer cloud, and perennial ice."""

import numpy as np

from hydrosnow.satellite.filling import LONGEST_HOLD, Surroundings, last_seen, next_seen
from hydrosnow.satellite.places import Places

SUMMER, LATE_SUMMER = (6, 10), (8, 9)  # first and last month, in the north
REACH = 5  # levels from a pixel's own upwards, whose snow vouches for it
LEAST_SNOWY = 0.1  # share of the clear pixels there
FEWEST_CLEAR = 30  # pixels there, to judge by
FEWEST_SIGHTINGS = 10  # in late summer, to tell what is perennial


def _in_months(days: np.ndarray, months: tuple[int, int], latitude: float) -> np.ndarray:
    month = (days.astype("M8[M]").astype(int) + 6 * (latitude < 0)) % 12 + 1
    return (month >= months[0]) & (month <= months[1])


def false_snow(values: np.ndarray, days: np.ndarray, places: Places, latitude: float, causal: bool) -> np.ndarray:
    """Summer snow on a pixel that is bare in the sightings either side, while the ground above it is bare too.

    A real summer storm whitens the heights, and so is kept. A table of bands is taken as it is.
    """
    false = np.zeros(values.shape, bool)
    if places.grid is None or len(places) < FEWEST_CLEAR:
        return false
    around, summer = Surroundings(places), np.flatnonzero(_in_months(days, SUMMER, latitude))
    above = (around.levels[:, None] >= around.levels) & (around.levels[:, None] < around.levels + REACH)
    for rows in np.split(summer, np.flatnonzero(np.diff(days[summer]).astype(int) > 180) + 1) if len(summer) else ():
        part, day = values[rows], days[rows].astype(int)
        snowy, clear = (around.by_level(pixels) @ above for pixels in (part > 0, ~np.isnan(part)))
        lone = (part > 0) & ((snowy < LEAST_SNOWY * clear) & (clear >= FEWEST_CLEAR))[:, around.level]
        for side in (last_seen,) if causal else (last_seen, next_seen):
            other, apart = side(part, day)
            lone &= (other == 0) & (apart <= LONGEST_HOLD)
        false[rows] = lone
    return false


def perennial_share(values: np.ndarray, days: np.ndarray, latitude: float) -> np.ndarray:
    """The cover that nine in ten of each place's sightings in late summer reach."""
    late = np.sort(values[_in_months(days, LATE_SUMMER, latitude)], axis=0)
    count = np.count_nonzero(~np.isnan(late), axis=0)
    if not len(late):
        return np.zeros(values.shape[1])
    return np.where(count >= FEWEST_SIGHTINGS, np.take_along_axis(late, count[None] // 10, 0)[0], 0.0).astype(float)
