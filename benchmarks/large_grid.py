"""237,600 cells of 250 m for 2,616 hours, the size of Valck and Vargas' (2003) grid: SRTM terrain, synthetic weather.

HYDROSNOW_DATA=... python benchmarks/large_grid.py [--threads N] [--folder DIR]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
import yaml
from rasterio.warp import Resampling, reproject

SHAPE, CRS = (432, 550), "EPSG:32719"
TRANSFORM = rasterio.Affine(250, 0, 335_000, 0, -250, 6_457_000)
STATIONS = ((-32.2, -70.5, 1800), (-32.8, -70.3, 2400), (-32.3, -69.9, 3400), (-32.8, -69.5, 2700))
UNITS = {"precipitation": "mm", "temperature": "degC", "relative_humidity": "%", "wind_speed": "m/s"}


def write_dem(file):
    elevation = np.full(SHAPE, np.nan, np.float32)
    for name in ("S33W071.tif", "S33W070.hgt"):
        with rasterio.open(Path(os.environ["HYDROSNOW_DATA"]) / "dem" / name) as tile:
            target = {"dst_transform": TRANSFORM, "dst_crs": CRS, "dst_nodata": np.nan, "init_dest_nodata": False}
            reproject(rasterio.band(tile, 1), elevation, resampling=Resampling.average, src_nodata=-32768, **target)
    with rasterio.open(file, "w", "GTiff", *SHAPE[::-1], 1, CRS, TRANSFORM, "float32", np.nan) as raster:
        raster.write(elevation, 1)


def write_weather(folder):
    """A windy storm in every fifth day or so, as the autumn cools."""
    random, hours = np.random.default_rng(0), pd.date_range("2002-04-13 01:00", periods=2616, freq="h", name="time")
    storm = np.repeat(random.random(109) < 0.2, 24)
    cycle = 4 * (1 - 0.6 * storm) * np.cos(2 * np.pi * (hours.hour.to_numpy() - 15) / 24)
    for number, (latitude, longitude, elevation) in enumerate(STATIONS):
        columns = {
            "precipitation": storm * random.exponential(1.0, 2616),
            "temperature": np.linspace(21, 13, 2616) - 0.0065 * elevation + cycle - 4 * storm,
            "relative_humidity": np.where(storm, 92, 40) + random.uniform(-6, 6, 2616),
            "wind_speed": random.weibull(2, 2616) * np.where(storm, 7, 3),
        }
        pd.DataFrame(columns, hours).round(2).to_csv(folder / f"station_{number}.csv")
        variables = {name: {"column": name, "units": unit} for name, unit in UNITS.items()}
        place = {"latitude": latitude, "longitude": longitude, "elevation": elevation}
        yield {"file": f"station_{number}.csv", **place, "variables": variables}


def write_basin(folder):
    write_dem(folder / "dem.tif")
    keys = {
        "format": 1,
        "name": "The high Andes at 250 m, in synthetic weather",
        "utc_offset": -4,
        "basin": {"dem": "dem.tif", "layout": "fine"},
        "forcing": list(write_weather(folder)),
        "model": {"snow": "energy_balance"},
        "outputs": {"variables": ["swe", "snow_density", "thermal_quality"], "at": ["2002-05-08", "2002-07-27"]},
    }
    (folder / "basin.yaml").write_text(yaml.safe_dump(keys, sort_keys=False), encoding="utf-8")


def timed(label, *arguments):
    began = time.perf_counter()
    child = subprocess.Popen([sys.executable, "-m", "hydrosnow", *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{label} failed.")
    seconds = f"{used.ru_utime + used.ru_stime:.0f} | {time.perf_counter() - began:.0f}"
    print(f"| {label} | {seconds} | {used.ru_maxrss / 1024**2:.2f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--threads", default=os.cpu_count())
    parser.add_argument("--folder", type=Path)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (folder := asked.folder or Path(scratch)).mkdir(exist_ok=True)
        write_basin(folder)
        print("| Command | Processor time, s | Wall time, s | Peak memory, GB |\n|---|---|---|---|")
        timed("`check`, which derives and caches the terrain", "check", folder / "basin.yaml")
        timed("`run`", "run", folder / "basin.yaml", "--out", folder / "results", "--threads", asked.threads)
