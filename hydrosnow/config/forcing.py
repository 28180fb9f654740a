"""The `forcing` and `forcing_options` sections."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from hydrosnow.config.base import Elevation, InputPath, Latitude, Longitude, Section, by_known_name
from hydrosnow.config.tables import TableConfig, check_unit
from hydrosnow.variables import FORCING

Height = Annotated[float, Field(gt=0, le=200)]


class VariableConfig(Section):
    """Where a source keeps one variable. A bare name is the column."""

    column: str | None = None  # or the variable of a NetCDF file
    units: str | None = None
    accumulated: Literal["no", "daily", "running"] | None = None  # totals since 00 UTC, or since the last reset

    @model_validator(mode="before")
    @classmethod
    def _bare(cls, value: Any) -> Any:
        if isinstance(value, dict) and isinstance(value.get("accumulated"), bool):
            return value | {"accumulated": "running" if value["accumulated"] else "no"}
        return {"column": value} if value is None or isinstance(value, str | int) else value


class ForcingSource(TableConfig):
    """A station, a basin mean or a grid. Without `variables`, those that the file names plainly are taken."""

    file: InputPath
    name: str | None = None
    variables: dict[str, VariableConfig] = Field(default_factory=dict)
    elevation: Elevation | None = None
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    temperature_height: Height | None = None
    wind_height: Height | None = None
    orography: InputPath | None = None  # a grid's own heights, where they are in another NetCDF file
    spin_up: Annotated[float, Field(ge=0, le=8784)] | None = None  # hours to pass over at the start of each WRF run

    @field_validator("variables", mode="before")
    @classmethod
    def _known_variables(cls, value: Any) -> Any:
        return by_known_name(value, FORCING, "a forcing variable")

    @field_validator("variables")
    @classmethod
    def _fitting_units(cls, value: dict[str, VariableConfig]) -> dict[str, VariableConfig]:
        for name, variable in value.items():
            check_unit(variable.units, FORCING[name])
        return value

    @model_validator(mode="after")
    def _whole_place(self) -> "ForcingSource":
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("only one of latitude and longitude is given. Give both, or neither.")
        return self


class ForcingOptions(Section):
    """How several stations are combined, and what is done about gaps."""

    interpolation: Literal["nearest", "inverse_distance", "inverse_square", "nearest_elevation"] = "inverse_square"
    fit_gradients: bool = False  # lapse rates and the precipitation gradient, from the stations
    fill_gaps: bool = False  # short ones by interpolation, longer ones by regression on another station
    remaining_gaps: Literal["refuse", "climatology"] = "refuse"
