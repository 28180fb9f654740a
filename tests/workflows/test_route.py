import numpy as np
import pandas as pd
import pytest
import xarray as xr

from hydrosnow.errors import InputError
from hydrosnow.workflows.route import route

DAYS = pd.date_range("2001-01-01", periods=40)
CELL = 1.032  # km² of a cell of 0.01° at 33.3° S


@pytest.fixture(scope="module")
def valley(tmp_path_factory):
    """A synthetic valley of 21 × 20 cells of 0.01° that runs south, gauged after its first ten rows."""
    folder = tmp_path_factory.mktemp("valley")
    rows, columns = np.indices((20, 21))
    header = "ncols 21\nnrows 20\nxllcorner -70.2\nyllcorner -33.4\ncellsize 0.01"
    np.savetxt(folder / "dem.asc", 2000 - 5 * rows + 60 * np.abs(columns - 10), "%d", header=header, comments="")
    (folder / "basin.yaml").write_text(
        "basin: {dem: dem.asc, crs: 4326, layout: fine}\n"
        "gauges: [{name: low}, {name: high, location: [-70.095, -33.295]}]\n"
        "nodes: {name: canal, kind: withdrawal, flow: 0.5}\n"
    )
    return folder / "basin.yaml"


def test_steady_runoff_comes_out_as_steady_flow(valley):
    runoff = pd.Series(1e-5, DAYS)
    runoff.attrs["units"] = "kg m-2 s-1"
    flow = route(valley, runoff)
    assert flow["natural"].sel(gauge="low")[-1] == pytest.approx(420 * CELL * 0.01, rel=0.002)
    assert flow["discharge"].sel(gauge="low")[-1] == pytest.approx(420 * CELL * 0.01 - 0.5, rel=0.002)
    assert flow["canal delivered"][-1] == 0.5
    assert flow.attrs["residual"] < 1e-9


def test_zones_units_and_grids_bring_their_own_volume(valley):
    def volumes(runoff):
        return route(valley, runoff, {"celerity@high": 0.5})["natural"].sum("time").to_numpy() * 86.4  # mm km²

    pulse = np.eye(40)[0]
    everywhere = volumes(pd.Series(pulse, DAYS))
    np.testing.assert_allclose(volumes(pd.DataFrame({"high": pulse, "low": 0.0}, DAYS)), everywhere[1])
    np.testing.assert_allclose(
        volumes(xr.DataArray(np.outer(pulse, np.ones(420)), {"time": DAYS}, ("time", "unit"))), everywhere
    )
    south = np.zeros((3, 2, 40))
    south[0, :, 0], south[2] = 1, np.nan  # the last row lies outside the basin
    grid = xr.DataArray(south, {"latitude": [-33.35, -33.25, -33.15], "longitude": [289.8, 290.0], "time": DAYS})
    np.testing.assert_allclose(volumes(grid), [everywhere[0] / 2, 0], rtol=0.002)
    with pytest.raises(InputError, match="runs off the grid"):
        volumes(grid.isel(latitude=[1, 2]))


@pytest.mark.parametrize(
    ("runoff", "message"),
    [
        (pd.Series([1, np.nan, 1], DAYS[:3]), "at 2001-01-02.*missing"),
        (pd.Series(1.0, DAYS.delete(5)), "after 2001-01-05.*equal steps"),
        (pd.Series([1.0, 2.0]), "no dates"),
        (pd.DataFrame({"other": 1.0}, DAYS), "a column for each zone .low, high."),
        (xr.DataArray(np.ones(40), {"time": DAYS}, attrs={"units": "m3/s"}), "not a unit of runoff"),
    ],
)
def test_runoff_that_does_not_fit_is_refused(valley, runoff, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        route(valley, runoff)
