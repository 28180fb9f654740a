"""The report on an assimilation."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from hydrosnow.report import parts
from hydrosnow.report.folder import Folder
from hydrosnow.report.parts import Figure, Section, Table, line, number, plot
from hydrosnow.report.reconstruction import band

UNITS = {"snow_cover": "0 to 1", "reconstructed_swe": "mm", "swe": "mm", "snow_depth": "m", "flow": "m³/s"}
CHANGES = {
    "precipitation_factor": "Precipitation, times",
    "temperature_offset": "Temperature, plus °C",
    "precipitation_gradient": "Precipitation gradient, plus 1/km",
    "melt_factor": "Melt factor, times",
}


def answer(folder: Folder) -> Iterator[str]:
    """What the measurements say of the snow and of the precipitation."""
    if not (facts := folder.summary.get("assimilation")):
        return
    swe, factor = facts["final_swe_mm"], facts["changes"]["precipitation_factor"]
    if facts["method"] == "filter":
        yield (
            f"On {folder.summary['periods']['run'][1]} the snow holds {number(swe['median'])} mm of water (80% range "
            f"{number(swe['low'])} to {number(swe['high'])}), where the model alone has {number(swe['alone'])} mm."
        )
    else:
        peak, alone = folder.basin["swe"].max(), float(folder.dataset["swe_alone"].max())
        yield f"The snow peaked at {number(peak)} mm of water, where the model alone has {number(alone)} mm."
    yield (
        f"The measurements fit {factor['median']:.2f} times the model's precipitation (80% range {factor['low']:.2f} "
        f"to {factor['high']:.2f})."
    )


def sections(folder: Folder) -> Iterator[Section]:
    """The snow with and without the measurements, the fit to each, and what was changed."""
    if facts := folder.summary.get("assimilation"):
        yield Section("Assimilation", [_snow(folder), *_records(facts), *_changes(facts)])


def _snow(folder: Folder) -> Figure:
    table, alone = folder.basin, pd.Series(folder.dataset["swe_alone"].to_numpy(), folder.basin.index)
    traces = [
        *band(table["swe_low"], table["swe_high"]),
        line(table["swe"], "With measurements", parts.BLUE, 2),
        line(alone, "Model alone", parts.ORANGE, dash="dot"),
    ]
    return Figure("SWE as a mean over the basin, and the members' range.", plot(traces, "SWE (mm)", height=340))


def _records(facts: dict[str, Any]) -> Iterator[Any]:
    rows = [
        [f"{name} ({UNITS[record['kind']]})", "yes" if record["used"] else "no", f"{record['days']:,}"]
        + [number(record[key]) for key in ("rmse_alone", "rmse")]
        for name, record in facts["records"].items()
    ]
    yield Table(["Record", "Assimilated", "Days", "RMSE, model alone", "RMSE, members' mean"], rows, 2)
    if facts["method"] == "filter":
        yield (
            "Each week is scored before its measurements are used. In all they added "
            f"{facts['increment_mm']:+,.0f} mm to the stores, which the water balance shows as the increment."
        )
    else:
        yield "The smoother has seen the records that it assimilates, so only the others are a test of it."


def _changes(facts: dict[str, Any]) -> Iterator[Any]:
    rows = [
        [CHANGES[name], *(f"{change[key]:.2f}" for key in ("low", "median", "high"))]
        for name, change in facts["changes"].items()
    ]
    yield Table(["The members at the end", "10%", "Median", "90%"], rows)
    yield (
        f"Of {facts['members']} members, at least {facts['fewest_effective_members']:.0f} were effective. Weights "
        f"were softened in {facts['tempered']} of {facts['updates']} updates."
    )
