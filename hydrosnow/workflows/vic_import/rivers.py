"""VIC's cells and the routing's grids as our cells table, gauges and routing parameters."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hydrosnow.errors import InputError
from hydrosnow.io.vic.land import Soil
from hydrosnow.io.vic.routing import Routing
from hydrosnow.variables import parameters

RADIUS = 6371.229  # km, as in VIC


@dataclass
class River:
    """The cells that give or carry water."""

    cells: pd.DataFrame  # cell, latitude, longitude, drains_to, flow_length
    fraction: np.ndarray  # of each of VIC's cells that is in the basin
    gauges: list[dict] = field(default_factory=list)
    values: dict[str, float] = field(default_factory=dict)


def cell_areas(latitude: np.ndarray, size: float) -> np.ndarray:
    """km², of cells with sides of so many degrees."""
    south, north = np.sin(np.radians([latitude - size / 2, latitude + size / 2]))
    return RADIUS**2 * np.radians(size) * (north - south)


def distances(start: Sequence[np.ndarray], end: Sequence[np.ndarray]) -> np.ndarray:
    """km between nearby places, each given as latitudes and longitudes."""
    east = ((end[1] - start[1] + 180) % 360 - 180) * np.cos(np.radians((start[0] + end[0]) / 2))
    return RADIUS * np.radians(np.hypot(east, end[0] - start[0]))


def places(soils: Sequence[Soil]) -> tuple[np.ndarray, np.ndarray]:
    """Latitudes, and longitudes from −180 to 180."""
    return np.array([soil["lat"] for soil in soils]), np.array(
        [soil["lon"] - 360 * (soil["lon"] > 180) for soil in soils]
    )


def without_routing(soils: Sequence[Soil], said: list[str]) -> River:
    """Each cell's water goes straight to the lowest one."""
    latitude, longitude = places(soils)
    lowest = int(np.argmin([soil["elev"] for soil in soils]))
    said.append(
        f"No routing was given (--routing): whole cells drain in straight lines to the lowest, {soils[lowest].cell}."
    )
    length = distances((latitude, longitude), (latitude[lowest], longitude[lowest]))
    columns = {"latitude": latitude, "longitude": longitude, "drains_to": "", "flow_length": length}
    return River(pd.DataFrame({"cell": [soil.cell for soil in soils]} | columns), np.ones(len(soils)))


def with_routing(soils: Sequence[Soil], routing: Routing, said: list[str]) -> River:
    """As in Lohmann's model, water enters at a cell's centre, and a station takes it at its own."""
    grid, below = routing.directions, routing.below
    given = routing.grids.get("fraction", np.ones(len(below)))
    share = np.append(np.where(np.isnan(grid.values.ravel()), 0, np.nan_to_num(given)), 0)
    index = grid.index(*places(soils))
    fraction = share[index]
    if not fraction.any() or len(np.unique(index[fraction > 0])) < np.count_nonzero(fraction):
        cause = (
            "the grid "
            + ("is coarser than the cells" if fraction.any() else "holds none of the cells")
            + " of the soil file."
        )
        raise InputError(cause, "Give the routing files of this set-up.", grid.path)
    if left_out := [soil.cell for soil, part in zip(soils, fraction, strict=True) if not part]:
        said.append(f"Left out, as they have no direction or no fraction: cells {_some(left_out)}.")
    names = {int(at): str(soil.cell) for soil, at, part in zip(soils, index, fraction, strict=True) if part}
    landed, columns = list(names), grid.values.shape[1]
    for at in landed:
        while (at := int(below[at])) >= 0 and at not in names:
            names[at] = f"river_{at % columns + 1}_{len(grid.values) - at // columns}"
    _note_missing_land(routing, share[:-1], landed, set(names), said)

    kept = np.array(list(names))
    centres, ends = grid.centre(kept), below[kept] < 0
    length = routing.grids.get("xmask", np.full(len(below), np.nan))[kept] / 1000
    length = np.where(ends, 0.0, np.where(np.isnan(length), distances(centres, grid.centre(below[kept])), length))
    if ends.sum() > 1:
        said.append(f"The cells have {ends.sum()} outlets. `runoff`, and a gauge with no location, add them up.")
    latitude, longitude = (
        np.r_[own[fraction > 0], centre[len(landed) :]] for own, centre in zip(places(soils), centres, strict=True)
    )
    table = {"cell": list(names.values()), "latitude": latitude, "longitude": longitude}
    table |= {"drains_to": [names.get(at, "") for at in below[kept]], "flow_length": length}
    gauges = [
        {"name": name, "location": [round(float(value), 6) for value in reversed(grid.centre(np.array(at)))]}
        for name, at in routing.stations.items()
        if at in names
    ]
    if dry := [name for name, at in routing.stations.items() if at not in names]:
        said.append(f"Not carried over: the stations {_some(dry)}, to which no cell of the soil file drains.")
    return River(pd.DataFrame(table), fraction, gauges, _parameters(routing, kept, said))


def _note_missing_land(routing: Routing, share: np.ndarray, landed: list[int], kept: set[int], said: list[str]) -> None:
    """Cells that drain into the basin's rivers, but that VIC does not run."""
    joins = np.zeros(len(share) + 1, bool)
    joins[list(kept)], reached = True, np.append(routing.below, -1)
    for _ in range(len(share).bit_length()):
        joins, reached = joins | joins[reached], reached[reached]
    joins[landed] = False
    if missing := np.count_nonzero(share[joins[:-1]]):
        said.append(
            f"Warning: {missing:,} cells of the routing drain into these rivers but are not run, so give no water."
        )


def _parameters(routing: Routing, kept: np.ndarray, said: list[str]) -> dict[str, float]:
    values = {}
    for theirs, name in (("velocity", "celerity"), ("diffusion", "diffusion")):
        given = routing.grids.get(theirs, np.full(len(routing.below), np.nan))[kept]
        if len(given := given[given > 0]):
            values[name] = float(1 / np.mean(1 / given) if name == "celerity" else given.mean())
            if np.ptp(given):
                said.append(f"Not carried over: the {theirs} of each cell; {name} is their mean, {values[name]:.4g}.")
    if (shares := routing.hydrograph) is not None:
        values["hillslope_time"] = delay = float(np.arange(len(shares)) @ shares / shares.sum())
        if delay:
            said.append(f"Not carried over: the unit hydrograph's shape; hillslope_time is its mean, {delay:.3g} days.")
    for name, value in values.items():
        values[name] = round(float(np.clip(value, *parameters()[name].range)), 9)
        if abs(values[name] - value) > 1e-6:
            said.append(f"Not carried over: a {name} of {value:g}, which is out of range; it is {values[name]:g}.")
    if lacking := [name for name in ("celerity", "diffusion", "hillslope_time") if name not in values]:
        said.append(f"The routing files do not give {', '.join(lacking)}: the defaults apply.")
    return values


def _some(names: Sequence[object]) -> str:
    return ", ".join(map(str, names[:10])) + f" and {len(names) - 10:,} more" * (len(names) > 10)
