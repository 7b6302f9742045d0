"""From the engine's tables to QGIS's fields and features."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis import core

from ..engine.base import text
from ..engine.jobs.spec.outputs import Table
from . import compat
from .transforms import qgis_crs

ROWS_PER_BATCH = 1000
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Layout:
    """A table as QGIS fields and features."""

    def __init__(self, table: Table) -> None:
        self._table, self._source = table, table.source
        self._native: Any = self._source.native if self._source else None
        self.fields = core.QgsFields()
        self._nested: list[int] = []
        self._text_rows: list[tuple[Any, ...]] = []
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

        crs = table.crs or (self._source.crs if self._source else None)
        self.crs = qgis_crs(crs)
        self._shapes, kind = table.shapes, table.kind
        self._copies_geometry = bool(
            self._shapes is None
            and crs
            and self._native
            and self._native.wkb_type != compat.NO_GEOMETRY
        )
        if self._shapes is None and crs and self._source and not self._copies_geometry:
            self._shapes = self._source.shapes
            kind = int(self._shapes.dimension.max())
        self.wkb_type = compat.NO_GEOMETRY if kind is None else compat.WKB_TYPES[kind]
        if self._copies_geometry:
            self.wkb_type = _common_type(self._native)
        elif self._shapes is not None and crs:
            self._shapes = self._shapes.near_longitude(0).transformed(crs.from_lonlat)

    def features(self, guard_text: bool) -> Iterator[core.QgsFeature]:
        source_rows = self._table.source_rows.tolist()
        if self._source and self._native is None:
            self._text_rows = list(
                zip(*([cell or None for cell in cells] for cells in self._source.columns.values()))
            )
        for row, new in enumerate(self._new_rows()):
            attributes = [*self._source_attributes(source_rows[row]), *new]
            feature = core.QgsFeature(self.fields)
            feature.setAttributes(
                list(map(_not_a_formula, attributes)) if guard_text else attributes
            )
            geometry = self._geometry(row, source_rows[row])
            if geometry is not None:
                feature.setGeometry(geometry)
            yield feature

    def _new_rows(self) -> Iterator[tuple[Any, ...]]:
        """As plain Python values: on 3.22 a numpy scalar makes its row vanish."""
        columns = [np.asarray(values) for values in self._table.columns.values()]
        for start in range(0, len(self._table), ROWS_PER_BATCH):
            yield from zip(*(_plain(values[start : start + ROWS_PER_BATCH]) for values in columns))

    def _source_attributes(self, row: int) -> list[Any]:
        if self._native is None:
            return list(self._text_rows[row]) if self._text_rows else []
        attributes: list[Any] = self._native.items[row].attributes()
        for index in self._nested:
            value = compat.python_value(attributes[index])
            attributes[index] = value and json.dumps(value, ensure_ascii=False, default=str) or None
        return attributes

    def _geometry(self, row: int, source_row: int) -> core.QgsGeometry | None:
        if self._copies_geometry:
            geometry = self._native.items[source_row].geometry()
            if core.QgsWkbTypes.isMultiType(self.wkb_type) and not geometry.isMultipart():
                geometry.convertToMultiType()
            return geometry
        blob = self._shapes and self._shapes.wkb(source_row if self._table.shapes is None else row)
        if not blob:
            return None
        geometry = core.QgsGeometry()
        geometry.fromWkb(blob)
        return geometry


def _common_type(features: Any) -> Any:
    """The layer's geometry type, widened where its features do not keep to it."""
    types = {item.geometry().wkbType() for item in features.items if item.hasGeometry()}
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


def _plain(values: Any) -> list[Any]:
    if values.dtype.kind == "f":
        return [value if value - value == 0 else None for value in values.tolist()]
    if values.dtype == object:
        return [value.item() if isinstance(value, np.generic) else value for value in values]
    return list((values.astype(int) if values.dtype == bool else values).tolist())


def _not_a_formula(value: Any) -> Any:
    """A spreadsheet would run such text from a CSV file; an apostrophe keeps it text."""
    if isinstance(value, str) and len(value) > 1 and value.startswith(FORMULA_STARTS):
        return value if text.is_number(value) else f"'{value}"
    return value
