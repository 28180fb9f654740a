"""The report on snow and ice."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hydrosnow.report import parts
from hydrosnow.report.folder import Folder
from hydrosnow.report.map_slider import MOST_FRAMES, Canvas, spread_out
from hydrosnow.report.parts import Figure, Section, line, number, plot, values

MOST_ROWS, MOST_COLUMNS = 40, 700  # of the picture of snow by elevation
WHITE_TO_BLUE = [[0, "#FFFFFF"], [0.03, "#DEEBF7"], [0.3, "#6BAED6"], [0.65, "#2171B5"], [1, "#08306B"]]
BLUES, WARMING = ("#F7FBFF", "#9ECAE1", "#2171B5", "#08306B"), ("#0D0887", "#7E03A8", "#CC4778", "#F8860F")
PURPLES = ("#F2F0F7", "#9E9AC8", "#3F007D")
MAPS = {
    "swe": ("SWE (mm)", BLUES),
    "snow_cover": ("Snow cover (0 to 1)", BLUES),
    "snow_depth": ("Snow depth (m)", BLUES),
    "snow_density": ("Density (kg/m³)", PURPLES),
    "pack_temperature": ("Snow temperature (°C)", WARMING),
    "thermal_quality": ("Thermal quality", WARMING[::-1]),
}
TRACES = {"swe": 1.0, "snow_cover": 0.01, "snow_depth": 0.005}  # below which the map shows bare ground
ENERGY = {
    "net_shortwave": ("Shortwave", parts.ORANGE),
    "net_longwave": ("Longwave", parts.BLUE),
    "sensible_heat": ("Sensible", parts.RED),
    "latent_heat": ("Latent", parts.SKY),
    "ground_heat": ("Ground", parts.GREEN),
    "rain_heat": ("Precipitation", parts.PINK),
}


def answer(folder: Folder) -> Iterator[str]:
    """Nothing beyond the figures, but for the glaciers' state."""
    balance = folder.dataset.get("glacier_mass_balance")
    if balance is not None and balance.size:
        mean = float(balance.mean())
        yield f"The glaciers {'lose' if mean < 0 else 'gain'} {number(abs(mean))} mm of water a year on average."


def sections(folder: Folder) -> Iterator[Section]:
    if "swe" not in folder.basin or folder.summary["workflow"] in ("reconstruct", "assimilate"):  # these have their own
        return
    data, content = folder.dataset, list[Any]()
    if folder.summary["units"] > 1 or "point_swe" not in data:  # else the point's own figure is the same
        swe = line(folder.basin["swe"], "Snow water equivalent", parts.BLUE, fill="tozeroy")
        content.append(Figure("Water stored as snow, as a mean over the basin.", plot([swe], "SWE (mm)", height=260)))
    if "swe" in data and np.ptp(data["elevation"].to_numpy()) > 0 and len(data["swe"]) > 1:
        chosen = data[data["swe"].dims[0]].attrs.get("every") == "at"  # the picture would fill the time between them
        content += [] if chosen else [_by_elevation(folder)]
    content += [*_pack(folder), *_energy(folder)]
    if content:
        yield Section("Snow", content)
    if maps := list(_maps(folder)):
        yield Section("Snow maps", [*maps])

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
    if (every := data[swe.dims[0]].attrs.get("every")) in ("month", "year"):  # the value is that of the period's end
        times = times + (pd.offsets.MonthEnd() if every == "month" else pd.offsets.YearEnd())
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


def _pack(folder: Folder) -> Iterator[Figure]:
    """Over the last years, and only while there is more than a trace of snow."""
    recent = folder.basin.loc[folder.basin.index[-1] - pd.DateOffset(years=3) :]
    for name, weight in (("snow_density", "volume"), ("pack_temperature", "mass")):
        if name in recent and (series := recent[name].where(recent["swe"] >= TRACES["swe"])).count():
            title = MAPS[name][0]
            caption = f"The mean over the snow's {weight}" + ", in the last three years" * (
                len(recent) < len(folder.basin)
            )
            yield Figure(f"{caption}.", plot([line(series, title, parts.BLUE)], title, height=240, meta="half"))


def _energy(folder: Folder) -> Iterator[Figure]:
    if "net_shortwave" not in folder.basin:
        return
    series = folder.settled(folder.basin)
    sub_daily = folder.summary["time_step"].endswith(" h")  # such a stamp ends its step
    months = (series.index - pd.Timedelta(seconds=int(sub_daily))).month
    order, names = parts.months_from(folder.summary["year_starts_in_month"])
    means = series.groupby(months).mean().reindex(order)
    traces: list[dict[str, Any]] = [
        {"type": "bar", "x": names, "y": values(means[term], 3), "name": name, "marker": {"color": colour}}
        for term, (name, colour) in ENERGY.items()
        if term in means
    ]
    if "melt_energy" in means:
        style = {"mode": "lines+markers", "line": {"color": parts.INK}}
        traces.append({"x": names, "y": values(means["melt_energy"], 3), "name": "Spent on melt", **style})
    caption = "Energy into (above zero) and out of the snow and ice, as means over the whole basin and month."
    yield Figure(caption, plot(traces, "W/m²", barmode="relative", legend={"traceorder": "normal"}))


def _maps(folder: Folder) -> Iterator[Figure]:
    data = folder.dataset
    names = [name for name in MAPS if name in data and len(data[name])]
    if not names or (canvas := Canvas.of(folder)) is None:
        return
    axis = data[data[names[0]].dims[0]]
    times, every = pd.DatetimeIndex(axis.to_numpy()), axis.attrs.get("every")
    # Dates spread over many years would fall in any season, so a long run shows its last two years.
    start = 0 if every in ("at", "year") else times.searchsorted(times[-1] - pd.DateOffset(months=MOST_FRAMES), "right")
    shown = start + spread_out(len(times) - start)
    every = every or folder.summary["time_step"]
    daily = "%Y-%m-%d" if (times == times.normalize()).all() else "%Y-%m-%d %H:%M"
    dates = times[shown].strftime({"month": "End of %Y-%m", "year": "End of %Y"}.get(every, daily)).tolist()
    if every in ("month", "year") and shown[-1] == len(times) - 1:
        dates[-1] = folder.summary["periods"]["run"][1]
    opening = None
    for name in names:
        frames = np.array([data[name][row].to_numpy() for row in shown])
        if opening is None:
            opening = int((np.nan_to_num(frames) @ data["area"].to_numpy()).argmax())
        frames[frames < TRACES.get(name, -np.inf)] = np.nan
        title, colours = MAPS[name]
        caption = f"{title.partition(' (')[0]}. Bare ground is beige; north is up."
        yield Figure(caption, canvas.scale(frames, dates, title, colours, opening))
