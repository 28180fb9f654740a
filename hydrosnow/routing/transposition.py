"""Flow at an ungauged site, carried over from a gauge."""

from typing import Any

import numpy as np

from hydrosnow.errors import InputError


def transpose_flow(
    flow: Any,
    *,
    area: float,
    gauge_area: float,
    precipitation: Any = None,
    gauge_precipitation: Any = None,
    snow_cover: Any = None,
    gauge_snow_cover: Any = None,
) -> Any:
    """A gauge's flow times the ratio of the areas and, where given, of the precipitation and of the snow cover.

    With snow cover it is eq. 8.1 of Martínez (2010), for the melt season of snow-fed basins. Precipitation is a
    long-term mean. Numbers, arrays and series all work; the result is NaN where the gauge's basin has no snow.
    """
    for name, value in (("area", area), ("gauge_area", gauge_area)):
        if not value > 0:
            raise InputError(f"{name} is {value}.", "Give km² above zero.")
    result = np.multiply(flow, area / gauge_area)
    for name, here, there in (
        ("precipitation", precipitation, gauge_precipitation),
        ("snow_cover", snow_cover, gauge_snow_cover),
    ):
        if (here is None) != (there is None):
            raise InputError(f"only one of {name} and gauge_{name} is given.", "Give both, in one unit, or neither.")
        if here is not None:
            if np.any(np.less(here, 0)) or np.any(np.less(there, 0)):
                raise InputError(f"a {name} is below zero.", "Mark missing values as NaN.")
            with np.errstate(divide="ignore", invalid="ignore"):
                result = result * np.divide(here, there) * np.divide(there, there)  # the last is NaN at zero
    return result
