"""Placing the rows of a plain table by its columns."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely.errors
import shapely.wkt

from ..base import text
from ..base.arrays import Floats
from ..base.errors import InputError
from .crs import WGS84
from .shapes import Shapes

if TYPE_CHECKING:
    from .layer import Layer

LONGITUDE_NAMES = ("longitude", "lon", "long", "lng", "longitude deg", "lon deg", "طول جغرافیایی")
LATITUDE_NAMES = ("latitude", "lat", "latitude deg", "lat deg", "عرض جغرافیایی")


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


def placed_by_columns(layer: Layer) -> Layer:
    lon_field, lat_field = layer.find(*LONGITUDE_NAMES), layer.find(*LATITUDE_NAMES)
    if lon_field and lat_field:
        lonlat = np.column_stack([layer.raw_numbers(lon_field), layer.raw_numbers(lat_field)])
        layer.refuse(
            (np.abs(lonlat) > (360, 90)).any(axis=1),
            f"'{lon_field}' and '{lat_field}' are not degrees, or are swapped.",
        )
        shapes = Shapes.points(lonlat)
    elif has_coordinate_columns(layer):
        shapes = Shapes.points(_bridge_inventory_lonlat(layer))
    else:
        shapes = Shapes.from_wkb(_wkb_from_text(layer))
    layer.feedback.info(f"'{layer.name}' is a table; its coordinates were taken as WGS 84.")
    return replace(layer, shapes=WGS84.shapes_to_lonlat(shapes, layer.name), crs=WGS84)


def _wkb_from_text(layer: Layer) -> Iterable[bytes | None]:
    prefix = re.compile(r"\s*SRID=4326;", re.IGNORECASE)
    for values in layer.columns.values():
        if any(isinstance(value, str) and prefix.match(value) for value in values[:20]):
            return [_wkb_or_none(prefix.sub("", text.plain(value))) for value in values]
    raise InputError(
        f"Layer '{layer.name}' has no geometry with a CRS, and no columns named longitude and "
        "latitude. Rename its columns, or load it in QGIS with its coordinates and CRS."
    )


def _wkb_or_none(wkt: str) -> bytes | None:
    try:
        return bytes(shapely.wkt.loads(wkt).wkb)
    except shapely.errors.ShapelyError:
        return None
