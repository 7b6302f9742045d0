"""Reading the people near fires from a raster, as polygons."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....base import memory
from ....base.arrays import Bools, Floats, Ints, group_rows, ranges
from ....base.errors import InputError
from ....base.feedback import Feedback, Weight, first_few
from ....geo import earth
from ....geo.crs import M_PER_DEGREE
from ....geo.raster import GridFrame, Raster
from ....geo.shapes import Shapes
from ....geo.wkb import SHELL

TILE_CELLS = 256
EMPTY_RUN_CELLS = 16  # so many empty cells in a row make one polygon
MAX_POLYGONS = 3_000_000
BYTES_PER_POLYGON = 400
PROBE_M = 10.0
SLACK = 1.02  # for the earth's flattening, and a scale that varies over a circle
CROWDED_PER_M2 = 0.1  # few districts on earth have 100,000 people per km²
_NAMED_DENSITY = re.compile(r"densit|_pd_|per.?(sq.?)?km|/km|km-2|/ha\b|hectare", re.IGNORECASE)
_NAMED_GROUP = re.compile(r"\b((fe)?males?|(wo)?men|ages?|std|error|uncertainty)\b", re.IGNORECASE)


class Reach(NamedTuple):
    """Circles that hold all ground that a fire can reach."""

    lonlat: Floats
    radius_m: Floats | float

    @classmethod
    def of_polygons(cls, shapes: Shapes) -> Reach:
        low, high = (corner[shapes.present] for corner in shapes.bounds())
        middle = (low + high) / 2
        return cls(middle, np.maximum(*(earth.distance_m(middle, at) for at in (low, high))))

    def with_points(self, lonlat: Floats) -> Reach:
        radius_m = np.append(np.broadcast_to(self.radius_m, len(self.lonlat)), np.ones(len(lonlat)))
        return Reach(np.vstack([self.lonlat, lonlat]), radius_m)


def period_names(raster: Raster) -> list[str]:
    names = [name.strip() or f"band {n}" for n, name in enumerate(raster.band_names, 1)]
    return [f"{name} ({n})" if names.count(name) > 1 else name for n, name in enumerate(names, 1)]


def read_cells(
    raster: Raster, periods: Sequence[str], reach: Reach, feedback: Feedback
) -> tuple[Shapes, Floats]:
    """The cells within reach, and their people as (periods, cells). Empty ones are known ground."""
    bands = [period_names(raster).index(period) for period in periods]
    if len(periods) > 1 and _NAMED_GROUP.search(" ".join(periods).replace("_", " ")):
        feedback.warn(
            f"The bands of '{raster.name}' ({first_few(periods)}) were each taken as all the people "
            "at one time of day. If they are groups of people, add them up into one band."
        )
    runs, counts = [np.empty((0, 3))], [np.empty((len(bands), 0))]
    for rows, columns, is_near in _windows(raster.frame, reach):
        feedback.progress(0)
        values = np.array([raster.read(band, rows, columns) for band in bands])
        values = np.where(np.isfinite(values) & (values > 0), values, 0.0)
        row, column, width = _runs(is_near, ~values.any(axis=0))
        runs.append(np.column_stack([column + columns.start, row + rows.start, width]))
        counts.append(values[:, row, column])
        count = sum(map(len, runs))
        memory.require(
            count * (BYTES_PER_POLYGON + 16 * len(bands)),
            f"The cells of '{raster.name}' near the fires, in {len(bands)} band(s),",
            "Run on a smaller area, use fewer bands, or sum the raster into larger cells.",
        )
        if count > MAX_POLYGONS:
            raise InputError(
                f"Raster '{raster.name}' has more than {MAX_POLYGONS:,} cells within reach of the "
                "fires. Run on a smaller area, or sum the raster into larger cells."
            )
    cells, people = _polygons(raster.frame, np.vstack(runs)), np.hstack(counts)
    for period, own in zip(periods, people):
        feedback.info(
            f"'{raster.name}' holds {own.sum():,.0f} people in {period} in the cells near the fires."
        )
    _warn_of_density(raster, cells, people, feedback)
    return cells, people


def _boxes(frame: GridFrame, reach: Reach) -> tuple[Ints, Ints]:
    """Around the circles: their first column and row, and those past their last."""
    lonlat, at = reach.lonlat, frame.from_lonlat(reach.lonlat)
    east = np.outer(1 / np.cos(np.radians(lonlat[:, 1])), (1, 0))
    # The shorter of two opposite steps is the one that does not cross the map's edge.
    cells_per_probe = [
        np.fmin(*(np.abs(frame.from_lonlat(lonlat + way * step) - at) for way in (1, -1)))
        for step in (east * PROBE_M / M_PER_DEGREE, np.array([0, PROBE_M / M_PER_DEGREE]))
    ]
    half = np.hypot(*cells_per_probe) * np.reshape(reach.radius_m, (-1, 1)) * SLACK / PROBE_M
    if frame.crs.is_geographic:
        turn = frame.in_cells(np.array([360.0]), np.zeros(1))
        at, half = np.vstack([at - turn, at, at + turn]), np.tile(half, (3, 1))
    size = frame.columns, frame.rows
    low, high = np.clip(np.floor(at - half), 0, size), np.clip(np.ceil(at + half), 0, size)
    inside = (low < high).all(axis=1)
    return low[inside].astype(np.int64), high[inside].astype(np.int64)


def _windows(frame: GridFrame, reach: Reach) -> Iterator[tuple[slice, slice, Bools]]:
    """Rows and columns to read, at most a tile each, and which of their cells are within reach."""
    low, high = _boxes(frame, reach)
    for axis in (0, 1):
        box, tile = ranges(low[:, axis] // TILE_CELLS, (high[:, axis] - 1) // TILE_CELLS + 1)
        low, high = low[box], high[box]
        low[:, axis] = np.maximum(low[:, axis], tile * TILE_CELLS)
        high[:, axis] = np.minimum(high[:, axis], (tile + 1) * TILE_CELLS)
    _, tile = group_rows(*(low // TILE_CELLS).T)
    for own in np.split(np.argsort(tile), np.cumsum(np.bincount(tile)))[:-1]:
        first, stop = low[own].min(axis=0), high[own].max(axis=0)
        (west, north), (east, south) = (low[own] - first).T, (high[own] - first).T
        corners = np.zeros((stop - first + 1)[::-1])
        for row, column, sign in (
            (north, west, 1),
            (north, east, -1),
            (south, west, -1),
            (south, east, 1),
        ):
            np.add.at(corners, (row, column), sign)
        columns, rows = map(slice, first.tolist(), stop.tolist())
        yield rows, columns, corners.cumsum(axis=0).cumsum(axis=1)[:-1, :-1] > 0


def _runs(is_near: Bools, is_empty: Bools) -> tuple[Ints, Ints, Ints]:
    """The row, first column and width of each polygon."""
    vacant, goes_on = is_near & is_empty, np.zeros_like(is_near)
    goes_on[:, 1:] = vacant[:, 1:] & vacant[:, :-1]
    goes_on[:, ::EMPTY_RUN_CELLS] = False
    row, column = np.nonzero(is_near)
    first = np.flatnonzero(~goes_on[is_near])
    return row[first], column[first], np.diff(first, append=len(row))


def _polygons(frame: GridFrame, runs: Floats) -> Shapes:
    if not len(runs):
        return Shapes.from_wkb([])
    column, row, width = runs.T[:, :, None]
    at = np.stack([column + width * (0, 1, 1, 0), row + np.array([0, 0, 1, 1])], axis=-1)
    corners = frame.to_lonlat(at.reshape(-1, 2)).reshape(-1, 4, 2)
    cells = Shapes.uniform(corners[:, [0, 1, 2, 3, 0]], SHELL)
    return cells.near_longitude(earth.center(cells.xy)[0])


def _warn_of_density(raster: Raster, cells: Shapes, people: Floats, feedback: Feedback) -> None:
    if not people.any():
        if cells.count:
            feedback.warn(
                f"Raster '{raster.name}' holds nobody near the fires: check its values.",
                Weight.GRAVE,
            )
        return
    per_m2 = people / np.maximum(cells.ground_areas_m2(), 1e-9)
    usual_per_m2 = (per_m2 * people).sum() / people.sum()  # where the average person lives
    is_named = _NAMED_DENSITY.search(
        " ".join([raster.name, *raster.band_names, *raster.band_units])
    )
    if usual_per_m2 > CROWDED_PER_M2 or is_named:
        feedback.warn(
            f"Raster '{raster.name}' looks like a density, by its {'name' if is_named else 'values'}. "
            f"It was read as people per cell, which gives {1e6 * usual_per_m2:,.0f} per km² where "
            "people live. If it is a density, multiply it by the area of a cell.",
            Weight.GRAVE,
        )
