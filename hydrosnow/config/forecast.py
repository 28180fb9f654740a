"""The `forecast` section."""

from datetime import date
from typing import Annotated

from pydantic import BeforeValidator, field_validator

from hydrosnow.config.base import Section, listed
from hydrosnow.config.forcing import ForcingSource
from hydrosnow.config.tables import SeriesConfig


class ForecastConfig(Section):
    """What a forecast may know beyond the basin's own records."""

    season_start: str | None = None  # MM-DD, from which a later forecast adds what has flowed; by the hemisphere
    climate_index: SeriesConfig | None = None  # past years count more the nearer their index was to this year's
    weather: Annotated[list[ForcingSource], BeforeValidator(listed)] = []  # a weather forecast from the issue date on

    @field_validator("season_start")
    @classmethod
    def _day_of_every_year(cls, value: str | None) -> str | None:
        try:
            return value and f"{date.fromisoformat(f'2001-{value}'):%m-%d}"
        except ValueError:
            raise ValueError(f"'{value}' is not a day that every year has. Write it as MM-DD, such as 09-01.") from None
