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
from rasterio.windows import Window

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.staging import replacing
from ..geo import raster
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


def from_grid(grid: Grid) -> Raster:
    frame = grid.frame
    transform = rasterio.Affine(frame.cell_width, 0, frame.west, 0, -frame.cell_height, frame.north)
    return Raster(
        grid.values.astype("float32"),
        transform,
        pyproj_crs(frame.crs),
        tuple(grid.band_names),
        grid.metadata,
    )


def read_raster(value: Any, name: str, open_files: ExitStack) -> raster.Raster:
    """From a path, an open dataset or a `Raster`."""
    if isinstance(value, Raster):
        values = np.array(value.values, dtype=float, ndmin=3)
        frame = _frame(value, name, *values.shape[1:])
        names = value.band_names or [""] * len(values)
        return raster.Raster(
            name,
            frame,
            names,
            lambda band, rows, columns: values[band, rows, columns],
            value.metadata,
        )
    try:
        file = value if hasattr(value, "read") else open_files.enter_context(rasterio.open(value))
    except (rasterio.RasterioIOError, TypeError) as error:
        raise InputError(f"{name} cannot be opened as a raster: {error}") from error

    def read(band: int, rows: slice, columns: slice) -> Floats:
        cells = file.read(band + 1, window=Window.from_slices(rows, columns), masked=True)
        return cells.astype(float).filled(np.nan) * file.scales[band] + file.offsets[band]

    name = Path(file.name).stem
    return raster.Raster(
        name,
        _frame(file, name, file.height, file.width),
        [d or "" for d in file.descriptions],
        read,
        file.tags(),
    )


def _frame(source: Any, name: str, rows: int, columns: int) -> raster.GridFrame:
    width, skew_x, west, skew_y, height, north = source.transform[:6]
    if skew_x or skew_y:
        raise InputError(f"Raster '{name}' is rotated. Warp it to a north-up grid.")
    return raster.GridFrame(
        engine_crs(source.crs, f"Raster '{name}'"), west, north, width, -height, rows, columns
    )
