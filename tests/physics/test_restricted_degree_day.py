import pytest

from hydrosnow.physics.restricted_degree_day import longwave, potential_melt, shortwave

SIGMA = 5.670374e-8


def test_shortwave_is_angstroms_with_the_studys_gradient():
    assert shortwave(400.0, 1.0) == pytest.approx(300.0)
    assert shortwave(400.0, 0.0, rise=1000.0) == pytest.approx(100 + 21.307)


@pytest.mark.parametrize(("cloud", "emissivity"), [(0.0, 0.765), (1.0, 0.952), (0.5, 0.765 + 0.187 / 16)])
def test_longwave_follows_the_fourth_power_of_cloud(cloud, emissivity):
    assert longwave(5.0, cloud) == pytest.approx(emissivity * SIGMA * 278.15**4, rel=1e-5)


def test_melt_by_hand():
    outgoing = 0.985 * SIGMA * 273.15**4 + 0.015 * 260
    centimetres = 0.026 * (120 + 260 - outgoing) + 0.09 * 5
    assert potential_melt(120.0, 260.0, 5.0, 0.0) == pytest.approx(10 * centimetres, rel=1e-4)


def test_the_constraints_of_the_second_case():
    assert potential_melt(120.0, 260.0, -4.0, 9.0) == potential_melt(120.0, 260.0, 0.0, 0.0)
    assert potential_melt(120.0, 260.0, -4.0, 9.0, constrained=False) < potential_melt(120.0, 260.0, 0.0, 0.0) - 10
    assert potential_melt(0.0, 200.0, 0.0, 0.0) == 0
    assert -5 < potential_melt(0.0, 305.0, 0.0, 0.0) < 0
