"""`hydrosnow run`: one parameter set over the period."""

import os
from collections import defaultdict
from dataclasses import replace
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
from hydrosnow.workflows.glacier_years import GlacierYears
from hydrosnow.workflows.load import Basin, Parameters
from hydrosnow.workflows.progress import Progress, silent
from hydrosnow.workflows.records import load_records
from hydrosnow.workflows.results import Results, series_dataset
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
    notes, model, units = basin.notes(), basin.model, basin.layout.units
    if state is not None and not isinstance(state, State):
        state = read_state(Path(state))
    _note_idle_parameters(basin, notes)

    stores = model.ledgers["water"].stores
    means = Sums(
        tuple(dict.fromkeys(model.outputs + stores)), np.zeros(len(units), int), units.area / basin.layout.area, 1
    )
    records = load_records(basin, notes)
    requests = {name: request for record in records for name, request in record.sums.items()}
    driver = Driver(basin, basin.members(), {"basin": means, **requests}, state)
    first, stop = driver.step, _stop(basin.timeline, driver.step, until)
    timeline = basin.timeline.part(first, stop)
    if state is not None:
        notes.assumed.append(f"The run goes on from a state saved at {state.time}.")
    by_unit, glaciers = UnitOutputs(basin, timeline, notes), GlacierYears(driver, state, notes)
    opening = (means.weight @ driver.land.stored() + driver.river.stored() / (basin.layout.area * CUBIC_METRES))[0]

    pauses = {stop, *glaciers.starts, *(first + step for step in by_unit.stops())}
    pauses.update(range(first, stop, max(LANE_STEPS // len(units), 1)))
    parts: dict[tuple[str, str], list[np.ndarray]] = defaultdict(list)
    sums: list[dict[str, dict[str, np.ndarray]]] = []
    with thread_pool(threads) as pool:
        for pause in sorted(step for step in pauses if first < step <= stop):
            progress("Running", driver.step - first, timeline.count)
            outcome = driver.advance(pause, by_unit.recording(driver.step - first, pause - first), pool)
            by_unit.keep(outcome.recorded, pause - first)
            glaciers.update()
            sums.append({name: {field: part.copy() for field, part in outcome.sums[name].items()} for name in requests})
            for key, values in _series(basin, outcome).items():
                parts[key].append(values)
    progress("Running", timeline.count, timeline.count)

    series: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
    for (table, name), values_in_parts in parts.items():
        series[table][name] = np.concatenate(values_in_parts)
    series["observed"] = {gauge.name: gauge.flow[first:stop] for gauge in basin.gauges}
    facts = {
        "scores": summary.flow_scores(basin, timeline, series["discharge"], series["observed"]),
        "balance": summary.balance(series["basin"], opening, timeline, driver.close_ledgers()),
    }
    if "nodes" in series:
        facts["nodes"] = summary.node_totals(series["nodes"], timeline, notes)
    tables = {table: _table(table, columns, timeline) for table, columns in series.items()}
    if units.glacier.any():
        tables["glacier"] = glaciers.table()
    whole = {
        name: {key: np.concatenate([part[name][key] for part in sums]) for key in sums[0][name]} for name in requests
    }
    for record in records:
        compared, scores = record.compare(whole, first, timeline, summary.scored_periods(basin, timeline))
        facts.setdefault("records", {})[record.name] = {"kind": record.kind, "scores": scores}
        tables |= {name: pd.concat([tables.get(name), table], axis=1) for name, table in compared.items()}
    end = replace(driver.state(), records={"glacier_mass": glaciers.opening})
    dataset = series_dataset(basin, tables)
    return Results(basin, summary.describe("run", basin, timeline) | facts, notes, tables, dataset, by_unit, end)


def _series(basin: Basin, outcome: Outcome) -> dict[tuple[str, str], np.ndarray]:
    """By table and column."""
    routed, per_mm = outcome.routed, basin.layout.area * CUBIC_METRES
    means = {name: values[:, 0, 0] for name, values in outcome.sums["basin"].items()}
    storage = sum(means[name] for name in basin.model.ledgers["water"].stores) + routed.stored[:, 0] / per_mm
    columns = {name: means[name] for name in basin.model.outputs}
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


def _table(name: str, columns: dict[str, np.ndarray], timeline: Timeline) -> pd.DataFrame:
    """By step, or by month where that is the model's step."""
    table = pd.DataFrame(columns, index=timeline.stamps)
    if not timeline.monthly:
        return table
    months = table.groupby(table.index.to_period("M").to_timestamp().rename("time"))
    if name == "observed":
        return months.mean().where(months.count() >= LEAST_COVERAGE * months.size().to_numpy()[:, None])
    if name == "basin":
        return months.agg({column: VARIABLES[column].kind.replace("state", "last") for column in columns})
    return months.agg({key: "last" if name == "nodes" and key.endswith(" storage") else "mean" for key in columns})


def _stop(timeline: Timeline, first: int, until: date | str | None) -> int:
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
