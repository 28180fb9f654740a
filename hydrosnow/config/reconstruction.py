"""The `reconstruction` section."""

import re
from datetime import date
from typing import Literal

from pydantic import field_validator

from hydrosnow.config.base import Section
from hydrosnow.errors import suggest


class ReconstructionConfig(Section):
    """How the snowpack is rebuilt from its cover."""

    melt: str = "energy_balance"  # or martinez, or one of Peña's formulas
    case: Literal["corrected", "raw", "constrained", "cloud_filled"] = "corrected"  # the last three are the study's
    start: str | None = None  # MM-DD; by default 1 September, or 1 March in the north

    @field_validator("melt")
    @classmethod
    def _known_melt(cls, name: str) -> str:
        from hydrosnow.physics.melt_formulas import FORMULAS

        known = ("energy_balance", "martinez", *FORMULAS)
        if name not in known:
            raise ValueError(f"'{name}' is not a way to compute melt. {suggest(name, known)}")
        return name

    @field_validator("start", mode="before")
    @classmethod
    def _day_of_every_year(cls, value: object) -> str | None:
        if value is None:
            return None
        try:
            month, day = re.fullmatch(r"(\d\d?)-(\d\d?)", str(value).strip()).groups()  # type: ignore[union-attr]
            return f"{date(2001, int(month), int(day)):%m-%d}"
        except (AttributeError, ValueError):
            raise ValueError(f"'{value}' is not a day of every year. Write it as MM-DD, such as 08-15.") from None
