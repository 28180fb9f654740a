"""The `model:` section."""

from typing import Literal

from hydrosnow.config.base import Section


class ModelConfig(Section):
    """Which schemes run."""

    snow: Literal["temperature_index", "weap"] = "temperature_index"
    soil: Literal["weap"] = "weap"
    evaporation: Literal["auto", "oudin", "hargreaves"] = "auto"  # auto: the forcing's if given, else Oudin's
    precipitation_gradient: Literal["linear", "logarithmic", "exponential", "parabolic"] = "exponential"
