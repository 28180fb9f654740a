"""The report on snow and ice."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hydrosnow.report import parts
from hydrosnow.report.folder import Folder
from hydrosnow.report.parts import Figure, Section, line, number, plot, values

MOST_ROWS, MOST_COLUMNS = 40, 700  # of the picture of snow by elevation
WHITE_TO_BLUE = [[0, "#FFFFFF"], [0.03, "#DEEBF7"], [0.3, "#6BAED6"], [0.65, "#2171B5"], [1, "#08306B"]]


def answer(folder: Folder) -> Iterator[str]:
    """Nothing beyond the figures, but for the glaciers' state."""
    balance = folder.dataset.get("glacier_mass_balance")
    if balance is not None and balance.size:
        mean = float(balance.mean())
        yield f"The glaciers {'lose' if mean < 0 else 'gain'} {number(abs(mean))} mm of water a year on average."


def sections(folder: Folder) -> Iterator[Section]:
    if "swe" not in folder.basin:
        return
    swe = line(folder.basin["swe"], "Snow water equivalent", parts.BLUE, fill="tozeroy")
    content: list[Any] = [
        Figure("Water stored as snow, as a mean over the basin.", plot([swe], "SWE (mm)", height=260))
    ]
    if (
        "swe" in folder.dataset
        and np.ptp(folder.dataset["elevation"].to_numpy()) > 0
        and len(folder.dataset["swe"]) > 1
    ):
        content.append(_by_elevation(folder))
    yield Section("Snow", content)

    balance = folder.dataset.get("glacier_mass_balance")
    if balance is not None and balance.size:
        colours = [parts.BLUE if value > 0 else parts.RED for value in balance.to_numpy()]
        years = balance.indexes["year_end"].year.tolist()
        bars = {"type": "bar", "x": years, "y": values(balance), "marker": {"color": colours}, "name": "Mass balance"}
        axes = ("Mass balance (mm w.e.)", "Year in which the hydrological year ends")
        caption = f"Gain or loss of snow and ice over {number(folder.summary['glacier_area_km2'])} km² of glacier."
        yield Section("Glaciers", [Figure(caption, plot([bars], *axes, xaxis={"tickformat": "d"}, height=300))])


def _by_elevation(folder: Folder) -> Figure:
    data = folder.dataset
    elevation, area, swe = data["elevation"].to_numpy(), data["area"].to_numpy(), data["swe"]
    heights, row = np.unique(elevation, return_inverse=True)
    if len(heights) > MOST_ROWS:
        _, row = np.unique(
            np.digitize(elevation, np.linspace(heights[0], heights[-1], MOST_ROWS + 1)[1:-1]), return_inverse=True
        )
        heights = np.bincount(row, area * elevation) / np.bincount(row, area)
    times = swe.indexes[swe.dims[0]]
    shown = slice(None, None, -(-len(times) // MOST_COLUMNS))
    whole = swe.to_numpy()[shown] if swe.size < 5e6 else (swe[k].to_numpy() for k in range(len(times))[shown])
    means = np.array([np.bincount(row, area * snapshot) for snapshot in whole]) / np.bincount(row, area)
    heatmap = {
        "type": "heatmap",
        "z": np.round(means.T).astype(int).tolist(),
        "y": values(heights),
        "colorscale": WHITE_TO_BLUE,
        "zmin": 0,
        "colorbar": {"title": {"text": "SWE (mm)"}, "thickness": 12},
        **parts.dates(pd.DatetimeIndex(times[shown])),
    }
    return Figure("Snow water equivalent by elevation.", plot([heatmap], "Elevation (m)", hovermode="closest"))
