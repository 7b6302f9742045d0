"""Refusing results that cannot be held, before the work."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Mapping

from ...base import memory
from ...base.errors import InputError
from ...geo.layer import Layer
from .inputs import Inputs
from .rows import BYTES_PER_VALUE, HELD_VALUES

MAX_STREAMED_ROWS = 200_000_000  # of one output; a GeoPackage of them has some 50 GB
WAITING_BYTES_PER_VALUE = 7
# A reserve of memory, so that a long run does not fail at its end. One of 85 million rows took 1.1 GB.
RESERVED_BYTES_PER_ROW = 10
FEWER_SCENARIOS = "Use fewer scenarios (epicenters, faults or raster bands)"


def rows_bytes(rows: float, columns: int) -> float:
    return float(rows) * (columns + 1) * BYTES_PER_VALUE


def require_rows(rows: float, columns: int, what: str, remedy: str) -> None:
    """For a table that is made in one piece."""
    memory.require(rows_bytes(rows, columns), f"The {rows:,.0f} rows of {what}", remedy)


def require_room(
    inputs: Inputs,
    sizes: Mapping[str, tuple[int, int]],
    what: str,
    remedy: str,
    other_bytes: float = 0.0,
) -> None:
    """For outputs that are gathered in `Rows`, each with its numbers of rows and columns."""
    held_bytes, waiting = 0.0, 0.0
    for name, (rows, columns) in sizes.items():
        if inputs.wants(name) and rows > MAX_STREAMED_ROWS:
            raise InputError(
                f"{name} would have {rows:,} rows; the limit is {MAX_STREAMED_ROWS:,}. {remedy}"
            )
        if name in inputs.streamed:
            other_bytes += float(rows) * RESERVED_BYTES_PER_ROW
            waiting += max(float(rows) * columns - HELD_VALUES, 0) * WAITING_BYTES_PER_VALUE
        elif inputs.wants(name):
            held_bytes += rows_bytes(rows, columns)
    to_file = " Saved to a file from QGIS, rows need little memory." * (held_bytes > other_bytes)
    memory.require(held_bytes + other_bytes, what, remedy + to_file)
    if waiting and waiting > (free := shutil.disk_usage(tempfile.gettempdir()).free):
        raise InputError(
            f"{what} would need about {memory.shown(waiting)} in '{tempfile.gettempdir()}', which "
            f"has {memory.shown(free)} free. Point the environment variable TMPDIR to a larger "
            f"disk. Or: {remedy}"
        )


def require_scenario_rows(
    inputs: Inputs, scenarios: int, layer: Layer, columns: int, other_bytes: float = 0.0
) -> None:
    rows = scenarios * len(layer)
    require_room(
        inputs,
        {"OUTPUT": (rows, columns)},
        f"The {rows:,} rows of {scenarios:,} scenarios on {len(layer):,} features of '{layer.name}'",
        f"{FEWER_SCENARIOS} or fewer features in each run.",
        other_bytes,
    )
