"""The `satellite:` section."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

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


class SatelliteConfig(Section):
    """What satellites saw of the basin."""

    snow_cover: SatelliteSource | None = None
    albedo: SatelliteSource | None = None  # by default the layer that comes with the snow cover
    surface_temperature: SatelliteSource | None = None
    cloud_fraction: SatelliteSource | None = None
    leaf_area: SatelliteSource | None = None
