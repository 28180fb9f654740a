"""The `model.formula` section."""

from typing import Any

from pydantic import field_validator, model_validator

from hydrosnow.config.base import Section
from hydrosnow.errors import suggest

NAMES = (  # of `physics/melt_formulas.py`, which is slow to import
    *("corps_1", "corps_2", "corps_3", "anderson", "ubc", "derikx", "kuzmin", "popov_1", "popov_2", "konovalov", "dga"),
    *("mean_temperature", "mean_temperature_above_zero", "max_temperature", "max_temperature_above_zero"),
    *("shortwave_temperature", "net_radiation_temperature"),
)


class FormulaOptions(Section):
    """Which of Peña's formulas melts the snow under `snow: formula`. A bare name will do."""

    name: str = "dga"
    compare: bool = True  # hold all of them against each record of SWE, whichever scheme runs

    @model_validator(mode="before")
    @classmethod
    def _bare(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value

    @field_validator("name")
    @classmethod
    def _known(cls, value: str) -> str:
        if value.lower() not in NAMES:
            raise ValueError(f"'{value}' is not a melt formula. {suggest(value, NAMES)}")
        return value.lower()
