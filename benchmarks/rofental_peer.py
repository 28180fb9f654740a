"""openAMUNDSEN on the Rofental, set up as in its authors' example, in steps of 3 hours. `rofental.py` calls this.

PEER_PYTHON benchmarks/rofental_peer.py DATA_FOLDER OUT.npz
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import openamundsen

LAPSE_RATE = [-2.6, -3.5, -4.7, -5.3, -5.2, -5.3, -4.9, -4.7, -4.2, -3.3, -3.5, -3.1]  # °C/km
GRADIENT = [0.48, 0.46, 0.41, 0.33, 0.28, 0.25, 0.24, 0.25, 0.28, 0.33, 0.41, 0.46]  # 1/km
SENSOR = 639_377, 5_187_724

data, out = Path(sys.argv[1]) / "rofental", sys.argv[2]
days = sorted(file.name[:10] for file in (data / "validation").glob("*.tif"))
with tempfile.TemporaryDirectory() as folder:
    (grids := Path(folder) / "grids").mkdir()  # it stores its sky view beside the DEM
    for name in ("dem", "roi"):
        (grids / f"{name}_rofental_100.asc").symlink_to(data / "grids" / f"{name}_rofental_100.asc")
    config = {
        "domain": "rofental",
        "start_date": "2019-10-01",
        "end_date": days[-1],
        "resolution": 100,
        "timestep": "3h",
        "crs": "epsg:32632",
        "timezone": 1,
        "results_dir": folder,
        "log_level": "ERROR",
        "input_data": {
            "grids": {"dir": str(grids)},
            "meteo": {
                "dir": str(data / "stations"),
                "format": "csv",
                "crs": "epsg:32632",
                "aggregate_when_downsampling": True,
            },
        },
        "output_data": {"timeseries": {"add_default_points": False}},
        "meteo": {
            "interpolation": {
                "temperature": {"trend_method": "fixed", "lapse_rate": [rate / 1000 for rate in LAPSE_RATE]},
                "precipitation": {"trend_method": "fractional", "lapse_rate": [rate / 1000 for rate in GRADIENT]},
                "humidity": {"trend_method": "fixed"},
            },
            "precipitation_correction": [{"method": "wmo", "gauge": "hellmann"}],
        },
        "snow": {"model": "cryolayers"},
    }
    model = openamundsen.OpenAmundsen(openamundsen.parse_config(config))
    model.initialize()
    row, column = int((model.grid.y_max - SENSOR[1]) // 100), int((SENSOR[0] - model.grid.x_min) // 100)
    maps, depth, seconds = [], [], []
    for date in model.dates:
        began = time.process_time()
        model.run_single()
        seconds.append(time.process_time() - began)
        depth.append(model.state.snow.depth[row, column])
        if f"{date:%Y-%m-%d}" in days and date.hour == 12:
            maps.append(model.state.snow.swe.copy())
    # The first two days hold its compiling, so they count at the pace of the rest.
    np.savez(out, swe=maps, depth=depth, time=model.dates.to_numpy(), seconds=np.mean(seconds[16:]) * len(seconds))
