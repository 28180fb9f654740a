"""The report on river flow: the answer, the hydrograph, the regime and the flow's sources."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hydrosnow.report import basin_map, parts
from hydrosnow.report.folder import Folder
from hydrosnow.report.parts import Figure, Section, Table, line, number, plot, values

FLOW = "Flow (m³/s)"
SHADES = {"calibration": "rgba(86,180,233,0.13)", "validation": "rgba(230,159,0,0.13)"}
SOURCES = {"runoff_rain": ("Rain", parts.GREEN), "runoff_snow": ("Snow", parts.SKY), "runoff_ice": ("Ice", parts.PINK)}
SERIES = {
    "observed": ("Observed", parts.INK),
    "discharge": ("Simulated", parts.RED),
    "natural": ("Natural", parts.BLUE),
}
MOST_GAUGES = 8  # that get figures


def answer(folder: Folder) -> Iterator[str]:
    """The run in a few sentences."""
    if "discharge" not in folder.dataset:
        return
    for gauge, periods in folder.summary["scores"].items():
        period = "validation" if "validation" in periods else next(iter(periods))
        years = {"validation": "in years that it was not fitted to", "calibration": "in the calibration years"}
        score = periods[period]
        yield (
            f"At {gauge} the model scores NSE {score['nse']:.2f} {years.get(period, 'over the whole run')} (1 is "
            f"perfect, 0 is no better than the mean), with {abs(score['bias']):.0f}% "
            f"{'more' if score['bias'] > 0 else 'less'} water than was measured."
        )
    totals = folder.settled(folder.basin)[list(SOURCES)].sum()
    if totals.sum() > 0:
        shares = [f"{totals[name] / totals.sum():.0%} {SOURCES[name][0].lower()}" for name in totals.index[totals > 0]]
        runoff = folder.summary["balance"]["mm_a_year"]["runoff"]
        yield f"Runoff is {number(runoff)} mm a year. By origin it is {', '.join(shares)}."


def sections(folder: Folder) -> Iterator[Section]:
    if "discharge" not in folder.dataset:
        return
    gauges = folder.dataset["gauge"].to_numpy().tolist()
    if drawn := basin_map.figure(folder.path):
        yield Section("The basin", [Figure("Elevation, sub-basins, rivers and gauges.", drawn)])
    for gauge in gauges[:MOST_GAUGES]:
        flows = folder.flows(gauge).dropna(axis=1, how="all")
        content: list[Any] = [_hydrograph(folder, flows)]
        if gauge in folder.summary["scores"]:
            content.append(_scores(folder, gauge))
        settled = folder.settled(flows)
        paired = settled.dropna() if len(settled.dropna()) >= 12 else settled.drop(columns="observed", errors="ignore")
        yield Section(f"Flow at {gauge}", [*content, _regime(folder, paired), _duration(paired)])
    if len(gauges) > MOST_GAUGES:
        yield Section("Other gauges", [f"discharge.csv also holds {', '.join(gauges[MOST_GAUGES:])}."])
    yield Section("Flow by source", [_sources(folder)])
    if nodes := folder.summary.get("nodes"):
        kinds = ("delivered", "unmet", "spill")
        rows = [[name, *(number(flows.get(kind)) for kind in kinds)] for name, flows in nodes.items()]
        yield Section("Withdrawals and reservoirs", [Table(["Node", *(f"Mean {kind} (m³/s)" for kind in kinds)], rows)])


def _hydrograph(folder: Folder, flows: pd.DataFrame) -> Figure:
    traces = [line(flows[name], *SERIES[name], width=1.1) for name in SERIES if name in flows]
    shapes = []
    for name, shade in SHADES.items():
        if period := folder.summary["periods"].get(name):
            first, last = max(pd.Timestamp(period[0]), flows.index[0]), min(pd.Timestamp(period[1]), flows.index[-1])
            box = {"type": "rect", "x0": str(first), "x1": str(last), "yref": "paper", "y0": 0, "y1": 1}
            text = {"text": name.capitalize(), "textposition": "top left", "font": {"color": "#555"}}
            if first < last:
                shapes.append(box | {"fillcolor": shade, "line": {"width": 0}, "layer": "below", "label": text})
    caption = "Drag to zoom, and double-click to go back."
    if len(flows) > parts.MOST_POINTS:
        caption += " Drawn as daily means."
    return Figure(caption, plot(traces, FLOW, shapes=shapes, yaxis={"rangemode": "tozero"}, height=400))


def _scores(folder: Folder, gauge: str) -> Table:
    rows = []
    for period, score in folder.summary["scores"][gauge].items():
        efficiencies = [score[name] for name in ("nse", "log_nse", "kge", "nse_monthly")]
        cells = ["–" if value is None else f"{value:.3f}" for value in efficiencies]
        dates = " to ".join(folder.summary["periods"][period])
        rows.append([period.capitalize(), dates, *cells, f"{score['bias']:+.1f}%", f"{score['values']:,}"])
    return Table(["Period", "Dates", "NSE", "log-NSE", "KGE", "Monthly NSE", "Bias", "Values"], rows, labels=2)


def _regime(folder: Folder, flows: pd.DataFrame) -> Figure:
    order, names = parts.months_from(folder.summary["year_starts_in_month"])
    means = flows.groupby(flows.index.month).mean().reindex(order)
    traces = [
        {"x": names, "y": values(means[name]), "name": title, "mode": "lines+markers", "line": {"color": colour}}
        for name, (title, colour) in SERIES.items()
        if name in flows
    ]
    when = ", on the days that have a measurement" if "observed" in flows else ""
    return Figure(f"Mean flow of each month{when}.", plot(traces, FLOW, yaxis={"rangemode": "tozero"}, meta="half"))


def _duration(flows: pd.DataFrame) -> Figure:
    exceeded = np.linspace(0.5, 99.5, 100)
    traces = [
        {"x": values(exceeded), "y": values(np.percentile(flows[name], 100 - exceeded)), "name": title}
        | {"mode": "lines", "line": {"color": colour}}
        for name, (title, colour) in SERIES.items()
        if name in flows
    ]
    axis = parts.LOG_AXIS if flows.quantile(0.005).min() > 1e-3 * flows.max().max() else {}
    return Figure("Duration curve.", plot(traces, FLOW, "Share of the time exceeded (%)", yaxis=axis, meta="half"))


def _sources(folder: Folder) -> Figure:
    order, names = parts.months_from(folder.summary["year_starts_in_month"])
    runoff = folder.settled(folder.basin)[list(SOURCES)]
    step = 30.44 if folder.summary["time_step"] == "month" else 1.0
    if len(runoff) > 1 and step == 1:
        step = (runoff.index[1] - runoff.index[0]) / pd.Timedelta(days=1)
    means = runoff.groupby(runoff.index.month).mean().reindex(order) / step
    traces = [
        {"type": "bar", "x": names, "y": values(means[name]), "name": title, "marker": {"color": colour}}
        for name, (title, colour) in SOURCES.items()
        if means[name].sum() > 0
    ]
    caption = "Mean runoff of each month by where the water came from, followed through the soil and groundwater."
    return Figure(caption, plot(traces, "Runoff (mm/day)", barmode="stack", showlegend=True))
