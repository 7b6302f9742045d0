"""Layers and tables through pandas and geopandas."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
from shapely.validation import make_valid

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..formats import tables
from ..formats.tables import table_layer
from ..geo.layer import Layer, gis_layer
from ..jobs.spec.outputs import Table
from .transforms import engine_crs, pyproj_crs


def read_layer(value: Any, name: str, needs_crs: bool, feedback: Feedback) -> Layer:
    """From a GeoDataFrame, a DataFrame or a path."""
    if isinstance(value, (str, PathLike)):
        path = Path(value)
        if path.suffix.lower() in tables.TEXT_SUFFIXES:
            return table_layer(tables.read_table(path, feedback), path.name, feedback)
        try:
            value, name = geopandas.read_file(path), path.stem
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"{name}: '{path}' cannot be opened as a layer: {error}") from error
    if not isinstance(value, pandas.DataFrame):
        raise InputError(f"{name} must be a GeoDataFrame, a DataFrame or a path.")
    is_spatial = isinstance(value, geopandas.GeoDataFrame)
    fields = pandas.DataFrame(
        value.drop(columns=value.geometry.name) if is_spatial else value
    ).rename(columns=str)
    columns = {
        field: own.astype(object).where(own.notna(), None).tolist() for field, own in fields.items()
    }
    crs = (
        engine_crs(value.crs, f"Layer '{name}'")
        if is_spatial and (needs_crs or value.crs)
        else None
    )
    shapes = (
        [None if shape is None or shape.is_empty else shape for shape in value.geometry]
        if crs
        else [None] * len(value)
    )
    repaired = [shape is not None and not shape.is_valid for shape in shapes]
    blobs = [
        shape and (make_valid(shape) if is_invalid else shape).wkb
        for shape, is_invalid in zip(shapes, repaired)
    ]
    return gis_layer(
        name,
        list(value.index),
        columns,
        blobs,
        crs,
        feedback,
        repaired,
        (fields, value.geometry if crs else None),
    )


def to_frame(table: Table) -> pandas.DataFrame:
    source, rows = table.source, table.source_rows
    frame, geometry = pandas.DataFrame(dict(table.columns)).infer_objects(), None
    if source is not None:
        fields, geometry = source.native or (pandas.DataFrame(dict(source.columns)), None)
        frame = pandas.concat(
            [fields.iloc[rows].rename(columns=table.source_names()).reset_index(drop=True), frame],
            axis=1,
        )
    crs = table.crs or (source.crs if source is not None else None)
    if crs is None:
        return frame
    if table.shapes is None and geometry is not None:
        return geopandas.GeoDataFrame(frame, geometry=geometry.iloc[rows].reset_index(drop=True))
    shapes, own = (
        (source.shapes, rows)
        if table.shapes is None and source
        else (table.shapes, np.arange(len(table)))
    )
    assert shapes is not None
    shapes = shapes.near_longitude(0).transformed(crs.from_lonlat)
    blobs = pandas.Series([shapes.wkb(row) for row in own], dtype=object)
    return geopandas.GeoDataFrame(
        frame, geometry=geopandas.GeoSeries.from_wkb(blobs, crs=pyproj_crs(crs))
    )
