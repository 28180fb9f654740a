"""Snow cover under cloud."""

import numpy as np

from hydrosnow.satellite.flags import Flag
from hydrosnow.satellite.places import Places

LONGEST_GAP = 45  # days between two sightings that are bridged
LONGEST_HOLD = 15  # days that a sighting is carried where the other side has none


def in_time(values: np.ndarray, causal: bool) -> np.ndarray:
    """Straight lines between each place's sightings; or the nearest one, or for `causal` the last one, held."""
    day = np.arange(len(values), dtype=np.float32)[:, None]
    before, since = _last_seen(values, day)
    if causal:
        return np.where(since <= LONGEST_HOLD, before, np.nan)
    after, until = (part[::-1] for part in _last_seen(values[::-1], day))
    held = np.where(np.minimum(since, until) <= LONGEST_HOLD, np.where(since <= until, before, after), np.nan)
    with np.errstate(invalid="ignore"):
        return np.where(
            since + until <= LONGEST_GAP, before + (after - before) * since / np.maximum(since + until, 1), held
        )


def _last_seen(values: np.ndarray, day: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    when = np.maximum.accumulate(np.where(np.isnan(values), -np.inf, day), axis=0)
    return np.take_along_axis(values, np.maximum(when, 0).astype(np.int32), 0), day - when


def fill_cover(values: np.ndarray, places: Places, causal: bool) -> tuple[np.ndarray, np.ndarray]:
    """Daily values with their gaps filled, and the flags."""
    filled = in_time(values, causal)
    flag = np.select([~np.isnan(values), ~np.isnan(filled)], [Flag.OBSERVED, Flag.TIME], Flag.UNKNOWN)
    return filled, flag.astype(np.uint8)
