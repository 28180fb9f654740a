import numpy as np
import pytest

import hydrosnow
from hydrosnow.errors import InputError

CELLS = """\
cell,latitude,longitude,drains_to,flow_length,melt_factor
north,-32.9,-70.0,fork,10,2
south,-33.1,-70.0,fork,20,4
fork,-33.0,-70.1,mouth,5,3
mouth,-33.0,-70.2,,0,3
"""
UNITS = """\
cell,elevation,area,cover,temperature_offset
north,3000,30,,-1
north,4000,10,glacier,1
south,2500,40,grassland,0
mouth,1500,20,,1
"""
GAUGES = [{"name": "upper", "location": [-70.01, -32.91]}, {"name": "lower", "location": [-70.2, -33.0]}]


@pytest.fixture
def load(write_basin):
    def basin(cells=CELLS, units=UNITS, **keys):
        file = write_basin(basin={"units": "units.csv", "cells": "cells.csv"}, days=60, **{"gauges": GAUGES} | keys)
        (file.parent / "cells.csv").write_text(cells)
        (file.parent / "units.csv").write_text(units)
        return hydrosnow.load(file)

    return basin


def test_the_tables_give_units_zones_and_rivers(load):
    basin = load(model={"glaciers": "fixed"})
    layout, network = basin.layout, basin.network
    assert layout.cells == ("north", "south", "mouth") and layout.zones == ("upper", "lower")
    assert layout.units.band.tolist() == [0, 1, 0, 0] and layout.units.glacier.tolist() == [False, True, False, False]
    assert network.areas == {"upper": 40, "lower": 100} and network.outlet == "lower"
    assert network.inlets.length.tolist() == [0, 25_000, 0] and network.reaches.length.max() == 15_000


def test_a_value_sets_the_mean_of_a_pattern(load):
    def by_unit(basin, name):
        return basin.members().by_unit(name, basin.layout)[:4, 0]

    basin = load()
    assert basin.all_values()["melt_factor"] == pytest.approx(3)
    np.testing.assert_allclose(by_unit(basin, "melt_factor"), [2, 2, 4, 3])
    changed = basin.with_parameters({"melt_factor": 6, "temperature_offset": 2})
    np.testing.assert_allclose(by_unit(changed, "melt_factor"), [4, 4, 8, 6])
    np.testing.assert_allclose(by_unit(changed, "temperature_offset"), [1, 3, 2, 3])


def test_a_node_stands_at_its_cell(load):
    node = {"name": "canal", "kind": "withdrawal", "location": [-70.1, -33.0], "flow": 0.01}
    results = hydrosnow.run(load(nodes=[node]))
    taken = (results["natural"] - results.discharge).isel(time=-1)
    assert taken.sel(gauge="upper") == 0 and float(taken.sel(gauge="lower")) == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"cells": CELLS.replace("-70.2,,", "-70.2,fork,")}, "cells.csv, line [45].*loop"),
        ({"cells": CELLS.replace("fork,10", "frok,10")}, "line 2.*no cell is named 'frok'"),
        ({"cells": CELLS.replace("south,", "north,")}, "line 3.*another's"),
        ({"cells": CELLS.replace("flow_length", "flow_length (m)")}, "Give it in km"),
        ({"cells": CELLS.replace("melt_factor", "meltfactr")}, "Did you mean 'melt_factor'"),
        ({"cells": CELLS.replace("10,2", "10,")}, "line 2.*missing"),
        ({"units": UNITS.replace("3000,30", "3000,-30")}, "units.csv, line 2.*-30 is not possible"),
        ({"units": UNITS.replace("elevation", "z")}, "no column elevation"),
        ({"gauges": [{"name": "far", "location": [-33.0, -70.0]}]}, "from the nearest cell"),
    ],
)
def test_faulty_tables_are_refused(load, changes, said):
    with pytest.raises(InputError, match=said):
        load(**changes)
