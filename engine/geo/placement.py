"""Where a layer's features are. The rows of a plain table are placed by their columns."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import shapely.errors
import shapely.wkt

from ..base import text
from ..base.arrays import Floats
from ..base.errors import InputError
from . import angles, mending
from .crs import WGS84
from .layer import KIND_NAMES, LATITUDE_NAMES, LONGITUDE_NAMES, Layer
from .shapes import Shapes

WKT_NAMES = ("wkt", "geometry", "geom", "the geom", "wkt geom", "shape")
MAX_COLLECTIONS = 50  # nested deeper, they would overflow the stack of GEOS
_DECIMAL = re.compile(r"[+-]?[\d.,]*(e[+-]?\d+)?", re.IGNORECASE)
_WKT = re.compile(
    r"(?:SRID=(\d+); *)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION) *(Z?M?)\s*\(",
    re.IGNORECASE,
)
_LOAD_IT = "load it in QGIS with its coordinates and CRS"


def located(given: Layer, kind: int | None) -> Layer:
    """The layer with only that kind of geometry; a plain table is placed by its columns."""
    layer = given if given.crs else _placed_by_columns(given, bool(kind))
    shapes = layer.shapes
    if kind is not None:
        shapes = shapes.keep_parts(shapes.dimension == kind)
    what = "geometry" if kind is None else KIND_NAMES[kind]
    if not shapes.present.any():
        held = {KIND_NAMES[dimension] for dimension in layer.shapes.dimension}
        instead = f", only {' and '.join(sorted(held))}" * bool(held)
        raise InputError(f"Layer '{given.name}' has no {what}{instead}. Choose a layer of {what}.")
    layer.warn(~shapes.present, f"no {what}, so no result that depends on its place.")
    return replace(layer, shapes=shapes)


def has_coordinate_columns(layer: Layer) -> bool:
    pairs = (LONGITUDE_NAMES, LATITUDE_NAMES), (("long_017",), ("lat_016",))
    return layer.crs is None and any(layer.find(*lon) and layer.find(*lat) for lon, lat in pairs)


def _bridge_inventory_lonlat(layer: Layer) -> Floats:
    """The US National Bridge Inventory packs DDDMMSSss, with west positive and 0 for unknown."""
    packed = np.abs(np.column_stack([layer.raw_numbers("long_017"), layer.raw_numbers("lat_016")]))
    degrees, minutes, seconds = packed // 1e6, packed // 1e4 % 100, packed % 1e4 / 100
    valid = (degrees >= 1) & (degrees <= (180, 90)) & (minutes <= 60) & (seconds <= 60)
    lonlat = np.where(valid, degrees + minutes / 60 + seconds / 3600, np.nan)
    state = layer.raw_numbers(layer.find("state_code_001"))
    lonlat[~np.isin(state, (66, 69)), 0] *= -1  # Guam and the Northern Marianas are east
    lonlat[state == 60, 1] *= -1  # American Samoa
    return lonlat


def _placed_by_columns(layer: Layer, needs_outlines: bool) -> Layer:
    """Where a table has both, WKT gives its lines and polygons, and coordinates its points."""
    lon_field, lat_field = layer.find(*LONGITUDE_NAMES), layer.find(*LATITUDE_NAMES)
    has_coordinates = has_coordinate_columns(layer)
    wkt_field = _wkt_field(layer) if needs_outlines or not has_coordinates else None
    if wkt_field:
        placed = _placed_by_wkt(layer, wkt_field)
    elif lon_field and lat_field:
        lonlat = np.c_[_degrees(layer, lon_field, "ew"), _degrees(layer, lat_field, "ns")]
        layer.refuse(
            (np.abs(lonlat) > (360, 90)).any(axis=1),
            f"'{lon_field}' and '{lat_field}' are not degrees, or are swapped.",
        )
        placed = mending.with_points(layer, lonlat, WGS84)
    elif has_coordinates:
        placed = mending.with_points(layer, _bridge_inventory_lonlat(layer), WGS84)
    else:
        raise InputError(
            f"Layer '{layer.name}' has no geometry with a CRS, no WKT, and no columns named "
            f"longitude and latitude. Rename its columns, or {_LOAD_IT}."
        )
    layer.feedback.info(f"'{layer.name}' is a table; its coordinates were taken as WGS 84.")
    return placed


def _degrees(layer: Layer, field: str, sides: str) -> Floats:
    """Decimal degrees, or degrees, minutes and seconds. `sides` are the hemispheres' letters."""
    values = _with_other_columns(layer, field, sides)
    joined = " \n".join(value for value in values if isinstance(value, str))
    if not re.search(r"[^\d.,\n -]|\d-| [^\n]", joined):
        return replace(layer, columns={field: values}).raw_numbers(field)
    written = {
        row: angles.degrees(value)
        for row, value in enumerate(values)
        if isinstance(value, str)
        and not (_DECIMAL.fullmatch(text.plain(value)) or text.is_blank(value))
    }
    decimals = [None if row in written else value for row, value in enumerate(values)]
    degrees = replace(layer, columns={field: decimals}).raw_numbers(field).copy()
    is_swapped, is_unread = np.zeros((2, len(layer)), dtype=bool)
    for row, (angle, side) in written.items():
        degrees[row], is_swapped[row], is_unread[row] = angle, side not in sides, angle != angle
    layer.refuse(
        is_swapped,
        f"'{field}' must be {' or '.join(sides.upper())}. Longitude and latitude may be swapped.",
    )
    if is_unread.any():
        problem = (
            f"'{field}' is not an angle ('{values[is_unread.argmax()][:40]}'). Write it as 35.51 "
            f"or 35°30'36\"{sides[0].upper()}."
        )
        (layer.refuse if np.isnan(degrees).all() else layer.warn)(is_unread, problem)
    return degrees


def _with_other_columns(layer: Layer, field: str, sides: str) -> list[Any]:
    """Minutes, seconds and the hemisphere may have columns of their own."""
    stem = text.key(field).removesuffix(" deg")

    def beside(*endings: str) -> str | None:
        return layer.find(*(f"{stem} {ending}" for ending in endings))

    others = []
    if (minutes := beside("min", "minutes")) and not beside("max"):  # or it is a minimum
        is_whole = not np.nan_to_num(layer.raw_numbers(field) % 1).any()
        others = [minutes, beside("sec", "seconds")] if is_whole else []
    side = beside("dir", "hem", "hemisphere", "ref", sides) or layer.find(sides, " ".join(sides))
    if side and {text.key(label) for label in set(layer.labels(side))} <= {"", *sides}:
        others.append(side)
    if not others:
        return list(layer.column(field))
    rows = zip(*(layer.labels(name) for name in (field, *others) if name))
    return [
        " ".join(cell or "0" for cell in row).removesuffix(" 0") if row[0] else "" for row in rows
    ]


def _wkt_field(layer: Layer) -> str | None:
    def holds_wkt(name: str) -> bool:
        filled = (value for value in layer.columns[name] if value is not None and value != "")
        return any(_WKT.match(text.plain(value)) for value in islice(filled, 20))

    found = list(filter(holds_wkt, layer.columns))
    named = [name for name in found if text.key(name) in WKT_NAMES]
    if len(found) > 1 and len(named) != 1:
        raise InputError(
            f"Layer '{layer.name}' has several columns of WKT ({', '.join(found)}). Name only the "
            "one to use 'WKT'."
        )
    return next(iter(named or found), None)


def _placed_by_wkt(layer: Layer, field: str) -> Layer:
    texts = [text.plain(value) for value in layer.columns[field]]
    heads = [_WKT.match(wkt) for wkt in texts]
    layer.refuse(
        np.array([bool(head and head[1] not in (None, "4326")) for head in heads]),
        f"'{field}' has an SRID other than 4326. Convert it to WGS 84, or {_LOAD_IT}.",
    )
    shapes = [_geometry(head) if head else None for head in heads]
    is_blank = [text.is_blank(wkt) or wkt.upper().endswith("EMPTY") for wkt in texts]
    layer.warn(
        np.array([shape is None for shape in shapes]) & ~np.array(is_blank, dtype=bool),
        f"'{field}' is not WKT of points, lines or closed polygons. A spreadsheet may have cut it short.",
    )
    wkb = [None if shape is None else bytes(shape.wkb) for shape in shapes]
    layer.refuse(
        (np.abs(np.hstack(Shapes.from_wkb(wkb).bounds())) > (360, 90, 360, 90)).any(axis=1),
        f"'{field}' is not longitude and latitude in degrees. Convert it to WGS 84, or {_LOAD_IT}.",
    )
    with np.errstate(all="ignore"):  # a NaN makes a shape invalid
        invalid = [shape is not None and not shape.is_valid for shape in shapes]
    return mending.with_geometry(layer, wkb, invalid, WGS84)


def _geometry(head: re.Match[str]) -> Any:
    body, extra = head.string[head.end() - 1 :], head[3].upper()
    if body.upper().count("COLLECTION") > MAX_COLLECTIONS or not body.isascii() or "\0" in body:
        return None
    if "M" in extra:  # older GEOS takes a measure for Z
        body = re.sub(r"(?<=[\d.])\s+[^\s,()]+\s*(?=[,)])", "", body)
    try:
        with np.errstate(all="ignore"):
            shape = shapely.wkt.loads(f"{head[2]} {extra.removesuffix('M')} {body}")
    except (shapely.errors.ShapelyError, ValueError, NotImplementedError):
        return None
    return None if shape.is_empty else shape
