"""The one reader: from Processing's parameter values to the engine's."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from qgis import core

from ..engine.base.arrays import Bools
from ..engine.base.feedback import Feedback
from ..engine.geo.layer import Layer
from ..engine.geo.raster import Extent
from ..engine.jobs.spec import parameters as p
from . import compat, main_thread, vectors
from .rasters import RasterSnapshot, read_raster
from .snapshots import VectorSnapshot
from .transforms import engine_crs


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
        self.origins: dict[str, str] = {}  # see `Inputs`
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

            def find(*asked: Any) -> Any:
                layer = algorithm.parameterAsVectorLayer(*asked)
                return vectors.open_unlisted(value) if layer is None else layer

            vector = beside_layer(lambda: take(find, copy))
            if not vectors.is_geojson_text(value):
                self.sources.append(vector.uri if vector else str(value))
            if vector is None or vector.is_as_stored:
                is_text = vector is None or vectors.is_geojson_text(value)
                self.origins[parameter.name] = str(value) if is_text else vector.uri
            return partial(self._layer, parameter, _as_text(value), vector)
        if isinstance(parameter, p.RasterSource):
            raster = beside_layer(lambda: take(algorithm.parameterAsRasterLayer, RasterSnapshot))
            self.sources.append(raster.uri if raster else str(value))
            if raster and raster.is_as_stored:
                self.origins[parameter.name] = raster.uri
            given = _as_text(value)
            return lambda: read_raster(parameter, given, raster, self._transforms, self._feedback)
        if isinstance(parameter, p.Area):
            methods = algorithm.parameterAsExtent, algorithm.parameterAsExtentCrs
            area = beside_layer(lambda: [ask(method) for method in methods])
            self.origins[parameter.name] = area[1].authid()
            return partial(self._extent, parameter, *area)
        if isinstance(parameter, p.Condition):
            scope = algorithm.createExpressionContext(parameters, context)
            self.origins[parameter.name] = str(value)
            return partial(self._condition, parameter, str(value), scope)
        if isinstance(parameter, (p.File, p.Files)):
            self.sources += (
                parameter.clean(value) if isinstance(parameter, p.Files) else [str(value)]
            )
        if isinstance(parameter, p.File) and parameter.linked:
            self.sources += parameter.linked(str(value))
        return lambda: value

    def _layer(self, parameter: p.Source, given: str, vector: VectorSnapshot | None) -> Layer:
        return vectors.read_vector(parameter, given, vector, self._transforms, self._feedback)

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
