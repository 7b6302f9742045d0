"""Telling QuakeLine's results from the user's own layers, so that none is offered as pipes."""

from __future__ import annotations

from typing import Any

import qgis.utils
from qgis.core import QgsProcessingUtils, QgsProject

from ..engine.base.resources import read_rows
from .compat import SOURCE_TYPES, tr

LEAST_RESULT_FIELDS = 3  # users' own layers often have one or two, such as "name"


def may_be_result(layer: Any) -> bool:
    """Told by its fields, which are all that stays with a result in any format and project."""
    ours = {row["field"] for row in read_rows("tables/field_aliases.csv")}
    found = ours & {name.lower() for name in layer.fields().names()}
    return "scenario" in found or len(found) >= LEAST_RESULT_FIELDS


def _line_layers() -> list[Any]:
    _, lines, _ = SOURCE_TYPES
    kinds = [int(getattr(lines, "value", lines))]
    return list(QgsProcessingUtils.compatibleVectorLayers(QgsProject.instance(), kinds))


def only_own_lines() -> Any:
    """The project's line layer that is no result, if there is just one."""
    own = [layer for layer in _line_layers() if not may_be_result(layer)]
    return own[0] if len(own) == 1 else None


def pipes_for_dialog() -> str | None:
    """What a dialog should start with. None leaves it to QGIS, which takes the active layer or the
    first: after a run, that is the result.
    """
    layers = _line_layers()
    if not any(map(may_be_result, layers)):
        return None
    active = qgis.utils.iface.activeLayer() if qgis.utils.iface else None
    layer = active if active in layers and not may_be_result(active) else only_own_lines()
    return tr("Choose a layer") if layer is None else str(layer.id())
