"""Reaching the project from a model, whose steps older QGIS prepares and finishes in the background."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from concurrent import futures
from typing import Any, TypeVar

from qgis import core
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QObject, QThread

Taken = TypeVar("Taken")
WAIT_FOR_MAIN_THREAD_S = 5


def on_thread_of(value: Any, context: Any, call: Callable[[], Taken]) -> Taken:
    """Makes the call on the project's thread if the value is one of its layers, and else here."""
    project = context.project()

    def if_in_project() -> list[Taken]:
        only_project, layer = core.QgsProcessingContext(), value
        only_project.setProject(project)
        if isinstance(value, str):
            layer = core.QgsProcessingUtils.mapLayerFromString(value, only_project, False)
        is_own = isinstance(layer, core.QgsMapLayer) and project.mapLayer(layer.id()) is not None
        return [call()] if is_own else []

    taken = _Errand(if_in_project).result() if _is_elsewhere(project) else None
    return taken[0] if taken else call()


def on_thread_of_project(context: Any, call: Callable[[], None]) -> None:
    if _is_elsewhere(context.project()):
        _Errand(call).result()
    else:
        call()


def _is_elsewhere(project: Any) -> bool:
    return project is not None and project.thread() != QThread.currentThread()


def _place_of_main_thread() -> tuple[Any, int] | None:
    frame = sys._current_frames().get(threading.main_thread().ident or 0)
    return (frame.f_code, frame.f_lasti) if frame else None


class _Errand(QObject):
    """A call on the main thread."""

    def __init__(self, call: Callable[[], Any]) -> None:
        super().__init__()
        self._call = call
        self._future: futures.Future[Any] = futures.Future()
        self.moveToThread(QCoreApplication.instance().thread())
        sip.transferto(self, None)  # kept alive until the main thread deletes it
        QCoreApplication.postEvent(self, QEvent(QEvent.Type.User))

    def customEvent(self, event: QEvent) -> None:
        if self._future.set_running_or_notify_cancel():
            try:
                self._future.set_result(self._call())
            except Exception as error:
                self._future.set_exception(error)
        self.deleteLater()

    def result(self) -> Any:
        """None if the main thread stands still, as when it is itself waiting for the run.

        One that is only busy, such as with building a dialog, may be using the same layers.
        """
        place = _place_of_main_thread()
        while not futures.wait([self._future], WAIT_FOR_MAIN_THREAD_S).done:
            before, place = place, _place_of_main_thread()
            if place == before:
                break
        return None if self._future.cancel() else self._future.result()
