"""From geometries as drawn to ones that can be measured. The user's own are left as they are."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from shapely.geometry import GeometryCollection, LineString, MultiPolygon, Point, Polygon
from shapely.ops import unary_union
from shapely.validation import make_valid

from ..base.arrays import Bools, Floats, sum_by
from ..base.feedback import Feedback, Weight
from . import strays
from .crs import Crs
from .layer import Layer
from .shapes import Shapes
from .wkb import HOLE, LINE, POINT, SHELL

COLLECTION = 7  # in WKB


def gis_layer(
    name: str,
    ids: Sequence[Any],
    columns: Mapping[str, Sequence[Any]],
    wkb: Sequence[bytes | None],
    crs: Crs | None,
    feedback: Feedback,
    invalid: Sequence[bool],
    native: Any,
) -> Layer:
    nowhere = Shapes.from_parts([], [], [], len(ids))
    layer = Layer(name, ids, columns, nowhere, feedback, native=native)
    return with_geometry(layer, wkb, invalid, crs) if crs else layer


def with_geometry(
    layer: Layer, wkb: Sequence[bytes | None], invalid: Sequence[bool], crs: Crs
) -> Layer:
    """`wkb` is in that CRS, without curves. `invalid` marks what GEOS does not accept."""
    shapes = Shapes.from_wkb(wkb)
    is_stray = _strays(layer, shapes, crs)
    is_invalid = np.array(invalid, dtype=bool) | _overlapping_members(shapes, wkb)
    has_stray = _owners(shapes, is_stray)
    layer.warn(
        is_invalid & ~has_stray,
        "invalid geometry; a repaired copy was used, in which parts that overlap count once.",
        Weight.MINOR,
    )
    if (is_invalid | has_stray).any():
        wkb = list(wkb)
        first_vertex = shapes.starts[shapes.first_part]
        for feature in np.flatnonzero(is_invalid | has_stray):
            dropped = is_stray[first_vertex[feature] : first_vertex[feature + 1]]
            wkb[feature] = _mended(Shapes.from_wkb([wkb[feature]], with_z=True), dropped)
        shapes = Shapes.from_wkb(wkb)
    lonlat = crs.shapes_to_lonlat(shapes, layer.name)
    layer.warn(
        strays.spikes(shapes, crs),
        f"one vertex is over {strays.SPIKE_M / 1000:.0f} km from the others, and was used as "
        "drawn. If it is a stray, move or delete it.",
        Weight.GRAVE,
    )
    return replace(layer, shapes=lonlat, crs=crs, wkb=wkb)


def with_points(layer: Layer, xy: Floats, crs: Crs) -> Layer:
    shapes = Shapes.points(xy)
    shapes = shapes.keep_parts(~_strays(layer, shapes, crs))
    return replace(layer, shapes=crs.shapes_to_lonlat(shapes, layer.name), crs=crs)


def _strays(layer: Layer, shapes: Shapes, crs: Crs) -> Bools:
    is_stray, is_doubtful = strays.at_origin(shapes, crs)
    layer.warn(
        _owners(shapes, is_stray),
        "a stray point or vertex at 0, 0, far from the rest, was left out. Correct or delete it.",
    )
    layer.warn(
        is_doubtful,
        "a point or vertex is at exactly 0, 0, and was used as drawn. If that stands for an "
        "unknown position, correct or delete it.",
    )
    return is_stray


def _owners(shapes: Shapes, vertices: Bools) -> Bools:
    part = np.searchsorted(shapes.starts, np.flatnonzero(vertices), "right") - 1
    return sum_by(shapes.owner[part], None, shapes.count) > 0


def _overlapping_members(shapes: Shapes, wkb: Sequence[bytes | None]) -> Bools:
    """GEOS accepts a collection whose polygons overlap."""
    found = np.zeros(shapes.count, dtype=bool)
    for feature in np.flatnonzero(np.bincount(shapes.owner[shapes.role == SHELL]) > 1):
        blob = wkb[feature] or b""
        kind = int.from_bytes(blob[1:5], "little" if blob[0] else "big") & 0xFFFF
        if kind % 1000 == COLLECTION:
            own = shapes.feature(feature)
            found[feature] = not own.keep_parts(own.role >= SHELL).geometry(0).is_valid
    return found


def _mended(feature: Shapes, dropped: Bools) -> bytes | None:
    """Each part is repaired alone: repaired together, what two polygons share becomes a hole."""
    keep = ~dropped & np.isfinite(feature.xy[:, :2]).all(axis=1)
    has_z = np.isfinite(feature.xy[keep, 2]).any()
    members: list[Any] = []
    rings: list[list[Floats]] = []
    for part, role in enumerate(feature.role):
        xyz = feature.part(part)[keep[feature.starts[part] : feature.starts[part + 1]]]
        xyz = xyz if has_z else xyz[:, :2]
        if role == POINT and len(xyz):
            members.append(Point(xyz[0]))
        elif role == LINE and (xyz[:, :2] != xyz[:1, :2]).any():
            members.append(LineString(xyz))
        elif role == SHELL:
            rings.append([xyz])
        elif role == HOLE and rings and len(xyz) > 2:
            rings[-1].append(xyz)
    polygons = [
        polygon
        for shell, *holes in rings
        if len(shell) > 2
        for polygon in _polygons(make_valid(Polygon(_closed(shell), list(map(_closed, holes)))))
    ]
    if len(polygons) > 1 and not MultiPolygon(polygons).is_valid:
        polygons = _polygons(unary_union(polygons))
    return bytes(GeometryCollection(members + polygons).wkb) if members or polygons else None


def _closed(ring: Floats) -> Floats:
    is_closed = len(ring) > 3 and (ring[0, :2] == ring[-1, :2]).all()
    return np.nan_to_num(ring if is_closed else np.vstack([ring, ring[:1]]))


def _polygons(geometry: Any) -> list[Any]:
    if hasattr(geometry, "geoms"):
        return [polygon for member in geometry.geoms for polygon in _polygons(member)]
    return [geometry] if geometry.area > 0 else []
