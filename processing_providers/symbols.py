"""Turns the rules of a style into QGIS symbols and a legend."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from qgis import core
from qgis.PyQt.QtGui import QColor, qGray

from .compat import tr

MIN_FIRE_MM = 1.6  # smaller ellipses are marked by a dot of this size
CASING_MM = 0.3
INK, FAINT_INK = "#24282c", "#8a9199"
LIGHT = 150  # a line of more than this gray value is lost on a light basemap without a dark edge


class Look(Enum):
    PLAIN = auto()
    ZERO = auto()  # thin or hollow, so that it hides nothing
    UNKNOWN = auto()  # dashed, hatched or crossed
    FIRE = auto()
    BAND = auto()
    RUPTURE = auto()
    EPICENTER = auto()


@dataclass(frozen=True)
class Rule:
    label: str
    condition: str
    color: str
    weight: float = 0.5  # 0 to 1: how thick or large
    opacity: float = 0.85
    look: Look = Look.PLAIN


@dataclass(frozen=True)
class Legend:
    rules: Sequence[Rule]
    title: str = ""
    label_prefix: str = ""  # with one, each polygon bears it and its rule's label on the map


def equals(field: str, value: Any) -> str:
    if value == "":
        return f"coalesce({core.QgsExpression.quotedColumnRef(field)}, '') = ''"
    return str(core.QgsExpression.createFieldEqualityExpression(field, value))


def draw(layer: Any, legend: Legend, alternatives: list[dict[str, str]]) -> None:
    root = core.QgsRuleBasedRenderer.Rule(None)
    for number, values in enumerate(alternatives or [{}]):
        parent = root
        if values:
            names = (_alternative_name(field, value) for field, value in values.items())
            condition = " AND ".join(equals(field, value) for field, value in values.items())
            parent = _add(parent, ", ".join(names), condition)
            parent.setActive(number == 0)
        if legend.title:
            parent = _add(parent, legend.title)
        for level, rule in enumerate(legend.rules, 1):
            _add(parent, rule.label, rule.condition, _symbol(layer, rule, level))
    layer.setRenderer(core.QgsRuleBasedRenderer(root))
    if legend.label_prefix:
        layer.setLabeling(_labeling(legend))
    elif any(rule.look is Look.EPICENTER for rule in legend.rules):
        layer.setLabeling(_obstacle())  # or the strongest band's label would lie right on it
    layer.setLabelsEnabled(layer.labeling() is not None)


def _alternative_name(field: str, value: Any) -> str:
    if field == "quantile":
        return f"{tr('quantile')} {value:g}"
    return f"{value:,g} {tr('years')}" if isinstance(value, float) else str(value)


def _add(parent: Any, label: str, condition: str = "", symbol: Any = None) -> Any:
    rule = core.QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, label)
    parent.appendChild(rule)
    return rule


def _symbol(layer: Any, rule: Rule, level: int) -> Any:
    make = {core.QgsLineSymbol: _line, core.QgsFillSymbol: _area}.get(_kind(layer), _marker)
    symbol = make(rule)
    for part in symbol.symbolLayers():
        part.setRenderingPass(level)  # the severe classes are drawn last
    if make is _line and rule.look is Look.PLAIN:
        edge = INK if qGray(QColor(rule.color).rgb()) > LIGHT else "#ffffff"
        casing = core.QgsSimpleLineSymbolLayer(QColor(edge), symbol.width() + CASING_MM)
        casing.setLocked(True)
        symbol.insertSymbolLayer(0, casing)  # in the first pass, so that it cuts no other line
    return symbol


def _kind(layer: Any) -> type:
    return type(core.QgsSymbol.defaultSymbol(layer.geometryType()))


def _rgba(rule: Rule) -> str:
    color = QColor(rule.color)
    color.setAlphaF(rule.opacity)
    return str(core.QgsSymbolLayerUtils.encodeColor(color))


def _edge(rule: Rule) -> str:
    return str(QColor(rule.color).darker(150).name())


def _line(rule: Rule) -> Any:
    plain = {"color": rule.color, "width": f"{0.45 + 0.85 * rule.weight:.2f}", "capstyle": "round"}
    special = {
        Look.ZERO: {"color": FAINT_INK, "width": "0.3"},
        Look.UNKNOWN: {"color": INK, "width": "0.3", "line_style": "dot"},
    }
    return core.QgsLineSymbol.createSimple(special.get(rule.look, plain))


def _area(rule: Rule) -> Any:
    width = "0.5" if rule.opacity < 0.5 else "0.1"
    special = {
        Look.ZERO: {"style": "no", "outline_color": FAINT_INK},
        Look.UNKNOWN: {"style": "b_diagonal", "color": rule.color},
        Look.BAND: {"outline_color": "#b8b0a2", "outline_width": "0.15"},
        Look.RUPTURE: {
            "outline_color": rule.color,
            "outline_width": "0.6",
            "outline_style": "dash",
        },
        Look.EPICENTER: {"style": "no", "outline_style": "no"},
    }
    plain = {"color": _rgba(rule), "outline_color": _edge(rule), "outline_width": width}
    symbol = core.QgsFillSymbol.createSimple({**plain, **special.get(rule.look, {})})
    if rule.look is Look.FIRE:
        symbol.appendSymbolLayer(_dot(rule.color))
    elif rule.look is Look.EPICENTER:
        star = {"name": "star", "color": rule.color, "outline_color": "#ffffff", "size": "6"}
        symbol.appendSymbolLayer(_at_center(core.QgsMarkerSymbol.createSimple(star)))
    return symbol


def _marker(rule: Rule) -> Any:
    size = f"{2 + 2.2 * rule.weight:.2f}"
    plain = {"color": _rgba(rule), "outline_color": _edge(rule), "size": size}
    special = {
        Look.ZERO: {"color": "#ffffff", "outline_color": FAINT_INK, "size": "1.6"},
        Look.UNKNOWN: {"name": "cross2", "outline_color": INK, "outline_width": "0.3", "size": "2"},
    }
    return core.QgsMarkerSymbol.createSimple(special.get(rule.look, plain))


def _labeling(legend: Legend) -> Any:
    halo, text = core.QgsTextBufferSettings(), core.QgsTextFormat()
    halo.setEnabled(True)
    halo.setSize(0.6)
    text.setBuffer(halo)
    text.setSize(8)
    text.setColor(QColor("#4a443c"))
    settings = core.QgsPalLayerSettings()
    quoted = core.QgsExpression.quotedString
    cases = (
        f"WHEN {r.condition} THEN {quoted(legend.label_prefix + r.label)}" for r in legend.rules
    )
    settings.fieldName, settings.isExpression = f"CASE {' '.join(cases)} END", True
    settings.setFormat(text)
    # Placed in what is in view, so that a band is named at any scale.
    placement = getattr(core.Qgis, "LabelPlacement", core.QgsPalLayerSettings)  # since 3.26
    settings.placement = placement.Horizontal
    settings.fitInPolygonOnly = True
    return core.QgsVectorLayerSimpleLabeling(settings)


def _obstacle() -> Any:
    settings = core.QgsPalLayerSettings()
    settings.drawLabels = False
    settings.obstacleSettings().setFactor(2)
    return core.QgsVectorLayerSimpleLabeling(settings)


def _dot(color: str) -> Any:
    marker = core.QgsMarkerSymbol.createSimple(
        {"color": color, "outline_color": "#7f2704", "size": str(MIN_FIRE_MM)}
    )
    is_small = f"2 * across_m * 1000 / @map_scale < {MIN_FIRE_MM}"
    marker.setDataDefinedSize(core.QgsProperty.fromExpression(f"if({is_small}, {MIN_FIRE_MM}, 0)"))
    return _at_center(marker)


def _at_center(marker: Any) -> Any:
    fill = core.QgsCentroidFillSymbolLayer()
    fill.setSubSymbol(marker)
    return fill
