"""QGIS's coordinate transforms, for whole arrays."""

from __future__ import annotations

from functools import partial

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsUnitTypes,
)

from ..engine.base.arrays import Floats
from ..engine.base.errors import InputError
from ..engine.geo.crs import M_PER_DEGREE, WGS84, Crs
from ..engine.geo.shapes import Shapes
from ..engine.geo.wkb import LINE
from . import compat

POINTS_PER_CALL = 200_000


def qgis_crs(crs: Crs | None) -> QgsCoordinateReferenceSystem:
    if crs is None:
        return QgsCoordinateReferenceSystem()
    return QgsCoordinateReferenceSystem("EPSG:4326") if crs.native is None else crs.native


def engine_crs(
    crs: QgsCoordinateReferenceSystem, what: str, context: QgsCoordinateTransformContext
) -> Crs:
    if crs.authid() == "EPSG:4326":
        return WGS84
    lonlat = qgis_crs(WGS84)
    forward = QgsCoordinateTransform(crs, lonlat, context)
    # GeoPackage's placeholders for "no CRS" load as valid ones.
    if not crs.isValid() or not forward.isValid() or crs.description().startswith("Undefined"):
        raise InputError(f"{what} has no CRS. Assign one with 'Assign projection', then run again.")
    backward = QgsCoordinateTransform(lonlat, crs, context)
    meters = QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), compat.METERS)
    return Crs(
        name=crs.authid() or crs.description() or "its own CRS",
        is_geographic=crs.isGeographic(),
        meters_per_unit=M_PER_DEGREE if crs.isGeographic() else meters,
        to_lonlat=partial(_transform, forward),
        from_lonlat=partial(_transform, backward),
        native=crs,
    )


def _transform(transform: QgsCoordinateTransform, xy: Floats) -> Floats:
    """Infinite where a position has no image."""
    if not len(xy):
        return xy
    if len(xy) <= POINTS_PER_CALL:
        line = QgsGeometry()
        line.fromWkb(Shapes.from_parts([np.vstack([xy, xy[:1]])], [0], LINE, 1).wkb(0))
        try:
            line.transform(transform)
            return Shapes.from_wkb([bytes(line.asWkb())]).xy[:-1]
        except QgsCsException:
            if len(xy) == 1:
                return np.full((1, 2), np.inf)
    return np.vstack([_transform(transform, half) for half in np.array_split(xy, 2)])
