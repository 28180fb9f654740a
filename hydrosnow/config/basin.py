"""The `basin:` key: the land, as a table, a point or an elevation model."""

import re
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, PlainSerializer, model_validator

from hydrosnow.config.base import Elevation, InputPath, Latitude, Longitude, Section, listed
from hydrosnow.resources import shipped

_SOURCES = ("bands", "point", "hypsometry", "dem", "units")
_BANDING = {"band_height", "band_count"}
_KEYS = {  # what else each source takes
    "bands": {"area", "flow_length"},
    "point": {"area"},
    "hypsometry": {"area", "flow_length"} | _BANDING,
    "dem": {"area", "outline", "outlet", "crs", "layout", "glaciers", "ice_thickness", "land_cover", "zones"},
    "units": {"cells"},
}
_LAYOUT_KEYS = {
    "subbasins": {"subbasin_area", "aspects"} | _BANDING,
    "grid": {"cell_size", "aspects"} | _BANDING,
    "fine": {"cell_size"},
}


class CellSize(NamedTuple):
    """The side of a grid cell."""

    size: float
    unit: Literal["deg", "m"]


def _cell_size(value: object) -> object:
    if isinstance(value, CellSize):
        return value
    found = re.fullmatch(r"(\d*\.?\d+)\s*(°|deg|degrees?|m|km|)", str(value).strip())
    size, unit = (float(found[1]), found[2]) if found else (0.0, "")
    if size <= 0 or (not unit and 1 <= size < 10):
        raise ValueError(f"'{value}' is not a clear cell size. Write it with its unit, as in 0.05 deg, 250 m or 5 km.")
    if unit in ("m", "km") or (not unit and size >= 10):
        return CellSize(size * (1000 if unit == "km" else 1), "m")
    return CellSize(size, "deg")


def _file_alone(value: object) -> object:
    return value if isinstance(value, dict | Section) else {"file": value}


Size = Annotated[CellSize, BeforeValidator(_cell_size), PlainSerializer(lambda cell: f"{cell.size} {cell.unit}")]
Files = Annotated[tuple[InputPath, ...], BeforeValidator(listed), Field(min_length=1)]  # names or patterns


class PointConfig(Section):
    """One spot, such as a snow pillow."""

    elevation: Elevation
    slope: float = Field(0, ge=0, lt=90)  # degrees
    aspect: float = Field(0, ge=0, le=360)  # degrees clockwise from north
    glacier: bool = False


class LandCoverConfig(Section):
    """A raster of class codes, and the names of the classes."""

    file: Files
    classes: InputPath  # a table of `code` and `name`, or one that is shipped: igbp, worldcover

    @property
    def table(self) -> Path:
        """The user's table of classes, or the shipped one of that name."""
        ours = shipped("parameters") / f"cover_{self.classes.name.lower()}.csv"
        return ours if not self.classes.exists() and ours.is_file() else self.classes


class ZonesConfig(Section):
    """Polygons that parameters can be given by."""

    file: InputPath
    field: str = "name"  # the attribute that names them


class BasinConfig(Section):
    """Exactly one of `bands`, `point`, `hypsometry`, `dem` and `units`, with the keys that go with it."""

    bands: InputPath | None = None
    point: PointConfig | None = None
    hypsometry: InputPath | None = None
    dem: Files | None = None
    units: InputPath | None = None  # a table with a row for each band and cover of each cell
    cells: InputPath | None = None  # a table of those cells: where they lie and drain to
    area: float | None = Field(None, gt=0)  # km²
    flow_length: float | None = Field(None, ge=0, le=10_000)  # km, the mean way by river to the outlet
    outline: InputPath | None = None  # polygons, or a raster that is above zero inside
    outlet: tuple[Longitude, Latitude] | None = None
    crs: str | None = None  # for files that name none
    layout: Literal["subbasins", "grid", "fine"] = "subbasins"
    cell_size: Size | None = None
    subbasin_area: float | None = Field(None, gt=0)  # km², about
    band_height: float | None = Field(None, ge=10)  # m
    band_count: int | None = Field(None, ge=1, le=500)  # in each cell, at most
    aspects: Literal[1, 2, 4] = 1  # classes that each band is split into
    glaciers: InputPath | None = None  # outlines, or a raster of glacier numbers or of shares of ice
    ice_thickness: Files | None = None  # m
    land_cover: LandCoverConfig | None = None
    zones: Annotated[ZonesConfig, BeforeValidator(_file_alone)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _bands_is_a_file(cls, keys: object) -> object:
        if isinstance(keys, dict) and isinstance(keys.get("bands"), int):
            raise ValueError(f"bands names a table. For a number of bands, write band_count: {keys['bands']}.")
        return keys

    @model_validator(mode="after")
    def _keys_fit_together(self) -> Self:
        given = {key for key, value in self if value != type(self).model_fields[key].default}
        sources = [key for key in _SOURCES if key in given]
        if len(sources) != 1:
            found = " and ".join(sources) + " are given together" if sources else "the land is not described"
            raise ValueError(f"{found}. Give exactly one of: {', '.join(_SOURCES)}.")
        allowed = _KEYS[sources[0]] | (_LAYOUT_KEYS[self.layout] if self.dem else set())
        if stray := sorted(given - allowed - set(sources)):
            owner = f"dem and layout: {self.layout}" if self.dem else sources[0]
            raise ValueError(f"{stray[0]} has no effect with {owner}. Use only: {', '.join(sorted(allowed))}.")
        if self.units and not self.cells:
            raise ValueError("units is given without cells. Add the table of the cells that the units lie in.")
        if given >= _BANDING:
            raise ValueError("band_height and band_count are given together. Keep one.")
        if self.layout == "grid" and self.cell_size is None:
            raise ValueError("layout: grid has no cell_size. Add one, such as cell_size: 0.05 deg.")
        return self
