"""The `snow_observations` section."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from hydrosnow.config.base import Elevation, InputPath, Latitude, Longitude, Section, by_known_name, listed
from hydrosnow.config.tables import TableConfig, check_unit
from hydrosnow.variables import RESULTS

MEASURED = ("swe", "snow_depth")
_MAP_KEYS = {"maps", "snow_codes", "no_snow_codes", "map_values"}
Codes = Annotated[tuple[float, ...], BeforeValidator(listed)]


class MeasuredColumn(Section):
    """Where a table keeps one variable. A bare name is the column."""

    column: str | None = None
    units: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare(cls, value: Any) -> Any:
        return {"column": value} if value is None or isinstance(value, str | int) else value


class SnowObservation(TableConfig):
    """A point where snow is wanted and, if it has a file, was measured; or a set of snow maps."""

    name: Annotated[str, Field(min_length=1)] | None = None
    file: InputPath | None = None
    variables: dict[str, MeasuredColumn] = Field(default_factory=dict)  # by default, those that the file names plainly
    location: tuple[Longitude, Latitude] | None = None
    elevation: Elevation | None = None
    maps: Annotated[tuple[InputPath, ...], BeforeValidator(listed)] = ()  # rasters with a date in their names
    map_values: Literal["classes", "percent", "fraction"] = "classes"
    snow_codes: Codes = ()  # any code in neither list is cloud or no data
    no_snow_codes: Codes = ()

    @field_validator("variables", mode="before")
    @classmethod
    def _known_variables(cls, value: Any) -> Any:
        return by_known_name(value, MEASURED, "a measure of snow")

    @field_validator("variables")
    @classmethod
    def _fitting_units(cls, value: dict[str, MeasuredColumn]) -> dict[str, MeasuredColumn]:
        for name, variable in value.items():
            check_unit(variable.units, RESULTS[name])
        return value

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = {key for key in self.model_fields_set if getattr(self, key) is not None} - {"name"}
        if self.maps and (stray := sorted(given - _MAP_KEYS)):
            raise ValueError(f"{stray[0]} has no effect with maps. Give the point an entry of its own.")
        if not self.maps and (stray := sorted(given & _MAP_KEYS)):
            raise ValueError(f"{stray[0]} is given, but no maps. Add their files, as in maps: snow/*.tif.")
        if not self.maps and self.file is None and given - {"location", "elevation"}:
            raise ValueError("the entry describes a record but has no `file:`. Add the file that holds it.")
        if bool(self.snow_codes) != bool(self.no_snow_codes) or set(self.snow_codes) & set(self.no_snow_codes):
            raise ValueError(
                "snow_codes and no_snow_codes do not tell snow from ground. Give both, with no code twice."
            )
        if self.snow_codes and self.map_values != "classes":
            raise ValueError(f"codes have no effect with map_values: {self.map_values}. Keep one or the other.")
        return self
