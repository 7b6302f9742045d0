"""Loads the invented sample district."""

from __future__ import annotations

from typing import Any

from qgis import core

from ..processing_providers.compat import RESOURCES, tr

VS30_MS = 350
PEOPLE_FIELDS = ["morning", "evening"]


def load() -> dict[str, core.QgsVectorLayer]:
    """Into a new group of the project, as read-only layers."""
    project = core.QgsProject.instance()
    looks: dict[str, tuple[str, Any]] = {
        "epicenters": (
            tr("Epicenters"),
            core.QgsMarkerSymbol.createSimple({"name": "star", "color": "#17324d", "size": "5"}),
        ),
        "pipes": (
            tr("Gas pipes"),
            core.QgsLineSymbol.createSimple({"color": "#55626e", "width": "0.4"}),
        ),
        "landuse": (
            tr("Land use"),
            core.QgsFillSymbol.createSimple({"color": "#e9ede4", "outline_color": "#c9d0c2"}),
        ),
    }
    group, layers = project.layerTreeRoot().insertGroup(0, tr("District 20 (invented sample)")), {}
    for name, (title, symbol) in looks.items():
        layer = layers[name] = core.QgsVectorLayer(
            str(RESOURCES / "sample" / f"{name}.geojson"), title
        )
        layer.setRenderer(core.QgsSingleSymbolRenderer(symbol))
        layer.setReadOnly(True)
        group.addLayer(project.addMapLayer(layer, False))
    return layers
