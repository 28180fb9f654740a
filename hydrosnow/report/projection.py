"""The report on a projection: each scenario's periods against the reference years."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from hydrosnow.report import projection_figures as figures
from hydrosnow.report.folder import Folder
from hydrosnow.report.parts import Figure, Section, Table, number

VOLUMES = ("annual_volume", "summer_volume")
EXTREMES = ("flow_exceeded_5", "flow_exceeded_50", "flow_exceeded_85", "flow_exceeded_95", "low_flow", "high_flow")
TIMING = ("peak_day", "centre_day")
CLIMATE = ("temperature", "precipitation", "peak_swe", "snow_cover")
ICE = ("glacier_area", "glacier_volume", "glacier_share", "summer_glacier_share")
UNITS = {"hm3": " hm³", "m3 s-1": " m³/s", "degC": " °C", "km2": " km²", "km3": " km³", "day": " days", "mm": " mm"}
UNBROKEN_DASH = "\u2060–\u2060"
Content = Iterator[str | Figure | Table | list[str]]


def _changes(facts: dict[str, Any], gauge: str | None = None) -> pd.DataFrame:
    """At one gauge, without the rows that only hold the reference years against themselves."""
    table = pd.DataFrame(facts["changes"])
    table = table[table["gauge"].isin([gauge or facts["gauge"], ""])]
    table = table.astype({name: float for name in table if name.endswith(("low", "median", "high", "reference"))})
    moved = (table["change_low"].abs() + table["change_high"].abs()).groupby([table["scenario"], table["period"]])
    alone = len(facts["periods"]) == 1
    return table[
        (table["period"] != facts["periods"][0])
        | (moved.transform("max") > 0)
        | (alone & (table["scenario"] != "baseline"))
    ]


def answer(folder: Folder) -> Iterator[str]:
    facts = folder.summary.get("projection")
    if not facts or "changes" not in facts:
        return
    for name, rows in _changes(facts).groupby("scenario", sort=False):
        last = rows[rows["period"] == rows["period"].iloc[-1]].set_index("indicator")
        told = [
            f"annual volume {_change(last.loc['annual_volume'])}",
            f"summer volume {_change(last.loc['summer_volume'])}",
        ]
        if days := round(last["change_median"].fillna(0)["centre_day"]):
            told.append(f"flow {abs(days)} day{'s' * (abs(days) > 1)} {'earlier' if days < 0 else 'later'}")
        if "glacier_area" in last.index:
            told.append(f"glacier area {_change(last.loc['glacier_area'])}")
        yield f"{name}, {last['period'].iloc[0]}: {', '.join(told)}."
    yield (
        f"These are changes from {'the baseline in ' * (len(facts['periods']) == 1)}{facts['periods'][0]} at "
        f"{facts['gauge']}. Where there are several members, they are the median, with 10 to 90% of them in brackets. "
        "That spread leaves out the error of the hydrological model and of the scenarios themselves."
    )


def sections(folder: Folder) -> Iterator[Section]:
    if not (facts := folder.summary.get("projection")):
        return
    yield Section("Scenarios", list(_scenarios(facts)))
    if "changes" not in facts:
        return
    dataset, table = folder.dataset.sel(gauge=facts["gauge"]), _changes(facts)
    shown = figures.shown_periods(dataset, table)
    south = folder.summary["latitude"] < 0
    volumes: list[Any] = [f"Summer is {'December to March' if south else 'June to September'}.", _table(table, VOLUMES)]
    volumes += [figures.through_time(dataset, name) for name in VOLUMES]
    for gauge in folder.dataset["gauge"].values.tolist():
        volumes += [f"At {gauge}:", _table(_changes(facts, gauge), VOLUMES)] if gauge != facts["gauge"] else []
    yield Section("Volume", volumes)
    start = f"Days count from 1 {'April' if south else 'October'}."
    yield Section("Seasonal regime and timing", [*figures.regimes(dataset, shown), start, _table(table, TIMING)])
    yield Section("High and low flows", [*figures.durations(dataset, shown), _table(table, EXTREMES)])
    climate = [figures.through_time(dataset, name) for name in CLIMATE]
    yield Section("Climate and snow", ["Means over the basin.", _table(table, CLIMATE), *climate])
    if "glacier_area" in dataset:
        ice = [figures.through_time(dataset, name) for name in (*ICE[:2], "ice_melt", "summer_glacier_share")]
        yield Section("Glaciers", [_table(table, ICE), *ice, *_peak_water(facts["peak_water"])])
    if "stress_test" in facts:
        grid = pd.DataFrame(facts["stress_test"])
        intro = f"The years {facts['periods'][0]} under constant changes, which act from the start of the run."
        yield Section("Stress test", [intro, *figures.stress(grid[grid["gauge"] == facts["gauge"]])])
    if "models" in facts:
        yield Section("Climate models against the record", list(_models(facts["models"])))


def _scenarios(facts: dict[str, Any]) -> Content:
    terms = ("precipitation", "evaporation", "runoff")
    rows = [
        [name, own["what"], f"{own['members']:,}", *(number(own["mm_a_year"][term]) for term in terms)]
        for name, own in facts["scenarios"].items()
    ]
    yield Table(
        ["Scenario", "What changes", "Members", *(f"{term.capitalize()}, mm" for term in terms)], rows, labels=2
    )
    if origins := [f"{name}: {own['origin']}" for name, own in facts["scenarios"].items() if own["origin"]]:
        yield from ("Where they come from:", origins)
    yield "Each scenario's folder holds one of its members in full; the depths above are that one's yearly means."
    if "changes" in facts:
        yield "The tables below give the value, then its change. In the figures, bands hold 10 to 90% of the members."


def _change(row: pd.Series) -> str:
    if pd.isna(row["change_median"]):
        return "–"
    points = row["unit"] == "%" and row["indicator"].endswith("share")
    digits = 1 if row["change_unit"] == "degC" or points else 0
    low, median, high = (f"{round(row[f'change_{key}'], digits) + 0:+.{digits}f}" for key in ("low", "median", "high"))
    unit = " points" if points else UNITS.get(row["change_unit"], row["change_unit"])
    return (median + unit + (f" ({low} to {high})" if low != high else "")).replace("-", "−")


def _table(changes: pd.DataFrame, names: tuple[str, ...]) -> Table:
    """The reference's values, then each scenario and period's with its change."""
    chosen = changes[changes["indicator"].isin(names)]
    first = chosen.drop_duplicates("indicator").set_index("indicator").reindex(names).dropna(subset="unit")
    units = [UNITS.get(unit, f" {unit}").replace(" days", "") for unit in first["unit"]]
    head = [f"{meaning}{',' * bool(unit)}{unit}" for meaning, unit in zip(first["meaning"], units, strict=True)]
    rows = [["Reference", "", *map(number, first["reference"])]]
    for (scenario, period), own in chosen.groupby(["scenario", "period"], sort=False):
        cells = {row["indicator"]: f"{number(row['median'])} | {_change(row)}" for _, row in own.iterrows()}
        rows.append(
            [str(scenario), str(period).replace("–", UNBROKEN_DASH), *(cells.get(name, "–") for name in first.index)]
        )
    return Table(["Scenario", "Period", *head], rows, labels=2)


def _peak_water(peaks: dict[str, dict[str, Any]]) -> Content:
    if not peaks:
        return
    yield "Peak water is the year in which the 21-year mean of ice melt is highest. After it, the ice gives ever less."
    rows = [
        [
            name,
            f"{peak['median']} {peak['edge']}",
            f"{peak['low']} to {peak['high']}" if peak["low"] != peak["high"] else "",
        ]
        for name, peak in peaks.items()
    ]
    yield Table(["Scenario", "Peak water", "10 to 90% of the members"], rows)


def _models(models: list[dict[str, Any]]) -> Content:
    yield (
        "Errors of the monthly means before correction, with the overall mean taken out: in the seasonal cycle, in the "
        "variability around it, and in the duration curve. All the models count equally in the results; the best "
        "one's run is in its scenario's folder."
    )
    keys = [key for key in models[0] if key not in ("model", "rank")]
    head = [f"{key.replace('_', ' ').capitalize()}, {'%' if key.startswith('prec') else '°C'}" for key in keys]
    yield Table(
        ["Model", "Rank", *head],
        [[row["model"], str(row["rank"]), *(number(row[key], 2) for key in keys)] for row in models],
    )
