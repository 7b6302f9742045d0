"""From a raster layer to the engine's raster.

Files are read through GDAL: QGIS resamples rotated and south-up grids, and passes over masks.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from qgis import core

from ..engine.base.arrays import Floats
from ..engine.base.feedback import Feedback
from ..engine.geo import stored_raster
from ..engine.geo.crs import WGS84
from ..engine.geo.raster import GridFrame, Raster
from ..engine.geo.stored_raster import StoredBand, Window
from ..engine.jobs.spec import parameters as p
from .gdal_calls import quietly, strictly
from .transforms import engine_crs

# By GDAL's number for the type, which QGIS keeps up to 11.
_TYPES = {
    **dict(enumerate(("uint8", "uint16", "int16", "uint32", "int32", "float32", "float64"), 1)),
    14: "int8",
}
_GDAL_TYPES = {**_TYPES, 12: "uint64", 13: "int64", 15: "float16"}


class RasterSnapshot:
    """Taken on the layer's thread, and read on any."""

    def __init__(self, layer: core.QgsRasterLayer) -> None:
        self.name, self.uri, self.crs = layer.name(), layer.source(), layer.crs()
        self.box, self.rows, self.columns = layer.extent(), layer.height(), layer.width()
        self.bands, self.is_file = layer.bandCount(), layer.providerType() == "gdal"
        self.provider = layer.dataProvider().clone()
        self.user_no_data = {
            band: [(span.min(), span.max()) for span in layer.dataProvider().userNoDataValues(band)]
            for band in range(1, self.bands + 1)
        }
        self.is_as_stored = (
            self.is_file and self.crs == self.provider.crs() and not any(self.user_no_data.values())
        )


def read_raster(
    parameter: p.AnyParameter,
    given: str,
    raster: RasterSnapshot | None,
    transforms: Any,
    feedback: Feedback,
) -> Raster:
    if raster is None or not raster.columns or not raster.bands:
        raise parameter.error(
            f"'{given}' cannot be opened as a raster of values. If the file holds several "
            "rasters, load the one that you need, and pick that layer."
        )
    dataset = _open(raster.uri) if raster.is_file else None
    numbers = range(1, (dataset.RasterCount if dataset else raster.bands) + 1)
    if dataset:
        transform, size = dataset.GetGeoTransform(), (dataset.RasterYSize, dataset.RasterXSize)
        bands = [_file_band(dataset, n, raster.user_no_data.get(n, ())) for n in numbers]
        metadata, file_name = dataset.GetMetadata(), Path(raster.uri).stem
    else:
        box, size = raster.box, (raster.rows, raster.columns)
        width, height = box.width() / raster.columns, box.height() / raster.rows
        transform = box.xMinimum(), width, 0, box.yMaximum(), 0, -height
        bands = [_provider_band(raster, number, transform) for number in numbers]
        metadata, file_name = {}, ""
    if not raster.crs.isValid() and stored_raster.is_shakemap_grid(file_name, transform, feedback):
        crs = WGS84
    else:
        crs = engine_crs(raster.crs, f"Raster '{raster.name}'", transforms)
    stored_raster.check_placed(raster.name, transform)
    frame = GridFrame.from_gdal(crs, transform, *size)
    return stored_raster.raster_of_values(raster.name, frame, bands, feedback, metadata, file_name)


def _open(uri: str) -> Any:
    from osgeo import gdal

    with quietly():
        return gdal.Open(uri)
    return None


def _file_band(dataset: Any, number: int, user_no_data: Sequence[Any]) -> StoredBand:
    from osgeo import gdal

    def read(of_mask: bool, rows: slice, columns: slice) -> Floats:
        own = dataset.GetRasterBand(number)  # a band does not keep its file open
        height, width = _shape(rows, columns)
        with strictly():
            cells = (own.GetMaskBand() if of_mask else own).ReadRaster(
                int(columns.start), int(rows.start), width, height, buf_type=gdal.GDT_Float64
            )
        return np.frombuffer(cells, "f8").reshape(height, width)

    band = dataset.GetRasterBand(number)
    has_mask = band.GetMaskFlags() in (
        0,
        gdal.GMF_PER_DATASET,
        gdal.GMF_PER_DATASET | gdal.GMF_NODATA,
    )
    scale, offset = band.GetScale() or 1.0, band.GetOffset() or 0.0
    # QGIS shows scaled values, so that is what users type.
    spans = [sorted((end - offset) / scale for end in span) for span in user_no_data]
    return StoredBand(
        read=_without(spans, partial(read, False)),
        read_mask=partial(read, True) if has_mask else None,
        name=band.GetDescription(),
        unit=stored_raster.stated_unit(
            band.GetUnitType(), band.GetMetadata(), dataset.GetMetadata()
        ),
        color=gdal.GetColorInterpretationName(band.GetColorInterpretation()).lower(),
        data_type=_GDAL_TYPES.get(band.DataType, "complex"),
        scale=scale,
        offset=offset,
        no_data=band.GetNoDataValue(),
    )


def _provider_band(raster: RasterSnapshot, number: int, transform: Sequence[float]) -> StoredBand:
    """For what GDAL cannot open, such as a virtual raster or a coverage service."""
    west, width, _, north, _, height = transform

    def read(rows: slice, columns: slice) -> Floats:
        window = core.QgsRectangle(
            west + columns.start * width,
            north + rows.stop * height,
            west + columns.stop * width,
            north + rows.start * height,
        )
        shape = _shape(rows, columns)
        block = raster.provider.block(number, window, shape[1], shape[0])
        if not block.isValid() or int(block.dataType()) not in _TYPES:
            raise OSError("its source gave no numbers")
        values = np.frombuffer(bytes(block.data()), _TYPES[int(block.dataType())]).astype(float)
        if block.hasNoDataValue():
            values[np.isclose(values, block.noDataValue(), rtol=1e-6, atol=0)] = np.nan
        return values.reshape(shape)

    holds_numbers = int(raster.provider.dataType(number)) in _TYPES
    return StoredBand(
        _without(raster.user_no_data[number], read),
        data_type="float64" if holds_numbers else "complex",
    )


def _without(spans: Sequence[Any], read: Window) -> Window:
    """Blanks the no-data values that the user set in the layer's properties."""

    def blanked(rows: slice, columns: slice) -> Floats:
        values = read(rows, columns)
        for low, high in spans:
            is_rounded = np.isclose(values, low, rtol=1e-7, atol=0)
            values = np.where(is_rounded | ~((values < low) | (values > high)), np.nan, values)
        return values

    return blanked


def _shape(rows: slice, columns: slice) -> tuple[int, int]:
    return int(rows.stop - rows.start), int(columns.stop - columns.start)
