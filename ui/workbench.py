"""The panel's content: inputs, check, results and comparison, and the button that runs."""

from __future__ import annotations

import time
from collections.abc import Sequence
from functools import partial
from typing import Any

from qgis import core
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices

from ..engine.jobs.spec.job import find_job
from ..processing_providers.compat import missing_packages, tr
from . import figures, print_layout, samples
from .all_options import AllOptions
from .boxes import ChoiceBox, Scrolled, WheelGuard, alarm_color, text_label
from .check import Check
from .choices import ANNUAL, SCENARIO, Choices
from .compare import Compare
from .epicenter import EpicenterTool
from .form import Form
from .results import Results
from .runs import REPORT, Outcome, Run, Worker, add_results, captions
from .study.menu import StudyMenu

INPUTS, CHECK, RESULTS, COMPARE = range(4)
EARTHQUAKES = {
    SCENARIO: ("EPICENTERS", "FAULTS", "SHAKEMAP", "RUPTURE", "PGV_RASTER", "PGA_RASTER"),
    ANNUAL: ("FAULTS", "AREAS", "POINTS", "SOURCE_MODEL"),
}


class Workbench(QtWidgets.QWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface, self._canvas, self._count = iface, iface.mapCanvas(), 0
        self.form, self.results, self.compare = Form(), Results(), Compare(iface)
        self.check, self.worker = Check(self.form), Worker(self)
        self._epicenter = EpicenterTool(self._canvas, self.form)
        self.study = StudyMenu(self, self.form, self.results)
        self.job_box = ChoiceBox({SCENARIO: tr("One earthquake"), ANNUAL: tr("Annual risk")})
        self.sample_button = QtWidgets.QPushButton(tr("Load sample"))
        self.more_button = QtWidgets.QPushButton(tr("All options…"))
        self.run_button, self.progress = QtWidgets.QPushButton(tr("Run")), QtWidgets.QProgressBar()
        self.tabs, self.message = QtWidgets.QTabWidget(), text_label()
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        self.tabs.addTab(Scrolled(self.form), tr("Inputs"))
        self.tabs.addTab(self.check, tr("Check"))
        self.tabs.addTab(Scrolled(self.results), tr("Results"))
        self.tabs.addTab(Scrolled(self.compare), tr("Compare"))
        for tab in (RESULTS, COMPARE):
            self.tabs.setTabEnabled(tab, False)
        self.study_button = QtWidgets.QPushButton(tr("Study"))
        self.study_button.setMenu(self.study)
        self.run_button.setStyleSheet("font-weight: bold")
        top, bottom, layout = (
            QtWidgets.QHBoxLayout(),
            QtWidgets.QHBoxLayout(),
            QtWidgets.QVBoxLayout(self),
        )
        top.addWidget(self.job_box, 1)
        top.addWidget(self.study_button)
        for button in (self.sample_button, self.more_button, self.run_button):
            bottom.addWidget(button)
        layout.setContentsMargins(2, 2, 2, 2)
        layout.addLayout(top)
        layout.addWidget(self.tabs, 1)
        for widget in (self.message, self.progress):
            layout.addWidget(widget)
            widget.hide()
        layout.addLayout(bottom)
        WheelGuard(self).watch(self.job_box)

    def _connect(self) -> None:
        self.job_box.activated.connect(lambda _: self.form.show_job(self.job_box.chosen()))
        self.form.changed.connect(self._follow_job)
        self.tabs.currentChanged.connect(self._check_if_shown)
        self.job_box.activated.connect(self._check_if_shown)
        self.sample_button.clicked.connect(lambda _: self.load_sample(self.form.job))
        self.more_button.clicked.connect(self._open_dialog)
        self.run_button.clicked.connect(self._run_or_cancel)
        self.worker.progressed.connect(self._show_progress)
        self._epicenter.refused.connect(self.refuse)
        self.results.report_button.clicked.connect(self._open_report)
        self.results.layout_button.clicked.connect(self._open_layout)
        self.results.save_button.clicked.connect(lambda _: self.study.save())
        self.study.said.connect(self.say)
        self.study.refused.connect(self.refuse)
        self.study.opened.connect(self._show_study)

    def let_go(self) -> None:
        for worker in (self.worker, self.check.worker, self.study):
            worker.abandon()
        self._epicenter.remove()

    def load_sample(self, job: str) -> None:
        self.show_choices(Choices.of(job, samples.load(job)))

    def show_choices(self, choices: Choices) -> None:
        self.form.show_choices(choices)
        self.tabs.setCurrentIndex(INPUTS)
        self.say("")
        # After QGIS's own first zoom.
        QTimer(self, singleShot=True, timeout=self._zoom_to_pipes).start()

    def say(self, text: str) -> None:
        self.message.setText(text)
        self.message.setStyleSheet("")
        self.message.setVisible(bool(text))

    def refuse(self, text: str) -> None:
        self.say(text)
        self.message.setStyleSheet(f"color: {alarm_color()}")

    def _follow_job(self) -> None:
        self.job_box.choose(self.form.job)

    def _check_if_shown(self, *_: Any) -> None:
        if self.tabs.currentIndex() == CHECK:
            self.check.start()

    def _zoom_to_pipes(self) -> None:
        layer = self.form.boxes["PIPES"].currentLayer()
        if layer is not None:
            extent = self._canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
            self._canvas.setExtent(extent.scaled(1.2))
            self._canvas.refresh()

    def _open_dialog(self) -> None:
        self._options = AllOptions(self.form.choices())
        self._options.dialog.setModal(True)
        self._options.dialog.rejected.connect(self._take_options)  # which is how it closes
        self._options.dialog.show()

    def _take_options(self) -> None:
        choices, problems = self._options.outcome()
        self.form.show_choices(choices)
        self.refuse("\n".join(problems))

    def _run_or_cancel(self) -> None:
        if self.worker.task:
            self.worker.task.cancel()
            return
        choices = self.form.choices()
        if "PIPES" not in choices.values or not choices.values.keys() & EARTHQUAKES[choices.job]:
            self.refuse(
                tr("Choose the gas pipes, and faults, area sources or a source model.")
                if choices.job == ANNUAL
                else tr("Choose the gas pipes, and an epicenter, a fault or a ShakeMap.")
            )
            return
        outputs = [
            own.name for own in find_job(choices.job).outputs if own.name in captions(choices.job)
        ]
        outputs += [] if missing_packages(("matplotlib",)) else [REPORT]
        parameters = {**choices.parameters(), **dict.fromkeys(outputs, "TEMPORARY_OUTPUT")}
        self.worker.start(choices.algorithm, parameters, partial(self._finished, choices))
        self._show_running(True)
        self.say("")

    def _show_progress(self, percent: float) -> None:
        self.progress.setValue(int(percent))

    def _show_running(self, is_running: bool) -> None:
        self.progress.setValue(0)
        self.progress.setVisible(is_running)
        self.run_button.setText(tr("Cancel") if is_running else tr("Run"))
        for widget in (
            self.tabs,
            self.job_box,
            self.study_button,
            self.sample_button,
            self.more_button,
        ):
            widget.setEnabled(not is_running)

    def _finished(self, choices: Choices, outcome: Outcome) -> None:
        self._show_running(False)
        log, results = outcome.log, outcome.results
        if not results:
            self.tabs.setCurrentIndex(INPUTS)  # an earlier run's numbers must not pass for these
            self.say(tr("Canceled.")) if log.isCanceled() else self.refuse("\n".join(log.errors))
            return
        layers = {}
        for output, caption in captions(choices.job).items():
            if results.get(output):
                layer = outcome.context.takeResultLayer(results[output])
                layers[output] = core.QgsRasterLayer(results[output]) if layer is None else layer
                layers[output].setName(caption)
        self._count += 1
        name = tr("Annual risk") if choices.job == ANNUAL else tr("Gas fire risk")
        title = f"{name} {self._count}, {time.strftime('%H:%M')}"
        self._show_run(
            Run(
                title=title,
                choices=choices,
                layers=add_results(title, layers),
                report=results.get(REPORT, ""),
                warnings=log.warnings,
                started=outcome.started,
                read=log.inputs,
            )
        )

    def _show_study(self, run: Run, problems: Sequence[str]) -> None:
        self.show_choices(run.choices)
        self._show_run(run)
        self.refuse("\n".join(problems))

    def _show_run(self, run: Run) -> None:
        if self.results.run:
            self.results.run.read = {}  # they may be large
        self.results.show_run(run)
        self.compare.add(run)
        self.tabs.setTabEnabled(RESULTS, True)
        self.tabs.setTabEnabled(COMPARE, self.compare.has_two)
        self.tabs.setCurrentIndex(RESULTS)

    def _open_report(self) -> None:
        if self.results.run:
            QDesktopServices.openUrl(QUrl.fromLocalFile(self.results.run.report))

    def _open_layout(self) -> None:
        if run := self.results.run:
            layout = print_layout.create(
                self._canvas,
                title=tr("Gas fires from earthquakes, a year")
                if run.choices.job == ANNUAL
                else tr("Gas fires after an earthquake"),
                subtitle=", ".join(
                    filter(None, (figures.variant_title(run, self.results.chosen), run.title))
                ),
                figures=[(own.mean, own.name, own.spread) for own in self.results.headlines(run)],
                note=figures.meaning(run),
            )
            self._iface.openLayoutDesigner(layout)
