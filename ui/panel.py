"""The dockable panel for the main job."""

from __future__ import annotations

from typing import Any

from qgis import core, gui
from qgis.PyQt.QtCore import QTimer

from .choices import Choices
from .workbench import Workbench


class Panel(gui.QgsDockWidget):
    """Gives each project a workbench of its own, and keeps its choices in the project."""

    def __init__(self, iface: Any) -> None:
        super().__init__("QuakeLine")
        self.setObjectName("QuakeLinePanel")
        self._iface, self._project = iface, core.QgsProject.instance()
        self._fill()
        self._read()
        for signal, slot in self._connections():
            signal.connect(slot)

    def shut_down(self) -> None:
        for signal, slot in self._connections():
            signal.disconnect(slot)
        self._let_go()

    def _connections(self) -> list[tuple[Any, Any]]:
        project = self._project
        return [
            (project.cleared, self._start_over),
            (project.readProject, self._read),
            (project.writeProject, self._write),  # paths follow the project's file
        ]

    def _fill(self) -> None:
        self.bench = Workbench(self._iface)
        self.setWidget(self.bench)
        self._kept = self.bench.form.choices()
        # Later, so that a project that is closing is not changed by the loss of its layers.
        self._after_change = QTimer(self.bench, singleShot=True, timeout=self._note_change)
        self.bench.form.changed.connect(self._after_change.start)

    def _let_go(self) -> None:
        self._after_change.timeout.disconnect()
        self.bench.let_go()

    def _start_over(self) -> None:
        """Nothing of one project, not even a run that is still going, may reach the next."""
        self._let_go()
        old = self.bench
        self._fill()
        old.hide()
        old.deleteLater()

    def _read(self, *_: Any) -> None:
        form = self.bench.form
        if stored := Choices.read(self._project):
            form.show_choices(stored)
        else:
            form.suggest_pipes()
        self._kept = form.choices()

    def _note_change(self) -> None:
        if self.bench.form.choices() != self._kept:
            self._write()

    def _write(self, *_: Any) -> None:
        self._kept = self.bench.form.choices()
        self._kept.write(self._project)
