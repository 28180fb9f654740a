import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrosnow.physics.glacier_geometry import STAGES, reshape, retreat_table, thinning

pieces = st.lists(st.tuples(st.floats(0.01, 8), st.floats(2, 300), st.floats(2000, 5000)), min_size=1, max_size=12)
ONE = np.array([0])


def test_thinning_curves_give_the_published_shapes():
    depth = np.array([1.0, 0.5, 1.0, 0.5, 1.0, 0.5])
    found = thinning(depth, np.array([1.0, 1, 10, 10, 50, 50]))
    expected = [1.0, 0.25, 0.95**4 + 0.19 * 0.95 + 0.01, 0.45**4 + 0.19 * 0.45 + 0.01, 1.00344, 0.48**6 + 0.12 * 0.48]
    assert found == pytest.approx(expected, rel=1e-4)


@given(pieces)
def test_delta_h_stages_are_equal_steps_of_volume(rows):
    area, thickness, elevation = np.array(rows).T
    table = retreat_table(area, thickness, elevation, ONE)
    volume = (table * thickness[:, None] * (table / area[:, None]) ** 2).sum(axis=0)
    assert volume == pytest.approx(np.linspace(0, area @ thickness, STAGES + 1), rel=1e-8, abs=1e-9)
    assert (np.diff(table) >= -1e-12).all()


@given(pieces, st.floats(0, 1), st.floats(1.1, 1.6))
def test_scaling_keeps_the_volume_area_law(rows, volume, exponent):
    area, _, elevation = np.array(rows).T
    found = np.empty(len(area))
    reshape(found, retreat_table(area, np.full(len(area), np.nan), elevation, ONE), area, volume, exponent, True)
    assert found.sum() == pytest.approx(area.sum() * volume ** (1 / exponent), rel=1e-8, abs=1e-10)
    assert (found <= area * (1 + 1e-12)).all()


@pytest.mark.parametrize("thickness", [np.nan, 100.0])
def test_the_front_goes_first(thickness):
    table = retreat_table(np.ones(5), np.full(5, thickness), np.arange(4000.0, 3000, -200), ONE)
    assert (np.diff(table[:, 1:-1], axis=0) <= 1e-12).all()
    assert table[-1, STAGES // 2] == 0 < table[0, 1]


def test_glaciers_in_one_table_do_not_touch_each_other():
    area, thickness = np.array([1.0, 2, 3, 9, 9]), np.array([np.nan, np.nan, 50, 200, 80])
    elevation = np.array([3000.0, 2900, 4000, 3500, 3000])
    together = retreat_table(area, thickness, elevation, np.array([0, 2]))
    assert together[2:] == pytest.approx(retreat_table(area[2:], thickness[2:], elevation[2:], ONE), abs=1e-8)


def test_growth_follows_the_law_until_the_room_is_full():
    table, room, found = np.outer([3.0, 1.0], np.linspace(0, 1, STAGES + 1)), np.array([0.0, 2.0]), np.empty(2)
    reshape(found, table, room, 1.25**1.36, 1.36, True)
    assert found == pytest.approx([3, 2])
    reshape(found, table, room, 50.0, 1.36, True)
    assert found == pytest.approx([3, 3])
