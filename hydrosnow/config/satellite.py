"""The `satellite:` section."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, ValidationInfo, field_validator, model_validator

from hydrosnow.config.base import Elevation, InputPath, Section, listed
from hydrosnow.config.tables import TableConfig

EQUAL_AREA = "equal_area"


class SatelliteSource(TableConfig):
    """Images, or tables with a column for each band. Here `columns` picks those columns, in the bands' order."""

    file: Annotated[tuple[InputPath, ...], Field(min_length=1), BeforeValidator(listed)]  # files, patterns or folders
    bands: Literal["equal_area"] | tuple[float, ...] | Path | None = None  # by default the basin's own
    units: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_paths(cls, data: Any) -> Any:
        return data if isinstance(data, dict | cls) else {"file": data}

    @field_validator("bands", mode="plain")
    @classmethod
    def _limits_or_file(cls, value: Any, info: ValidationInfo) -> Any:
        if value is None or value == EQUAL_AREA:
            return value
        if isinstance(value, str | Path):
            return TypeAdapter(InputPath).validate_python(value, context=info.context)
        limits = TypeAdapter(tuple[Elevation, ...]).validate_python(listed(value))
        if len(limits) < 2 or any(low >= high for low, high in pairwise(limits)):
            raise ValueError("these are no limits of bands. Give rising heights in m, equal_area, or a table's path.")
        return limits


class AirTemperatureConfig(Section):
    """Air temperature from `surface_temperature`, fitted at the forcing's stations. `true` takes the defaults."""

    method: Literal["lapse", "study"] = "lapse"  # what sets its fall with height: the lapse rate, or the images
    members: int = Field(90, ge=0, le=1000)  # of the ensemble that gives a band of flows
    errors: Literal["fitted", "cell_day", "basin_day", "basin_month"] = "fitted"
    seed: int = Field(0, ge=0, lt=2**31)


class SatelliteConfig(Section):
    """What satellites saw of the basin."""

    snow_cover: SatelliteSource | None = None
    albedo: SatelliteSource | None = None  # by default the layer that comes with the snow cover
    surface_temperature: SatelliteSource | None = None
    cloud_fraction: SatelliteSource | None = None
    leaf_area: SatelliteSource | None = None
    air_temperature: AirTemperatureConfig | None = None

    @field_validator("air_temperature", mode="before")
    @classmethod
    def _switch(cls, value: Any) -> Any:
        return ({} if value else None) if isinstance(value, bool) else value

    @model_validator(mode="after")
    def _has_images(self) -> Self:
        if self.air_temperature and not self.surface_temperature:
            raise ValueError("air_temperature is made from images. Give MOD11A1 or MYD11A1 as surface_temperature.")
        return self
