"""Writes one table or grid, and reads it back. A write that fails is an OSError."""

from __future__ import annotations

import glob
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from qgis import core
from qgis.PyQt import sip

from ..engine.base.errors import InputError
from ..engine.base.feedback import Progress
from ..engine.jobs.spec.outputs import Grid, Table
from ..engine.jobs.spec.rows import AnyTable
from . import compat, containers, geopackage, shapefile
from .destinations import Destination
from .gdal_calls import open_file, strictly
from .layout import Layout
from .transforms import qgis_crs

NO_DATA = -9999.0
# Drivers that give back a feature for each row. Drawings and SQL scripts do not.
_COUNTABLE = ("ESRI Shapefile", "GeoJSON", "GeoJSONSeq", "CSV", "GML", "FlatGeobuf")
_OWN_COLUMNS = {
    "GPKG": {"FID": "fid", "GEOMETRY_NAME": "geom"},
    "SQLite": {"FID": "ogc_fid", "GEOMETRY_NAME": "GEOMETRY"},
}


def write_table(
    name: str,
    table: AnyTable,
    destination: Destination,
    file: Path,
    context: Any,
    warn: Callable[[str], None],
    progress: Progress,
) -> Path:
    """To `file`, in the destination's format. Returns the file to open."""
    layout = Layout(table.sample)
    is_direct = destination.driver == "GPKG" and not destination.id_column
    is_direct = is_direct and len(table) > 0 and geopackage.can_fill(layout)
    progress(0)
    if destination.driver == shapefile.DRIVER:
        shapefile.check_text(name, table.sample, warn)
        layout.fields = shapefile.narrowed(layout.fields)
        if file.suffix.lower() == ".dbf":
            layout.wkb_type = compat.NO_GEOMETRY
        is_plain = layout.wkb_type == compat.NO_GEOMETRY
        target, file = file.with_suffix(".shp"), file.with_suffix(".dbf" if is_plain else ".shp")
    else:
        target = file
    options = _save_options(destination, layout.fields, file.exists())
    sink = core.QgsVectorFileWriter.create(
        str(target), layout.fields, layout.wkb_type, layout.crs, context.transformContext(), options
    )
    with strictly():
        try:
            if sink.hasError() != core.QgsVectorFileWriter.WriterError.NoError:
                raise _creation_error(name, layout, sink.errorMessage())
            if not is_direct:
                _fill(sink, layout, table, destination.driver == "CSV", progress)
        finally:
            sip.delete(sink)  # closes the file, also where a traceback holds the sink
    if not file.exists():  # QGIS adds the first suffix of a format that has several
        renamed = list(file.parent.glob(f"{glob.escape(file.name)}.*"))
        if len(renamed) != 1:
            raise OSError("its format does not take this suffix. Try a GeoPackage")
        renamed[0].rename(file)
    if is_direct:
        geopackage.fill(file, destination.layer_name, layout, table.parts(), len(table), progress)
    if len(table) and (destination.is_container or destination.driver in _COUNTABLE):
        _check_rows(file, destination, len(table))
    return file


def write_sink(
    name: str, table: AnyTable, algorithm: Any, parameters: Any, context: Any, progress: Progress
) -> str:
    """To a temporary layer or a database server. Returns the layer's id or URI."""
    layout = Layout(table.sample)
    encoding = context.defaultEncoding()
    context.setDefaultEncoding("UTF-8")
    try:
        sink, location = algorithm.parameterAsSink(
            parameters, name, context, layout.fields, layout.wkb_type, layout.crs
        )
    except core.QgsProcessingException as error:
        raise _creation_error(name, layout, str(error)) from error
    finally:
        context.setDefaultEncoding(encoding)
    if sink is None:
        raise OSError("it could not be created")
    _fill(sink, layout, table, location.lower().endswith(".csv"), progress)
    return str(location)


def empty_layer(table: Table) -> core.QgsVectorLayer:
    layout = Layout(table)
    return core.QgsMemoryProviderUtils.createMemoryLayer(
        "", layout.fields, layout.wkb_type, layout.crs
    )


def _save_options(destination: Destination, fields: core.QgsFields, is_added: bool) -> Any:
    writer, driver = core.QgsVectorFileWriter, destination.driver
    given = destination.settings.createOptions if destination.settings else {}
    options = writer.SaveVectorOptions()
    options.driverName = driver
    # The system's code page would turn Persian names into question marks.
    encoding = given.get("fileEncoding") or "System"
    options.fileEncoding = "UTF-8" if encoding == "System" or destination.is_container else encoding
    if destination.is_container or destination.table:
        options.layerName = destination.layer_name
    if is_added:
        options.actionOnExistingFile = writer.ActionOnExistingFile.CreateOrOverwriteLayer
    flavor = "SpatiaLite" if destination.uri.startswith("spatialite:") else driver
    options.datasourceOptions = writer.defaultDatasetOptions(flavor)
    columns = dict(_OWN_COLUMNS.get(driver, {}))
    if columns and destination.geometry_column:
        columns["GEOMETRY_NAME"] = destination.geometry_column
    taken = {name.lower() for name in fields.names()}
    chosen = dict(text.split("=", 1) for text in writer.defaultLayerOptions(flavor))
    chosen.update({key: _free_name(column, taken) for key, column in columns.items()})
    if destination.id_column:
        chosen["FID"] = destination.id_column
    elif driver == "GPKG" and destination.path and containers.is_database(destination.path):
        chosen["SPATIAL_INDEX"] = "NO"  # the copy in the destination gets one
    options.layerOptions = [f"{key}={value}" for key, value in chosen.items()]
    return options


def _free_name(name: str, taken: set[str]) -> str:
    names = (f"{name}_{number}" if number else name for number in count())
    return next(name for name in names if name.lower() not in taken)


def _creation_error(name: str, layout: Layout, message: str) -> Exception:
    if layout.wkb_type != compat.UNKNOWN_GEOMETRY:
        return OSError(message)
    return InputError(
        f"{name} would mix points, lines and polygons, as its input does. Save it as "
        "GeoPackage or GeoJSON, which can hold that."
    )


def _fill(sink: Any, layout: Layout, table: AnyTable, guard_text: bool, progress: Progress) -> None:
    done, rows = 0, len(table)
    for part in table.parts():
        for features in layout.features(part, guard_text):
            progress(done / rows)
            if not sink.addFeatures(features):
                raise OSError(sink.lastError())
            done += len(features)
    if not sink.flushBuffer():
        raise OSError(sink.lastError())


def _check_rows(file: Path, destination: Destination, rows: int) -> None:
    with strictly():
        dataset = open_file(file)
        layer = dataset.GetLayerByName(destination.layer_name) or dataset.GetLayer(0)
        found = layer.GetFeatureCount() if layer else 0
        del layer, dataset
    if found < rows:
        raise OSError(f"the file would hold only {found} of its {rows} rows. Try a GeoPackage")


def write_grid(grid: Grid, path: str) -> None:
    """Through GDAL, since QGIS's writer cannot name bands."""
    from osgeo import gdal, osr

    frame = grid.frame
    dataset = gdal.GetDriverByName("MEM").Create(
        "", frame.columns, frame.rows, len(grid.values), gdal.GDT_Float32
    )
    dataset.SetGeoTransform((frame.west, frame.cell_width, 0, frame.north, 0, -frame.cell_height))
    crs = qgis_crs(frame.crs)
    from_code = crs.authid().startswith("EPSG:")
    reference = osr.SpatialReference()
    reference.SetFromUserInput(crs.authid() if from_code else crs.toWkt())
    dataset.SetProjection(reference.ExportToWkt())
    dataset.SetMetadata(dict(grid.metadata))
    for number, (values, name) in enumerate(zip(grid.values, grid.band_names), 1):
        band = dataset.GetRasterBand(number)
        band.SetDescription(name)
        band.SetUnitType(grid.unit)
        band.SetNoDataValue(NO_DATA)
        cells = np.where(np.isfinite(values), values, NO_DATA).astype(np.float32)
        band.WriteRaster(0, 0, frame.columns, frame.rows, cells.tobytes())
    driver = core.QgsRasterFileWriter.driverForExtension(Path(path).suffix) or "GTiff"
    options = ["COMPRESS=DEFLATE", "PHOTOMETRIC=MINISBLACK"] if driver == "GTiff" else []
    with strictly():
        copy = gdal.GetDriverByName(driver).CreateCopy(path, dataset, options=options)
        if copy is None:
            raise OSError("this format cannot hold it. Try a .tif file")
        del copy  # closes the file
    with strictly():
        written = open_file(path)
        for number in range(1, written.RasterCount + 1):
            written.GetRasterBand(number).Checksum()  # reads every block
        bands = written.RasterCount
        del written
    if bands < len(grid.values):
        raise OSError(f"this format holds only {bands} of its bands. Try a .tif file")
