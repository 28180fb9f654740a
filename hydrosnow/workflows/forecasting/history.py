"""The model's side of a forecast: every year's state on the eve, run on with every other year's weather.

A trace is not copied to the forecast's dates. The state is moved to the trace's year instead, and goes on in the
basin's own run, with that year's sun, estimated weather and demands. That works the same for every scheme.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from hydrosnow.engine.collect import Sums
from hydrosnow.engine.members import Members
from hydrosnow.io.state import State
from hydrosnow.workflows.driver import GROUP, Driver
from hydrosnow.workflows.forecasting import states, update
from hydrosnow.workflows.forecasting.evidence import Evidence, FlowEvidence, Misfit
from hydrosnow.workflows.forecasting.seasons import YEAR, Season, step_at
from hydrosnow.workflows.forecasting.snow_evidence import SnowEvidence
from hydrosnow.workflows.load import Basin
from hydrosnow.workflows.progress import Progress, silent

RECENT_DAYS = (5, 30)  # over which the flow's remaining misfit is kept


@dataclass(frozen=True)
class Year:
    """One year's season, by the steps of the basin's timeline, which it may reach beyond."""

    season: Season
    winter: int  # may be negative
    origin: int  # the first step that a forecast does not know
    first: int
    stop: int

    @property
    def steps(self) -> slice:
        return slice(self.first, self.stop)


@dataclass(frozen=True)
class Start:
    """What a year's forecast starts from."""

    plain: State
    updated: State
    posterior: update.Posterior
    misfits: dict[str, Misfit]
    swe: float  # mm, after the update
    remaining: np.ndarray  # (RECENT_DAYS, gauges) log of measured over simulated flow, after the update


def years_of(basin: Basin, season: Season) -> list[Year]:
    """Oldest first, and the season itself last."""
    timeline, stamps, years = basin.timeline, basin.timeline.stamps, list[Year]()
    while (past := season.earlier(len(years))).issued > stamps[0]:
        winter = step_at(timeline, past.winter(basin.centre[0]))
        first, stop = (step_at(timeline, time + timeline.step / 2) for time in (past.issued, past.end))
        years.append(Year(past, winter, int(stamps.searchsorted(past.issued)), first, stop))
    return years[::-1]


class History:
    """A basin that ends on an eve, with the start of each year's forecast. A year's start reads nothing later."""

    def __init__(
        self, basin: Basin, season: Season, snow: Sequence[SnowEvidence], pool: Executor, progress: Progress = silent
    ) -> None:
        self.basin, self.pool, self.progress = basin, pool, progress
        self.years = years_of(basin, season)
        self._run()
        self.flow_evidence = FlowEvidence(basin, self.discharge)
        self.snow = snow
        self.evidence: list[Evidence] = [self.flow_evidence, *snow]
        self.starts: list[Start] = []
        for year in self.years:
            progress("Updating each year's state", len(self.starts), len(self.years))
            self.starts.append(self._start(year))

    def known(self, number: int) -> int:
        """How many years' seasons were over on a year's eve."""
        return sum(year.stop <= self.years[number].origin for year in self.years)

    def continued(self, state: State, members: Members, trace: Year, skip: int | None = None) -> np.ndarray:
        """(steps, gauges, members) m³/s under one year's weather, of a state on the eve or `skip` steps in."""
        timeline = self.basin.timeline
        step = trace.origin if skip is None else trace.first + skip
        if step >= trace.stop:
            return np.zeros((0, len(self.basin.gauges), len(members)))
        driver = Driver(self.basin, members, None, replace(state, time=timeline.start + step * timeline.step))
        discharge = driver.advance(trace.stop, pool=self.pool).routed.discharge
        driver.close_ledgers()
        return discharge[max(trace.first - step, 0) :]

    def crossed(self, updated: bool = True, last_only: bool = False) -> tuple[np.ndarray, list[np.ndarray]]:
        """Mean flow as (years, traces, gauges), and each trace's (steps, gauges) flow from its own year's state."""
        every = states.joined([start.updated if updated else start.plain for start in self.starts])
        traces, count = self.years[: self.known(-1)], len(self.years)
        means, own = np.zeros((count, len(traces), len(self.basin.gauges))), []
        members = self.basin.members(trace=np.zeros(GROUP, int))
        for number, trace in enumerate(traces):
            self.progress("Running past years' weather", number, len(traces))
            # Always a full group, so that a year's sums are taken in the same order whatever years come after it.
            for first in range(0, count, GROUP)[-1 if last_only else 0 :]:
                group = states.picked(every, np.minimum(first + np.arange(GROUP), count - 1))
                discharge = self.continued(group, members, trace)
                means[first : first + GROUP, number] = discharge.mean(axis=0).T[: count - first]
                if first <= number < first + GROUP:
                    own.append(discharge[:, :, number - first].copy())
        return means, own

    def particles(self) -> tuple[State, Members]:
        """Equally likely states on the last eve, each with the parameters that it goes on with."""
        posterior = self.starts[-1].posterior
        draws = posterior.draws(GROUP)
        state, _ = self._replay(self.years[-1], draws)
        return state, update.corrected(self.basin, draws - posterior.mean[:, None])

    def snow_in(self, state: State) -> float:
        """mm over the ground that is free of ice, as the members' mean. A glacier's snow is mostly of other years."""
        units, members = self.basin.layout.units, self.basin.members(trace=np.zeros(states.count(state), int))
        driver = Driver(self.basin, members, None, replace(state, time=self.basin.timeline.start))
        area = driver.area() * (1 if units.area @ ~units.glacier < 0.01 * units.area.sum() else ~units.glacier[:, None])
        return float((area * state.land["swe"]).sum() / area.sum())

    def _run(self) -> None:
        """The plain run, with its state wherever an update or a forecast begins."""
        basin, units = self.basin, self.basin.layout.units
        means = Sums(("precipitation",), np.zeros(len(units), int), units.area / basin.layout.area, 1)
        driver = Driver(basin, basin.members(), {"basin": means})
        self._states, parts = {0: driver.state()}, []
        for stop in sorted({step for year in self.years for step in (self._before(year), year.origin)} - {0}):
            self.progress("Running to the eve", driver.step, basin.timeline.count)
            outcome = driver.advance(stop, pool=self.pool)
            parts.append((outcome.routed.discharge[:, :, 0], outcome.sums["basin"]["precipitation"][:, 0, 0]))
            self._states[stop] = driver.state()
        self.residuals = driver.close_ledgers()
        self.discharge, self.precipitation = (np.concatenate(series) for series in zip(*parts, strict=True))

    def _before(self, year: Year) -> int:
        return max(step_at(self.basin.timeline, year.season.winter(self.basin.centre[0]) - YEAR), 0)

    def _replay(self, year: Year, amounts: np.ndarray) -> tuple[State, update.Replayed]:
        start = self._states[self._before(year)]
        return update.replay(self.basin, start, (year.winter, year.origin), amounts, self.evidence, self.pool)

    def _start(self, year: Year) -> Start:
        _, probed = self._replay(year, update.probes())
        misfits = {name: misfit for kind in self.evidence for name, misfit in kind.misfits(probed).items()}
        earlier = [start.misfits for start, past in zip(self.starts, self.years, strict=False) if self.warm(past)]
        posterior = update.posterior(misfits, earlier)
        state, run = self._replay(year, posterior.mean[:, None])
        gauges = range(len(self.basin.gauges))
        remaining = [[self.flow_evidence.misfit(run, gauge, days)[0] for gauge in gauges] for days in RECENT_DAYS]
        return Start(self._states[year.origin], state, posterior, misfits, self.snow_in(state), np.array(remaining))

    def warm(self, year: Year) -> bool:
        """Whether the run holds a year's whole winter, and a year in all, so that its errors are the model's own."""
        return year.winter >= 0 and year.origin * self.basin.timeline.days >= 364
