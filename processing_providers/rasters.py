"""From a raster layer to the engine's raster."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis import core

from ..engine.base.arrays import Floats
from ..engine.base.errors import InputError
from ..engine.geo.raster import GridFrame, Raster
from ..engine.jobs.spec import parameters as p
from .transforms import engine_crs

# By GDAL's number for the type, which QGIS keeps.
_RASTER_TYPES = {1: "u1", 2: "u2", 3: "i2", 4: "u4", 5: "i4", 6: "f4", 7: "f8", 14: "i1"}


class RasterSnapshot:
    def __init__(self, layer: core.QgsRasterLayer) -> None:
        self.name, self.uri, self.crs = layer.name(), layer.source(), layer.crs()
        self.box, self.rows, self.columns = layer.extent(), layer.height(), layer.width()
        self.bands, self.is_file = layer.bandCount(), layer.providerType() == "gdal"
        self.provider = layer.dataProvider().clone()


def read_raster(
    parameter: p.AnyParameter, given: str, raster: RasterSnapshot | None, transforms: Any
) -> Raster:
    if raster is None or not raster.columns:
        raise parameter.error(f"'{given}' cannot be opened as a raster of values.")
    crs = engine_crs(raster.crs, f"Raster '{raster.name}'", transforms)
    provider, box = raster.provider, raster.box
    width, height = box.width() / raster.columns, box.height() / raster.rows
    frame = GridFrame(
        crs, box.xMinimum(), box.yMaximum(), width, height, raster.rows, raster.columns
    )

    def read(band: int, rows: slice, columns: slice) -> Floats:
        window = core.QgsRectangle(
            frame.west + columns.start * width,
            frame.north - rows.stop * height,
            frame.west + columns.stop * width,
            frame.north - rows.start * height,
        )
        shape = int(rows.stop - rows.start), int(columns.stop - columns.start)
        return _block_values(provider, band + 1, window, shape)

    names, metadata = _raster_labels(raster)
    return Raster(raster.name, frame, names, read, metadata)


def _block_values(provider: Any, band: int, window: Any, shape: tuple[int, int]) -> Floats:
    block = provider.block(band, window, shape[1], shape[0])
    data_type = _RASTER_TYPES.get(int(block.dataType()))
    if not block.isValid() or data_type is None:
        raise InputError(f"Raster '{provider.dataSourceUri()}' does not hold plain numbers.")
    stored = np.frombuffer(bytes(block.data()), data_type).reshape(shape)
    values = stored.astype(float)
    if block.hasNoDataValue():
        values[np.isclose(values, block.noDataValue(), rtol=1e-6, atol=0)] = np.nan
    for span in provider.userNoDataValues(band):
        values[(values >= span.min()) & (values <= span.max())] = np.nan
    return values


def _raster_labels(raster: RasterSnapshot) -> tuple[list[str], dict[str, str]]:
    """Band descriptions and metadata, which QGIS gives only as display text."""
    from osgeo import gdal

    dataset = gdal.Open(raster.uri) if raster.is_file else None
    if dataset is None:
        return [""] * raster.bands, {}
    bands = range(1, dataset.RasterCount + 1)
    return [dataset.GetRasterBand(band).GetDescription() for band in bands], dataset.GetMetadata()
