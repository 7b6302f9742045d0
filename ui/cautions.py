"""A run's warnings: the weightiest first, each cut short until it is asked for."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ..engine.base.feedback import Caution, Weight, by_weight
from ..processing_providers.compat import tr
from .boxes import alarm_color, text_label

MARKS = {Weight.GRAVE: "⚠", Weight.NOTABLE: "●", Weight.MINOR: "○"}


class Cautions(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.shown: list[Caution] = []
        self._opened: set[int] = set()
        self.label = text_label(is_rich=True)
        self.label.linkActivated.connect(self._open)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.label)

    def show_warnings(self, warnings: Sequence[Caution]) -> None:
        self.shown, self._opened = by_weight(warnings), set()
        self._refresh()

    def _open(self, link: str) -> None:
        self._opened.add(int(link))
        self._refresh()

    def _refresh(self) -> None:
        rows = []
        for index, caution in enumerate(self.shown):
            is_whole = index in self._opened or caution.gist == caution
            more = f"{escape(caution.gist)} <a href='{index}'>{tr('more')}</a>"
            color = f" style='color:{alarm_color()}'" * (caution.weight == Weight.GRAVE)
            cells = MARKS[caution.weight], escape(caution) if is_whole else more
            rows.append(f"<tr><td{color}>{cells[0]}&nbsp;</td><td{color}>{cells[1]}</td></tr>")
        self.label.setText(f"<table cellspacing='2'>{''.join(rows)}</table>")
        self.setVisible(bool(rows))
