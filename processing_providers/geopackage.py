"""Fills a GeoPackage's empty table through SQLite, several times faster than feature by feature.

Only for a draft: two SQLite libraries of one process must not have the same file open. Values
are bound and names are quoted, which the scanners cannot see.
"""

from __future__ import annotations

import struct
from collections.abc import Iterable, Sequence
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..engine.base.arrays import Floats, Ints
from ..engine.base.feedback import Progress
from ..engine.geo import rtree
from ..engine.jobs.spec.outputs import Table
from . import compat
from .layout import Layout, plain

VALUES_PER_STATEMENT = 999  # the most that an old SQLite takes
ROWS_PER_BATCH = 10_000


def can_fill(layout: Layout) -> bool:
    """QGIS converts what is not stored as it is, such as curves and mixed kinds of geometry."""
    return _has_sqlite() and layout.is_uniform and all(map(compat.is_simple, layout.fields))


@cache
def _has_sqlite() -> bool:
    """Some builds have no R-tree, or do not let its nodes be written."""
    try:
        import sqlite3
    except ImportError:
        return False
    with closing(sqlite3.connect(":memory:")) as trial:
        try:
            trial.execute("CREATE VIRTUAL TABLE t USING rtree(id, low, high)")
            trial.execute("UPDATE t_node SET data = data")
        except sqlite3.Error:
            return False
    return True


def fill(
    file: Path, name: str, layout: Layout, parts: Iterable[Table], rows: int, progress: Progress
) -> None:
    import sqlite3

    try:
        with closing(sqlite3.connect(file, isolation_level=None)) as database:
            # A draft that fails is thrown away, and one that is done is flushed.
            database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN")
            table = _Filling(database, name, layout)
            for part in parts:
                table.add(part, lambda done: progress(done / rows))
            table.finish()
            database.execute("COMMIT")
    except (sqlite3.Error, UnicodeError) as error:
        raise OSError(str(error)) from error


class _Filling:
    def __init__(self, database: Any, name: str, layout: Layout) -> None:
        self._run, self._layout, self._count = database.execute, layout, 0
        self._run_many = database.executemany
        (self._name,) = self._run(
            "SELECT table_name FROM gpkg_contents WHERE table_name = ? COLLATE NOCASE", [name]
        ).fetchone()
        # They call functions that only GDAL has, to do for each row what is done here once.
        self._triggers = self._run(
            "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?",
            [self._name],
        ).fetchall()
        for trigger, _ in self._triggers:
            self._run(f"DROP TRIGGER {_quoted(trigger)}")
        self._geometry = self._run(
            "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ?",
            [self._name],
        ).fetchone()
        self._extents: list[Floats] = []
        self._index = f"rtree_{self._name}_{self._geometry[0]}" if self._geometry else ""
        self._packer = None
        if self._has(f"{self._index}_node"):
            nodes = self._of_index("node")
            (root,) = self._run(f"SELECT data FROM {nodes}").fetchone()  # noqa: S608 # nosec
            self._packer = rtree.Packer(len(root))
        self._copied = [_objects(list(map(compat.stored_value, own))) for own in layout.copied]
        self._last: tuple[Any, Any, Floats] | None = None

    def add(self, part: Table, progress: Progress) -> None:
        sources, first = part.source_rows, self._count + 1
        columns = [(values, sources) for values in self._copied]
        columns += [(np.asarray(values), np.arange(len(part))) for values in part.columns.values()]
        progress(self._count)
        if self._geometry:
            blobs, boxes, shape = self._shapes_of(part)
            columns.insert(0, (blobs, shape))
            self._add_to_index(first, boxes[shape])
        for start in range(0, len(part), ROWS_PER_BATCH):
            progress(self._count + start)
            stop = min(start + ROWS_PER_BATCH, len(part))
            cells = (_cells(values[rows[start:stop]]) for values, rows in columns)
            self._insert(_quoted(self._name), [np.arange(first + start, first + stop), *cells])
        self._count += len(part)

    def finish(self) -> None:
        if self._packer:
            self._add_nodes(self._packer.finish())
        if self._extents:
            (west, _, south, _), (_, east, _, north) = (
                bound(self._extents, axis=0).tolist() for bound in (np.min, np.max)
            )
            self._run(
                "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ? "
                "WHERE table_name = ?",
                [west, south, east, north, self._name],
            )
        if self._has("gpkg_ogr_contents"):
            self._run(
                "UPDATE gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?",
                [self._count, self._name],
            )
        for _, definition in self._triggers:
            self._run(definition)

    def _shapes_of(self, part: Table) -> tuple[Any, Floats, Ints]:
        """The stored form and the box of each distinct shape, and each row's shape."""
        shapes, shape = self._layout.shapes_of(part)
        if self._last is None or self._last[0] is not shapes:
            boxes, srs = shapes.boxes, self._geometry[1]
            bare, boxed = (struct.pack("<2sBBi", b"GP", 0, flags, srs) for flags in (1, 3))
            packed = boxes.astype("<f8").tobytes()
            has_box = np.isfinite(boxes).all(axis=1) & (
                self._layout.wkb_type != compat.WKB_TYPES[0]
            )
            # SQLite binds a bytearray faster than bytes.
            blobs = [
                blob
                and bytearray(boxed + packed[32 * i : 32 * i + 32] + blob if box else bare + blob)
                for i, (blob, box) in enumerate(zip(shapes.wkb, has_box.tolist()))
            ]
            self._last = shapes, _objects(blobs), boxes
        return *self._last[1:], shape

    def _add_to_index(self, first: int, boxes: Floats) -> None:
        known = np.flatnonzero(np.isfinite(boxes).all(axis=1))
        if len(known):
            self._extents += [boxes[known].min(axis=0), boxes[known].max(axis=0)]
            if self._packer:
                self._add_nodes(self._packer.add(first + known, boxes[known]))

    def _add_nodes(self, levels: Iterable[rtree.Level]) -> None:
        for level in levels:
            self._insert(self._of_index("node"), [np.array(level.nodes), _objects(level.data)])
            members = self._of_index("rowid" if level.is_leaf else "parent")
            self._insert(members, [level.members, level.member_of])

    def _insert(self, table: str, columns: Sequence[Any]) -> None:
        """Many rows to a statement, since each statement has a cost of its own."""
        cells = np.empty((len(columns[0]), len(columns)), dtype=object)
        for number, values in enumerate(columns):
            cells[:, number] = values
        row, count = f"({','.join('?' * len(columns))})", VALUES_PER_STATEMENT // len(columns) or 1
        whole = len(cells) // count * count
        for size, own in ((count, cells[:whole]), (1, cells[whole:])):
            marks = ",".join([row] * size)
            statement = f"INSERT OR REPLACE INTO {table} VALUES {marks}"  # noqa: S608 # nosec
            self._run_many(statement, own.reshape(-1, size * len(columns)).tolist())

    def _of_index(self, part: str) -> str:
        return _quoted(f"{self._index}_{part}")

    def _has(self, table: str) -> bool:
        return bool(self._run("SELECT 1 FROM sqlite_master WHERE name = ?", [table]).fetchone())


def _cells(values: np.ndarray) -> np.ndarray:
    """SQLite stores NaN as NULL."""
    if values.dtype.kind == "f":
        return np.where(np.isfinite(values), values, np.nan)
    return _objects(plain(values)) if values.dtype.kind in "Ob" else values


def _objects(values: list[Any]) -> np.ndarray:
    """Assigned one by one, since numpy would look into each blob."""
    array = np.empty(len(values), dtype=object)
    for index, value in enumerate(values):
        array[index] = value
    return array


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
