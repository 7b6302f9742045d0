"""The one reader: from Processing's parameter values to the engine's."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from qgis import core

from ..engine.base.arrays import Bools
from ..engine.base.feedback import Feedback
from ..engine.formats import tables
from ..engine.formats.tables import table_layer
from ..engine.geo.layer import Layer, gis_layer
from ..engine.geo.raster import Extent
from ..engine.jobs.spec import parameters as p
from . import compat, main_thread
from .rasters import RasterSnapshot, read_raster
from .snapshots import VectorSnapshot
from .transforms import engine_crs

FEATURES_PER_CHECK = 500


@dataclass(frozen=True)
class Features:
    """A layer's own features, which outputs copy."""

    fields: core.QgsFields
    wkb_type: Any
    items: list[core.QgsFeature]


class _Columns(Mapping[str, Sequence[Any]]):
    """Converts a field only when it is read."""

    def __init__(self, features: Features) -> None:
        self._features = features
        self._index = {name: index for index, name in enumerate(features.fields.names())}
        self._read: dict[str, list[Any]] = {}

    def __getitem__(self, name: str) -> list[Any]:
        if name not in self._read:
            index = self._index[name]
            self._read[name] = [compat.python_value(item[index]) for item in self._features.items]
        return self._read[name]

    def __contains__(self, name: object) -> bool:
        return name in self._index

    def __iter__(self) -> Iterator[str]:
        return iter(self._index)

    def __len__(self) -> int:
        return len(self._index)


def table_file(value: Any) -> tuple[Path, str | None] | None:
    """The file and sheet, if the value is the path of a CSV file or a spreadsheet."""
    if not isinstance(value, str):
        return None
    path, *options = value.removeprefix("CSV:").split("|")
    sheets = [
        option.removeprefix("layername=") for option in options if option.startswith("layername=")
    ]
    if Path(path).suffix.lower() in tables.TABLE_SUFFIXES and len(sheets) == len(options):
        return (Path(path), next(iter(sheets), None)) if Path(path).is_file() else None
    return None


class Reader:
    """Made when the algorithm is prepared, and the only time that layers are touched. `read` then
    does the slow part, on any thread.
    """

    def __init__(
        self,
        algorithm: core.QgsProcessingAlgorithm,
        declared: Iterable[p.AnyParameter],
        parameters: dict[str, Any],
        context: core.QgsProcessingContext,
    ) -> None:
        self._transforms = context.transformContext()
        self._feedback = Feedback()
        self._values: dict[str, Any] = {}
        self._pending: dict[str, Callable[[], Any]] = {}
        self.sources: list[str] = []  # of all inputs, so that nothing overwrites them
        known = {definition.name() for definition in algorithm.parameterDefinitions()}
        self._unknown = sorted(parameters.keys() - known)
        for parameter in declared:
            value = parameters.get(parameter.name)
            if isinstance(value, core.QgsProperty):
                value, _ = value.value(context.expressionContext())
            value = compat.python_value(value)
            if not p.is_unset(value):
                self._pending[parameter.name] = self._open(
                    algorithm, parameter, value, parameters, context
                )

    def read(self, feedback: Feedback) -> dict[str, Any]:
        self._feedback = feedback
        for name in self._unknown:
            feedback.warn(f"{name} is not a parameter of this algorithm, and was ignored.")
        for name in list(self._pending):
            self._values[name] = self._pending.pop(name)()
        return self._values

    def _open(
        self, algorithm: Any, parameter: p.AnyParameter, value: Any, parameters: Any, context: Any
    ) -> Callable[[], Any]:
        """Returns what reads the value. Errors wait for that: Processing loses those of `prepare`."""
        definition = None
        if isinstance(value, core.QgsProcessingFeatureSourceDefinition):
            definition = value
            value, _ = value.source.value(context.expressionContext())

        def ask(method: Any) -> Any:
            return method({parameter.name: value}, parameter.name, context)

        def take(method: Any, snapshot: Callable[[Any], Any]) -> Any:
            layer = ask(method)
            return snapshot(layer) if layer is not None and layer.isValid() else None

        beside_layer = partial(main_thread.on_thread_of, value, context)
        if isinstance(parameter, p.Source):
            copy = partial(VectorSnapshot, definition=definition, scope=context.expressionContext())
            vector = beside_layer(lambda: take(algorithm.parameterAsVectorLayer, copy))
            self.sources.append(vector.uri if vector else str(value))
            return partial(self._layer, parameter, _as_text(value), vector)
        if isinstance(parameter, p.RasterSource):
            raster = beside_layer(lambda: take(algorithm.parameterAsRasterLayer, RasterSnapshot))
            self.sources.append(raster.uri if raster else str(value))
            given = _as_text(value)
            return lambda: read_raster(parameter, given, raster, self._transforms, self._feedback)
        if isinstance(parameter, p.Area):
            methods = algorithm.parameterAsExtent, algorithm.parameterAsExtentCrs
            area = beside_layer(lambda: [ask(method) for method in methods])
            return partial(self._extent, parameter, *area)
        if isinstance(parameter, p.Condition):
            scope = algorithm.createExpressionContext(parameters, context)
            return partial(self._condition, parameter, str(value), scope)
        if isinstance(parameter, (p.File, p.Files)):
            self.sources += (
                parameter.clean(value) if isinstance(parameter, p.Files) else [str(value)]
            )
        if isinstance(parameter, p.File) and parameter.linked:
            self.sources += parameter.linked(str(value))
        return lambda: value

    def _layer(self, parameter: p.Source, given: str, vector: VectorSnapshot | None) -> Layer:
        # GDAL guesses less about a plain table than we do, and can drop its rows silently.
        file = (
            table_file(given) if vector is None else vector.is_plain_file and table_file(vector.uri)
        )
        if file:
            table = tables.read_table(file[0], self._feedback, file[1])
            return table_layer(table, file[0].name, self._feedback)
        if vector is None:
            raise parameter.error(f"'{given}' cannot be opened as a layer.")
        named = re.search(r"\|layername=([^|]+)", given)
        return self._features(vector, named[1] if named else vector.name, parameter.located)

    def _features(self, vector: VectorSnapshot, name: str, located: bool) -> Layer:
        located = vector.wkb_type != compat.NO_GEOMETRY and (located or vector.crs.isValid())
        crs = engine_crs(vector.crs, f"Layer '{name}'", self._transforms) if located else None
        items: list[core.QgsFeature] = []
        blobs, repaired = [], []
        for item in vector.features():
            if len(items) % FEATURES_PER_CHECK == 0:
                self._feedback.progress(0)
            items.append(item)
            blob, was_invalid = _linear_wkb(item.geometry()) if crs else (None, False)
            blobs.append(blob)
            repaired.append(was_invalid)
        features = Features(vector.fields, vector.wkb_type, items)
        ids = [item.id() for item in items]
        return gis_layer(
            name, ids, _Columns(features), blobs, crs, self._feedback, repaired, features
        )

    def _extent(self, parameter: p.AnyParameter, box: Any, crs: Any) -> Extent:
        own = engine_crs(crs, parameter.name, self._transforms) if crs.isValid() else None
        return Extent(box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum(), own)

    def _condition(self, parameter: p.Condition, formula: str, scope: Any) -> Bools:
        layer = self._values.get(parameter.parent)
        if layer is None or layer.native is None:
            raise parameter.error(f"an expression needs {parameter.parent} to be a GIS layer.")
        expression = core.QgsExpression(formula)
        scope.setFields(layer.native.fields)
        for name in expression.referencedColumns() - {core.QgsFeatureRequest.ALL_ATTRIBUTES}:
            if layer.native.fields.lookupField(name) < 0:
                raise parameter.error(f"layer '{layer.name}' has no field '{name}'.")
        expression.prepare(scope)
        chosen = []
        for item in layer.native.items:
            scope.setFeature(item)
            chosen.append(bool(compat.python_value(expression.evaluate(scope))))
            problem = expression.parserErrorString() or expression.evalErrorString()
            if problem:
                raise parameter.error(problem.strip())
        return np.array(chosen, dtype=bool)


def _as_text(value: Any) -> str:
    return value.name() if isinstance(value, core.QgsMapLayer) else str(value)


def _linear_wkb(geometry: core.QgsGeometry) -> tuple[bytes | None, bool]:
    """Valid WKB without curves, and whether it had to be repaired."""
    if geometry.isNull() or geometry.isEmpty():
        return None, False
    if core.QgsWkbTypes.isCurvedType(geometry.wkbType()):
        geometry = core.QgsGeometry(geometry.constGet().segmentize())
    if geometry.isGeosValid():
        return bytes(geometry.asWkb()), False
    return bytes(geometry.makeValid().asWkb()), True
