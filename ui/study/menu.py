"""The panel's Study menu: open, save, and copy as a command."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import pyqtSignal

from ...engine.base.errors import Canceled, InputError
from ...processing_providers.compat import tr
from .. import commands
from ..choices import Choices
from ..form import Form
from ..results import Results
from .opening import open_study
from .saving import Saving

FOLDER_SETTING = "quakeline/study_folder"


class StudyMenu(QtWidgets.QMenu):
    said, refused, opened = pyqtSignal(str), pyqtSignal(str), pyqtSignal(object, list)

    def __init__(self, parent: QtWidgets.QWidget, form: Form, results: Results) -> None:
        super().__init__(parent)
        self._form, self._results = form, results
        self.task: Any = None  # of a save
        self.addAction(tr("Open study…"), self.open_file)
        self.addAction(tr("Save study…"), self.save)
        self.addSeparator()
        self.addAction(tr("Copy as qgis_process command"), partial(self.copy, commands.as_command))
        self.addAction(tr("Copy as Python"), partial(self.copy, commands.as_python))

    def open_file(self, path: str = "") -> None:
        path = path or self._ask(QtWidgets.QFileDialog.getOpenFileName, tr("Open study"), _folder())
        try:
            if path:
                self.opened.emit(*open_study(Path(path)))
        except InputError as error:
            self.refused.emit(str(error))

    def save(self, path: str = "") -> None:
        run = self._results.run
        if self.task or not (run and run.read):
            self.refused.emit(
                tr("Still saving.") if self.task else tr("Run first: a study keeps a run.")
            )
            return
        names = (_folder() / f"study {number}.gpkg" for number in count(1))
        free = next(own for own in names if not (own.exists() or own.with_suffix(".html").exists()))
        path = path or self._ask(QtWidgets.QFileDialog.getSaveFileName, tr("Save study"), free)
        if not path:
            return
        try:
            saving = Saving(run, Path(path if path.lower().endswith(".gpkg") else f"{path}.gpkg"))
        except (InputError, OSError) as error:
            self.refused.emit(str(error))
            return

        def finish(error: Exception | None, _: Any = None) -> None:
            if self.task is not task:
                return
            self.task = None
            if error is not None:
                self.refused.emit(str(error) or tr("Canceled."))
                return
            run.in_study = saving.input_sources
            saved = tr("Saved {path}.").format(path=saving.path)
            is_stale = run.choices != self._form.choices()
            self.said.emit(
                saved + f" {tr('It holds the last run, not your later changes.')}" * is_stale
            )

        task = self.task = core.QgsTask.fromFunction(
            tr("Saving the study"), partial(_write, saving), on_finished=finish
        )
        self.said.emit(tr("Saving…"))
        core.QgsApplication.taskManager().addTask(task)

    def abandon(self) -> None:
        """A save that has begun is finished, since it needs nothing of the project."""
        task, self.task = self.task, None
        if task is not None:
            task.waitForFinished(0)

    def copy(self, as_text: Callable[[Choices, Mapping[str, str]], str]) -> None:
        run, choices = self._results.run, self._form.choices()
        try:
            text = as_text(choices, run.in_study if run and run.choices == choices else {})
        except InputError as error:
            self.refused.emit(str(error))
        else:
            QtWidgets.QApplication.clipboard().setText(text)
            self.said.emit(tr("Copied."))

    def _ask(self, dialog: Any, title: str, start: Path) -> str:
        path, _ = dialog(self.parentWidget(), title, str(start), tr("Studies") + " (*.gpkg)")
        if path:
            core.QgsSettings().setValue(FOLDER_SETTING, str(Path(path).parent))
        return str(path)


def _folder() -> Path:
    home = core.QgsProject.instance().homePath() or core.QgsSettings().value(FOLDER_SETTING)
    return Path(home or Path.home())


def _write(saving: Saving, task: Any) -> bool:
    def progress(fraction: float) -> None:
        if task.isCanceled():
            raise Canceled
        task.setProgress(100 * fraction)

    saving.write(progress)
    return True
