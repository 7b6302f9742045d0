"""What a run takes from its layers before it starts, so that the user may then edit or remove them.

A layer may be touched only on its own thread. A snapshot may be read on any.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import Any

from qgis import core


class VectorSnapshot:
    def __init__(self, layer: core.QgsVectorLayer, definition: Any, scope: Any) -> None:
        """`definition` holds Processing's selection, filter and limit, or is None."""
        self.name, self.uri, self.crs = layer.name(), layer.source(), layer.crs()
        self.fields, self.wkb_type = layer.fields(), layer.wkbType()
        self._source = core.QgsVectorLayerFeatureSource(layer)
        self._request, self._selected, self._limit = core.QgsFeatureRequest(), None, None
        formula = getattr(definition, "filterExpression", "")
        if definition is not None and definition.featureLimit >= 0:
            self._limit = definition.featureLimit
        if definition is not None and definition.selectedFeaturesOnly:
            self._selected = set(layer.selectedFeatureIds())
        if formula:
            scope = core.QgsExpressionContext(scope)
            scope.appendScope(core.QgsExpressionContextUtils.layerScope(layer))
            self._request.setFilterExpression(formula).setExpressionContext(scope)
        elif self._selected is not None:
            self._request.setFilterFids(list(self._selected))
        is_whole = not formula and self._selected is None and self._limit is None
        self.is_plain_file = (
            is_whole
            and layer.providerType() == "ogr"
            and not (layer.isModified() or layer.isSpatial() and self.crs.isValid())
        )
        self._items = None
        # Edits that are saved meanwhile would be read twice, and the rest draw on other layers.
        has_derived_fields = len(self.fields) != len(layer.dataProvider().fields())
        if layer.isModified() or has_derived_fields or layer.providerType() == "virtual":
            self._items = list(self.features())

    def features(self) -> Iterable[core.QgsFeature]:
        if self._items is not None:
            return self._items
        items = self._source.getFeatures(self._request)
        if self._selected is not None:
            items = sorted((i for i in items if i.id() in self._selected), key=core.QgsFeature.id)
        return islice(items, self._limit)
