"""What was understood of the inputs, before a run. Unknown words for materials are mapped here."""

from __future__ import annotations

from functools import partial
from html import escape
from typing import Any

from qgis.PyQt import QtWidgets

from ..engine.gas.materials import MATERIALS
from ..engine.jobs.fire import check_gas_inputs as job
from ..engine.reports.page import number
from ..processing_providers.compat import tr
from .boxes import ChoiceBox, Scrolled, alarm_color, text_label
from .cautions import Cautions
from .choices import ANNUAL, Choices, words_of, words_text
from .form import Form
from .runs import Outcome, Worker, rows_of

MOST_WORDS = 30


class Check(Scrolled):
    def __init__(self, form: Form) -> None:
        body = QtWidgets.QWidget()
        self.status, self.facts, self.cautions = text_label(), text_label(True), Cautions()
        self._words = QtWidgets.QFormLayout()
        layout = QtWidgets.QVBoxLayout(body)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self.status)
        layout.addWidget(self.cautions)
        layout.addLayout(self._words)
        layout.addWidget(self.facts)
        layout.addStretch()
        super().__init__(body)
        self._form, self.worker = form, Worker(self)
        self.word_boxes: dict[str, ChoiceBox] = {}

    def start(self) -> None:
        """Anew each time, since a layer may have been edited."""
        choices = self._form.choices()
        values = dict(choices.values)
        if choices.job == ANNUAL:
            values.pop("FAULTS", None)  # they are sources there, not scenarios
        checked = Choices.of(job.JOB.id, values)
        self.cautions.show_warnings([])
        self.facts.clear()
        if "PIPES" not in values:
            self._show_words([])
            self._say(tr("Choose the gas pipes first."))
            return
        self._say(tr("Reading the inputs…"))
        parameters = {**checked.parameters(), "OUTPUT": "TEMPORARY_OUTPUT"}
        self.worker.start(checked.algorithm, parameters, self._show)

    def _say(self, text: str, is_error: bool = False) -> None:
        self.status.setText(text)
        self.status.setStyleSheet(f"color: {alarm_color()}" * is_error)
        self.status.setVisible(bool(text))

    def _show(self, outcome: Outcome) -> None:
        self._say("\n".join(outcome.log.errors), is_error=True)
        self.cautions.show_warnings(outcome.log.warnings)
        results = outcome.results
        rows = rows_of(outcome.context.getMapLayer(results["OUTPUT"])) if results else []
        self._show_words([row for row in rows if row["topic"] == job.WORD])
        lines = []
        for topic, heading in job.HEADINGS.items():
            own = [row for row in rows if row["topic"] == topic]
            lines += [f"<tr><td colspan='2'><br><b>{tr(heading)}</b></td></tr>"] * bool(own)
            lines += map(_line, own)
        self.facts.setText(f"<table width='100%'>{''.join(lines)}</table>")

    def _show_words(self, rows: list[dict[str, Any]]) -> None:
        while self._words.count():
            self._words.takeAt(0).widget().deleteLater()
        table = self._form.choices().values.get("MATERIAL_MAP")
        mapped, self.word_boxes = words_of(table), {}
        if table and not mapped:
            return  # the user has a table of their own
        open_rows = [r for r in rows if r["item"] and (not r["note"] or r["item"] in mapped)]
        if open_rows:
            self._words.addRow(QtWidgets.QLabel(f"<b>{tr('What do these materials mean?')}</b>"))
        for row in open_rows[:MOST_WORDS]:
            word, label = row["item"], text_label()
            box = ChoiceBox({None: tr("Unknown"), **{name: name for name in MATERIALS}}, 16)
            box.choose(mapped.get(word))
            box.changed.connect(partial(self._map, word))
            label.setWordWrap(False)
            label.setMinimumWidth(0)
            label.setText(f"{word[:24]} ({number(row['value'], 2)} km)")
            self._words.addRow(label, box)
            self.word_boxes[word] = box
        self.guard_boxes()

    def _map(self, word: str, *_: Any) -> None:
        mapped = words_of(self._form.choices().values.get("MATERIAL_MAP"))
        mapped[word] = self.word_boxes[word].chosen()
        mapped = {word: material for word, material in mapped.items() if material}
        self._form.put("MATERIAL_MAP", words_text(mapped) if mapped else None)
        self.start()


def _line(row: dict[str, Any]) -> str:
    item = row["item"].replace("_", " ") if row["topic"] == job.MATERIAL else row["item"]
    note = f": {row['note']}" if row["note"] else ""
    value = "" if row["value"] is None else f"{number(row['value'])}&nbsp;{row['unit'] or ''}"
    return f"<tr><td>{escape(item + note)}</td><td align='right'>{value}</td></tr>"
