"""`hydrosnow run`: one parameter set over the period."""

import os
from collections import defaultdict
from concurrent.futures import Executor
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from hydrosnow.config.parameters import declared
from hydrosnow.engine.collect import Sums
from hydrosnow.errors import InputError
from hydrosnow.io.state import State, read_state
from hydrosnow.notes import Notes
from hydrosnow.observations.scores import LEAST_COVERAGE
from hydrosnow.timeline import DAY, Timeline
from hydrosnow.variables import VARIABLES
from hydrosnow.workflows import summary
from hydrosnow.workflows.driver import CUBIC_METRES, Driver, Outcome, thread_pool
from hydrosnow.workflows.glacier_years import describe_glaciers, glacier_table
from hydrosnow.workflows.load import Basin, Parameters
from hydrosnow.workflows.progress import Progress, silent
from hydrosnow.workflows.results import Results, series_dataset
from hydrosnow.workflows.scoring import Scoring
from hydrosnow.workflows.snow_means import from_sums, lane_fields
from hydrosnow.workflows.unit_outputs import UnitOutputs

LANE_STEPS = 50_000_000  # between two reports of progress


def run(
    basin: Basin,
    parameters: Parameters = None,
    *,
    state: State | str | os.PathLike | None = None,
    until: date | str | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Results:
    """Simulate a basin, to the end of its period or of the day `until`.

    `parameters` are values by name or a parameters.yaml. `state` is an earlier run's, from which this one goes on.
    """
    basin = basin.with_parameters(parameters)
    notes = basin.notes()
    _note_idle_parameters(basin, notes)
    if state is not None:
        state = state if isinstance(state, State) else read_state(Path(state))
        notes.assumed.append(f"The run goes on from a state saved at {state.time}.")
    job = _Run(basin, state, until, notes)
    with thread_pool(threads) as pool:
        for pause in job.pauses():
            progress("Running", job.driver.step - job.first, job.timeline.count)
            job.advance(pause, pool)
    progress("Running", job.timeline.count, job.timeline.count)
    if basin.config.satellite and basin.config.satellite.air_temperature:
        from hydrosnow.workflows.temperature_ensemble import with_temperature_band

        return with_temperature_band(job.results(), basin, job.timeline, threads, progress)
    return job.results()


class _Run:
    """One member on its way through the period, and what is gathered from it."""

    def __init__(self, basin: Basin, state: State | None, until: date | str | None, notes: Notes) -> None:
        self.basin, self.notes, means = basin, notes, basin_means(basin)
        self.records = Scoring(basin, notes)
        self.driver = driver = Driver(basin, basin.members(), {"basin": means, **self.records.requests}, state)
        self.first, self.stop = driver.step, stop_at(basin.timeline, driver.step, until)
        self.timeline = basin.timeline.part(self.first, self.stop)
        self.by_unit = UnitOutputs(basin, self.timeline, notes)
        self.opening = driver.stored()[0]
        self._parts: dict[tuple[str, str], list[np.ndarray]] = defaultdict(list)

    def pauses(self) -> list[int]:
        """The steps before which something is read from the lanes or written out, and the run's end."""
        steps = {self.stop, *self.records.stops()}
        steps.update(self.first + step for step in self.by_unit.stops())
        steps.update(range(self.first, self.stop, max(LANE_STEPS // len(self.basin.layout.units), 1)))
        return sorted(step for step in steps if self.first < step <= self.stop)

    def advance(self, pause: int, pool: Executor) -> None:
        recording = self.by_unit.recording(self.driver.step - self.first, pause - self.first)
        outcome = self.driver.advance(pause, recording, pool)
        self.by_unit.keep(outcome.recorded, pause - self.first)
        self.records.keep(outcome, self.driver)
        for key, values in outcome_series(self.basin, outcome).items():
            self._parts[key].append(values)

    def results(self) -> Results:
        basin, timeline, series = self.basin, self.timeline, self._whole_series()
        facts = summary.describe("run", basin, timeline) | {
            "scores": summary.flow_scores(basin, timeline, series["discharge"], series["observed"]),
            "balance": summary.balance(series["basin"], self.opening, timeline, self.driver.close_ledgers()),
        }
        if "nodes" in series:
            facts["nodes"] = summary.node_totals(series["nodes"], timeline, self.notes)
        tables = {table: series_table(table, columns, timeline) for table, columns in series.items()}
        if self.driver.ice:
            describe_glaciers(basin, self.driver.ice, self.notes)
            tables["glacier"] = glacier_table(self.driver.ice.years, basin.timeline)
        compared, scored = self.records.compare(self.first, timeline)
        tables |= compared
        dataset = series_dataset(basin, tables).assign(self.records.map_variables())
        return Results(basin, facts | scored, self.notes, tables, dataset, self.by_unit, self.driver.state())

    def _whole_series(self) -> dict[str, dict[str, np.ndarray]]:
        """By table and column."""
        series: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
        for (table, name), parts in self._parts.items():
            series[table][name] = np.concatenate(parts)
        series["observed"] = {gauge.name: gauge.flow[self.first : self.stop] for gauge in self.basin.gauges}
        return series


def basin_means(basin: Basin) -> Sums:
    """The request, to be named "basin", from which `outcome_series` reads."""
    fields, layout = lane_fields(basin.model.outputs) + basin.model.ledgers["water"].stores, basin.layout
    return Sums(tuple(dict.fromkeys(fields)), np.zeros(len(layout.units), int), layout.units.area / layout.area, 1)


def outcome_series(basin: Basin, outcome: Outcome) -> dict[tuple[str, str], np.ndarray]:
    """By table and column."""
    routed, per_mm = outcome.routed, basin.layout.area * CUBIC_METRES
    means = {name: values[:, 0, 0] for name, values in outcome.sums["basin"].items()}
    storage = sum(means[name] for name in basin.model.ledgers["water"].stores) + routed.stored[:, 0] / per_mm
    columns = from_sums(basin.model.outputs, means)
    columns |= {"runoff": routed.outflow[:, 0] / per_mm, "storage": storage}
    series = {("discharge", name): routed.discharge[:, k, 0] for k, name in enumerate(basin.network.gauges)}
    if routed.natural is not None:
        columns["diverted"] = routed.diverted[:, 0] / per_mm
        series |= {("natural", name): routed.natural[:, k, 0] for k, name in enumerate(basin.network.gauges)}
        for node, quantities in routed.nodes.items():
            for quantity, volume in quantities.items():  # hm³ for a store, m³/s for a flow
                scale = 1e6 if quantity == "storage" else basin.timeline.seconds
                series["nodes", f"{node} {quantity}"] = volume[:, 0] / scale
    return series | {("basin", name): values for name, values in columns.items()}


def series_table(name: str, columns: dict[str, np.ndarray], timeline: Timeline) -> pd.DataFrame:
    """By step, or by month where that is the model's step."""
    table = pd.DataFrame(columns, index=timeline.stamps)
    if not timeline.monthly:
        return table
    months = table.groupby(table.index.to_period("M").to_timestamp().rename("time"))
    if name == "observed":
        return months.mean().where(months.count() >= LEAST_COVERAGE * months.size().to_numpy()[:, None])
    if name == "basin":
        by_kind = {"sum": months.sum(), "mean": months.mean(), "state": months.last(skipna=False)}
        return pd.DataFrame({column: by_kind[VARIABLES[column].kind][column] for column in columns})
    return months.agg({key: "last" if name == "nodes" and key.endswith(" storage") else "mean" for key in columns})


def stop_at(timeline: Timeline, first: int, until: date | str | None) -> int:
    """The step after the day `until`, in a run from the step `first`."""
    if until is None:
        return timeline.count
    earliest, latest = timeline.beginnings[[first, -1]].date
    try:
        day = pd.Timestamp(date.fromisoformat(str(until)[:10]))
    except ValueError:
        raise InputError(f"'{until}' is not a date.", "Write it as YYYY-MM-DD.", place="until") from None
    if not earliest <= day.date() <= latest:
        raise InputError(f"{day.date()} is outside the run.", f"Give a day from {earliest} to {latest}.", place="until")
    return int(timeline.beginnings.searchsorted(day + DAY))


def _note_idle_parameters(basin: Basin, notes: Notes) -> None:
    idle = [key for key in basin.values if declared(key).name not in basin.parameter_names]
    if idle:
        notes.warnings.append(f"These parameters have no effect on this basin and model: {', '.join(idle)}.")
    if not basin.values and any(np.isfinite(gauge.flow).any() for gauge in basin.gauges):
        notes.warnings.append("The parameters are the defaults: calibrate them before relying on these flows.")
