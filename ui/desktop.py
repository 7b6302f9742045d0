"""The menu, the toolbar button and the panel's place in the window."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import Qgis, QgsProcessingModelAlgorithm
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QAction, QApplication, QMenu, QPushButton

from ..processing_providers import manual
from ..processing_providers.compat import CORE_PACKAGES, ICON, RESOURCES, missing_packages, tr
from . import samples

PANEL_JOBS = ("firerisk", "annualfirerisk")
NOTICE_S = 15


class Desktop:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.panel: Any = None
        self._menu = QMenu("&QuakeLine", iface.mainWindow())
        self._menu.setIcon(QIcon(str(ICON)))
        self._button = QAction(QIcon(str(ICON)), tr("Gas fire risk panel"), self._menu)
        self._button.triggered.connect(self.show_panel)
        self._menu.addAction(self._button)
        self._menu.addAction(tr("Open study…"), self._open_study)
        menu = self._menu.addMenu(tr("Samples"))
        for job, sample in samples.SAMPLES.items():
            menu.addAction(sample.title, partial(self._load_sample, job))
        models = self._menu.addMenu(tr("Example models"))
        for path in sorted((RESOURCES / "models").glob("*.model3")):
            models.addAction(
                path.stem.replace("_", " ").capitalize(), partial(self._open_model, str(path))
            )
        self._menu.addAction(tr("Example trees"), partial(_open, RESOURCES / "examples"))
        self._menu.addAction(tr("Manual"), partial(_open_manual, ""))
        iface.pluginMenu().addMenu(self._menu)
        iface.addToolBarIcon(self._button)

    def show_panel(self) -> bool:
        if problem := missing_packages(CORE_PACKAGES):
            self._iface.messageBar().pushCritical("QuakeLine", problem)
            return False
        if self.panel is None:
            from .panel import Panel

            self.panel = Panel(self._iface)
            self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.setUserVisible(True)
        return True

    def remove(self) -> None:
        for window in QApplication.topLevelWidgets():
            is_dialog = isinstance(window, QgsProcessingAlgorithmDialogBase)
            if (
                is_dialog
                and window.algorithm()
                and window.algorithm().id().startswith("quakeline:")
            ):
                window.close()  # it could not run without its provider
        if self.panel is not None:
            self.panel.shut_down()
            self._iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
        self._iface.removeToolBarIcon(self._button)
        self._iface.pluginMenu().removeAction(self._menu.menuAction())
        self._menu.deleteLater()

    def _open_study(self) -> None:
        if self.show_panel():
            self.panel.bench.study.open_file()

    def _load_sample(self, job: str) -> None:
        if job not in PANEL_JOBS:
            self.dialog = samples.open_dialog(job, self._iface)
        elif self.show_panel():
            self.panel.bench.load_sample(job)
        bar = self._iface.messageBar()
        notice = bar.createMessage("QuakeLine", tr("The sample is invented."))
        tutorial = QPushButton(tr("Tutorial"))
        tutorial.clicked.connect(partial(_open_manual, samples.SAMPLES[job].tutorial))
        notice.layout().addWidget(tutorial)
        bar.pushWidget(notice, Qgis.MessageLevel.Info, NOTICE_S)

    def _open_model(self, path: str) -> None:
        from processing.modeler.ModelerDialog import ModelerDialog

        model = QgsProcessingModelAlgorithm()
        model.fromFile(path)
        ModelerDialog.create(model).show()


def _open(path: Any) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))


def _open_manual(name: str, *_: Any) -> None:
    _open(manual.page(name))
