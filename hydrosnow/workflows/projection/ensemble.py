"""Every case run, with each finished one kept, so that a stopped job goes on from there."""

import hashlib
import json
import shutil
import zipfile
from collections import deque
from concurrent.futures import Executor, Future
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hydrosnow import __version__
from hydrosnow.engine.simulation import TASK_BLOCKS
from hydrosnow.errors import InputError
from hydrosnow.forcing.realisations import Realisation
from hydrosnow.io.atomic import staged
from hydrosnow.notes import Notes
from hydrosnow.physics.lanes import LANES
from hydrosnow.workflows.progress import Progress
from hydrosnow.workflows.projection.cases import Case, basin_in, weather_of
from hydrosnow.workflows.projection.indicators import Arrays, simulate
from hydrosnow.workflows.projection.plan import Plan, periods, whole_years

FORMAT = 1
PREFIX = "case-"
AHEAD = 4  # cases whose weather is held while they wait for a thread, beyond those that run


@dataclass(frozen=True)
class Finished:
    """What a case gave."""

    case: Case
    arrays: Arrays
    notes: Notes


def run_cases(
    cases: list[Case], plan: Plan, folder: Path | None, pool: Executor, threads: int, progress: Progress, notes: Notes
) -> tuple[list[Finished], list[tuple[str, InputError]]]:
    """Those that ran, in order; and by scenario, the faults of the climate models that could not."""
    store, members, spans = _Store(folder, plan), plan.members(), periods(plan)
    # A large basin's threads share one case's blocks, which bounds the memory; a small one's each take a case.
    large = len(plan.basin.layout.units) * min(len(members), 16) > 8 * TASK_BLOCKS * LANES
    done: dict[int, Finished] = {}
    waiting: deque[tuple[int, Notes, Future[Arrays]]] = deque()
    faults, resumed = [], 0

    def job(weather: Realisation, errors: np.ndarray | None) -> Arrays:
        first, last = weather.timeline.beginnings[[0, -1]].date
        if not spans or not len(whole_years(first, last, plan.first_month)):
            return {}
        arrays = simulate(basin_in(weather, plan, plan.basin, Notes()), members, spans, pool if large else None)
        return arrays | ({} if errors is None else {"errors": errors})

    def finish(number: int, said: Notes, arrays: Arrays) -> None:
        done[number] = Finished(cases[number], arrays, said)
        store.save(done[number])

    for number, case in enumerate(cases):
        progress("Projecting", len(done), len(cases))
        if kept := store.load(case):
            done[number], resumed = kept, resumed + 1
            continue
        try:  # here and not in a thread, as the NetCDF library serves one at a time
            found = weather_of(case, plan, said := Notes())
        except InputError as error:
            faults.append((case.scenario.name, error))
            continue
        if large:
            finish(number, said, job(*found))
        else:
            waiting.append((number, said, pool.submit(job, *found)))
        while waiting and (waiting[0][2].done() or len(waiting) >= threads + AHEAD):
            first, said, future = waiting.popleft()
            finish(first, said, future.result())
    for first, said, future in waiting:
        finish(first, said, future.result())
    if resumed:
        notes.assumed.append(f"The projection resumed from its checkpoint, which held {resumed:,} of its cases.")
    return [done[number] for number in sorted(done)], faults


class _Store:
    """A file for each finished case, named by all that its numbers depend on."""

    def __init__(self, folder: Path | None, plan: Plan) -> None:
        self.folder, basin = folder, plan.basin
        settings = basin.config.projection.model_dump(include={"bias_correction", "interpolation", "seed"})
        model = (basin.config.model.described(), [other.values for other in plan.sets.values()])
        places = basin.config.model_dump(mode="json", include={"basin", "nodes", "gauges", "utc_offset"})
        digest = hashlib.sha256(
            repr((FORMAT, __version__, settings, model, places, plan.period, periods(plan))).encode()
        )
        digest.update(repr((basin.timeline, _stamps([f for f in basin.input_notes.files if f != basin.file]))).encode())
        digest.update(repr((basin.centre, basin.forcing.temperature_height, basin.forcing.wind_height)).encode())
        for field in basin.forcing.fields.values() if folder else ():
            for array in (field.values, field.elevation, field.source, field.weight):
                digest.update(np.ascontiguousarray(array).data)
        self._shared = digest.hexdigest()

    def _path(self, case: Case) -> Path:
        assert self.folder is not None
        scenario = case.scenario
        run = case.run and (case.run.name, _stamps(list(case.run.files)), case.run.source.model_dump(exclude={"file"}))
        own = (scenario.temperature_change, scenario.precipitation_change, case.sequence, case.stress, run)
        return self.folder / f"{PREFIX}{hashlib.sha256(repr((self._shared, own)).encode()).hexdigest()[:32]}.npz"

    def load(self, case: Case) -> Finished | None:
        if self.folder is not None:
            with (
                suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile),
                np.load(self._path(case)) as file,
            ):
                arrays = dict(file)
                notes = Notes(**json.loads(str(arrays.pop("notes"))))
                return Finished(case, arrays, replace(notes, files=[Path(path) for path in notes.files]))
        return None

    def save(self, finished: Finished) -> None:
        if self.folder is not None:
            notes = np.array(json.dumps(vars(finished.notes), default=str))
            with staged(self.folder) as stage:
                np.savez(stage / self._path(finished.case).name, allow_pickle=False, notes=notes, **finished.arrays)


def _stamps(files: list[Path]) -> list[tuple]:
    """Size and time stand for the content, as a model's files may be hundreds of gigabytes."""
    return [(path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in files if path.is_file()]


def discard(folder: Path) -> None:
    """Remove a finished projection's checkpoint, and nothing else."""
    for path in folder.glob(f"{PREFIX}*.npz"):
        path.unlink(missing_ok=True)
    for leftover in folder.glob(".writing-*"):
        shutil.rmtree(leftover, ignore_errors=True)
    with suppress(OSError):
        folder.rmdir()
