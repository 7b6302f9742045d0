"""Coordinate systems as the engine sees them. Each face supplies the transforms."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError
from . import earth
from .shapes import Shapes

MAX_EDGE_M = 1000.0  # longer edges are divided, so that they stay straight in their own CRS
M_PER_DEGREE = 111_320.0


@dataclass(frozen=True)
class Crs:
    name: str
    is_geographic: bool
    meters_per_unit: float
    to_lonlat: Callable[[Floats], Floats]
    from_lonlat: Callable[[Floats], Floats]
    native: Any = None  # the face's own object; None for WGS 84

    def shapes_to_lonlat(self, shapes: Shapes, layer_name: str) -> Shapes:
        if not len(shapes.xy):
            return shapes
        lonlat = self.to_lonlat(shapes.xy)
        if not (np.abs(lonlat) <= (540, 90)).all():
            x, y = shapes.xy[np.argmin((np.abs(lonlat) <= (540, 90)).all(axis=1))]
            raise InputError(
                f"Layer '{layer_name}' has coordinates such as {x:.10g}, {y:.10g} that do not fit "
                f"its CRS, {self.name}. Assign the right CRS, and check the order of x and y."
            )
        middle_lon = earth.center(lonlat)[0]
        if self.is_geographic:
            shapes = shapes.near_longitude(earth.center(shapes.xy)[0])
        shapes = shapes.divided(MAX_EDGE_M / self.meters_per_unit)
        return shapes.transformed(self.to_lonlat).near_longitude(middle_lon)


WGS84 = Crs("EPSG:4326", True, M_PER_DEGREE, lambda xy: xy, lambda lonlat: lonlat)
