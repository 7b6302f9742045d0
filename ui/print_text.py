"""Text on a printed page: as it was typed, and within its box."""

from __future__ import annotations

from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF

INK, GRAY = "#1c2126", "#59626b"
MM_PER_POINT = 25.4 / 72
SMALLEST_PT = 5.5
_JOINER = "\u2060"  # has no width
_MEASURED_PX = 200  # large, so that hinting plays no part


def literal(text: str) -> str:
    """QGIS would evaluate [% … %] and $CURRENT_DATE, and has no switch against it."""
    return text.replace("[%", f"[{_JOINER}%").replace("$CURRENT", f"${_JOINER}CURRENT")


def font(points: float, is_bold: bool = False) -> QFont:
    made = QFont()
    made.setPointSizeF(points)
    made.setBold(is_bold)
    return made


def text_format(points: float, is_bold: bool = False, color: str = INK) -> core.QgsTextFormat:
    made = core.QgsTextFormat.fromQFont(font(points, is_bold))
    made.setColor(QColor(color))
    return made


def wrapped(text: str, width_mm: float, points: float, is_bold: bool, most: int) -> list[str]:
    """At most that many lines. What does not fit ends in an ellipsis."""
    measured = font(points, is_bold)
    measured.setPixelSize(_MEASURED_PX)
    metrics, width = QFontMetricsF(measured), width_mm / (points * MM_PER_POINT) * _MEASURED_PX
    lines = [""]
    for word in filter(None, text.replace("\n", " ").split(" ")):
        longer = f"{lines[-1]} {word}".lstrip(" ")
        if not lines[-1] or len(lines) == most or metrics.horizontalAdvance(longer) <= width:
            lines[-1] = longer
        else:
            lines.append(word)
    return [metrics.elidedText(line, Qt.TextElideMode.ElideRight, width) for line in lines]


def place(layout: Any, item: Any, name: str, box: QRectF) -> None:
    """The box is in mm."""
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(box)


def add_label(
    layout: Any,
    name: str,
    text: str,
    box: QRectF,
    points: float,
    *,
    is_bold: bool = False,
    color: str = INK,
) -> None:
    """In smaller type if it is too long."""
    while True:
        most = max(int(box.height() / (1.25 * points * MM_PER_POINT)), 1)
        lines = wrapped(text, 0.97 * box.width(), points, is_bold, most)
        if points <= SMALLEST_PT or " ".join(lines).split() == text.split():
            break
        points -= 0.5
    label = core.QgsLayoutItemLabel(layout)
    label.setText(literal("\n".join(lines)))
    label.setMargin(0)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    if hasattr(label, "setTextFormat"):  # since 3.24
        label.setTextFormat(text_format(points, is_bold, color))
    else:
        label.setFont(font(points, is_bold))
        label.setFontColor(QColor(color))
    place(layout, label, name, box)
