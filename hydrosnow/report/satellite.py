"""The report on satellite snow cover, and on air temperature made from images."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hydrosnow.io.results import as_text
from hydrosnow.report import parts
from hydrosnow.report.folder import Folder
from hydrosnow.report.parts import Figure, Section, Table, line, number, plot, values

RECORD = "satellite snow cover"


def _table(folder: Folder, name: str) -> pd.DataFrame | None:
    """A table of the results, unless the user has removed it or saved it in another form."""
    try:
        table = pd.read_csv(folder.path / name, index_col="time", encoding="utf-8").astype(float)
        return table.set_axis(pd.DatetimeIndex(pd.to_datetime(table.index, format="ISO8601")))
    except (OSError, ValueError):
        return None


def _cover_scores(folder: Folder) -> dict[str, dict[str, float]]:
    return folder.summary.get("records", {}).get(RECORD, {}).get("scores", {})


def answer(folder: Folder) -> Iterator[str]:
    for period, scores in list(_cover_scores(folder).items())[-1:]:
        yield (
            f"Against the satellite, a band's snow cover is off by {100 * scores['mae']:.1f} percentage points on "
            f"average in the {period}."
        )


def sections(folder: Folder) -> Iterator[Section]:
    if scores := _cover_scores(folder):
        yield Section("Snow cover from satellites", list(_cover(folder, scores)))
    if facts := folder.summary.get("air_temperature"):
        yield Section("Air temperature from satellites", [*_fit(facts), *_flow_band(folder, facts)])


def _cover(folder: Folder, scores: dict[str, dict[str, float]]) -> Iterator[Any]:
    keys = ("rmse", "mae", "bias", "basin_rmse")
    rows = [
        [period.capitalize(), f"{row['days']:,}", *(f"{100 * row[key]:.1f}" if key in row else "–" for key in keys)]
        for period, row in scores.items()
    ]
    yield "Errors are in percentage points, by band and weighted by area. Nothing that was filled in is scored."
    yield Table(["Period", "Days", "RMSE", "Mean absolute error", "Bias", "RMSE of the basin's mean"], rows)
    table = _table(folder, "snow_cover.csv")
    if table is None or "observed" not in table:
        return
    seen = 100 * table.dropna(subset="observed")
    if len(seen):
        dots = line(seen["observed"], "Satellite", parts.INK) | {"mode": "markers", "marker": {"size": 3}}
        model = line(seen["simulated"], "Model", parts.BLUE)
        caption = "The share of the basin under snow, over the bands that were clear on each day."
        yield Figure(caption, plot([dots, model], "Snow cover (%)", xaxis={"type": "date"}, height=300))
    if len(table.columns) > 2:
        yield _error_by_height(folder.settled(table))


def _error_by_height(table: pd.DataFrame) -> Figure:
    observed, simulated = table.iloc[:, 2::2], table.iloc[:, 3::2]
    months = (100 * (simulated - observed.to_numpy())).groupby(table.index.month).mean().reindex(range(1, 13))
    heat = {
        "type": "heatmap",
        "x": list(parts.MONTHS),
        "y": [float(name.split()[1]) for name in observed.columns],
        "z": values(months.to_numpy().T, 2),
        "colorscale": [[0, parts.RED], [0.5, "#FFFFFF"], [1, parts.BLUE]],
        "zmin": -50,
        "zmax": 50,
        "colorbar": {"title": {"text": "Points"}},
        "hovertemplate": "%{x}, %{y} m: %{z}<extra></extra>",
    }
    caption = "Model less satellite, by month and height: blue where the model has too much snow, red too little."
    return Figure(caption, plot([heat], "Elevation (m)", height=340, hovermode="closest"))


def _fit(facts: dict[str, Any]) -> Iterator[Any]:
    text = f"Images gave the temperature on {facts['imaged_days']:,} of {facts['days']:,} days, and stations the rest."
    if "rmse_other_stations" in facts:
        text += (
            f" At a station left out, the daily mean errs by {facts['rmse_other_stations']:.1f} °C with the images "
            f"and by {facts['rmse_without_images']:.1f} °C from the other stations alone."
        )
    yield text
    rows = [
        [
            f"{row['latitude']:.3f}°, {row['longitude']:.3f}°, {row['elevation']:,.0f} m",
            row["overpass"].capitalize(),
            f"{row['days']:,}",
            *(f"{row[key]:.2f}" for key in ("slope", "intercept", "sigma", "r2", "rmse_other_days")),
        ]
        for row in facts["lines"]
    ]
    yield Table(["Station", "Overpass", "Days", "a", "b (°C)", "σ (°C)", "r²", "RMSE on days left out (°C)"], rows, 2)


def _flow_band(folder: Folder, facts: dict[str, Any]) -> Iterator[Any]:
    band = _table(folder, "flow_band.csv") if "members" in facts else None
    for gauge in [] if band is None else [str(name) for name in folder.dataset["gauge"].to_numpy()]:
        names = [as_text(f"{gauge} {level}%") for level in (5, 50, 95)]
        if band is None or not set(names) <= set(band):
            continue
        low, middle, high = (band[name] for name in names)
        traces = [
            line(low, "5%", parts.SKY, 0, showlegend=False),
            line(high, "5 to 95%", parts.SKY, 0, fill="tonexty"),
            line(middle, "Median", parts.BLUE),
        ]
        if np.isfinite(observed := folder.flows(gauge)["observed"]).any():
            traces.append(line(observed, "Observed", parts.INK, 1.0))
        caption = (
            f"{gauge}: flow under {facts['members']} series of temperature. The band shows this error alone, not that "
            "of the precipitation or the model."
        )
        yield Figure(caption, plot(traces, "Flow (m³/s)", height=300))
    rows = [
        [gauge, period.capitalize(), number(row["crps"]), number(row["median_error"]), f"{row['coverage']:.0%}"]
        for gauge, periods in facts.get("scores", {}).items()
        for period, row in periods.items()
    ]
    if rows:
        yield Table(["Gauge", "Period", "CRPS (m³/s)", "Error of the median (m³/s)", "Within the 90% band"], rows, 2)
