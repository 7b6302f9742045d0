"""From the engine's tables to QGIS's fields and features."""

from __future__ import annotations

import json
import struct
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from qgis import core

from ..engine.base import text
from ..engine.base.arrays import Floats, Ints
from ..engine.base.errors import present
from ..engine.geo.shapes import Shapes
from ..engine.jobs.spec.outputs import Table
from . import compat
from .transforms import qgis_crs

ROWS_PER_BATCH = 1000
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Geometries:
    """Distinct ones in the output's CRS: a layer's own, or else made from shapes."""

    def __init__(self, given: list[core.QgsGeometry] | Shapes) -> None:
        self._given = given

    @cached_property
    def wkb(self) -> list[bytes | None]:
        if isinstance(self._given, Shapes):
            return list(map(self._given.wkb, range(self._given.count)))
        return [own.asWkb().data() or None for own in self._given]

    @cached_property
    def native(self) -> list[core.QgsGeometry]:
        if not isinstance(self._given, Shapes):
            return self._given
        geometries = [core.QgsGeometry() for _ in self.wkb]
        for geometry, blob in zip(geometries, self.wkb):
            if blob:
                geometry.fromWkb(blob)
        return geometries

    @property
    def boxes(self) -> Floats:
        """West, east, south and north; NaN without geometry."""
        shapes = self._given if isinstance(self._given, Shapes) else Shapes.from_wkb(self.wkb)
        return np.stack(shapes.bounds(), axis=2).reshape(-1, 4)


class Layout:
    """A table as QGIS fields and features. Its parts, if it has several, share one layout."""

    def __init__(self, table: Table) -> None:
        self._table, self._source = table, table.source
        self._native: Any = self._source.native if self._source else None
        self.fields = core.QgsFields()
        self._nested: list[int] = []
        for index, name in enumerate(table.source_names(ignore_case=True).values()):
            field = core.QgsField(self._native.fields[index]) if self._native else None
            if field is not None and compat.is_nested(field):
                self._nested.append(index)  # few formats hold lists and maps
                field = None
            field = compat.make_field(name, str) if field is None else field
            field.setName(name)
            field.setConstraints(core.QgsFieldConstraints())  # a key repeats in each scenario
            self.fields.append(field)
        for name, values in table.columns.items():
            field = compat.make_field(name, _python_type(np.asarray(values)))
            field.setAlias(compat.tr(table.alias(name)))
            self.fields.append(field)

        self._crs = table.crs or (self._source.crs if self._source else None)
        self.crs, kind = qgis_crs(self._crs), table.kind
        self._follows_source = bool(table.shapes is None and self._crs and self._source)
        self._copies_geometry = bool(
            self._follows_source and self._native and self._native.wkb_type != compat.NO_GEOMETRY
        )
        if self._copies_geometry:
            self.wkb_type = _common_type(self._native)
        else:
            if self._follows_source and self._source:
                kind = int(self._source.shapes.dimension.max())
            self.wkb_type = compat.NO_GEOMETRY if kind is None else compat.WKB_TYPES[kind]

    @cached_property
    def copied(self) -> list[Sequence[Any]]:
        """The source's fields, each with a value per feature."""
        if self._native is None:
            columns = self._source.columns.values() if self._source else ()
            return [[cell or None for cell in cells] for cells in columns]
        found: list[Sequence[Any]] = list(self._native.values)
        for index in self._nested:
            found[index] = [
                own and json.dumps(own, ensure_ascii=False, default=str) or None
                for own in map(compat.python_value, found[index])
            ]
        return found

    @property
    def is_uniform(self) -> bool:
        """Whether all geometries are points, lines or polygons of the layer's own type."""
        if self.wkb_type == compat.NO_GEOMETRY:
            return True
        code = int(getattr(self.wkb_type, "value", self.wkb_type))
        if not (0 < code < 4000 and 0 < code % 1000 <= 6):
            return False
        heads = {blob[:5] for blob in self.shapes_of(self._table)[0].wkb if blob}
        return heads <= {struct.pack("<BI", 1, code)}

    def shapes_of(self, part: Table) -> tuple[Geometries, Ints]:
        """And each row's position among them."""
        if self._follows_source:
            return self._of_source, part.source_rows
        made = self._of_table if part is self._table else self._placed(part.shapes)
        return made, np.arange(len(part))

    def features(self, part: Table, guard_text: bool) -> Iterator[list[core.QgsFeature]]:
        """In batches."""
        columns, geometries = [np.asarray(values) for values in part.columns.values()], None
        if self.wkb_type != compat.NO_GEOMETRY:
            geometries, shape = self.shapes_of(part)
        for start in range(0, len(part), ROWS_PER_BATCH):
            own = slice(start, start + ROWS_PER_BATCH)
            sources = part.source_rows[own].tolist()
            cells = [[values[row] for row in sources] for values in self.copied]
            cells += [plain(values[own]) for values in columns]
            features = [core.QgsFeature(self.fields) for _ in sources]
            for feature, row in zip(features, zip(*map(_guarded if guard_text else list, cells))):
                feature.setAttributes(list(row))
            if geometries:
                for feature, number in zip(features, shape[own].tolist()):
                    feature.setGeometry(geometries.native[number])
            yield features

    @cached_property
    def _of_table(self) -> Geometries:
        return self._placed(self._table.shapes)

    @cached_property
    def _of_source(self) -> Geometries:
        if not self._copies_geometry:
            return self._placed(present(self._source).shapes)
        geometries = [item.geometry() for item in self._native.items]
        if core.QgsWkbTypes.isMultiType(self.wkb_type):
            for geometry in geometries:
                geometry.convertToMultiType()
        return Geometries(geometries)

    def _placed(self, shapes: Shapes | None) -> Geometries:
        shapes = shapes or Shapes.from_parts([], [], [], len(self._table))
        if self._crs:
            shapes = shapes.near_longitude(0).transformed(self._crs.from_lonlat)
        return Geometries(shapes)


def _common_type(features: Any) -> Any:
    """The layer's geometry type, widened where its features do not keep to it."""
    types = features.geometry_types
    if types <= {features.wkb_type}:
        return features.wkb_type
    multi = {core.QgsWkbTypes.multiType(wkb_type) for wkb_type in types}
    if len(multi) > 1 and len(set(map(core.QgsWkbTypes.flatType, multi))) == 1:
        return max(multi, key=core.QgsWkbTypes.coordDimensions)
    return multi.pop() if len(multi) == 1 else compat.UNKNOWN_GEOMETRY


def _python_type(values: Any) -> type:
    if values.dtype == object:
        values = np.asarray(next(([value] for value in values if value is not None), [""]))
    return {"f": float, "i": int, "u": int, "b": int}.get(values.dtype.kind, str)


def plain(values: Any) -> list[Any]:
    """As Python's own values: on 3.22 a numpy scalar makes its row vanish."""
    if values.dtype.kind == "f":
        return list(np.where(np.isfinite(values), values.astype(object), None).tolist())  # type: ignore[call-overload]
    listed: list[Any] = (values.astype(int) if values.dtype == bool else values).tolist()
    if any(issubclass(kind, np.generic) for kind in set(map(type, listed))):
        return [value.item() if isinstance(value, np.generic) else value for value in listed]
    return listed


def _guarded(cells: list[Any]) -> list[Any]:
    return list(map(_not_a_formula, cells)) if str in set(map(type, cells)) else cells


def _not_a_formula(value: Any) -> Any:
    """A spreadsheet would run such text from a CSV file; an apostrophe keeps it text."""
    if isinstance(value, str) and len(value) > 1 and value.startswith(FORMULA_STARTS):
        return value if text.is_number(value) else f"'{value}"
    return value
