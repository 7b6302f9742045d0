"""What jobs return, and how they declare it. Each face writes these in its own formats."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.resources import read_rows
from ...geo.crs import Crs
from ...geo.layer import Layer
from ...geo.raster import GridFrame
from ...geo.shapes import Shapes

MAX_FIELD_NAME = 10  # Shapefile's limit


@dataclass(frozen=True)
class Table:
    """New columns, alone, with new shapes, or added to the rows of a source layer.

    NaN and None are written as NULL.
    """

    columns: Mapping[str, Any]
    source: Layer | None = None
    rows: Ints | None = None  # the source feature of each row; by default each once
    shapes: Shapes | None = None  # longitude and latitude; replaces the source's geometry
    kind: int | None = None  # of `shapes`
    crs: Crs | None = None  # for `shapes`; by default the source's
    aliases: Mapping[str, str] = field(default_factory=dict)  # beyond tables/field_aliases.csv

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    @cached_property
    def source_rows(self) -> Ints:
        return np.arange(len(self)) if self.rows is None else self.rows

    def take(self, rows: Ints) -> Table:
        return replace(
            self,
            columns={name: np.asarray(values)[rows] for name, values in self.columns.items()},
            rows=None if self.source is None else self.source_rows[rows],
            shapes=self.shapes and self.shapes.take(rows),
        )

    # As in a `LongTable`, so that a face can treat both alike.

    def parts(self) -> Iterator[Table]:
        yield self

    @property
    def sample(self) -> Table:
        return self

    def whole(self) -> Table:
        return self

    def alias(self, name: str) -> str:
        known = {row["field"]: row["alias"] for row in read_rows("tables/field_aliases.csv")}
        return self.aliases.get(name) or known.get(name, "")

    def source_names(self, ignore_case: bool = False) -> dict[str, str]:
        """The output name of each source field. New fields keep theirs, so scripts can rely on it.

        With `ignore_case`, the second of two fields that differ only in case is renamed too.
        """
        names = list(self.source.columns) if self.source else []
        reserved = {"fid", *(name.casefold() for name in self.columns)}
        taken = reserved | {name.casefold() for name in names}
        renamed: dict[str, str] = {}
        for name in names:
            new, number = name, 0
            is_twin = ignore_case and name.casefold() in map(str.casefold, renamed)
            while (is_twin and not number) or {new.casefold(), new[:MAX_FIELD_NAME].casefold()} & (
                taken if number else reserved
            ):
                number += 1
                new = f"{name[: MAX_FIELD_NAME - 1 - len(str(number))]}_{number}"
            taken.add(new.casefold())
            renamed[name] = new
        return renamed


def stack(blocks: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """Blocks of columns end to end. A single value stands for a whole column of its block."""
    parts: dict[str, list[Any]] = {}
    for block in blocks:
        for name, values in zip(block, np.broadcast_arrays(*map(_as_array, block.values()))):
            parts.setdefault(name, []).append(values.ravel())
    return {name: np.concatenate(values) for name, values in parts.items()}


def _as_array(values: Any) -> Any:
    array = np.asarray(values)
    return array.astype(object) if array.dtype.kind == "U" else array


def whole_numbers(values: Floats) -> Any:
    """As a column of integers, with None for NaN."""
    return np.where(np.isnan(values), None, np.nan_to_num(values).astype(np.int64).astype(object))  # type: ignore[call-overload]


@dataclass(frozen=True)
class Grid:
    frame: GridFrame
    values: Floats  # bands, rows, columns; NaN for no data
    band_names: Sequence[str]
    unit: str
    metadata: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Output:
    name: str
    label: str
    by_default: bool = True


@dataclass(frozen=True)
class TableOutput(Output):
    kind: int | None = None  # POINTS, LINES, POLYGONS; None where it follows the input
    located: bool = True


@dataclass(frozen=True)
class GridOutput(Output):
    pass


@dataclass(frozen=True)
class FileOutput(Output):
    """Its value is text."""

    file_filter: str = "HTML files (*.html)"


@dataclass(frozen=True)
class ValueOutput(Output):
    is_text: bool = False


REPORT = FileOutput("OUTPUT_REPORT", "Report")
