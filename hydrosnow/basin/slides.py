"""The paths that sliding snow takes. Only ground gives: on a glacier, snow that lasts turns to ice."""

import numpy as np

from hydrosnow.basin.layout import Slides, Units


def band_slides(units: Units, level: np.ndarray | None = None) -> Slides:
    """Each ground unit gives to the units of the next lower band of its cell, by area.

    `level` orders the bands of a cell from the bottom up; by default it is their elevation.
    """
    level = units.elevation if level is None else level
    order = np.lexsort((level, units.cell))
    edges = np.flatnonzero((np.diff(units.cell[order]) != 0) | (np.diff(level[order]) != 0)) + 1
    bands = np.split(order, edges)
    donor, receiver = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    for lower, upper in zip(bands[:-1], bands[1:], strict=True):  # noqa: RUF007
        if units.cell[lower[0]] == units.cell[upper[0]]:
            donor.append(np.repeat(upper, len(lower)))
            receiver.append(np.tile(lower, len(upper)))
    receivers = np.concatenate(receiver)
    return _slides(units, np.concatenate(donor), receivers, units.area[receivers])


def neighbour_slides(units: Units, unit: np.ndarray, width: float, height: float) -> Slides:
    """Each ground cell of a fine grid gives to its lower neighbours, by slope (Quinn et al. 1991).

    `unit` is the raster of unit indices, and `width` and `height` are a cell's sides on the ground.
    """
    padded = np.pad(unit, 1, constant_values=-1)
    donor, receiver, weight = [], [], []
    for down, right in ((row, column) for row in (-1, 0, 1) for column in (-1, 0, 1) if row or column):
        beside = padded[1 + down : 1 + down + unit.shape[0], 1 + right : 1 + right + unit.shape[1]]
        both = (unit >= 0) & (beside >= 0)
        slope = (units.elevation[unit[both]] - units.elevation[beside[both]]) / np.hypot(down * height, right * width)
        donor.append(unit[both][slope > 0])
        receiver.append(beside[both][slope > 0])
        weight.append(slope[slope > 0])
    return _slides(units, np.concatenate(donor), np.concatenate(receiver), np.concatenate(weight))


def _slides(units: Units, donor: np.ndarray, receiver: np.ndarray, weight: np.ndarray) -> Slides:
    kept = np.flatnonzero(~units.glacier[donor] & (units.elevation[receiver] < units.elevation[donor]))
    kept = kept[np.lexsort((receiver[kept], donor[kept], -units.elevation[donor[kept]]))]
    donor, receiver, weight = donor[kept].astype(np.int64), receiver[kept].astype(np.int64), weight[kept]
    return Slides(donor, receiver, weight / np.bincount(donor, weight, len(units))[donor])
