"""The glaciers' accounts, by hydrological year."""

import numpy as np
import pandas as pd

from hydrosnow.io.state import State
from hydrosnow.notes import Notes
from hydrosnow.timeline import DAY, Timeline
from hydrosnow.workflows.driver import Driver

ICE_DENSITY = 0.9  # of water's
SCALING = (0.048, 1.36)  # V = c A^b in km³ and km² (Bahr et al. 1997, as Del Río 2015 takes it)


def first_month(latitude: float) -> int:
    """The hydrological year starts in April in the south, and in October in the north."""
    return 4 if latitude < 0 else 10


def year_starts(timeline: Timeline, latitude: float) -> list[int]:
    """The steps, from 0 to one past the last, with which a hydrological year begins."""
    edges = pd.date_range(timeline.start, periods=timeline.count + 1, freq=timeline.step)
    first_day = (edges.month == first_month(latitude)) & (edges.day == 1)
    return np.flatnonzero(first_day & (edges - edges.normalize() < timeline.step)).tolist()


class GlacierYears:
    """Mass balance, as the change in snow and ice over the glaciers, for each whole year. The area stays as given."""

    def __init__(self, driver: Driver, state: State | None, notes: Notes) -> None:
        self.driver, self.notes, units = driver, notes, driver.basin.layout.units
        self.area = units.area * units.glacier
        self.starts = year_starts(driver.basin.timeline, driver.basin.centre[0]) if self.area.any() else []
        self.opening = np.full(1, np.nan) if state is None else state.records.get("glacier_mass", np.full(1, np.nan))
        self.rows: list[tuple] = []
        thickness = units.ice_thickness[units.glacier]
        if np.isfinite(thickness).all():
            self.first_volume = float(thickness @ units.area[units.glacier]) / 1000
        else:
            self.first_volume = SCALING[0] * self.area.sum() ** SCALING[1]
            notes.estimated.append(
                f"ice volume: {self.first_volume:.3g} km³ at the start, from its area as one glacier."
            )
        if driver.step in self.starts:
            self.opening = self._mean("swe") + self._mean("ice")

    def update(self) -> None:
        """Close the year, if one has just ended."""
        if self.driver.step not in self.starts:
            return
        timeline, area = self.driver.basin.timeline, self.area.sum()
        mass = self._mean("swe") + self._mean("ice")
        if np.isfinite(self.opening[0]):
            last_day = (timeline.start + self.driver.step * timeline.step).normalize() - DAY
            volume = self.first_volume + self._mean("ice")[0] * 1e-6 * area / ICE_DENSITY
            if volume <= 0 and all(row[2] > 0 for row in self.rows):
                self.notes.warnings.append(
                    f"By {last_day:%Y} the glaciers have melted more ice than they are thought to hold, yet their area "
                    "is fixed: later ice melt is too high."
                )
            self.rows.append((last_day, area, max(volume, 0.0), (mass - self.opening)[0]))
        self.opening = mass

    def table(self) -> pd.DataFrame:
        """`glacier.csv`."""
        table = pd.DataFrame(self.rows, columns=["time", "area", "volume", "mass_balance"])
        return table.astype({"time": "M8[s]", "area": float, "volume": float, "mass_balance": float}).set_index("time")

    def _mean(self, field: str) -> np.ndarray:
        return self.area @ self.driver.land.lanes[field] / self.area.sum()
