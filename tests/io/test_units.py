import numpy as np
import pytest

from hydrosnow.io.units import convert, is_amount
from hydrosnow.variables import VARIABLES

HOUR, DAY = 3600, 86_400


@pytest.mark.parametrize(
    ("name", "spellings", "seconds", "value", "expected"),
    [
        ("precipitation", ["mm", "MM", "millimeter", "kg m-2", "kg/m²", "l/m2", "mm w.e."], HOUR, 2, 2),
        ("precipitation", ["mm/day", "mm d-1", "mm/día", "mm per day", "mm.d-1", "mm/24h", "mmd-1"], HOUR, 48, 2),
        (
            "precipitation",
            ["kg m-2 s-1", "kg/m2/s", "kgm-2s-1", "kg m**-2 s**-1", "kg m^-2 s^-1", "kg m⁻² s⁻¹"],
            HOUR,
            1e-3,
            3.6,
        ),
        ("precipitation", ["m", "m of water equivalent"], DAY, 0.002, 2),
        ("precipitation", ["in"], DAY, 1, 25.4),
        ("precipitation", ["0.1 mm"], DAY, 20, 2),
        ("temperature", ["degC", "°C", "ºC", "C", "deg_C", "Celsius", "degrees Celsius", "℃", "Â°C"], DAY, 5, 5),
        ("temperature", ["K", "kelvin", "degK"], DAY, 273.15, 0),
        ("temperature", ["degF", "°F"], DAY, 212, 100),
        ("relative_humidity", ["fraction", "1", "(0 - 1)"], DAY, 0.5, 50),
        ("cloud_cover", ["oktas"], DAY, 4, 0.5),
        ("wind_speed", ["km/h", "km h-1", "kmh-1"], DAY, 36, 10),
        ("wind_speed", ["knots"], DAY, 3600, 1852),
        ("shortwave", ["MJ/m2/day", "MJ m-2"], DAY, 8.64, 100),
        ("shortwave", ["J m**-2"], HOUR, 360_000, 100),
        ("shortwave", ["Ly/day"], DAY, 864, 418.4),
        ("shortwave", ["W/m²", "Wm-2"], HOUR, 100, 100),
        ("wind_speed", ["m/s", "ms-1"], HOUR, 3, 3),
        ("pressure", ["hPa", "mbar"], DAY, 700, 70_000),
        ("sunshine", ["min"], DAY, 90, 1.5),
        ("sunshine", ["h/day", "hours"], DAY, 9, 9),
        ("discharge", ["m3/s", "m³/s", "m3 s-1", "m^3/s", "m3/seg", "CMS"], DAY, 3, 3),
        ("discharge", ["l/s", "L/s", "lts/seg"], DAY, 3000, 3),
        ("discharge", ["cfs", "ft3/s"], DAY, 1000, 28.316846592),
        ("discharge", ["mm/day", "mm"], DAY, 2, 1),  # over 43.2 km²
        ("discharge", ["hm3"], DAY, 0.0864, 1),
    ],
)
def test_conversions(name, spellings, seconds, value, expected):
    for unit in spellings:
        assert convert(np.array([value]), unit, VARIABLES[name], seconds, 43.2) == pytest.approx([expected]), unit


@pytest.mark.parametrize(
    ("name", "unit", "message"),
    [
        ("precipitation", "degC", "not a unit of precipitation"),
        ("temperature", "mm", "degC, K or degF"),
        ("sunshine", "%", "not a unit of sunshine"),
        ("discharge", "m3/ss", "unknown"),
        ("discharge", "mm/day", "needs the area"),
    ],
)
def test_refusals(name, unit, message):
    with pytest.raises(ValueError, match=message):
        convert(np.ones(1), unit, VARIABLES[name])


def test_amounts_and_rates():
    cases = [("mm", "precipitation"), ("J/m2", "shortwave"), ("mm/h", "precipitation"), ("m3/s", "discharge")]
    assert [is_amount(unit, VARIABLES[name]) for unit, name in cases] == [True, True, False, False]
