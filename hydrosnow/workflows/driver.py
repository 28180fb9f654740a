"""Land and river together: the one code path by which every job runs its members."""

import os
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from hydrosnow.engine.collect import HALF, Sums
from hydrosnow.engine.members import Members
from hydrosnow.engine.model import WATER_TOLERANCE
from hydrosnow.engine.simulation import Recording, Simulation
from hydrosnow.errors import BalanceError, InputError
from hydrosnow.io.state import State
from hydrosnow.routing import router
from hydrosnow.routing.router import Routed, Router
from hydrosnow.workflows.load import Basin

CUBIC_METRES = 1000.0  # in a mm over a km²
GROUP = HALF  # members that run together; fixed, so that the number of threads changes nothing


@dataclass(frozen=True)
class Outcome:
    """What some members gave over some steps."""

    routed: Routed
    sums: dict[str, dict[str, np.ndarray]]  # by request and field, (steps, groups, members)
    recorded: dict[str, np.ndarray]  # by field, (slots, units, members)


class Driver:
    """Members of a basin, from the start or from a saved state."""

    def __init__(
        self, basin: Basin, members: Members, sums: Mapping[str, Sums] | None = None, state: State | None = None
    ) -> None:
        self.basin, layout = basin, basin.layout
        inlets = Sums(("runoff",), layout.units.inlet, layout.units.area * CUBIC_METRES, basin.network.inlet_count)
        first = 0 if state is None else _step_of(state, basin)
        self.land = Simulation(basin.model, members, {"inlets": inlets, **(sums or {})}, first)
        if state is not None:
            self.land.restore(state.land)
        routing = {name: members.by_zone(name, layout) for name in router.PARAMETERS}
        self.river = Router(basin.network, routing, basin.timeline, basin.demands, state and state.river)  # type: ignore[arg-type]
        self._first, self._river_balance = first, self.river.stored()

    @property
    def step(self) -> int:
        """The next step to run."""
        return self.land.step

    def advance(self, stop: int, recording: Recording | None = None, pool: Executor | None = None) -> Outcome:
        """Run up to step `stop`."""
        first = self.step
        stretch = self.land.advance(stop, recording, pool)
        runoff = stretch.sums["inlets"]["runoff"]
        routed = self.river.route(runoff, first)
        self._river_balance += runoff.sum(axis=0).sum(axis=0) - routed.outflow.sum(axis=0) - routed.diverted.sum(axis=0)
        return Outcome(routed, stretch.sums, stretch.recorded)

    def state(self) -> State:
        """All that a later run needs to go on from here."""
        timeline, units = self.basin.timeline, self.basin.layout.units
        time = timeline.start + self.step * timeline.step
        return State(
            time, timeline.seconds, _schemes(self.basin), units.elevation, self.land.state(), self.river.state()
        )

    def close_ledgers(self) -> dict[str, float]:
        """The largest residual of each ledger, a year. Raises BalanceError if one is beyond its tolerance."""
        years = max((self.step - self._first) * self.basin.timeline.days / 365.25, 1.0)
        volume = np.abs(self._river_balance - self.river.stored()).max()
        river = float(volume / (self.basin.layout.area * CUBIC_METRES) / years)
        if not river <= WATER_TOLERANCE:
            raise BalanceError(f"The river's ledger is off by {river:.3g} mm a year.")
        return self.land.close_ledgers() | {"river": river}


def groups(members: Members) -> list[Members]:
    """The members in the sets that run together."""
    return [members[first : first + GROUP] for first in range(0, len(members), GROUP)]


@contextmanager
def thread_pool(threads: int | None) -> Iterator[Executor]:
    """As many threads as asked, or as this process may use."""
    if threads is not None and threads < 1:
        raise InputError(f"{threads} is not a number of threads.", "Give 1 or more, or leave it out to use every core.")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    pool = ThreadPoolExecutor(threads or cores)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _schemes(basin: Basin) -> str:
    return f"snow: {basin.config.model.snow}, soil: {basin.config.model.soil}"


def _step_of(state: State, basin: Basin) -> int:
    """Where a state stands in a basin's run, if it belongs to it."""
    timeline, elevation = basin.timeline, basin.layout.units.elevation
    same = "Resume with the basin file that the state was saved from; only the period and the parameters may change."
    if state.schemes != _schemes(basin):
        raise InputError(f"the state is of '{state.schemes}', but the run has '{_schemes(basin)}'.", same, state.file)
    if state.elevation.shape != elevation.shape or not np.allclose(state.elevation, elevation):
        raise InputError("the state belongs to a basin with other units.", same, state.file)
    if state.seconds != timeline.seconds:
        raise InputError(
            f"the state's step is {state.seconds:g} s, the run's {timeline.seconds:g} s.", same, state.file
        )
    if missing := set(basin.model.carried) - set(state.land):
        raise InputError(f"the state lacks {', '.join(sorted(missing))}.", same, state.file)
    step = (state.time - timeline.start) / timeline.step
    if not 0 <= step < timeline.count or step % 1:
        raise InputError(
            f"the state is of {state.time}, but the run's steps begin from {timeline.start} to "
            f"{timeline.end - timeline.step}.",
            f"Give a period, with its forcing, that starts on or before {state.time:%Y-%m-%d} and ends after it.",
            state.file,
        )
    return int(step)
