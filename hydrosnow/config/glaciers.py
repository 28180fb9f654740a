"""The `model.glaciers` and `glacier_observations` sections."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from hydrosnow.config.base import Day, Period, Section
from hydrosnow.config.tables import SeriesConfig


def _year_or_day(value: object) -> object:
    """A year alone stands for its middle."""
    return f"{value}-07-01" if re.fullmatch(r"\d{4}", str(value).strip()) else value


def _file_alone(value: object) -> object:
    return {"file": value} if isinstance(value, str) else value


When = Annotated[Day, BeforeValidator(_year_or_day)]


class GlacierOptions(Section):
    """How the glaciers' extent follows their mass. A bare word is the `geometry`."""

    geometry: Literal["auto", "scaling", "delta_h", "fixed"] = "auto"  # auto: delta_h where thickness is given
    date: When | None = None  # of the extent that the basin gives; by default, the start of the run
    count: int = Field(1, ge=1)  # equal glaciers that the ice of a table of bands stands for

    @model_validator(mode="before")
    @classmethod
    def _bare(cls, value: Any) -> Any:
        return {"geometry": value} if isinstance(value, str) else value


class GlacierObservations(Section):
    """Measurements of the basin's ice as a whole."""

    mass_balance: Annotated[SeriesConfig, BeforeValidator(_file_alone)] | None = None  # a row for each year
    area: dict[When, Annotated[float, Field(ge=0)]] = Field(default_factory=dict)  # km², by date
    period: Period | None = None  # in which they are fitted, if not calibration.period; the rest are then scored

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if self.mass_balance is None and not self.area:
            raise ValueError("it names no measurement. Give mass_balance, area, or both.")
        return self
