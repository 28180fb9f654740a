import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from hydrosnow.basin.build import build_basin
from hydrosnow.config.basin import BasinConfig
from hydrosnow.config.gauges import GaugeConfig
from hydrosnow.errors import InputError
from hydrosnow.notes import Notes

CLEAN = "elevation,area,glacier_area\n3000,10,4\n1000,30,0\n1500,0,0\n2000,20,5\n4000,2,2\n"


def build(folder, text, kind="bands", gauges=(), notes=None, **keys):
    (folder / "table.csv").write_text(text, encoding="utf-8")
    config = BasinConfig(**{kind: folder / "table.csv"}, **keys)
    return build_basin(config, gauges, [], notes or Notes(), latitude=-33, longitude=290)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "Elevación (m s.n.m.);Área (km²);Área glaciar (km²)\n3000;10,0;4\n1000;30;0\n1500;0;0\n2000;20;5\n4000;2;2\n",
        "z_km,area_ha,glacier_fraction\n3,1000,0.4\n1,3000,0\n1.5,0,0\n2,2000,0.25\n4,200,1\n",
        "elevation,area,glacier_area\nm,m^2,m^2\n3000,1e7,4e6\n1000,3e7,0\n1500,0,0\n2000,2e7,5e6\n4000,2e6,2e6\n",
    ],
)
def test_bands_become_ground_and_glacier_units(tmp_path, text):
    layout, network = build(tmp_path, text)
    units = layout.units
    assert units.elevation.tolist() == [3000, 3000, 1000, 2000, 2000, 4000]
    np.testing.assert_allclose(units.area, [6, 4, 30, 15, 5, 2])
    assert units.glacier.tolist() == [False, True, False, False, True, True]
    assert units.band.tolist() == [0, 0, 1, 3, 3, 4]
    assert set(units.longitude) == {-70}
    assert (network.areas, network.outlet) == (pytest.approx({"outlet": 62}), "outlet")


def test_ground_slides_to_the_next_lower_band_by_area(tmp_path):
    slides = build(tmp_path, CLEAN)[0].slides
    assert list(zip(slides.donor, slides.receiver, slides.share, strict=True)) == [
        (0, 3, 0.75),
        (0, 4, 0.25),
        (3, 2, 1),
    ]


def test_ice_thickness_goes_to_the_glacier_units_and_keeps_its_volume(tmp_path):
    text = "z_min,z_max,area,glacier_area,ice_thickness\n0,100,9,0,\n100,200,5,1,20\n200,300,4,3,60\n"
    np.testing.assert_array_equal(build(tmp_path, text)[0].units.ice_thickness, [np.nan, np.nan, 20, np.nan, 60])
    np.testing.assert_allclose(build(tmp_path, text, "hypsometry", band_count=1)[0].units.ice_thickness, [np.nan, 50])
    with pytest.raises(InputError, match="line 3, column 'ice_thickness': the value is missing"):
        build(tmp_path, text.replace(",20\n", ",\n"))


def test_the_flow_length_is_given_or_follows_hacks_law(tmp_path):
    assert build(tmp_path, CLEAN, flow_length=12)[1].inlets.length[0] == 12_000
    miles = 1.4 * (62 / 2.59) ** 0.6
    assert build(tmp_path, CLEAN)[1].inlets.length[0] == pytest.approx(miles * 1609.3 / 2, rel=0.005)


def test_a_point_is_one_unit_with_no_channel():
    config = BasinConfig(point={"elevation": 1325, "slope": 60})
    layout, network = build_basin(config, [], [], Notes(), latitude=45.3, longitude=5.8)
    assert (layout.area, layout.mean_elevation, network.inlets.length[0], len(layout.slides.donor)) == (1, 1325, 0, 0)
    assert layout.units.sky_view[0] == pytest.approx(0.75)
    with pytest.raises(InputError, match="latitude is missing"):
        build_basin(config, [], [], Notes())


def test_a_gauge_of_another_area_is_warned_of(tmp_path):
    notes = Notes()
    network = build(tmp_path, CLEAN, gauges=[GaugeConfig(name="a"), GaugeConfig(name="b", area=20)], notes=notes)[1]
    assert network.areas == {"a": 62, "b": 62}
    assert "'b' drains 20 km²" in notes.warnings[0]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("percentile,elevation\n0,1000\n50,1200\n100,2000\n", {"area": 80}),
        ("quantile,elevation\n0,2000\n0.5,1200\n1,1000\n", {"area": 80}),
        ("elevation,cumulative_area (ha)\n1000,0\n1200,4000\n2000,8000\n", {}),
        ("z_min,z_max,area\n1000,1200,40\n1200,2000,40\n", {}),
    ],
)
def test_hypsometry_is_cut_by_height_or_area(tmp_path, text, keys):
    units = build(tmp_path, text, "hypsometry", band_height=500, **keys)[0].units
    np.testing.assert_allclose([units.area, units.elevation], [[55, 25], [(40 * 1100 + 15 * 1350) / 55, 1750]])
    units = build(tmp_path, text, "hypsometry", band_count=4, **keys)[0].units
    np.testing.assert_allclose([units.area, units.elevation], [[20] * 4, [1050, 1150, 1400, 1800]])


@given(st.lists(st.integers(0, 6000), min_size=2, max_size=12).map(sorted), st.integers(1, 9))
def test_cutting_keeps_the_area_and_the_mean_elevation(tmp_path_factory, heights, count):
    percentiles = np.linspace(0, 100, len(heights))
    text = "percentile,elevation\n" + "".join(f"{p},{z}\n" for p, z in zip(percentiles, heights, strict=True))
    for keys in ({"band_count": count}, {"band_height": 100 * count}):
        layout = build(tmp_path_factory.mktemp("cut"), text, "hypsometry", area=50, **keys)[0]
        assert layout.area == pytest.approx(50)
        assert layout.mean_elevation == pytest.approx(np.trapezoid(heights, percentiles) / 100, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("elevation,area\n1000,5\n2000,\n", {}, "line 3, column 'area': the value is missing"),
        ("elevation,area\n1000,-5\n", {}, "line 2, column 'area': -5 is not possible"),
        ("elevation,area\n12000,5\n", {}, "12000 is not possible"),
        ("elevation,area\n1000,2457500\n2000,6481250\n", {}, "no basin is that large"),
        ("elevation,area (acres)\n1000,5\n", {}, "unit 'acres'"),
        ("elevation,area,glacier_area\n1000,5,6\n", {}, "line 2: the glacier area"),
        ("elevation,area,glacier\n1000,5,1\n", {}, "seems to give ice"),
        ("elevation,area\n1000,0\n", {}, "no band has any area"),
        ("level,area\n1000,5\n", {}, "no elevation column"),
        ("elevation,fraction\n1000,1\n", {}, "basin.area"),
        ("elevation,area\n1000,5\n", {"area": 50}, "add up to 5 km²"),
        ("elevation,area\n1000,1\n2000,5\n3000,8\n4000,9\n", {"kind": "hypsometry"}, "may be cumulative"),
        ("percentile,elevation\n0,1000\n100,2000\n", {"kind": "hypsometry"}, "basin.area"),
        ("percentile,elevation\n10,1000\n90,2000\n", {"kind": "hypsometry", "area": 5}, "does not span"),
        ("percentile,elevation\n0,1\n30,7\n60,5\n100,9\n", {"kind": "hypsometry", "area": 5}, "turns back"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, keys, message):
    with pytest.raises(InputError, match=message):
        build(tmp_path, text, **keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "exactly one of"),
        ({"bands": "b.csv", "dem": "d.tif"}, "bands and dem are given together"),
        ({"bands": "b.csv", "glaciers": "g.shp"}, "glaciers has no effect with bands"),
        ({"dem": "d.tif", "bands": 10}, "band_count: 10"),
        ({"dem": "d.tif", "layout": "grid"}, "no cell_size"),
        ({"dem": "d.tif", "cell_size": 250}, "cell_size has no effect"),
        ({"dem": "d.tif", "layout": "grid", "cell_size": 5}, "not a clear cell size"),
    ],
)
def test_keys_that_do_not_fit_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        BasinConfig(**keys)
