"""The report on snow at points, against pillows, depth sensors and snow maps."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hydrosnow.report import parts
from hydrosnow.report.folder import Folder
from hydrosnow.report.map_slider import GROUND, Canvas, spread_out
from hydrosnow.report.parts import Figure, Section, Table, line, number, plot

MEASURES = {"swe": ("SWE", "mm"), "snow_depth": ("Snow depth", "m")}
MOST_FIGURES = 6  # of measured series, and lines in the figure of the other points
AGREEMENT = {
    "Both bare": GROUND,
    "Missed snow": parts.RED,
    "False snow": "#3F007D",
    "Both snow": parts.SKY,
    "Not seen": "#777777",
}


def answer(folder: Folder) -> Iterator[str]:
    """The last period's error of the first few records."""
    for name, kind, period, score in list({row[:2]: row for row in _point_scores(folder)}.values())[:4]:
        measure, unit = MEASURES[kind]
        yield (
            f"{measure} at {name} is off by {number(score['rmse'])} {unit} (RMSE{_during(period)}), "
            f"where the most measured is {number(score['observed_peak'])} {unit}."
        )
    for name, record in folder.summary.get("records", {}).items():
        if record["kind"] == "snow_map":
            period, score = list(record["scores"].items())[-1]
            yield f"Snow or no snow agrees with {name} on {score['accuracy']:.0%} of the ground seen{_during(period)}."


def sections(folder: Folder) -> Iterator[Section]:
    if "point_swe" in folder.dataset:
        yield Section("Snow at points", _points(folder))
    if folder.summary.get("snow_maps"):
        yield Section("Snow against maps", _maps(folder))
    if folder.summary.get("melt_formulas"):
        yield Section("Melt formulas", _formulas(pd.DataFrame(folder.summary["melt_formulas"])))


def _during(period: str) -> str:
    return "" if period == "run" else f" in the {period}"


def _point_scores(folder: Folder) -> Iterator[tuple[str, str, str, dict[str, float]]]:
    for name, record in folder.summary.get("records", {}).items():
        for period, score in record["scores"].items() if record["kind"] in MEASURES else ():
            yield name.removesuffix(f" {record['kind']}"), record["kind"], period, score


def _points(folder: Folder) -> list[Any]:
    rows = [
        [name, "{} ({})".format(*MEASURES[kind]), period]
        + [number(score[key]) for key in ("rmse", "bias", "nse", "observed_peak", "simulated_peak")]
        + [f"{score['values']:,}"]
        for name, kind, period, score in _point_scores(folder)
    ]
    head = ("Point", "Measure", "Period", "RMSE", "Bias", "NSE", "Measured peak", "Simulated peak", "Values")
    content: list[Any] = [Table(head, rows, 3)] if rows else []
    scored = list(dict.fromkeys(row[:2] for row in _point_scores(folder)))
    for name, kind in scored[:MOST_FIGURES]:
        observed = _series(folder, f"{kind}_observed", name)
        traces = [line(_series(folder, kind, name), "Simulated", parts.BLUE), line(observed, "Measured", parts.INK, 1)]
        if (observed.notna() & observed.shift().isna() & observed.shift(-1).isna()).any():  # a line would hide those
            traces[1] |= {"mode": "lines+markers", "marker": {"size": 5 if observed.count() < 300 else 2}}
        measure, unit = MEASURES[kind]
        content.append(Figure(f"{measure} at {name}.", plot(traces, f"{measure} ({unit})", height=300)))
    others = [name for name in folder.dataset["point"].to_numpy().tolist() if (name, "swe") not in scored]
    if others:
        colours = zip(others[:MOST_FIGURES], parts.COLOURS, strict=False)
        traces = [line(_series(folder, "swe", name), name, colour, showlegend=True) for name, colour in colours]
        content.append(Figure("Simulated SWE where it was not measured.", plot(traces, "SWE (mm)", height=300)))
    if max(len(scored), len(others)) > MOST_FIGURES:
        content.append("The other series are in points.csv and points_observed.csv.")
    return content


def _series(folder: Folder, variable: str, point: str) -> pd.Series:
    """By day if it is long. A sub-daily stamp ends its step."""
    series = folder.dataset[f"point_{variable}"].sel(point=point).to_series()
    if len(series) < 1000 or series.index[1] - series.index[0] >= pd.Timedelta(days=1):
        return series
    return series.resample("D", closed="right", label="left").mean()


def _maps(folder: Folder) -> list[Any]:
    maps, data = folder.summary["snow_maps"], folder.dataset
    shares = ("clear", "observed_cover", "simulated_cover", "accuracy", "missed_snow", "false_snow")
    rows = [[one["name"], one["time"], *(f"{one[key]:.1%}" for key in shares), number(one["kappa"], 2)] for one in maps]
    shown = spread_out(len(maps))
    head = ("Maps", "Day", "Seen", "Snow on the map", "Simulated", "Agreement", "Missed snow", "False snow", "Kappa")
    content: list[Any] = [
        "Only ground that the satellite saw is compared. A unit counts as snow where half of it or more is covered.",
        Table(head, [rows[row] for row in shown], 2),
    ]
    if len(shown) < len(maps):
        content.append(f"These are {len(shown)} of the {len(maps)} maps in snow_maps.csv.")
    if (canvas := Canvas.of(folder)) and "map_observed" in data:
        observed, simulated = (data[name][shown].to_numpy() for name in ("map_observed", "map_simulated"))
        classes = np.where(np.isnan(observed), 4, (observed >= 0.5) + 2 * (simulated >= 0.5))
        figure = canvas.classes(classes, [maps[row]["time"] for row in shown], AGREEMENT)
        figure["layout"]["height"] = 560
        content.append(Figure("Where the model and each map agree. North is up; slide for the date.", figure))
    return content


def _formulas(table: pd.DataFrame) -> list[Any]:
    content: list[Any] = [
        "The formulas of Peña et al. (1985), as published, under this run's weather. Melt is compared with the loss of "
        "SWE in dry spells after each year's peak. The last column is the error of a whole run with that formula."
    ]
    points = list(table.groupby("point", sort=False))
    for point, rows in points[:MOST_FIGURES]:
        days, measured = rows["days"].iloc[0], rows["measured_melt"].iloc[0]
        content.append(
            f"At {point}, {number(measured)} mm a day was lost over {days:,} such days."
            if days
            else f"At {point} there are too few such spells to compare the melt."
        )
        keys = ["melt", "melt_rmse", "melt_correlation", "swe_rmse"]
        cells = [
            [name, *map(number, row)] for name, row in zip(rows["formula"], rows[keys].to_numpy(float), strict=True)
        ]
        head = ("Formula", "Melt (mm a day)", "RMSE (mm a day)", "Correlation", "RMSE of SWE (mm)")
        content.append(Table(head, cells))
    return content + ["The other points are in melt_formulas.csv."] * (len(points) > MOST_FIGURES)
