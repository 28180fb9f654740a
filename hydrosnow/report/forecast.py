"""The bulletin of a forecast, for a reader who is no modeller."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hydrosnow.observations.ensemble_scores import quantiles
from hydrosnow.report import forecast_record, parts
from hydrosnow.report.flow import FLOW, MOST_GAUGES
from hydrosnow.report.folder import Folder
from hydrosnow.report.forecast_record import VOLUME
from hydrosnow.report.parts import Figure, Section, Table, line, number, plot, values

CHANCES = ("95", "85", "50", "20", "5")  # % of being exceeded
BANDS = {"80% band": (0.1, 0.9, "rgba(0,114,178,0.16)"), "50% band": (0.25, 0.75, "rgba(0,114,178,0.26)")}
TYPE_COLOURS = (parts.RED, parts.ORANGE, parts.GREY, parts.SKY, parts.BLUE)
CORRECTIONS = {
    "winter_precipitation": "this winter's precipitation by {:+.0%}",
    "earlier_precipitation": "that of the year before by {:+.0%}",
    "melt_factor": "the rate of melt by {:+.0%}",
}


def answer(folder: Folder) -> Iterator[str]:
    """The volume, its range, and how far to trust it."""
    facts = folder.summary.get("forecast")
    if not facts:
        return
    for name, gauge in list(facts["gauges"].items())[:MOST_GAUGES]:
        volume, kind = gauge["volume"], gauge.get("type_of_year")
        said = (
            f"From {_day(facts['issued'])} to {_day(facts['until'])}, about {number(volume['50'])} hm³ (million m³) "
            f"should pass {name}. Eight times in ten it would be between {number(volume['90'])} and "
            f"{number(volume['10'])} hm³."
        )
        if kind:
            share = kind["percent_of_normal"]
            said += f" That is a {kind['type']} year" + ("." if share is None else f", at {share:.0f}% of normal.")
        yield said
        if len(facts["gauges"]) == 1:
            yield forecast_record.verdict(gauge["track_record"])
    snow = facts["snow"]
    share = snow["percent_of_normal"]
    against = "" if share is None else f": {share:.0f}% of the usual {number(snow['normal'])} mm for the date"
    yield f"By the model, the snow now holds {snow['swe']:,.0f} mm of water{against}."


def sections(folder: Folder) -> Iterator[Section]:
    facts = folder.summary.get("forecast")
    if not facts:
        return
    monthly = folder.summary["time_step"] == "month"
    for name, gauge in list(facts["gauges"].items())[:MOST_GAUGES]:
        data = folder.dataset.sel(gauge=name)
        yield Section(f"How much water at {name}", list(_volume(gauge, data)))
        yield Section(f"When it comes at {name}", list(_timing(gauge, data, monthly)))
        yield Section(f"How right this forecast has been at {name}", list(forecast_record.content(facts, gauge, data)))
    if others := list(facts["gauges"].items())[MOST_GAUGES:]:
        rows = [[name, *(number(gauge["volume"][chance]) for chance in CHANCES)] for name, gauge in others]
        yield Section("Other gauges", [Table(["hm³, by the chance of more", *(f"{c}%" for c in CHANCES)], rows)])
    yield Section("How the forecast was made", list(_method(facts)))


def _day(text: str) -> str:
    day = pd.Timestamp(text)
    return f"{day.day} {day.month_name()} {day.year}"


def _volume(gauge: dict[str, Any], data: xr.Dataset) -> Iterator[str | Figure | Table]:
    rows = [["Still to come (hm³)", *(number(gauge["volume"][chance]) for chance in CHANCES)]]
    if total := gauge.get("season_total"):
        title = f"With the {number(total['flowed'])} hm³ since {_day(total['since'])}"
        rows.append([title, *(number(total["volume"][chance]) for chance in CHANCES)])
    yield Table(["Chance of getting at least this much", *(f"{chance}%" for chance in CHANCES)], rows)
    if "came" in gauge:
        yield f"What came in the end was {number(gauge['came'])} hm³. The forecast did not know it."
    if np.isfinite(data["record"][:-1]).any():
        yield _among_past_years(gauge, data)
    if kind := gauge.get("type_of_year"):
        yield _types(kind)


def _among_past_years(gauge: dict[str, Any], data: xr.Dataset) -> Figure:
    years, volume = data.indexes["issued"].year.tolist(), gauge["volume"]
    record = {"type": "bar", "x": years[:-1], "y": values(data["record"][:-1]), "name": "Measured"}
    reach = {"array": values([volume["10"] - volume["50"]]), "arrayminus": values([volume["50"] - volume["90"]])}
    now = {"type": "bar", "x": years[-1:], "y": values([volume["50"]]), "name": "Forecast", "error_y": reach}
    traces = [record | {"marker": {"color": "#BBBBBB"}}, now | {"marker": {"color": parts.BLUE}}]
    if kind := gauge.get("type_of_year"):
        normal = {"x": [years[0] - 0.5, years[-1] + 0.5], "y": values([kind["normal"]] * 2), "name": "Normal"}
        traces.append(normal | {"mode": "lines", "line": {"color": parts.INK, "dash": "dot", "width": 1}})
    caption = "The same dates in earlier years, by year of issue. The whisker is the 80% band; normal is the median."
    return Figure(caption, plot(traces, VOLUME, barmode="overlay", xaxis=forecast_record.year_axis(years), meta="half"))


def _types(kind: dict[str, Any]) -> Figure:
    limits, chances = [number(limit) for limit in kind["limits"]], list(kind["chances"].values())
    ranges = [f"under {limits[0]}", *map("–".join, pairwise(limits)), f"over {limits[-1]}"]
    names = [f"{name.capitalize()}<br>{span}" for name, span in zip(kind["chances"], ranges, strict=True)]
    bars = {"type": "bar", "x": names, "y": values(np.multiply(chances, 100)), "marker": {"color": TYPE_COLOURS}}
    bars |= {"text": [f"{chance:.0%}" for chance in chances], "name": "Chance"}
    caption = f"The chance of each type of year, with its range in hm³ among the {kind['years']} measured years."
    return Figure(
        caption,
        plot(
            [bars],
            "Chance (%)",
            yaxis={"range": [0, 100]},
            xaxis={"tickangle": 0, "tickfont": {"size": 11}},
            meta="half",
        ),
    )


def _timing(gauge: dict[str, Any], data: xr.Dataset, monthly: bool) -> Iterator[str | Figure | Table]:
    if peak := gauge.get("peak"):
        early, median, late = (_day(peak["date"][key]) for key in ("early", "median", "late"))
        if monthly:
            early, median, late = (day.partition(" ")[2] for day in (early, median, late))
        yield (
            f"The river should be highest around {median}, and eight times in ten between {early} and {late}."
            + f" Its highest week should carry about {number(peak['flow']['median'])} m³/s." * (not monthly)
        )
    yield _fan(data)
    months = data.indexes["month"]
    flows = data["monthly_flow"].sel(exceedance=[int(chance) for chance in CHANCES]).to_numpy()
    rows = [
        [f"{month.month_name()} {month.year}", *map(number, row)] for month, row in zip(months, flows.T, strict=True)
    ]
    yield Table(["Mean flow (m³/s), by the chance of more", *(f"{chance}%" for chance in CHANCES)], rows)


def _fan(data: xr.Dataset) -> Figure:
    time, flows, traces = data.indexes["time"], data["flow"].to_numpy(), []
    for name, (*levels, colour) in BANDS.items():
        low, high = (pd.Series(edge, time) for edge in quantiles(flows, levels))
        traces.append(line(low, f"{name}, low", parts.BLUE, 0, showlegend=False, legendgroup=name))
        traces.append(line(high, name, parts.BLUE, 0, fill="tonexty", fillcolor=colour, legendgroup=name))
    traces.append(line(pd.Series(np.median(flows, axis=1), time), "Forecast", parts.BLUE, 2))
    for key, name, colour, dash in (
        ("usual_flow", "Normal", parts.GREY, "dot"),
        ("observed", "What came", parts.INK, "solid"),
    ):
        if np.isfinite(data[key]).any():
            traces.append(line(pd.Series(data[key].to_numpy(), time), name, colour, dash=dash))
    if len(time) == 1:
        traces = [trace | {"mode": "markers"} for trace in traces]
    caption = (
        "At any date the flow has even odds of lying in the dark band, and eight in ten of lying in the light one."
    )
    return Figure(caption, plot(traces, FLOW, yaxis={"rangemode": "tozero"}, height=380))


def _method(facts: dict[str, Any]) -> Iterator[str | Table]:
    yield (
        "The model was run to the eve of the issue date, and then onward with the weather of each earlier year. The "
        "result was corrected and widened by the errors that the model made in those years, and blended with the "
        "agencies' regression on winter precipitation and recent flow, as far as that had helped."
    )
    if (update := facts["update"]) and update["evidence"]:
        changes = update["corrections"]
        said = [text.format(changes[key] - 1) for key, text in CORRECTIONS.items() if key in changes]
        sources = dict.fromkeys(name.rpartition(",")[0] for name in update["evidence"])
        yield (
            f"To agree with what was measured ({'; '.join(sources)}), the state was corrected as if by changing "
            f"{', '.join(said)}, and the winter's temperature by {changes['winter_temperature']:+.1f} °C."
        )
    head = ["Gauge", "Years of weather", "Years of errors", "Regression's weight", "Share of the doubt due to weather"]
    rows = [
        [name, str(gauge["years_of_weather"]), str(gauge["years_learned_from"])]
        + [f"{gauge[key]:.0%}" for key in ("regression_share", "weather_share_of_variance")]
        for name, gauge in facts["gauges"].items()
    ]
    yield Table(head, rows)
    rows = [
        [name, forecast_record.METHODS[method], *(number(volume[chance]) for chance in CHANCES)]
        for name, gauge in list(facts["gauges"].items())[:MOST_GAUGES]
        for method, volume in gauge["by_method"].items()
    ]
    yield Table(["Gauge", "hm³ by each method", *(f"{chance}%" for chance in CHANCES)], rows, labels=2)
