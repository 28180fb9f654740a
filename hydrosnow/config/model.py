"""The `model:` section."""

from typing import Any, Literal

from hydrosnow.config.base import Section
from hydrosnow.config.energy import EnergyOptions, TerrainOptions
from hydrosnow.config.formula import FormulaOptions
from hydrosnow.config.glaciers import GlacierOptions
from hydrosnow.config.vic import VicOptions


class ModelConfig(Section):
    """Which schemes run."""

    snow: Literal["temperature_index", "weap", "energy_balance", "formula"] = "temperature_index"
    soil: Literal["weap", "vic"] = "weap"
    evaporation: Literal["auto", "oudin", "hargreaves"] = "auto"  # auto: the forcing's if given, else Oudin's
    precipitation_gradient: Literal["linear", "logarithmic", "exponential", "parabolic"] = "exponential"
    energy_balance: EnergyOptions = EnergyOptions()
    terrain: TerrainOptions = TerrainOptions()
    formula: FormulaOptions = FormulaOptions()
    vic: VicOptions = VicOptions()
    glaciers: GlacierOptions = GlacierOptions()

    def described(self) -> dict[str, Any]:
        """The schemes, and the options that are not at their defaults."""
        return {"snow": self.snow, "soil": self.soil} | self.model_dump(mode="json", exclude_defaults=True)
