"""Rasters and extents as the engine sees them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from ..base import memory
from ..base.arrays import Floats, group_rows
from ..base.errors import InputError
from . import earth
from .crs import Crs

TILE_CELLS = 1024
SURVEY_PATCHES, PATCH_CELLS = 8, 64  # each way
BYTES_PER_CELL = 12  # of a result, with the copies that write it
MAX_CELLS = 25_000_000


@dataclass(frozen=True)
class GridFrame:
    """Cells counted from a corner: the northwest one, unless a file is rotated or south-up."""

    crs: Crs
    west: float
    north: float
    cell_width: float
    cell_height: float
    rows: int
    columns: int
    x_per_row: float = 0.0
    y_per_column: float = 0.0

    @classmethod
    def from_gdal(cls, crs: Crs, transform: Sequence[float], rows: int, columns: int) -> GridFrame:
        west, width, x_per_row, north, y_per_column, height = transform
        return cls(crs, west, north, width, -height, rows, columns, x_per_row, y_per_column)

    def centers(self, rows: slice) -> Floats:
        """Longitude and latitude, row by row."""
        at = np.meshgrid(np.arange(self.columns), np.arange(self.rows)[rows])
        return self.to_lonlat(np.stack(at, axis=-1).reshape(-1, 2) + 0.5)

    def to_lonlat(self, at: Floats) -> Floats:
        """From columns and rows, counted from the corner."""
        column, row = at.T
        x = self.west + column * self.cell_width + row * self.x_per_row
        y = self.north - row * self.cell_height + column * self.y_per_column
        return self.crs.to_lonlat(np.column_stack([x, y]))

    def from_lonlat(self, lonlat: Floats) -> Floats:
        x, y = self.crs.from_lonlat(lonlat).T
        if self.crs.is_geographic:
            middle = self.west + (self.columns * self.cell_width + self.rows * self.x_per_row) / 2
            x = x - 360 * np.floor((x - middle + 180) / 360)
        return self.in_cells(x - self.west, y - self.north)

    def in_cells(self, x: Floats, y: Floats) -> Floats:
        """Steps in the CRS as columns and rows."""
        if not (self.x_per_row or self.y_per_column):
            return np.column_stack([x / self.cell_width, -y / self.cell_height])
        steps = [[self.cell_width, self.y_per_column], [self.x_per_row, -self.cell_height]]
        with np.errstate(invalid="ignore"):
            return np.column_stack([x, y]) @ np.linalg.inv(steps)

    @property
    def cell_m(self) -> float:
        """At the center."""
        at = self.to_lonlat(np.array([[0, 0], [1, 0], [0, 1]]) + (self.columns / 2, self.rows / 2))
        return float(earth.distance_m(at[:1], at[1:]).max())

    def row_blocks(self, cells: int) -> list[slice]:
        height = max(cells // self.columns, 1)
        return [slice(row, min(row + height, self.rows)) for row in range(0, self.rows, height)]


@dataclass(frozen=True)
class Raster:
    name: str
    frame: GridFrame
    band_names: Sequence[str]  # empty where a band has none
    read: Callable[[int, slice, slice], Floats]  # band from 0, rows, columns; NaN for no data
    metadata: Mapping[str, str] = field(default_factory=dict)
    band_units: Sequence[str] = ()  # as the file states them
    file_name: str = ""  # without its suffix; a layer may bear another name

    def survey(self, band: int) -> Floats:
        """The known values of a small raster, or of patches all over a large one."""

        def patches(count: int) -> list[slice]:
            if count <= SURVEY_PATCHES * PATCH_CELLS:
                return [slice(0, count)]
            starts = np.linspace(0, count - PATCH_CELLS, SURVEY_PATCHES + 1).astype(int)
            return [slice(start, start + PATCH_CELLS) for start in starts]

        windows = product(patches(self.frame.rows), patches(self.frame.columns))
        values = np.concatenate([self.read(band, *window).ravel() for window in windows])
        return values[np.isfinite(values)]

    def sample(self, lonlat: Floats, band: int = 0) -> Floats:
        """The value of the cell at each position; NaN outside. Reads only the tiles it needs."""
        frame = self.frame
        values = np.full(len(lonlat), np.nan)
        known = np.flatnonzero(np.isfinite(lonlat).all(axis=1))
        column, row = np.floor(frame.from_lonlat(lonlat[known])).T
        inside = (column >= 0) & (column < frame.columns) & (row >= 0) & (row < frame.rows)
        known, row, column = known[inside], row[inside].astype(int), column[inside].astype(int)
        first, tile = group_rows(row // TILE_CELLS, column // TILE_CELLS)
        for number in range(len(first)):
            here = tile == number
            rows, columns = (slice(i[here].min(), i[here].max() + 1) for i in (row, column))
            window = self.read(band, rows, columns)
            values[known[here]] = window[row[here] - rows.start, column[here] - columns.start]
        return values


@dataclass(frozen=True)
class Extent:
    west: float
    south: float
    east: float
    north: float
    crs: Crs | None

    @classmethod
    def around(cls, lonlat: Floats, margin_km: float, crs: Crs) -> Extent:
        plane = earth.LocalPlane(earth.center(lonlat))
        xy = plane.to_km(lonlat)
        (west, south), (east, north) = xy.min(axis=0) - margin_km, xy.max(axis=0) + margin_km
        corners = np.array([[west, south], [west, north], [east, south], [east, north]])
        x, y = crs.from_lonlat(plane.to_lonlat(corners)).T
        if crs.is_geographic:
            x = x[0] + earth.wrap_degrees(x - x[0])
        return cls(x.min(), y.min(), x.max(), y.max(), crs)

    def grid(
        self,
        cell_m: float | None,
        default_crs: Crs,
        bands: int,
        cells_across: int,
        limit: int = MAX_CELLS,
    ) -> GridFrame:
        """Cells of that size on the ground at the center; without one, about `cells_across`."""
        crs = self.crs or default_crs
        size = np.array([self.east - self.west, self.north - self.south])
        middle = np.array([self.west, self.south]) + size / 2
        probe = 10 / crs.meters_per_unit
        at = crs.to_lonlat(middle + probe * np.array([[0, 0], [1, 0], [0, 1]]))
        if not (size > 0).all() or not (np.abs(at) <= (540, 90)).all():
            raise InputError(
                f"EXTENT is empty or does not fit {crs.name}. Write it as "
                "west,east,south,north [EPSG:4326]."
            )
        meters_per_unit = earth.distance_m(at[:1], at[1:]) / probe
        cell = (cell_m or (size * meters_per_unit).max() / cells_across) / meters_per_unit
        if not crs.is_geographic:
            # Square cells; of the asked size exactly where the CRS is true to scale, as UTM is.
            is_true = cell_m and abs(meters_per_unit.mean() / crs.meters_per_unit - 1) < 0.005
            cell[:] = cell_m / crs.meters_per_unit if cell_m and is_true else cell.mean()
        columns, rows = (max(int(count), 1) for count in np.ceil(size / cell - 1e-6))
        limit = min(limit, MAX_CELLS // bands)
        if columns * rows > limit:
            raise InputError(
                f"The raster would have {columns:,} × {rows:,} cells; with {bands} band(s) the limit "
                f"is {limit:,}. Raise CELL_SIZE or shrink EXTENT."
            )
        memory.require(
            columns * rows * bands * BYTES_PER_CELL,
            f"A raster of {columns:,} × {rows:,} cells in {bands:,} band(s)",
            "Raise CELL_SIZE or shrink EXTENT.",
        )
        return GridFrame(crs, self.west, self.north, cell[0], cell[1], rows, columns)
