"""`hydrosnow calibrate`: fit the parameters, then run the best set over the whole period."""

import hashlib
import os
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from hydrosnow import __version__
from hydrosnow.notes import Notes
from hydrosnow.workflows.calibration.checkpoint import Checkpoint
from hydrosnow.workflows.calibration.objective import all_targets, fitted_period
from hydrosnow.workflows.calibration.pareto import kinds_of, pareto_front
from hydrosnow.workflows.calibration.search import Search, parameters_file
from hydrosnow.workflows.calibration.space import free_axes
from hydrosnow.workflows.calibration.stages import stages
from hydrosnow.workflows.driver import thread_pool
from hydrosnow.workflows.load import Basin, Parameters
from hydrosnow.workflows.progress import Progress, silent
from hydrosnow.workflows.results import Results, checksum
from hydrosnow.workflows.run import run
from hydrosnow.workflows.unit_outputs import UnitOutputs

SETTLING_YEARS = 8  # of spin-up and warm-up together


def calibrate(
    basin: Basin,
    parameters: Parameters = None,
    *,
    threads: int | None = None,
    checkpoint: str | os.PathLike | None = None,
    progress: Progress = silent,
) -> Results:
    """Fit a basin as its `calibration:` section says, starting from `parameters`.

    `checkpoint` is a folder in which the search keeps its record and best set, and from which it resumes.
    """
    basin = basin.with_parameters(parameters)
    notes, settings = Notes(), basin.config.calibration
    period = fitted_period(basin, notes)
    warm_up = (period[0] - basin.timeline.start.date()).days / 365.25
    basin = replace(basin, values={"spin_up_years": max(round(SETTLING_YEARS - warm_up), 0)} | basin.values)
    plan = stages(basin, free_axes(basin), all_targets(basin, period, notes))
    if settings.pareto:
        kinds_of(plan[-1].targets, basin.file)
    UnitOutputs(basin, basin.timeline, Notes())  # a fault in `outputs` is told before the search, not after

    basin, searches, began = replace(basin, fitted=period), [], time.perf_counter()
    record = Checkpoint(None if checkpoint is None else Path(checkpoint), _fingerprint(basin, notes))
    tables = {}
    with thread_pool(threads) as pool:
        for stage in plan:
            search = Search(basin, stage, record, pool, progress)
            search.explore(search.weights, settings.runs)
            if settings.pareto and stage is plan[-1]:
                tables["pareto"] = pareto_front(search)
            searches.append(search.report(notes))
            basin = replace(basin, values=basin.values | search.values())
    if record.replayed:
        notes.assumed.append(f"The search resumed from its checkpoint, which held {record.replayed:,} runs.")
    facts = settings.model_dump(include={"algorithm", "objective", "resolution", "regularisation", "seed"})
    facts |= {
        "runs": sum(done["runs"] for done in searches),
        "seconds": time.perf_counter() - began,
        "stages": searches,
    }

    if settings.pareto:
        facts["pareto"] = tables["pareto"].filter(regex="^score_").to_dict("list")
    texts = {"parameters.yaml": parameters_file(basin)}
    results = run(basin, threads=threads, progress=progress)
    results = replace(results, _tables=results._tables | tables)
    return results.extended(notes, texts, workflow="calibrate", calibration=facts)


def _fingerprint(basin: Basin, notes: Notes) -> str:
    """Of all that a score depends on."""
    files = [checksum(path) for path in basin.input_notes.files + notes.files if path != basin.file]
    settings = basin.config.model_dump(exclude={"name", "outputs"}, warnings=False)
    return hashlib.sha256(repr((__version__, files, basin.values, _names_only(settings))).encode()).hexdigest()


def _names_only(settings: Any) -> Any:
    """Without the folders in paths, which change with where the command is given."""
    if isinstance(settings, dict):
        return {key: _names_only(value) for key, value in settings.items()}
    if isinstance(settings, list | tuple):
        return [_names_only(value) for value in settings]
    return settings.name if isinstance(settings, Path) else settings
