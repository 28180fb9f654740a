"""The `outputs:` section."""

from datetime import date, datetime
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from hydrosnow.config.base import Section, listed


def _moment(value: object) -> date:
    text = str(value).strip()
    try:
        return date.fromisoformat(text) if len(text) <= 10 else datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise ValueError(f"'{value}' is not a time. Write YYYY-MM-DD, or YYYY-MM-DD HH:MM.") from None


class OutputsConfig(Section):
    """What `results.nc` holds for every unit. By default it is as much as stays small."""

    variables: Annotated[list[str], BeforeValidator(listed)] | None = None
    every: Literal["step", "day", "month", "year"] | None = None
    at: Annotated[list[Annotated[datetime | date, BeforeValidator(_moment)]], BeforeValidator(listed)] | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.every and self.at:
            raise ValueError("both 'every' and 'at' are given. Keep one of them.")
        return self
