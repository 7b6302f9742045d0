"""Layers and tables through pandas and geopandas."""

from __future__ import annotations

from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas

from ..base.errors import InputError, present
from ..base.feedback import Feedback
from ..formats import tables, vector_files
from ..formats.tables import table_layer
from ..geo.layer import Layer
from ..geo.mending import gis_layer
from ..jobs.spec.outputs import Table
from .transforms import engine_crs, pyproj_crs


def read_layer(value: Any, name: str, needs_crs: bool, feedback: Feedback) -> Layer:
    """From a GeoDataFrame, a DataFrame or a path."""
    if isinstance(value, (str, PathLike)):
        return _read_file(str(value), name, needs_crs, feedback)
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
    invalid = [shape is not None and not shape.is_valid for shape in shapes]
    blobs = [None if shape is None else shape.wkb for shape in shapes]
    native = fields, value.geometry if crs else None
    return gis_layer(name, list(value.index), columns, blobs, crs, feedback, invalid, native)


def _read_file(source: str, name: str, needs_crs: bool, feedback: Feedback) -> Layer:
    """A layer or sheet is named as in QGIS: file|layername=name."""
    file, _, named = source.partition("|layername=")
    path, table = Path(file), named or None
    is_sheet = path.suffix.lower() in tables.SHEET_SUFFIXES and find_spec("osgeo")
    is_table = is_sheet or path.suffix.lower() in tables.TEXT_SUFFIXES
    if is_table and not vector_files.is_in_archive(file):
        return table_layer(tables.read_table(path, feedback, table), path.name, feedback)
    vector_files.check_shapefile(file, table, feedback)
    may_hold_layers = vector_files.may_hold_layers(file)
    try:
        frame = geopandas.read_file(file, layer=table or 0)
        if may_hold_layers and not table:
            vector_files.warn_of_other_layers(file, _layer_names(file), feedback)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{name}: '{source}' cannot be opened as a layer: {error}") from error
    if isinstance(frame, geopandas.GeoDataFrame) and not frame.crs and frame.geometry.isna().all():
        frame = pandas.DataFrame(frame.drop(columns=frame.geometry.name))
    layer = read_layer(frame, table or path.stem, needs_crs, feedback)
    return layer.decoded(vector_files.coded_values(file, table) if may_hold_layers else {})


def _layer_names(file: str) -> list[str]:
    file = "/vsizip/" * (file.lower().endswith(".zip") and not file.startswith("/vsi")) + file
    if hasattr(geopandas, "list_layers") and find_spec("pyogrio"):
        return list(geopandas.list_layers(file)["name"])
    import fiona

    return list(fiona.listlayers(file))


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
    shapes = present(shapes).near_longitude(0).transformed(crs.from_lonlat)
    blobs = pandas.Series([shapes.wkb(row) for row in own], dtype=object)
    return geopandas.GeoDataFrame(
        frame, geometry=geopandas.GeoSeries.from_wkb(blobs, crs=pyproj_crs(crs))
    )
