import datetime

import numpy as np
import pandas as pd
import pytest

from hydrosnow.basin.layout import Layout, Slides, Units
from hydrosnow.config.forcing import ForcingOptions, ForcingSource
from hydrosnow.forcing.assemble import load_forcing
from hydrosnow.notes import Notes


def make_layout(latitude=(-33, -33), longitude=(-70, -70), elevation=(2000, 3000), cell=None, footprint=None):
    zeros = np.zeros(len(elevation))
    index = zeros.astype(int)
    units = Units(
        elevation=np.array(elevation, float),
        area=zeros + 50,
        glacier=zeros > 0,
        cell=index if cell is None else np.array(cell),
        latitude=np.array(latitude, float),
        longitude=np.array(longitude, float),
        **dict.fromkeys(("band", "inlet", "zone", "cover"), index),
        **dict.fromkeys(("slope", "aspect", "sky_view", "ice_thickness"), zeros),
    )
    return Layout(units, Slides(index[:0], index[:0], zeros[:0]), ("outlet",), ("ground",), footprint)


@pytest.fixture
def layout_of():
    return make_layout


@pytest.fixture
def station(tmp_path):
    """Writes a table whose columns are named as variables, and gives its source."""

    def write(name="a", start="2001-01-01", step="D", place=None, **columns):
        frame = pd.DataFrame(columns)
        frame.index = pd.date_range(start, periods=len(frame), freq=step, name="time")
        frame.to_csv(tmp_path / f"{name}.csv")
        return {"file": tmp_path / f"{name}.csv", **(place or {})}

    return write


@pytest.fixture
def load_sources():
    """Gives the forcing and the notes."""

    def load(*sources, layout=None, period=None, time_step=None, utc_offset=None, **options):
        notes = Notes()
        days = period and tuple(map(datetime.date.fromisoformat, period))
        configs = [ForcingSource(**source) for source in sources]
        settings = {"period": days, "time_step": time_step, "utc_offset": utc_offset}
        return load_forcing(configs, ForcingOptions(**options), layout or make_layout(), notes, **settings), notes

    return load
