"""Algorithms outlive the plugin, in tasks, dialogs and models. Unloading must make them harmless."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from weakref import WeakSet

from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent

WAIT_FOR_RUNS_S = 60
WAIT_FOR_TASKS_S = 3

_changed = threading.Condition()
_algorithms: WeakSet[Any] = WeakSet()
_running_threads: list[int] = []


def track(algorithm: Any) -> None:
    with _changed:
        _algorithms.add(algorithm)


@contextmanager
def running() -> Iterator[None]:
    with _changed:
        _running_threads.append(threading.get_ident())
    try:
        yield
    finally:
        with _changed:
            _running_threads.remove(threading.get_ident())
            _changed.notify_all()


def retire_algorithms() -> None:
    """Stops all runs, and cuts every algorithm's pointer to the provider, which QGIS will delete."""
    with _changed:
        for algorithm in _algorithms:
            algorithm.is_retired = True
        _changed.wait_for(lambda: set(_running_threads) <= {threading.get_ident()}, WAIT_FOR_RUNS_S)
        for algorithm in _algorithms:
            algorithm.is_retired = True
            if not sip.isdeleted(algorithm):
                algorithm.setProvider(None)
    _let_tasks_report()


def _let_tasks_report() -> None:
    """When QGIS is quitting, a task that reports any later finds its dialog deleted, and aborts."""
    manager, deadline = QgsApplication.taskManager(), time.monotonic() + WAIT_FOR_TASKS_S
    while time.monotonic() < deadline and any(
        isinstance(task, QgsProcessingAlgRunnerTask) for task in manager.activeTasks()
    ):
        time.sleep(0.01)
        QgsApplication.sendPostedEvents(None, QEvent.Type.MetaCall)
