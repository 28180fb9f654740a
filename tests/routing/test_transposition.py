import numpy as np
import pandas as pd
import pytest

from hydrosnow.errors import InputError
from hydrosnow.routing.transposition import transpose_flow


def test_the_field_check_of_martinez():
    """Section 8.1.1: 2.1 m³/s at Juncal gives 0.6 m³/s in the Navarro."""
    flow = transpose_flow(2.1, area=59.7, gauge_area=227.4, snow_cover=0.9, gauge_snow_cover=0.83)
    assert flow == pytest.approx(0.6, abs=0.005)


def test_a_series_keeps_its_dates_and_has_a_gap_where_the_gauge_has_no_snow():
    flow = pd.Series([8.0, 4.0], pd.date_range("2001-01-01", periods=2))
    areas = {"area": 50, "gauge_area": 200}
    pd.testing.assert_series_equal(
        transpose_flow(flow, **areas, precipitation=900, gauge_precipitation=600), flow * 0.375
    )
    np.testing.assert_array_equal(
        transpose_flow(flow, **areas, snow_cover=0.5, gauge_snow_cover=[0.25, 0]), [4, np.nan]
    )


@pytest.mark.parametrize("keys", [{"area": 0}, {"precipitation": 5}, {"snow_cover": -99, "gauge_snow_cover": 1}])
def test_impossible_ratios_are_refused(keys):
    with pytest.raises(InputError):
        transpose_flow(1.0, **({"area": 1, "gauge_area": 2} | keys))
