"""Rasters through rasterio."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import MaskFlags
from rasterio.windows import Window

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.staging import replacing
from ..geo import raster, stored_raster
from ..geo.crs import WGS84
from ..geo.stored_raster import StoredBand
from ..jobs.spec.outputs import Grid
from .transforms import engine_crs, pyproj_crs


@dataclass(frozen=True)
class Raster:
    """A raster in memory. It can be given wherever a raster is asked for."""

    values: Floats  # bands, rows, columns; NaN for no data
    transform: Any  # an Affine
    crs: Any
    band_names: Sequence[str] = ()
    metadata: Mapping[str, str] = field(default_factory=dict)
    unit: str = ""

    def save(self, path: str | PathLike[str]) -> None:
        """As a GeoTIFF. If that fails, an earlier file stays as it was."""
        if str(path).startswith("/vsi") or "://" in str(path) or hasattr(path, "write"):
            self._write(path)  # has no folder to hold a draft
            return
        with replacing(Path(path), "The raster") as draft:
            self._write(draft)
            with rasterio.open(draft) as file:
                if not np.array_equal(file.read(), self.values.astype("float32"), equal_nan=True):
                    raise OSError("the file is incomplete")

    def _write(self, path: Any) -> None:
        count, height, width = self.values.shape
        options = {
            "crs": self.crs,
            "transform": self.transform,
            "dtype": "float32",
            "nodata": np.nan,
        }
        with rasterio.open(
            path, "w", "GTiff", width, height, count, compress="deflate", **options
        ) as file:
            file.write(self.values.astype("float32"))
            file.update_tags(**self.metadata)
            for band, name in enumerate(self.band_names, 1):
                file.set_band_description(band, name)
            if self.unit:
                file.units = [self.unit] * count


def from_grid(grid: Grid) -> Raster:
    frame = grid.frame
    transform = rasterio.Affine(frame.cell_width, 0, frame.west, 0, -frame.cell_height, frame.north)
    return Raster(
        grid.values.astype("float32"),
        transform,
        pyproj_crs(frame.crs),
        tuple(grid.band_names),
        grid.metadata,
        grid.unit,
    )


def read_raster(value: Any, name: str, open_files: ExitStack, feedback: Feedback) -> raster.Raster:
    """From a path, an open dataset or a `Raster`."""
    if isinstance(value, Raster):
        values = np.ma.filled(np.ma.array(value.values, dtype=float, ndmin=3), np.nan)
        names = value.band_names or [""] * len(values)
        if values.ndim != 3 or len(names) != len(values):
            raise InputError(f"{name} needs values by band, row and column, and a name per band.")
        bands = [_array_band(cells, own, value.unit) for cells, own in zip(values, names)]
        frame = _frame(value, name, values.shape[1:], feedback)
        return stored_raster.raster_of_values(name, frame, bands, feedback, value.metadata)
    try:
        file = value if hasattr(value, "read") else open_files.enter_context(rasterio.open(value))
    except (rasterio.RasterioIOError, TypeError) as error:
        raise InputError(f"{name} cannot be opened as a raster: {error}") from error
    if not file.count:
        raise InputError(
            f"{name} holds several rasters. Give one of: {', '.join(file.subdatasets)}."
        )
    name = Path(file.name).stem
    frame = _frame(file, name, file.shape, feedback)
    return stored_raster.raster_of_values(
        name, frame, _file_bands(file), feedback, file.tags(), name
    )


def _array_band(cells: Floats, name: str, unit: str) -> StoredBand:
    return StoredBand(lambda rows, columns: cells[rows, columns], name=name, unit=unit)


def _file_bands(file: Any) -> list[StoredBand]:
    def window(read: Any, band: int) -> stored_raster.Window:
        return lambda rows, columns: read(band + 1, window=Window.from_slices(rows, columns))

    colors, masks, tags = file.colorinterp, file.mask_flag_enums, file.tags()
    needless = [MaskFlags.all_valid], [MaskFlags.nodata], [MaskFlags.per_dataset, MaskFlags.alpha]
    return [
        StoredBand(
            read=window(file.read, band),
            read_mask=None if list(masks[band]) in needless else window(file.read_masks, band),
            name=file.descriptions[band] or "",
            unit=stored_raster.stated_unit(file.units[band], file.tags(band + 1), tags),
            color=colors[band].name,
            data_type=file.dtypes[band],
            scale=file.scales[band],
            offset=file.offsets[band],
            no_data=file.nodatavals[band],
        )
        for band in range(file.count)
    ]


def _frame(source: Any, name: str, shape: Sequence[int], feedback: Feedback) -> raster.GridFrame:
    width, x_per_row, west, y_per_column, height, north = source.transform[:6]
    transform = west, width, x_per_row, north, y_per_column, height
    if not source.crs and stored_raster.is_shakemap_grid(name, transform, feedback):
        crs = WGS84
    else:
        crs = engine_crs(source.crs, f"Raster '{name}'")
    stored_raster.check_placed(name, transform)
    return raster.GridFrame.from_gdal(crs, transform, *shape)
