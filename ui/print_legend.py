"""The legend of a printed map: only what is shown, and never more than fits."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QRectF, Qt

from ..processing_providers.compat import python_value, tr
from .print_text import GRAY, add_label, font, literal, place, text_format, wrapped

Style, Side = core.QgsLegendStyle.Style, core.QgsLegendStyle.Side
RULE_KEY, PARENT_KEY = (int(Qt.ItemDataRole.UserRole) + offset for offset in (0, 1))
PICTURES = ("multibandcolor", "singlebandcolordata")  # the renderers of basemaps and photographs
SHAPES = ((1, 8.5), (2, 7.5), (2, 6.5))  # columns and points, in the order in which they are tried
ENTRY_LIMITS = (40, 20, 12, 8, 5, 3)  # for each layer
MOST_LAYERS = 40
SYMBOL_MM, GAP_MM, REMARK_MM = 6.0, 3.0, 4.0


@dataclass(frozen=True)
class Section:
    layer: Any
    heading: str
    entries: Sequence[tuple[int, str]]  # the position in the layer's own legend, and the label


def add_legend(layout: Any, view: Any, box: QRectF) -> None:
    sections = [own for layer in view.layers() if (own := _section(layer, view.scale()))]
    legend = core.QgsLayoutItemLegend(layout)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    legend.setLinkedMap(view)
    legend.setTitle("")
    legend.setWrapString("\n")
    legend.setBoxSpace(0)
    legend.setColumnSpace(GAP_MM)
    legend.setSymbolWidth(SYMBOL_MM)
    legend.setMaximumSymbolSize(SYMBOL_MM)
    legend.setLineSpacing(0.4)
    legend.setResizeToContents(False)
    room = box.adjusted(0, 0, 0, -REMARK_MM)
    place(layout, legend, "legend", room)
    most, count = ENTRY_LIMITS[0], min(len(sections), MOST_LAYERS)
    tries = [(shape, most, count) for shape in SHAPES]
    tries += [(SHAPES[-1], limit, count) for limit in ENTRY_LIMITS[1:]]
    tries += [(SHAPES[-1], ENTRY_LIMITS[-1], fewer) for fewer in range(count - 1, -1, -1)]
    for (columns, points), most, count in tries:
        _set_type(legend, columns, points)
        column_mm = (room.width() - GAP_MM * (columns - 1)) / columns
        _fill(legend, sections[:count], most, column_mm, points)
        size = core.QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize()
        if size.width() <= room.width() and size.height() <= room.height():
            break
    left_out = sum(len(own.entries) for own in sections)
    left_out -= sum(len(own.entries[:most]) for own in sections[:count])
    if left_out:
        remark = tr("{count} more entries do not fit.").format(count=f"{left_out:,}")
        below = QRectF(room.left(), room.bottom(), room.width(), REMARK_MM)
        add_label(layout, "left out", remark, below, 7, color=GRAY)


def _section(layer: Any, scale: float) -> Section | None:
    if not layer.isSpatial() or not layer.isInScaleRange(scale) or not layer.legend():
        return None
    is_raster = isinstance(layer, core.QgsRasterLayer)
    if is_raster and (not layer.renderer() or layer.renderer().type() in PICTURES):
        return None
    tree_node = core.QgsLayerTreeLayer(layer)
    nodes = layer.legend().createLayerTreeModelLegendNodes(tree_node)
    by_key = {node.data(RULE_KEY): node for node in nodes if node.data(RULE_KEY)}
    entries, headings = [], []
    for position, node in enumerate(nodes):
        lineage = [node]
        while (parent := by_key.get(lineage[-1].data(PARENT_KEY))) and parent not in lineage:
            lineage.append(parent)
        if not all(map(_is_ticked, lineage)):
            continue
        entries.append((position, _label(node)))
        if isinstance(node, core.QgsSymbolLegendNode) and node.symbol() is None:
            headings.append(position)
    if is_raster and entries and isinstance(nodes[0], core.QgsSimpleLegendNode):
        band = re.sub(r"^[^:]*(: |$)| \(Gray\)$", "", entries[0][1])  # "Band 1: as built (Gray)"
        return Section(layer, band, entries[1:]) if entries[1:] else None
    if len(entries) == len(headings):
        return None
    # Groups around all that is shown are the scenario and the title, and the last says the most.
    leading = next(at for at, (position, _) in enumerate(entries) if position not in headings)
    if headings and leading == len(headings):
        return Section(layer, entries[leading - 1][1], entries[leading:])
    return Section(layer, "", entries)


def _is_ticked(node: Any) -> bool:
    state = node.data(Qt.ItemDataRole.CheckStateRole)
    return python_value(state) not in (0, Qt.CheckState.Unchecked)


def _label(node: Any) -> str:
    return str(python_value(node.data(Qt.ItemDataRole.DisplayRole)) or "")


def _set_type(legend: Any, columns: int, points: float) -> None:
    legend.setColumnCount(columns)
    legend.setSymbolHeight(0.4 * points)
    for part, is_bold in ((Style.Subgroup, True), (Style.SymbolLabel, False)):
        if hasattr(core.QgsLegendStyle, "setTextFormat"):  # since 3.30
            legend.rstyle(part).setTextFormat(text_format(points, is_bold))
        else:
            legend.setStyleFont(part, font(points, is_bold))
    legend.setStyleMargin(Style.Subgroup, Side.Top, 0.45 * points)
    legend.setStyleMargin(Style.Symbol, Side.Top, 0.12 * points)
    legend.setStyleMargin(Style.SymbolLabel, Side.Left, 1.5)


def _fill(
    legend: Any, sections: Sequence[Section], most: int, column_mm: float, points: float
) -> None:
    def lines(text: str, width_mm: float, is_bold: bool) -> str:
        return literal("\n".join(wrapped(text, 0.96 * width_mm, points, is_bold, 3)))

    model = legend.model()
    model.rootGroup().removeAllChildren()
    for section in sections:
        node, entries = model.rootGroup().addLayer(section.layer), section.entries[:most]
        name = section.layer.name()
        titles = [name] * (name not in section.heading) + [section.heading]
        title = "\n".join(lines(text, column_mm, True) for text in filter(None, titles))
        if model.legendNodeEmbeddedInParent(node):  # one symbol, which bears the layer's name
            title = lines(name, column_mm - SYMBOL_MM - 2, False)
        else:
            core.QgsLegendRenderer.setNodeLegendStyle(node, Style.Subgroup)
            core.QgsMapLayerLegendUtils.setLegendNodeOrder(node, [at for at, _ in entries])
            for position, label in entries:
                shown = lines(label, column_mm - SYMBOL_MM - 2, False)
                core.QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, position, shown)
        node.setCustomProperty("legend/title-label", title)
        model.refreshLayerLegend(node)
