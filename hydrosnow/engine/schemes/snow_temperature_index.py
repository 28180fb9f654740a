"""`snow: temperature_index`."""

from hydrosnow.engine.blocks import Lanes
from hydrosnow.engine.scheme import Needs, Parameter, Scheme, Setting, names
from hydrosnow.notes import Notes
from hydrosnow.physics import temperature_index

PARAMETERS = names(
    """
    snow_temperature snow_ramp melt_factor melt_temperature temperature_spread sun_weight cover_swe patchiness
    cooling_factor cold_capacity liquid_capacity sublimation_rate
    """
)


def needs(setting: Setting, notes: Notes) -> Needs:
    """Ice melt matters only where there is ice."""
    return Needs(parameters=PARAMETERS + (("ice_melt_factor",) if setting.layout.units.glacier.any() else ()))


def prepare(lanes: Lanes, parameter: Parameter, setting: Setting) -> None:
    """A run starts with no snow."""
    lanes["sunlight"] = 1.0


SCHEME = Scheme(
    temperature_index.step,
    needs,
    prepare,
    stores=("frozen", "liquid"),
    states=("cold_content", "peak"),
    fields=PARAMETERS + names("ice_melt_factor sunlight degree_days frost_days"),
    sliding=("frozen", "liquid", "cold_content"),
)
