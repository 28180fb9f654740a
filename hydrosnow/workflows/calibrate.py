"""`hydrosnow calibrate`: fit the parameters, then run the best set over the whole period."""

import hashlib
import os
import time
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hydrosnow import __version__
from hydrosnow.config.parameters import ParameterFile, Values, parameters_text
from hydrosnow.notes import Notes
from hydrosnow.workflows.calibration.checkpoint import Checkpoint
from hydrosnow.workflows.calibration.objective import all_targets, fitted_period, score_members
from hydrosnow.workflows.calibration.samplers import Spent, sample
from hydrosnow.workflows.calibration.space import free_axes, values_at
from hydrosnow.workflows.calibration.stages import Stage, stages
from hydrosnow.workflows.driver import thread_pool
from hydrosnow.workflows.load import Basin, Parameters
from hydrosnow.workflows.progress import Progress, silent
from hydrosnow.workflows.results import Results, checksum
from hydrosnow.workflows.run import run
from hydrosnow.workflows.unit_outputs import UnitOutputs

ON_BOUND = 0.005  # of the searched range
POOR_SCORE = 0.5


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
    plan = stages(basin, free_axes(basin), all_targets(basin, period, notes))
    UnitOutputs(basin, basin.timeline, Notes())  # a fault in `outputs` is told before the search, not after

    basin, searches, began = replace(basin, fitted=period), [], time.perf_counter()
    record = Checkpoint(None if checkpoint is None else Path(checkpoint), _fingerprint(basin, notes))
    with thread_pool(threads) as pool:
        for stage in plan:
            search = _Search(basin, stage, record, pool, progress)
            searches.append(search.run(notes))
            basin = replace(basin, values=basin.values | search.values())
    if record.replayed:
        notes.assumed.append(f"The search resumed from its checkpoint, which held {record.replayed:,} runs.")
    facts = settings.model_dump(include={"algorithm", "objective", "resolution", "seed"})
    facts |= {
        "runs": sum(done["runs"] for done in searches),
        "seconds": time.perf_counter() - began,
        "stages": searches,
    }

    results = run(basin, threads=threads, progress=progress)
    return results.extended(
        notes, {"parameters.yaml": _parameters_file(basin)}, workflow="calibrate", calibration=facts
    )


class _Search:
    """One stage's search: it counts the runs and keeps the best."""

    def __init__(self, basin: Basin, stage: Stage, record: Checkpoint, pool: Executor, progress: Progress) -> None:
        self.basin, self.stage, self.record, self.pool, self.progress = basin, stage, record, pool, progress
        self.settings = basin.config.calibration
        self.best = np.array([axis.position(basin.values) for axis in stage.axes])
        self.score, self.done = -np.inf, 0
        self.history: list[tuple[int, float]] = []

    def values(self) -> Values:
        return {key: float(value[0]) for key, value in values_at(self.stage.axes, self.best[None]).items()}

    def run(self, notes: Notes) -> dict[str, Any]:
        settings, axes = self.settings, self.stage.axes
        months = sum(len(target.steps) for target in self.stage.targets) * self.basin.timeline.days / 30
        try:
            sample(settings.algorithm, self._evaluate, self.best, settings.runs, settings.seed, information=months)
        except KeyboardInterrupt:
            self.record.save()
            raise
        names = [target.name for target in self.stage.targets]
        if self.score < POOR_SCORE:
            notes.warnings.append(
                f"The best fit to {', '.join(names)} scores only {self.score:.2f}. Check the inputs' units."
            )
        on_bound = [
            f"{axis.keys[0]} ({'lower' if position < 0.5 else 'upper'}, {axis.low if position < 0.5 else axis.high:g})"
            for axis, position in zip(axes, self.best, strict=True)
            if min(position, 1 - position) < ON_BOUND
        ]
        if on_bound:
            notes.warnings.append(
                f"These parameters ended on a bound: {', '.join(on_bound)}. They may be making up for a fault in the "
                "inputs; calibration.bounds can widen them."
            )
        bounds = {key: [axis.low, axis.high] for axis in axes for key in axis.keys}
        return {"targets": names, "score": self.score, "runs": self.done, "bounds": bounds, "history": self.history}

    def _evaluate(self, points: np.ndarray) -> np.ndarray:
        points = points[: self.settings.runs - self.done]
        scores = self.record.scores(points, self._simulate)
        self.done += len(points)
        if scores.max() > self.score:
            self.best, self.score = points[scores.argmax()].copy(), float(scores.max())
            self.history.append((self.done, self.score))
            self.record.best = lambda: _parameters_file(replace(self.basin, values=self.basin.values | self.values()))
        self.progress(f"Calibrating: best {self.score:.3f}", self.done, self.settings.runs)
        if self.done >= self.settings.runs:
            raise Spent
        return scores

    def _simulate(self, points: np.ndarray) -> np.ndarray:
        members = self.basin.members(values_at(self.stage.axes, points))
        return score_members(self.basin, members, self.stage.targets, self.pool)


def _parameters_file(basin: Basin) -> str:
    model = basin.config.model.described()
    return parameters_text(
        ParameterFile(basin=basin.name, model=model, fitted=basin.fitted, parameters=basin.all_values())
    )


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
