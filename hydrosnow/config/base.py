"""What every section of the basin file shares."""

import os
import re
from collections.abc import Collection
from datetime import date
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from hydrosnow.errors import suggest


class Section(BaseModel):
    """A part of the basin file. A validator raises ValueError("The cause. The mend."); the loader adds the place."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


def _locate(path: Path, info: ValidationInfo) -> Path:
    for name in re.findall(r"\$\{?([A-Za-z_]\w*)", str(path)):
        if name not in os.environ:
            raise ValueError(f"the environment variable {name} is not set. Set it, or write the path out.")
    expanded = Path(os.path.expanduser(os.path.expandvars(path)))  # noqa: PTH111 (Path's raises for an unknown user)
    return (info.context or {}).get("folder", Path()) / expanded


def _ordered(period: tuple[date, date]) -> tuple[date, date]:
    if period[0] > period[1]:
        raise ValueError(f"it ends ({period[1]}) before it starts ({period[0]}). Write [first day, last day].")
    return period


def _iso_day(value: object) -> object:
    if isinstance(value, date):
        return value
    try:
        year, month, day = re.fullmatch(r"(\d{4})[-/](\d\d?)[-/](\d\d?)", str(value).strip()).groups()  # type: ignore[union-attr]
        return date(int(year), int(month), int(day))
    except (AttributeError, ValueError):
        raise ValueError(f"'{value}' is not a date. Write a day that exists as YYYY-MM-DD.") from None


def listed(value: object) -> object:
    """Let a key that takes a list take one item bare."""
    return value if isinstance(value, list | tuple) else [value]


def by_known_name(value: object, known: Collection[str], what: str) -> object:
    """Let a mapping be written as its bare names, and refuse a name that is not `what`."""
    if isinstance(value, str) or (isinstance(value, list) and all(isinstance(name, str) for name in value)):
        value = dict.fromkeys([value] if isinstance(value, str) else value)
    for name in value if isinstance(value, dict) else ():
        if name not in known:
            raise ValueError(f"'{name}' is not {what}. {suggest(name, known)}")
    return value


InputPath = Annotated[Path, AfterValidator(_locate)]  # relative to the basin file; $VARIABLES and ~ expand
Day = Annotated[date, BeforeValidator(_iso_day)]
Period = Annotated[tuple[Day, Day], AfterValidator(_ordered)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=360)]
Elevation = Annotated[float, Field(ge=-500, le=9000)]
