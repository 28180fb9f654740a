"""The Rofental at 100 m against six Sentinel-2 snow maps and a depth sensor, beside openAMUNDSEN.

HYDROSNOW_DATA=... python benchmarks/rofental.py [--peer PYTHON_WITH_OPENAMUNDSEN | --peer RESULT.npz] [--terrain]
"""

import argparse
import os
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from snow_sites import row, table

import hydrosnow
from hydrosnow.config.energy import EnergyOptions, TerrainOptions
from hydrosnow.observations.snow_maps import day_of, read_map
from hydrosnow.workflows.load import assemble
from hydrosnow.workflows.map_records import map_scores

HERE = Path(__file__).parent
DATA = Path(os.environ["HYDROSNOW_DATA"])
SNOWY = 1.0  # mm from which one of openAMUNDSEN's cells, which are all snow or none, counts as snow
TERRAIN = {
    "No terrain radiation": {"radiation": False},
    "No avalanches": {"avalanches": False},
    "No drifting": {"drifting": False},
    "No drifting or wind exposure": {"drifting": False, "wind_exposure": False},
    "With lateral heat": {"lateral_heat": True},
}


def with_model(basin, **sections):
    model = basin.config.model.model_copy(update=sections)
    return replace(basin, config=basin.config.model_copy(update={"model": model}))


def ours(basin):
    """Cover and SWE as (maps, units), depth at the sensor, and the processor time of the run."""
    began = time.process_time()
    results = hydrosnow.run(basin, threads=1)
    seconds = time.process_time() - began
    depth = results["point_snow_depth"].isel(point=0).to_series()
    return results["snow_cover"].to_numpy(), results["swe"].to_numpy(), depth, seconds


def theirs(basin, peer):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(peer) if peer.endswith(".npz") else Path(folder) / "peer.npz"
        if not file.exists():
            threads = {"NUMBA_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
            subprocess.run([peer, HERE / "rofental_peer.py", DATA, file], check=True, env=os.environ | threads)
        found = dict(np.load(file))
    geography = basin.layout.geography
    rows, columns = np.nonzero(geography.unit >= 0)
    with rasterio.open(basin.config.basin.dem[0]) as dem:
        there = rasterio.transform.rowcol(dem.transform, *geography.grid.centres(rows, columns))
    swe = np.zeros((len(found["swe"]), len(basin.layout.units)))
    swe[:, geography.unit[rows, columns]] = np.nan_to_num(found["swe"][:, *there])
    return 1.0 * (swe >= SNOWY), swe, pd.Series(found["depth"], found["time"]), float(found["seconds"])


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--peer")
    parser.add_argument("--terrain", action="store_true")
    asked = parser.parse_args()
    basin = hydrosnow.load(HERE / "sites" / "rofental.yaml")
    entry, files = basin.config.snow_observations[0], sorted((DATA / "rofental" / "validation").glob("*.tif"))
    maps = [read_map(day_of(file), [file], entry, basin.layout, None) for file in files]
    sensor = pd.read_csv(files[0].with_name("obs_snow_depth.csv"), index_col=0, parse_dates=True)["snow_depth"]

    # The maps are scored here, so that the time holds no work that the peer is spared.
    basin = replace(
        basin, config=basin.config.model_copy(update={"snow_observations": basin.config.snow_observations[1:]})
    )

    def show(label, cover, swe, depth, seconds):
        scores = [map_scores(one.cover, shares, one.clear) for one, shares in zip(maps, cover, strict=True)]
        accuracy, kappa = (np.array([score[name] for score in scores]) for name in ("accuracy", "kappa"))
        cells = [f"{value:.3f}" for value in (*accuracy, accuracy.mean(), np.nan_to_num(kappa).mean())]
        error, change = np.sqrt(((depth - sensor) ** 2).mean()), np.abs(swe - usual[1]).mean()
        row(label, *cells, f"{error:.3f}", f"{change:.3g}", f"{seconds:.1f}")

    hydrosnow.run(basin, until="2019-10-01", threads=1)  # compiles
    usual, days = ours(basin), (f"{one.day:%d %b}" for one in maps)
    table("Model", *days, "Mean", "Kappa", "Depth error, m", "Mean change of SWE, mm", "Processor time, s")
    if asked.peer:
        show("openAMUNDSEN", *theirs(basin, asked.peer))
    show("hydrosnow", *usual)
    plain = with_model(replace(basin, values={}), energy_balance=EnergyOptions())
    show("Default gradients, no undercatch", *ours(plain))
    for label, keys in TERRAIN.items() if asked.terrain else ():
        show(label, *ours(with_model(basin, terrain=TerrainOptions(**keys))))
    hourly = assemble(basin.config.model_copy(update={"time_step": "1h"}), basin.file, basin.text)
    show("By the hour", *ours(hourly))


if __name__ == "__main__":
    main()
