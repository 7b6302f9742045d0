"""Coordinate systems through pyproj. Never import this inside QGIS, which it can crash."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyproj

from ..base.errors import InputError
from ..geo.crs import M_PER_DEGREE, WGS84, Crs


def engine_crs(crs: Any, what: str) -> Crs:
    if not crs:
        raise InputError(f"{what} has no CRS. Give it one with set_crs, then run again.")
    crs = pyproj.CRS(crs)
    if crs.to_epsg() == 4326:
        return WGS84
    try:
        transformer = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"{what} has a CRS that cannot be placed on the Earth.") from error
    return Crs(
        name=crs.name,
        is_geographic=crs.is_geographic,
        meters_per_unit=M_PER_DEGREE
        if crs.is_geographic
        else crs.axis_info[0].unit_conversion_factor,
        to_lonlat=lambda xy: np.column_stack(transformer.transform(*xy.T.tolist())),
        from_lonlat=lambda xy: np.column_stack(
            transformer.transform(*xy.T.tolist(), direction="INVERSE")
        ),
        native=crs,
    )


def pyproj_crs(crs: Crs) -> pyproj.CRS:
    return crs.native or pyproj.CRS(4326)
