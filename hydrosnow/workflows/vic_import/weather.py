"""VIC's forcing as a NetCDF file with a series for each cell."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hydrosnow.errors import InputError
from hydrosnow.io.vic.forcing import DAY, ForcingFiles, Place
from hydrosnow.physics.atmosphere import KELVIN, VAPOUR_WEIGHT, pressure_at
from hydrosnow.variables import FORCING

AT_ONCE = 4_000_000  # values of one variable
PLAIN = {
    "PREC": "precipitation",
    "AIR_TEMP": "temperature",
    "TMAX": "temperature_max",
    "TMIN": "temperature_min",
    "SWDOWN": "shortwave",
    "SHORTWAVE": "shortwave",
    "LWDOWN": "longwave",
    "LONGWAVE": "longwave",
    "PRESSURE": "pressure",
    "WIND": "wind_speed",
    "TSKC": "cloud_cover",
}
RAIN, SNOW = ("RAINF", "CRAINF", "LSRAINF"), ("SNOWF", "CSNOWF", "LSSNOWF")
Values = Mapping[str, np.ndarray]


def _in_our_units(values: Values, alma: bool, seconds: float) -> dict[str, np.ndarray]:
    """mm a step, °C and Pa, under VIC's names."""
    gains = dict.fromkeys(("PREC", *RAIN, *SNOW), seconds) if alma else {"PRESSURE": 1000.0, "VP": 1000.0}
    kelvin = ("AIR_TEMP", "TMAX", "TMIN") * alma
    return {name: series * gains.get(name, 1.0) - KELVIN * (name in kelvin) for name, series in values.items()}


def _on_steps(series: np.ndarray, count: int) -> np.ndarray:
    """Another set's series, averaged or repeated."""
    common = np.lcm(len(series), count)
    return np.repeat(series, common // len(series)).reshape(count, -1).mean(axis=1)


def translate(own: Values, every: Values, elevation: float) -> dict[str, tuple[np.ndarray, Sequence[str]]]:
    """Our variables from one set's, each with VIC's that it is made of. Humidity may need those of the other set."""
    made: dict[str, tuple[np.ndarray, Sequence[str]]] = {
        PLAIN[name]: (own[name], [name]) for name in own if name in PLAIN
    }
    rain, snow = ([name for name in names if name in own] for names in (RAIN, SNOW))
    if rain and snow and "PREC" not in every:
        for ours, parts in (("rainfall", rain), ("snowfall", snow)):
            parts = parts[:1] if parts[0] in ("RAINF", "SNOWF") else parts
            made[ours] = np.sum([own[name] for name in parts], axis=0), parts
    if "WIND" not in every and {"WIND_E", "WIND_N"} <= own.keys():
        made["wind_speed"] = np.hypot(own["WIND_E"], own["WIND_N"]), ["WIND_E", "WIND_N"]
    humidity = next((name for name in ("VP", "QAIR", "REL_HUMID") if name in every), "")
    air = [every[name] for name in (("AIR_TEMP",) if "AIR_TEMP" in every else ("TMAX", "TMIN")) if name in every]
    if humidity in own and air:
        given, count = own[humidity], len(own[humidity])
        temperature = np.clip(np.mean([_on_steps(series, count) for series in air], axis=0), -100, 100)
        saturation = 611.2 * np.exp(17.62 * temperature / (243.12 + temperature))  # as the model takes it back
        if humidity == "QAIR":
            pressure = _on_steps(every["PRESSURE"], count) if "PRESSURE" in every else pressure_at(elevation)
            given = given * pressure / (VAPOUR_WEIGHT + (1 - VAPOUR_WEIGHT) * given)
        percent = given * (100 if given.max() < 2 else 1) if humidity == "REL_HUMID" else 100 * given / saturation
        made["relative_humidity"] = percent, [humidity]
    return made


def write_weather(
    sets: Sequence[ForcingFiles],
    places: Sequence[Place],
    elevation: np.ndarray,
    alma: bool,
    paths: Sequence[Path],
    said: list[str],
) -> list[list[str]]:
    """One file for each set, whose sub-daily stamps end their steps. Gives the variables in each."""
    import netCDF4

    datasets, used, saturated = [], {"SKIP"}, Counter[bool]()
    at_once = max(1, AT_ONCE // max(files.steps for files in sets))
    try:
        for files, path in zip(sets, paths, strict=True):
            datasets.append(netCDF4.Dataset(path, "w"))
            _begin(datasets[-1], files, places, elevation)
        for first in range(0, len(places), at_once):
            for cell, read in enumerate(
                zip(*(files.read(places[first : first + at_once]) for files in sets), strict=True), first
            ):
                values = [
                    _in_our_units(series.values, alma, files.step.total_seconds())
                    for series, files in zip(read, sets, strict=True)
                ]
                owner = {name: number for number, own in enumerate(values) for name in own}  # the later set's counts
                every = {name: values[number][name] for name, number in owner.items()}
                for number, (files, dataset) in enumerate(zip(sets, datasets, strict=True)):
                    own = {name: series for name, series in every.items() if owner[name] == number}
                    for name, (series, parts) in translate(own, every, elevation[cell]).items():
                        if name == "relative_humidity" and np.median(series) < 200:
                            saturated.update({True: int((series > 100.5).sum()), False: len(series)})
                            series = np.minimum(series, 100.0)
                        _check(name, series, parts, files, read[number].path, places[cell])
                        _variable(dataset, name)[cell] = series
                        used.update(parts)
        found = [[name for name in dataset.variables if name in FORCING] for dataset in datasets]
    finally:
        for dataset in datasets:
            dataset.close()
    if saturated[True]:
        said.append(
            f"Humidity passes saturation in {saturated[True] / saturated[False]:.1%} of the steps, and counts as 100%."
        )
    if unused := [name for files in sets for name in files.names if name not in used]:
        said.append(f"Not carried over: the forcing's {', '.join(dict.fromkeys(unused))}.")
    return found


def _begin(dataset: Any, files: ForcingFiles, places: Sequence[Place], elevation: np.ndarray) -> None:
    dataset.setncatts({"Conventions": "CF-1.8", "featureType": "timeSeries", "title": "The forcing of a VIC set-up"})
    dataset.createDimension("cell", len(places))
    dataset.createDimension("time", files.steps)
    latitude, longitude = np.array(places).T
    seconds = (np.arange(files.steps) + (files.step < DAY)) * files.step.total_seconds()
    for name, axis, values, unit in (
        ("time", "time", seconds, f"seconds since {files.start.isoformat(' ')}"),
        ("latitude", "cell", latitude, "degrees_north"),
        ("longitude", "cell", longitude, "degrees_east"),
        ("elevation", "cell", elevation, "m"),
    ):
        dataset.createVariable(name, "f8", (axis,)).units = unit
        dataset[name][:] = values


def _variable(dataset: Any, name: str) -> Any:
    if name not in dataset.variables:
        variable = dataset.createVariable(name, "f4", ("cell", "time"))
        variable.setncatts({"units": FORCING[name].unit, "long_name": FORCING[name].meaning})
    return dataset[name]


def _check(name: str, series: np.ndarray, parts: Sequence[str], files: ForcingFiles, path: Path, place: Place) -> None:
    variable = FORCING[name]
    for step in np.flatnonzero(~((series >= variable.low) & (series <= variable.high)))[:1]:
        value = "is missing" if np.isnan(series[step]) else f"gives a {name} of {series[step]:g} {variable.unit}"
        raise InputError(
            f"{' and '.join(parts)} {value}.",
            "Check the order of the FORCE_TYPE lines, ALMA_INPUT and the units, or correct the value.",
            path,
            f"{files.start + int(step) * files.step:%Y-%m-%d %H:%M} at {place[0]:g}, {place[1]:g}",
        )
