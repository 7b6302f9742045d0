"""A small bar chart."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter
from qgis.PyQt.QtWidgets import QLabel

from ..engine.reports.page import number
from ..engine.reports.palette import SERIES

MAX_BARS = 6


class BarChart(QLabel):
    """A label, since dark themes give only those their color of text."""

    def __init__(self) -> None:
        super().__init__()
        self.bars: list[tuple[str, float]] = []

    def show_values(self, values: Mapping[str, float]) -> None:
        self.bars = sorted(((name, v) for name, v in values.items() if v), key=lambda bar: -bar[1])[
            :MAX_BARS
        ]
        self.setFixedHeight(len(self.bars) * (self.fontMetrics().height() + 4))
        self.update()

    def paintEvent(self, event: Any) -> None:
        painter, step, width = QPainter(self), self.fontMetrics().height() + 4, self.width()
        middle = Qt.AlignmentFlag.AlignVCenter
        for row, (name, value) in enumerate(self.bars):
            length, top = 0.42 * width * value / self.bars[0][1], row * step
            name = self.fontMetrics().elidedText(
                name, Qt.TextElideMode.ElideRight, int(0.36 * width)
            )
            painter.drawText(
                QRectF(0, top, 0.36 * width, step), int(middle | Qt.AlignmentFlag.AlignRight), name
            )
            painter.fillRect(QRectF(0.38 * width, top + 3, length, step - 6), QColor(SERIES[0]))
            painter.drawText(
                QRectF(0.39 * width + length, top, width, step), int(middle), number(value)
            )
        painter.end()
