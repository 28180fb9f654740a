"""The report on the water balance, the parameters and where the inputs came from."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hydrosnow.report import parts
from hydrosnow.report.folder import Folder
from hydrosnow.report.parts import Figure, Section, Table, number, plot, values
from hydrosnow.variables import parameters

TERMS = {"runoff": parts.BLUE, "evaporation": parts.ORANGE, "diverted": parts.PINK, "storage change": parts.GREY}
NOTES = {"filled": "Filled", "estimated": "Estimated", "assumed": "Assumed", "read": "Read"}


def answer(folder: Folder) -> Iterator[str]:
    """These are the fine print."""
    yield from ()


def sections(folder: Folder) -> Iterator[Section]:
    summary = folder.summary
    if "balance" in summary:
        yield Section("Water balance", list(_balance(folder)))
    if front := summary.get("calibration", {}).get("pareto"):
        yield Section("Trade-off between targets", list(_trade_offs(front)))
    if summary.get("parameters"):
        yield Section("Parameters", list(_parameters(summary)))
    content: list[Any] = [f"Model: {', '.join(f'{key}: {value}' for key, value in summary['model'].items())}."]
    for kind, title in NOTES.items():
        if summary[kind]:
            content += [f"{title}:", summary[kind]]
    yield Section("What was read, filled, estimated and assumed", content, folded=not summary["filled"])
    files = [[name, (checksum or "")[:16]] for name, checksum in list(summary["inputs"].items())[:50]]
    yield Section("Input files", [Table(["File", "SHA-256 begins"], files)], folded=True)


def _balance(folder: Folder) -> Iterator[str | Figure | Table]:
    balance, basin = folder.summary["balance"], folder.basin
    terms = balance["mm_a_year"]
    yield Table(
        ["", *(name.replace("_", " ").capitalize() for name in terms)], [["mm a year", *map(number, terms.values())]]
    )
    worst = max(balance["residuals"][name] for name in ("basin", "water", "river"))
    yield f"In every unit and in the river, stores and fluxes agree to {worst:.0e} mm a year."
    if len(basin) < 2:
        return
    change = np.diff(basin["storage"], prepend=balance["initial_storage_mm"])
    begins = (
        basin.index
        if folder.summary["time_step"] in ("day", "month")
        else basin.index - (basin.index[1] - basin.index[0])
    )
    year = begins.year - (begins.month < folder.summary["year_starts_in_month"])
    by_year = basin.assign(**{"storage change": change}).groupby(year)
    sums = by_year.sum()[by_year.size() >= 0.99 * by_year.size().max()]
    if len(sums) < 2:
        return
    years = [f"{first}–{(first + 1) % 100:02d}" for first in sums.index]
    traces = [
        {"type": "bar", "x": years, "y": values(sums[name]), "name": name.capitalize(), "marker": {"color": colour}}
        for name, colour in TERMS.items()
        if name in sums
    ]
    dots = {"mode": "markers", "name": "Precipitation", "marker": {"color": parts.INK, "size": 8, "symbol": "diamond"}}
    traces.append(dots | {"x": years, "y": values(sums["precipitation"])})
    caption = "Where each hydrological year's precipitation went. Storage includes snow and glacier ice."
    yield Figure(caption, plot(traces, "mm", barmode="relative", xaxis={"type": "category"}))


def _trade_offs(front: dict[str, list[float]]) -> Iterator[Figure]:
    first, *others = front
    for other in others:
        dots = {
            "x": values(front[first]),
            "y": values(front[other]),
            "mode": "markers",
            "marker": {"color": parts.BLUE},
        }
        y, x = (name.replace("score_", "Score on ").replace("_", " ") for name in (other, first))
        caption = "Each dot is a parameter set that no other beats on every target; pareto.csv has their values."
        yield Figure(caption, plot([dots], y, x, hovermode="closest"))


def _parameters(summary: dict[str, Any]) -> Iterator[str | Table]:
    search, bounds = summary.get("calibration"), {}
    if search:
        objective = " + ".join(f"{weight:g} × {name}" for name, weight in search["objective"].items()).removeprefix(
            "1 × "
        )
        yield f"Fitted by {search['algorithm'].upper()} on {objective}: {search['runs']:,} runs, seed {search['seed']}."
        bounds = {key: pair for stage in search["stages"] for key, pair in stage["bounds"].items()}
    rows = []
    for key, value in sorted(summary["parameters"].items(), key=lambda item: item[0] not in bounds):
        known = parameters().get(key.partition("@")[0])
        meaning, unit = (known.meaning, known.unit.replace("degC", "°C")) if known else ("", "")
        searched = " to ".join(number(bound) for bound in bounds.get(key, ())) or "held"
        text = ", ".join(number(month) for month in np.atleast_1d(value))
        rows.append([key, meaning, text, "" if unit == "1" else unit, *([searched] if search else [])])
    yield Table(["Name", "Meaning", "Value", "Unit", *(["Searched"] if search else [])], rows, labels=2)
