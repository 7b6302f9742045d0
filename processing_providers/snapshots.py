"""What a run takes from its layers before it starts, so that the user may then edit or remove them.

A layer may be touched only on its own thread. A snapshot may be read on any.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import Any

from qgis import core

from ..engine.formats.vector_files import by_code
from ..engine.geo.codes import Meanings
from . import compat

NULL_CODE = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"  # in a value map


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
        self.provider, self.meanings = layer.providerType(), meanings_of(layer)
        is_filtered = formula or self._selected is not None or self._limit is not None
        self.is_whole = not (is_filtered or layer.subsetString() or layer.isModified())
        has_derived_fields = len(self.fields) != len(layer.dataProvider().fields())
        self.is_plain_file = (
            self.is_whole
            and self.provider == "ogr"
            and not (has_derived_fields or layer.isSpatial() and self.crs.isValid())
        )
        self.is_as_stored = (
            self.provider == "ogr"
            and self.crs == layer.dataProvider().crs()
            and not (is_filtered or layer.isModified() or has_derived_fields or self.meanings)
        )
        self._items = None
        # Edits that are saved meanwhile would be read twice, and the rest draw on other layers.
        if layer.isModified() or has_derived_fields or layer.providerType() == "virtual":
            self._items = list(self.features())
        if compat.must_close_project_files() and layer.project() and self.provider == "ogr":
            self._items = list(self.features())
            layer.dataProvider().reloadData()  # closes the connection that reading left in a pool

    def features(self) -> Iterable[core.QgsFeature]:
        if self._items is not None:
            return self._items
        items = self._source.getFeatures(self._request)
        if self._selected is not None:
            items = sorted((i for i in items if i.id() in self._selected), key=core.QgsFeature.id)
        return islice(items, self._limit)


def meanings_of(layer: core.QgsVectorLayer) -> Meanings:
    """The names that the attribute table shows for codes. A file's domain is a value map too."""
    meanings, stored = {}, layer.dataProvider().fields()
    for field in layer.fields():
        setup = field.editorWidgetSetup()
        if setup.type() not in ("ValueMap", "ValueRelation") and field.name() in stored.names():
            setup = stored.field(field.name()).editorWidgetSetup()
        config, pairs = setup.config(), []
        if setup.type() == "ValueMap":
            entries = config.get("map") or []
            entries = [entries] if isinstance(entries, dict) else entries
            pairs = [(code, name) for entry in entries for name, code in entry.items()]
        elif setup.type() == "ValueRelation" and not config.get("AllowMulti"):
            pairs = _related(config, layer.project())
        known = [(compat.python_value(code), name) for code, name in pairs if code != NULL_CODE]
        if known:
            meanings[field.name()] = by_code(known, field.isNumeric())
    return meanings


def _related(config: dict[str, Any], project: Any) -> list[tuple[Any, Any]]:
    table = core.QgsValueRelationFieldFormatter.resolveLayer(config, project) if project else None
    names = config.get("Key"), config.get("Value")
    if table is None or not set(names) <= set(table.fields().names()):
        return []
    return [(row[names[0]], compat.python_value(row[names[1]])) for row in table.getFeatures()]
