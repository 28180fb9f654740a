"""The `scenarios` and `projection` sections."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from hydrosnow.config.base import InputPath, Period, Section, listed
from hydrosnow.config.forcing import VariableConfig
from hydrosnow.config.tables import TableConfig, check_unit
from hydrosnow.errors import suggest
from hydrosnow.variables import FORCING

MODELLED = ("precipitation", "temperature", "temperature_max", "temperature_min")
Year = Annotated[int, Field(ge=1800, le=2300)]
Change = dict[int | None, tuple[float, ...]]  # twelve months' values by year; None stands for every year


def _months(value: object) -> tuple[float, ...]:
    try:
        numbers = tuple(float(str(item).replace("−", "-")) for item in listed(value))  # type: ignore[attr-defined]
    except ValueError:
        raise ValueError(f"'{value}' is not a number. Write it without its unit, as in 2.5 or -20.") from None
    if len(numbers) not in (1, 12):
        raise ValueError(f"there are {len(numbers)} values. Give one, or twelve from January on.")
    return numbers * (12 // len(numbers))


def _change(value: object) -> object:
    if not isinstance(value, dict) or list(value) == [None]:
        return {None: _months(value[None] if isinstance(value, dict) else value)}
    if len(value) < 2 or not all(re.fullmatch(r"(18|19|2[0-2])\d\d|2300", str(year)) for year in value):
        raise ValueError("a ramp needs two or more years. Write it as {2020: 0, 2100: 3}.")
    return {int(year): _months(value[year]) for year in sorted(value, key=int)}


def _within(low: float, high: float, mend: str) -> AfterValidator:
    def check(values: Any) -> Any:
        for value in [v for months in values.values() for v in months] if isinstance(values, dict) else values:
            if not low <= value <= high:
                raise ValueError(f"{value:g} is not from {low:g} to {high:g}. {mend}")
        return values

    return AfterValidator(check)


def _ordered(years: tuple[int, int]) -> tuple[int, int]:
    if years[0] > years[1]:
        raise ValueError(f"it ends ({years[1]}) before it starts ({years[0]}). Write [first year, last year].")
    return years


_DEGREES = _within(-20, 20, "Give the change in °C.")
_PERCENT = _within(-100, 500, "Give the change in %.")
Years = Annotated[tuple[Year, Year], AfterValidator(_ordered)]  # by the year in which a hydrological year starts
Files = Annotated[tuple[InputPath, ...], BeforeValidator(listed), Field(min_length=1)]


class ClimateSource(TableConfig):
    """Climate-model files, or patterns. Without a name, NetCDF files are sorted into runs by their attributes."""

    file: Files
    name: str | None = None
    variables: dict[str, VariableConfig] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _file_alone(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | list) else value

    @field_validator("variables")
    @classmethod
    def _known_variables(cls, value: dict[str, VariableConfig]) -> dict[str, VariableConfig]:
        for name, variable in value.items():
            if name not in MODELLED:
                raise ValueError(f"'{name}' is not taken from a climate model. {suggest(name, MODELLED)}")
            check_unit(variable.units, FORCING[name])
        return value


class Scenario(Section):
    """A future: changes to the record, or the output of climate models."""

    name: Annotated[str, Field(min_length=1, max_length=80)]
    origin: str | None = None  # where it comes from, for the report
    temperature_change: Annotated[Change, BeforeValidator(_change), _DEGREES] = {None: (0.0,) * 12}
    precipitation_change: Annotated[Change, BeforeValidator(_change), _PERCENT] = {None: (0.0,) * 12}
    models: Annotated[list[ClimateSource], BeforeValidator(listed)] = []

    @property
    def changes(self) -> bool:
        """Whether any change is other than zero."""
        return any(map(any, [*self.temperature_change.values(), *self.precipitation_change.values()]))

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.models and self.changes:
            raise ValueError("it has both models and changes. Make them two scenarios.")
        return self


class StressTest(Section):
    """A grid of constant changes."""

    temperature_change: Annotated[list[float], Field(min_length=2, max_length=30), _DEGREES] = [0, 1, 2, 3, 4, 5]
    precipitation_change: Annotated[list[float], Field(min_length=2, max_length=30), _PERCENT] = [-40, -20, 0, 20]


class ProjectionConfig(Section):
    """What all the scenarios share."""

    period: Period | None = None  # by default the basin's, drawn out to the end of the ramps and models
    reference: Years | None = None  # that changes are measured from; by default the record's last 30
    horizons: list[Years] | None = None  # that are reported
    sequences: int = Field(10, ge=1, le=1000)  # of the record's years, where the period reaches beyond it
    parameter_sets: Annotated[tuple[InputPath, ...], BeforeValidator(listed)] = ()
    bias_correction: Literal["quantile_delta_mapping", "quantile_mapping"] = "quantile_delta_mapping"
    interpolation: Literal["nearest", "inverse_distance", "inverse_square"] = "inverse_square"
    stress_test: StressTest | None = None
    seed: int = Field(0, ge=0, lt=2**31)

    @field_validator("stress_test", mode="before")
    @classmethod
    def _switch(cls, value: Any) -> Any:
        return ({} if value else None) if isinstance(value, bool) else value
