"""The report on a reconstructed season."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hydrosnow.io.rasters import Mosaic
from hydrosnow.report import parts
from hydrosnow.report.folder import Folder
from hydrosnow.report.map_slider import MOST_PIXELS, Canvas, spread_out
from hydrosnow.report.parts import Figure, Section, Table, line, number, plot, values
from hydrosnow.report.snow import MAPS

MOST_CURVES = 6  # of depletion
LEVELS = 20  # of elevation, in the profile
BUDGET = {
    "initial": "SWE on the first day",
    "snowfall": "Snowfall that stayed",
    "increment": "Snow seen beyond that",
    "snowmelt": "Melt",
    "sublimation": "Sublimation",
}
DAYS = {"clear": "Clear", "partly_cloudy": "Partly cloudy", "overcast": "Overcast", "no_image": "No image"}


def answer(folder: Folder) -> Iterator[str]:
    """The peak, and what became of it."""
    if not (facts := folder.summary.get("reconstruction")):
        return
    swe, volume, budget = facts["peak_swe_mm"], facts["peak_volume_hm3"], facts["budget_mm"]
    yield (
        f"The snow peaked on {facts['peak_day']} at {number(swe['best'])} mm of water, or {number(volume['best'])} "
        f"hm³. Its 80% range is {number(swe['low'])} to {number(swe['high'])} mm."
    )
    if budget["sublimation"] > 0:
        yield f"In the season {number(budget['snowmelt'])} mm melted and {number(budget['sublimation'])} mm sublimated."


def sections(folder: Folder) -> Iterator[Section]:
    """Stored water, its place, the cover that it rests on, and the melt."""
    if not (facts := folder.summary.get("reconstruction")):
        return
    budget = Table(["", *BUDGET.values()], [["mm", *(number(facts["budget_mm"][name]) for name in BUDGET)]])
    yield Section("Water stored as snow", [_stored(folder), budget])
    if folder.dataset.sizes["place"] > 1:
        yield Section("Where it lay", [*_maps(folder), _profile(folder)])
    days = Table(["", *DAYS.values()], [["Days", *(str(facts["days"][name]) for name in DAYS)]])
    yield Section("Snow cover and cloud", [_depletion(folder), _cloud(folder), days])
    yield Section("Melt", list(_melt(folder, facts)))


def band(low: pd.Series, high: pd.Series) -> list[dict[str, Any]]:
    """The traces of an 80% range."""
    return [line(low, "10%", parts.SKY, 0, showlegend=False), line(high, "80% range", parts.SKY, 0, fill="tonexty")]


def _stored(folder: Folder) -> Figure:
    table = folder.basin
    traces = [*band(table["swe_low"], table["swe_high"]), line(table["swe"], "Reconstructed", parts.BLUE, 2)]
    caption = f"SWE as a mean over the basin. Each 100 mm are {number(folder.summary['area_km2'] / 10)} hm³."
    return Figure(caption, plot(traces, "SWE (mm)", height=320))


def _maps(folder: Folder) -> Iterator[Figure]:
    from pyproj import CRS

    data, path = folder.dataset, folder.path / "peak_swe.tif"
    if "place_row" not in data.coords or not path.is_file():
        return
    grid = Mosaic([path]).grid
    place = np.full(grid.shape, -1)
    place[data["place_row"], data["place_column"]] = np.where(
        data["peak_swe"].notnull(), np.arange(data.sizes["place"]), -1
    )
    scale = math.sqrt(MOST_PIXELS / place.size)
    stride = math.ceil(1 / scale)
    place = place.repeat(int(scale), 0).repeat(int(scale), 1) if scale >= 1 else place[::stride, ::stride]
    narrowing = math.cos(math.radians(folder.summary["latitude"])) if CRS(grid.crs).is_geographic else 1
    canvas, shown = Canvas(place, grid.width / grid.height * narrowing), spread_out(data.sizes["time"])
    dates = data.indexes["time"][shown].strftime("%Y-%m-%d").tolist()
    for caption, frames, labels in (
        ("Each pixel's peak SWE.", data["peak_swe"].to_numpy()[None], ["Peak"]),
        ("SWE through the season.", data["swe"][shown].to_numpy(), dates),
    ):
        drawn = canvas.scale(np.where(frames >= 1, frames, np.nan), labels, *MAPS["swe"], 0)
        yield Figure(f"{caption} Bare ground is beige; north is up.", drawn)


def _by_height(folder: Folder, name: str, count: int) -> pd.DataFrame:
    """Means by area in at most so many levels of equal height, which name the columns."""
    data = folder.dataset
    height, area = data["place_elevation"].to_numpy(), data["place_area"].to_numpy()
    level = np.minimum((height - height.min()) / max(np.ptp(height), 1) * count, count - 1).astype(int)
    shares = (level[:, None] == np.unique(level)) * area[:, None]
    rows = np.atleast_2d(data[name].to_numpy())
    known = ~np.isnan(rows) @ shares
    means = np.nan_to_num(rows) @ shares / np.where(known > 0, known, np.nan)
    return pd.DataFrame(means, columns=height @ shares / shares.sum(axis=0))


def _profile(folder: Folder) -> Figure:
    low, best, high = (_by_height(folder, f"peak_swe{end}", LEVELS).iloc[0] for end in ("_low", "", "_high"))
    bars = {"type": "data", "array": values(high - best), "arrayminus": values(best - low), "color": parts.SKY}
    trace = {"x": values(best.index), "y": values(best), "error_y": bars, "line": {"color": parts.BLUE}, "name": "Peak"}
    return Figure("Peak SWE by elevation, with its 80% range.", plot([trace], "SWE (mm)", "Elevation (m)", height=300))


def _depletion(folder: Folder) -> Figure:
    traces = [line(100 * folder.basin["snow_cover"], "Basin", parts.INK, 2)]
    if folder.dataset.sizes["place"] > 1:
        curves = _by_height(folder, "snow_cover", MOST_CURVES).set_axis(folder.basin.index)
        pairs = zip(curves.items(), parts.COLOURS, strict=False)
        traces += [line(100 * curve, f"{height:,.0f} m", colour, 1) for (height, curve), colour in pairs]
    return Figure(
        "Depletion curves: the share under snow or ice, with gaps filled.", plot(traces, "Snow cover (%)", height=320)
    )


def _bars(series: pd.Series, name: str, colour: str) -> dict[str, Any]:
    return {"type": "bar", "name": name, "y": values(series), "marker": {"color": colour}, **parts.dates(series.index)}


def _cloud(folder: Folder) -> Figure:
    bars = _bars(100 * folder.basin["cloud_cover"], "Hidden", parts.GREY)
    drawn = plot([bars], "Hidden (%)", height=180, yaxis={"range": [0, 100]})
    return Figure("The share of the basin that cloud or night hid from the satellite.", drawn)


def _melt(folder: Folder, facts: dict[str, Any]) -> Iterator[Any]:
    table = folder.basin
    traces = [
        _bars(table["snowmelt"], "Melt", parts.SKY),
        line(table["potential_melt"], "Potential melt", parts.ORANGE),
    ]
    for name in facts["gauges"]:
        flow = folder.dataset["observed"].sel(gauge=name).to_series() * 86.4 / folder.summary["area_km2"]
        traces.append(line(flow, f"Flow at {name}", parts.INK))
    caption = "Potential melt is what the basin would lose if all of it lay under snow."
    yield Figure(caption, plot(traces, "mm a day", height=320))
    yield f"On the same cover, the DGA's formula melts {number(facts['dga_snowmelt_mm'])} mm in the season."
    rows = [
        [name, str(gauge["days"]), number(gauge["snowmelt_mm"]), number(gauge["runoff_mm"])]
        for name, gauge in facts["gauges"].items()
    ]
    if rows:
        yield Table(["Gauge", "Days measured", "Melt on those days (mm)", "Flow (mm)"], rows)
        yield "Flow also holds rain, ice melt and groundwater, and lacks what evaporates or stays in the ground."
