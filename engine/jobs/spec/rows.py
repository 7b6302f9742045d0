"""Gathering the rows of a table block by block, in memory that does not grow with their number."""

from __future__ import annotations

import tempfile
import weakref
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import IO, Any, NamedTuple, Union

import numpy as np

from ...base import memory
from ...base.arrays import Ints
from ...base.staging import writing
from ...geo.layer import Layer
from ...geo.shapes import Shapes
from .outputs import Table, stack

HELD_VALUES = 4_000_000  # more wait in a temporary file
SAMPLED_ROWS = 500  # of each part
BYTES_PER_VALUE = 16  # in its block, and again once the blocks are stacked
_SOURCE_ROW = " source row"  # no field has this name


class Rows:
    """The arguments are what all rows share, as in a `Table`."""

    def __init__(self, source: Layer | None = None, **shared: Any) -> None:
        self._like = Table({}, source, **shared)
        self._blocks: list[Mapping[str, Any]] = []
        self._shapes: list[Shapes] = []
        self._values = 0
        self._long: LongTable | None = None

    def add(
        self, block: Mapping[str, Any], rows: Ints | None = None, shapes: Shapes | None = None
    ) -> None:
        """Without `rows`, each feature of the source has one."""
        if self._values > HELD_VALUES:
            self._set_aside()
        if (source := self._like.source) is not None:
            block = {**block, _SOURCE_ROW: np.arange(len(source)) if rows is None else rows}
        self._blocks.append(block)
        self._values += len(block) * max(map(np.size, block.values()))
        if shapes is not None:
            self._shapes.append(shapes)
            self._values += shapes.xy.size

    def table(self) -> AnyTable:
        if self._long is None:
            return self._held()
        if self._blocks:
            self._set_aside()
        return self._long

    def _held(self) -> Table:
        columns = stack(self._blocks)
        rows = columns.pop(_SOURCE_ROW, None)
        shapes = Shapes.concatenate(self._shapes) if self._shapes else None
        return replace(self._like, columns=columns, rows=rows, shapes=shapes)

    def _set_aside(self) -> None:
        self._long = self._long or LongTable(self._like)
        self._long.append(self._held())
        self._blocks, self._shapes, self._values = [], [], 0


class _Stored(NamedTuple):
    """An array in the file. With `meanings` it holds their positions."""

    start: int
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    meanings: Any


@dataclass(frozen=True)
class _Part:
    count: int
    columns: dict[str, _Stored]
    rows: _Stored | None
    shapes: list[_Stored]


class LongTable:
    """A table whose parts wait in a temporary file, which goes when the table does."""

    def __init__(self, like: Table) -> None:
        self._like, self._parts = like, list[_Part]()
        self._samples: list[Table] = []
        with self._writing():
            self._file: IO[bytes] = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def __len__(self) -> int:
        return sum(part.count for part in self._parts)

    def append(self, table: Table) -> None:
        rng, count = np.random.default_rng(len(self._parts)), min(SAMPLED_ROWS, len(table))
        columns, telling, own = {}, [rng.choice(len(table), count, replace=False)], table.shapes
        for name, values in table.columns.items():
            values, meanings = _coded(values) if values.dtype == object else (values, None)
            columns[name] = self._store(values, meanings)
            telling.append(_telling(values, meanings is not None))
        arrays = () if own is None else (own.xy, own.starts, own.owner, own.role)
        rows = None if table.rows is None else self._store(table.rows)
        shapes = list(map(self._store, arrays))
        self._parts.append(_Part(len(table), columns, rows, shapes))
        if self._samples and own:  # the first part's shapes tell their type
            table = replace(table, shapes=Shapes.from_parts([], [], [], len(table)))
        self._samples.append(table.take(np.unique(np.concatenate(telling))))

    def parts(self) -> Iterator[Table]:
        for part in self._parts:
            columns = {name: self._load(stored) for name, stored in part.columns.items()}
            rows = self._load(part.rows) if part.rows else None
            shapes = None
            if part.shapes:
                xy, starts, owner, role = map(self._load, part.shapes)
                shapes = Shapes(xy, starts, owner, role, part.count)
            yield replace(self._like, columns=columns, rows=rows, shapes=shapes)

    @cached_property
    def sample(self) -> Table:
        """Enough of the rows to tell the types of the fields and to fit a legend."""
        return _joined(self._samples)

    def whole(self) -> Table:
        needed = len(self) * len(self._parts[0].columns) * float(BYTES_PER_VALUE)
        memory.require(needed, f"A table of {len(self):,} rows", "Save it to a file from QGIS.")
        return _joined(list(self.parts()))

    def _store(self, values: np.ndarray, meanings: Any = None) -> _Stored:
        with self._writing():
            start = self._file.seek(0, 2)
            self._file.write(values.tobytes())
            self._file.flush()
        return _Stored(start, values.dtype, values.shape, meanings)

    def _load(self, stored: _Stored) -> np.ndarray:
        self._file.seek(stored.start)
        data = self._file.read(stored.dtype.itemsize * int(np.prod(stored.shape)))
        values = np.frombuffer(data, stored.dtype).reshape(stored.shape)
        return values if stored.meanings is None else stored.meanings[values]

    @staticmethod
    def _writing() -> Any:
        return writing(tempfile.gettempdir(), "The rows that wait for the end of the run")


AnyTable = Union[Table, LongTable]


def _coded(values: np.ndarray) -> tuple[Ints, np.ndarray]:
    """Each value's position among the distinct ones, and those."""
    listed = values.tolist()
    position = {value: number for number, value in enumerate(dict.fromkeys(listed))}
    kind = np.min_scalar_type(len(position))
    return np.fromiter(map(position.__getitem__, listed), kind), np.array(list(position), object)


def _telling(values: np.ndarray, is_coded: bool) -> Ints:
    """The rows with the extremes, a gap and each word."""
    if is_coded or not len(values):
        return np.unique(values, return_index=True)[1]
    known = np.nan_to_num(values)
    return np.array([values.argmax(), known.argmax(), known.argmin()])  # the first finds a NaN


def _joined(tables: list[Table]) -> Table:
    first, columns = tables[0], stack(table.columns for table in tables)
    rows = None if first.rows is None else np.concatenate([own.source_rows for own in tables])
    shapes = [own.shapes for own in tables if own.shapes is not None]
    joined = Shapes.concatenate(shapes) if shapes else None
    return replace(first, columns=columns, rows=rows, shapes=joined)
