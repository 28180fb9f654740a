"""`snow: temperature_index`."""

from hydrosnow.engine.blocks import Lanes
from hydrosnow.engine.scheme import Needs, Parameter, Scheme, Setting, names
from hydrosnow.engine.schemes.shared import temperature_range
from hydrosnow.notes import Notes
from hydrosnow.physics import temperature_index

PARAMETERS = names(
    """
    snow_temperature snow_ramp melt_factor melt_temperature temperature_spread sun_weight cover_swe patchiness
    cooling_factor cold_capacity liquid_capacity sublimation_rate
    sun_warming range_warming cloud_effect fresh_effect sublimation_sun
    """
)


def needs(setting: Setting, notes: Notes) -> Needs:
    """Ice melt matters only where there is ice."""
    r = temperature_range(setting.forcing)
    return Needs(
        {"temperature_range": r} if r else {},
        {"has_range": r is not None},
        parameters=PARAMETERS + (("ice_melt_factor",) if setting.layout.units.glacier.any() else ()),
    )


def prepare(lanes: Lanes, parameter: Parameter, setting: Setting) -> None:
    """A run starts with no snow."""


SCHEME = Scheme(
    temperature_index.step,
    needs,
    prepare,
    stores=("frozen", "liquid"),
    states=("cold_content", "peak", "freshness"),
    fields=(*PARAMETERS, "ice_melt_factor"),
    sliding=("frozen", "liquid", "cold_content"),
)
