"""Satellite snow cover as a record that runs are scored against and calibrations fit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from importlib.util import find_spec

import numpy as np
import pandas as pd

from hydrosnow.basin.layout import Layout
from hydrosnow.engine.collect import Sums
from hydrosnow.notes import Notes
from hydrosnow.satellite.places import Places, weighted_means
from hydrosnow.satellite.screening import false_snow, perennial_share
from hydrosnow.satellite.sources import read_source
from hydrosnow.timeline import Timeline
from hydrosnow.workflows.driver import Outcome
from hydrosnow.workflows.load import Basin
from hydrosnow.workflows.records import Record, Target

BAND_HEIGHT = 200.0  # m, of the bands that pixels are gathered in
LEAST_CLEAR = 0.6  # of a band, for its clear pixels to stand for it
FEWEST_DAYS = 10  # with a sighting, to fit
MOST_GROUPS = 96  # of units that the engine sums apart
OVERPASS = pd.Timedelta(hours=11)  # local time, between Terra's pass and Aqua's
LEAST_ICE = 0.02  # share of the basin that stays white all summer, to suggest glaciers
KIND = "snow_cover"
BESIDE_FLOW = 0.4  # the weight of the cover where the flow has 1, from `benchmarks/satellite.py weights`
_RECONSTRUCTED = "hydrosnow.workflows.reconstructed_records"


class BandView:
    """Model and satellite on common bands: a table's own, or bands of elevation that gather pixels."""

    def __init__(self, layout: Layout, places: Places) -> None:
        units, self.places = layout.units, places
        if places.grid is None or places.ranked:
            # Pixels that were ranked by their snow tell nothing of any one band, only of the basin.
            self.band = np.arange(len(places)) * (not places.ranked)
        else:
            self.band = np.unique(places.elevation // BAND_HEIGHT, return_inverse=True)[1]
        self.area = np.bincount(self.band, places.area)
        self.elevation = np.bincount(self.band, places.area * places.elevation) / self.area
        shared = np.zeros((len(self.area), len(units)))
        np.add.at(shared, (self.band[places.place], places.unit), places.overlap)
        # A few units are summed apart and shared out exactly; many are gathered by the band that holds most of each.
        self._apart = len(units) <= MOST_GROUPS
        key = np.arange(len(units)) if self._apart else 2 * shared.argmax(axis=0) + units.glacier
        _, first, self._group = np.unique(key, return_index=True, return_inverse=True)
        self._weight = units.area / np.bincount(self._group, units.area)[self._group]
        self._shares = np.array([np.bincount(self._group, row) for row in shared]) / self.area[:, None]
        self._ice = self._shares * units.glacier[first]

    def sums(self, fields: tuple[str, ...]) -> Sums:
        """What to ask of the engine."""
        return Sums(fields, self._group, self._weight, self._shares.shape[1])

    def at_bands(self, summed: np.ndarray) -> np.ndarray:
        """(steps, groups, members) from the engine, to (steps, bands, members)."""
        return self._shares @ summed

    def bare_ice(self, cover: np.ndarray) -> np.ndarray | float:
        """The share of each band that is glacier with no snow on it, from the engine's sums of cover."""
        return self._ice @ (1 - cover) if self._ice.any() else 0.0

    def observe(self, values: np.ndarray) -> np.ndarray:
        """(days, places) to (days, bands); NaN where too little of a band is known."""
        places = np.arange(len(self.places))
        return weighted_means(values, places, self.band, self.places.area, len(self.area), LEAST_CLEAR).astype(float)


@dataclass(frozen=True)
class CoverRecord:
    """Sightings of each band, never filled ones."""

    view: BandView
    steps: np.ndarray  # of the basin's timeline, one for each day with a sighting
    observed: np.ndarray  # (those steps, bands)
    name: str = "satellite snow cover"
    kind: str = KIND

    @property
    def sums(self) -> Mapping[str, Sums]:
        return {self.name: self.view.sums((KIND,))}

    def _facing(self, summed: np.ndarray, observed: np.ndarray) -> np.ndarray:
        """The model's cover by band. Bare ice may look like snow or like rock, so it counts as whichever was seen."""
        cover, ice = self.view.at_bands(summed), self.view.bare_ice(summed)
        return cover if np.isscalar(ice) else cover + np.clip(np.nan_to_num(observed)[..., None] - cover, 0, ice)

    def target(self, chosen: np.ndarray) -> Target | None:
        """1 − the mean squared error by area, over the variance of the sightings."""
        steps, observed = self.steps[chosen[self.steps]], self.observed[chosen[self.steps]]
        if len(steps) < FEWEST_DAYS:
            return None
        weight, known = self._weights(observed), np.nan_to_num(observed)
        variance = (weight * (known - (weight * known).sum()) ** 2).sum()
        if variance < 1e-4:
            return None

        def score(outcome: Outcome) -> np.ndarray:
            error = self._facing(outcome.sums[self.name][KIND][steps], known) - known[..., None]
            return 1 - np.einsum("sb,sbm->m", weight, error * error) / variance

        return Target(self.name, 1.0, score, steps, self.sums)

    def _weights(self, observed: np.ndarray) -> np.ndarray:
        weight = ~np.isnan(observed) * self.view.area
        return weight / weight.sum()

    def compare(
        self,
        sums: Mapping[str, Mapping[str, np.ndarray]],
        first: int,
        timeline: Timeline,
        periods: Mapping[str, np.ndarray],
    ) -> tuple[dict[str, pd.DataFrame], dict[str, dict[str, float]]]:
        """`snow_cover.csv` has the basin's means over the bands that were seen, then each band's."""
        inside = (self.steps >= first) & (self.steps < first + timeline.count)
        if not inside.any():
            return {}, {}
        steps, observed = self.steps[inside] - first, self.observed[inside]
        simulated = self._facing(sums[self.name][KIND][steps], observed)[..., 0]
        bands, area = np.arange(len(self.view.area)), self.view.area
        pair = np.array([observed, np.where(np.isnan(observed), np.nan, simulated)])
        means = weighted_means(pair, bands, bands * 0, area, 1, LEAST_CLEAR)[..., 0]
        columns = {"observed": means[0], "simulated": means[1]}
        for band in np.argsort(self.view.elevation) if len(bands) > 1 else ():
            label = f"{self.view.elevation[band]:.0f} m"
            label += f" ({band + 1})" * (f"observed {label}" in columns)
            columns |= {f"observed {label}": observed[:, band], f"simulated {label}": simulated[:, band]}
        scores = {
            period: self._scores(simulated[rows], observed[rows], (means[1] - means[0])[rows])
            for period, chosen in periods.items()
            if (rows := chosen[steps]).any()
        }
        return {KIND: pd.DataFrame(columns, index=timeline.beginnings[steps].normalize())}, scores

    def _scores(self, simulated: np.ndarray, observed: np.ndarray, of_basin: np.ndarray) -> dict[str, float]:
        weight, error = self._weights(observed), np.nan_to_num(simulated - observed)
        scores = {
            "days": len(error),
            "rmse": float(np.sqrt((weight * error**2).sum())),
            "mae": float((weight * np.abs(error)).sum()),
            "bias": float((weight * error).sum()),
        }
        return scores | ({} if np.isnan(of_basin).all() else {"basin_rmse": float(np.sqrt(np.nanmean(of_basin**2)))})


def overpass_steps(timeline: Timeline, days: np.ndarray) -> np.ndarray:
    """The step in which each day's image was taken; it may lie outside the run."""
    return np.asarray((pd.DatetimeIndex(days.astype("M8[s]")) + OVERPASS - timeline.start) // timeline.step)


def cover_record(basin: Basin, notes: Notes) -> CoverRecord | None:
    """None, with a note, where nothing was seen in the run's period."""
    config, layout, timeline = basin.config.satellite, basin.layout, basin.timeline
    if config is None or config.snow_cover is None:
        return None
    first, last = timeline.beginnings[[0, -1]].to_numpy().astype("M8[D]")
    seen, places = read_source(config.snow_cover, KIND, layout, (first, last), notes)
    view, steps = BandView(layout, places), overpass_steps(timeline, seen.days)
    screened = false_snow(seen.values, seen.days, places, basin.centre[0], causal=False)
    if screened.any():
        notes.filled.append(f"{screened.mean():.2%} of the snow cover was taken for false snow, and is not scored.")
    observed = view.observe(np.where(screened, np.nan, seen.values))
    kept = ~np.isnan(observed).all(axis=1) & (steps >= 0) & (steps < timeline.count)
    if not kept.any():
        notes.warnings.append(f"satellite.snow_cover shows nothing from {first} to {last}, so the cover is not scored.")
        return None
    lasting = perennial_share(observed, seen.days, basin.centre[0]) @ view.area / view.area.sum()
    if lasting > LEAST_ICE and not layout.units.glacier.any():
        notes.warnings.append(
            f"The satellite shows {lasting:.0%} of the basin white all summer, but it has no glaciers. If there is "
            "ice, give its area: otherwise the flow of dry years will be too low, more so if the cover is fitted."
        )
    return CoverRecord(view, steps[kept], observed[kept])


def cover_beside_flow(basin: Basin, chosen: np.ndarray, notes: Notes) -> list[Target]:
    """What a calibration that names no targets fits besides the flow."""
    record = cover_record(basin, notes)
    target = record.target(chosen) if record else None
    if target is None:
        if record:
            notes.warnings.append("Too little snow cover was seen in the calibration period, so it was not fitted.")
        return []
    notes.assumed.append(
        f"The satellite's snow cover is fitted too, with a weight of {BESIDE_FLOW} to the flow's 1. "
        "calibration.targets sets other weights."
    )
    return [replace(target, kind=KIND, weight=BESIDE_FLOW)]


def load_records(basin: Basin, notes: Notes) -> list[Record]:
    """The snow cover, and the water equivalent that is reconstructed from it."""
    record = cover_record(basin, notes)
    reconstructed = import_module(_RECONSTRUCTED).load_records(basin, notes) if find_spec(_RECONSTRUCTED) else []
    return [*([record] if record else []), *reconstructed]
