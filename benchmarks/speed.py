"""The default model's cost for one unit and step, beside the sketch `lanes.py`, and a whole calibration.

python benchmarks/speed.py [--sketch FILE]
"""

import argparse
import os
import runpy
import time
from pathlib import Path

import numpy as np

import hydrosnow
from hydrosnow.workflows.driver import GROUP, Driver

HERE = Path(__file__).parent


def kernel_cost(basin):
    """Nanoseconds for one unit and step on one core: weather, snow, soil, glaciers, sliding, ledger and sums."""
    members = basin.members({"melt_factor": np.linspace(2, 6, GROUP), "precipitation_factor": 1.5})
    best = np.inf
    for _ in range(8):
        land = Driver(basin, members).land
        began = time.perf_counter()
        land.advance(basin.timeline.count)
        best = min(best, time.perf_counter() - began)
    return best * 1e9 / (GROUP * len(basin.layout.units) * basin.timeline.count)


def main():
    data = Path(os.environ.setdefault("HYDROSNOW_DATA", str(HERE.parents[1] / "shared" / "data")))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sketch", type=Path, default=data.parent / "lanes.py")
    sketch = runpy.run_path(str(parser.parse_args().sketch))

    basin = hydrosnow.load(HERE / "basins" / "aconcagua.yaml")
    loop = sketch["build"](sketch["exp"], sketch["log"])
    ours, theirs = np.min([(kernel_cost(basin), sketch["measure"](loop)[0]) for _ in range(5)], axis=0)  # in turns
    print(f"One unit and step: {ours:.1f} ns; the sketch: {theirs:.1f} ns; ratio {ours / theirs:.1f}")
    for threads in (1, 2):
        search = hydrosnow.calibrate(basin, threads=threads).summary["calibration"]
        print(f"{search['runs']:,} calibration runs with {threads} thread(s): {search['seconds']:.1f} s")


if __name__ == "__main__":
    main()
