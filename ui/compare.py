"""Two runs, or two variants of one, side by side."""

from __future__ import annotations

import math
from html import escape
from typing import Any

from qgis import core
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import Qt, QTimer

from ..engine.reports.page import number
from ..processing_providers.compat import tr
from . import figures
from .boxes import narrow, text_label
from .choices import LayerRef, described
from .figures import Row
from .results import show_only
from .runs import Run

SAME_WITHIN_ERRORS = 2
RESIZE_MS = 100
Side = tuple[Run, dict[str, str]]  # with one of its variants


class Compare(QtWidgets.QWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface, self._view = iface, tr("QuakeLine: A")
        self._sides: list[Side] = []
        self._first_of_last = 0
        self.boxes = [narrow(QtWidgets.QComboBox()) for _ in "AB"]
        self.table, self.maps_button = text_label(True), QtWidgets.QPushButton(tr("Two maps"))
        self.maps_button.setToolTip(tr("Shows A in a second map. Each has its own legend."))
        self.maps_button.clicked.connect(self._show_maps)
        layout = QtWidgets.QFormLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        for letter, box in zip("AB", self.boxes):
            layout.addRow(letter, box)
            box.currentIndexChanged.connect(self._refresh)
        layout.addRow(self.table)
        layout.addRow(self.maps_button)

    @property
    def has_two(self) -> bool:
        return len(self._sides) > 1

    def add(self, run: Run) -> None:
        """B becomes this run, and A the one before, or else this run's own first variant."""
        first = len(self._sides)
        for variant in figures.variants(run):
            self._sides.append((run, variant))
            for box in self.boxes:
                box.addItem(
                    ": ".join(filter(None, (run.title, figures.variant_title(run, variant))))
                )
        self.boxes[0].setCurrentIndex(self._first_of_last)
        self.boxes[1].setCurrentIndex(first or min(1, len(self._sides) - 1))
        self._first_of_last = first

    def _chosen(self) -> list[Side]:
        return [self._sides[max(box.currentIndex(), 0)] for box in self.boxes]

    def _refresh(self, *_: Any) -> None:
        sides = self._chosen()
        a, b = (run for run, _ in sides)
        zone, is_alike = figures.mapped_zone(b), a.choices.job == b.choices.job
        left, right = (
            {own.name: own for own in figures.headlines(figures.rows_for(*side, zone), zone)}
            for side in sides
        )
        rows = [
            "<tr><td></td>" + "".join(_cell(f"<b>{own}</b>") for own in ("A", "B", "B/A")) + "</tr>"
        ]
        for name in {**left, **right}:
            pair = left.get(name), right.get(name)
            cells = [f"{own.mean}<br><small>{own.spread}</small>" if own else "–" for own in pair]
            ratio = change(pair[0].row, pair[1].row) if is_alike and pair[0] and pair[1] else ""
            rows.append(f"<tr><td>{escape(name)}</td>{''.join(map(_cell, (*cells, ratio)))}</tr>")
        note = (
            f"{figures.meaning(b)} {tr('≈: the sampling cannot tell them apart.')}"
            if is_alike
            else tr("One is for one earthquake and the other for a year, so they have no ratio.")
        )
        self.table.setText(
            f"<table width='100%' cellpadding='2'>{''.join(rows)}</table><p><small>{note}</small></p>"
            + _differences(a, b)
        )
        self.maps_button.setEnabled(a is not b)

    def _show_maps(self) -> None:
        project, canvas = core.QgsProject.instance(), self._iface.mapCanvas()
        sides = self._chosen()
        a, b = (run for run, _ in sides)
        root, everyone = project.layerTreeRoot(), [run for run, _ in self._sides]
        for run, variant in sides:
            for output in run.layers:
                show_only(run.layer(output), variant)
        for run in everyone:
            for node in filter(None, (root.findLayer(own.id) for own in run.layers.values())):
                node.parent().setItemVisibilityChecked(run is b)
        theme = core.QgsMapThemeCollection.MapThemeRecord()
        for node in root.findLayers():
            own = LayerRef(node.layerId())
            is_of_a = own in a.layers.values() and node.itemVisibilityChecked()
            if is_of_a or (node.isVisible() and own not in b.layers.values()):
                theme.addLayerRecord(core.QgsMapThemeCollection.MapThemeLayerRecord(node.layer()))
        project.mapThemeCollection().insert(self._view, theme)
        views = (own for own in self._iface.mapCanvases() if own.objectName() == self._view)
        second = next(views, None) or self._iface.createNewMapCanvas(self._view)
        second.setTheme(self._view)
        second.setDestinationCrs(canvas.mapSettings().destinationCrs())
        self._place(second)

    def _place(self, second: Any) -> None:
        """Between the map and the panel, at the same scale."""
        window, canvas = self._iface.mainWindow(), self._iface.mapCanvas()
        dock, panel = _dock_of(second), _dock_of(self)
        if dock.isHidden() or dock.x() >= panel.x():
            widths = [panel.width(), canvas.width() // 2]
            window.addDockWidget(window.dockWidgetArea(panel), dock, Qt.Orientation.Horizontal)
            window.splitDockWidget(dock, panel, Qt.Orientation.Horizontal)
            window.resizeDocks([panel, dock], widths, Qt.Orientation.Horizontal)
            dock.show()
        second.setExtent(canvas.extent())  # a new view has none, and so no scale
        for option in dock.findChildren(QtWidgets.QCheckBox):
            if option.objectName() in ("mSyncExtentCheck", "mSyncScaleCheck"):
                option.setChecked(True)
        # Once both have their new size.
        QTimer(second, singleShot=True, timeout=lambda: _follow(canvas, second)).start(RESIZE_MS)


def _follow(canvas: Any, second: Any) -> None:
    second.setCenter(canvas.center())
    second.zoomScale(canvas.scale())


def _dock_of(widget: Any) -> Any:
    return widget if isinstance(widget, QtWidgets.QDockWidget) else _dock_of(widget.parentWidget())


def change(a: Row, b: Row) -> str:
    if a["mean"] is None or b["mean"] is None:
        return ""
    if a["mean"] == b["mean"]:
        return "="
    error = math.hypot(a["se"] or 0, b["se"] or 0)
    mark = "≈ " * (abs(b["mean"] - a["mean"]) < SAME_WITHIN_ERRORS * error)
    return mark + (number(b["mean"] / a["mean"], 2) if a["mean"] else "")


def _cell(content: str) -> str:
    return f"<td align='right' style='white-space:nowrap'>{content}</td>"


def _differences(a: Run, b: Run) -> str:
    if a is b:
        return ""
    pairs = {
        name: [described(run.choices.values.get(name)) for run in (a, b)]
        for name in {**a.choices.values, **b.choices.values}
    }
    lines = [
        f"{name}: {escape(left)} → {escape(right)}"
        for name, (left, right) in pairs.items()
        if left != right
    ]
    listed = "<br>".join(lines) or tr("None. Edits within a layer do not show here.")
    return f"<p><b>{tr('Choices that differ')}</b><br>{listed}</p>"
