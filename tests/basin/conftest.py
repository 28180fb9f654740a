import json

import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine
from pyproj import Transformer

from hydrosnow.basin.build import build_basin
from hydrosnow.config.basin import BasinConfig
from hydrosnow.config.gauges import GaugeConfig
from hydrosnow.config.nodes import NodeConfig
from hydrosnow.notes import Notes


class Bowls:
    """A synthetic landscape in UTM 19S, in m from its origin: a bowl of radius 2,000 m at (0, 4500) drains through a
    slot into one of 2,500 m at (0, 0), whose slot crosses the rim at (0, −2500)."""

    crs, origin = "EPSG:32719", np.array([400_000.0, 6_360_000.0])
    upper, area = np.pi * 2.0**2, np.pi * (2.0**2 + 2.5**2)

    def __init__(self, folder):
        self.folder = folder

    @staticmethod
    def height(x, y, slot=26):
        from_rim = np.minimum(np.hypot(x, y) - 2500, np.hypot(x, y - 4500) - 2000)
        hills = 2000 - 0.3 * np.abs(from_rim)
        return np.where((np.abs(x) < slot) & (y < 4500), np.minimum(hills, 1200 + 0.02 * y), hills)

    def degrees(self, x, y):
        return Transformer.from_crs(self.crs, 4326, always_xy=True).transform(x + self.origin[0], y + self.origin[1])

    def raster(self, name="dem.tif", values=None, box=(-3525, -3525, 3525, 7525), cell=50, **profile):
        x, y = np.meshgrid(np.arange(box[0] + cell / 2, box[2], cell), np.arange(box[3] - cell / 2, box[1], -cell))
        corner = self.origin + np.array([box[0], box[3]])
        place = {"crs": self.crs, "transform": Affine(cell, 0, corner[0], 0, -cell, corner[1])}
        return self.write(name, (values or self.height)(x, y), **(place | profile))

    def write(self, name, values, dtype="float32", **profile):
        size = {"height": len(values), "width": values.shape[1], "count": 1, "dtype": dtype}
        with rasterio.open(self.folder / name, "w", **size, **profile) as file:
            file.write(values.astype(dtype), 1)
        return self.folder / name

    def polygons(self, name, **shapes):
        """GeoJSON in degrees."""
        moved = shapely.transform(list(shapes.values()), lambda xy: np.column_stack(self.degrees(*xy.T)))
        features = [
            {"type": "Feature", "properties": {"name": key}, "geometry": shapely.geometry.mapping(shape)}
            for key, shape in zip(shapes, moved, strict=True)
        ]
        (self.folder / name).write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return self.folder / name

    def build(self, gauges=(), nodes=(), **keys):
        keys = {"outlet": self.degrees(0, -2500)} | keys
        config, self.notes = BasinConfig(dem=keys.pop("dem", None) or self.raster(), **keys), Notes()
        gauges, nodes = [GaugeConfig(**keys) for keys in gauges], [NodeConfig(**keys) for keys in nodes]
        return build_basin(config, gauges, nodes, self.notes, basin_file=self.folder / "basin.yaml")


@pytest.fixture
def bowls(tmp_path, monkeypatch):
    monkeypatch.setattr("hydrosnow.basin.cache.cache_folder", lambda name: tmp_path)
    return Bowls(tmp_path)
