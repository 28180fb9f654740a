import numpy as np
import pandas as pd
import pytest

from hydrosnow.forcing.clock import make_clock
from hydrosnow.physics.evaporation import hargreaves, oudin
from hydrosnow.timeline import DAY, Timeline

HOUR = pd.Timedelta(hours=1)


def test_daily_light_is_fao_56_example_8():
    clock = make_clock(Timeline(pd.Timestamp("2001-09-03"), DAY, 1), -20, 0, None)
    assert clock["extraterrestrial"][0] * 0.0864 == pytest.approx(32.2, rel=0.02)  # MJ/m², with FAO's rougher orbit


@pytest.mark.parametrize(("latitude", "longitude", "offset"), [(-33, -70.5, -4), (46.6, 8.4, 1), (78, 15, 0)])
def test_light_agrees_with_pvlib_by_the_minute(latitude, longitude, offset):
    import pvlib

    for day in ("2020-03-20", "2020-06-21", "2020-11-02"):
        clock = make_clock(Timeline(pd.Timestamp(day), HOUR, 24), latitude, longitude, offset)
        minutes = pd.date_range(day, periods=1440, freq="min", tz="UTC") - offset * HOUR + pd.Timedelta(seconds=30)
        zenith = pvlib.solarposition.get_solarposition(minutes, latitude, longitude)["zenith"]
        light = pvlib.irradiance.get_extra_radiation(minutes, 1361, "nrel") * np.cos(np.radians(zenith)).clip(lower=0)
        np.testing.assert_allclose(clock["extraterrestrial"], light.to_numpy().reshape(24, 60).mean(axis=1), atol=1)
        assert clock["daily_extraterrestrial"].mean() == pytest.approx(light.mean(), abs=1)


def test_a_clock_row_depends_on_its_date_alone():
    whole = Timeline(pd.Timestamp("2003-01-01"), 3 * HOUR, 900)
    assert (make_clock(whole, -33, -70, -4)[517:] == make_clock(whole.part(517, 900), -33, -70, -4)).all()


def test_oudin_and_hargreaves_agree_with_pyet():
    import pyet

    timeline = Timeline(pd.Timestamp("2001-01-01"), DAY, 365)
    light = make_clock(timeline, -33, 0, None)["extraterrestrial"]
    mean = pd.Series(20.0, timeline.stamps)  # where pyet's latent heat is our constant one
    angle = np.radians(-33)
    np.testing.assert_allclose([oudin(20, x) for x in light], pyet.oudin(mean, angle), rtol=0.03)
    theirs = pyet.hargreaves(mean, mean + 6, mean - 6, angle)
    np.testing.assert_allclose([hargreaves(20, 12, x) for x in light], theirs, rtol=0.03)
    assert oudin(-6, 400) == hargreaves(-20, 10, 400) == 0
