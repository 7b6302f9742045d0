"""Running an algorithm in the background, and what a finished run consists of."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..engine.base.feedback import Caution
from ..processing_providers.base import Log
from ..processing_providers.compat import python_value, tr
from .choices import ANNUAL, Choices, LayerRef

SUMMARY, REPORT = "OUTPUT_SUMMARY", "OUTPUT_REPORT"
IS_RESULT = "quakeline/result"  # a property of a run's group in the legend


def captions(job: str) -> dict[str, str]:
    """The layers of a run, from the top down."""
    if job == ANNUAL:
        return {
            "OUTPUT_CONTOURS": tr("Contours of individual risk"),
            "OUTPUT_PIPES": tr("Pipe risk a year"),
            "OUTPUT_BUILDINGS": tr("Chance of burning a year"),
            "OUTPUT_INDIVIDUAL_RISK": tr("Individual risk"),
            "OUTPUT_SECTIONS": tr("Gas lost by section"),
            "OUTPUT_LANDUSE": tr("Land use reached"),
            "OUTPUT_STRETCHES": tr("Risk by stretch"),
            "OUTPUT_FN": tr("F-N curve"),
            "OUTPUT_RETURN_PERIODS": tr("Return periods"),
            SUMMARY: tr("Summary"),
        }
    return {
        "OUTPUT_ZONES": tr("Fire zones"),
        "OUTPUT_PIPES": tr("Pipe risk"),
        "OUTPUT_SECTIONS": tr("Gas lost by section"),
        "OUTPUT_BURNED": tr("Burned buildings"),
        "OUTPUT_BUILDINGS": tr("Chance of burning"),
        "OUTPUT_LANDUSE": tr("Land use reached"),
        "OUTPUT_RUPTURES": tr("Rupture"),
        "OUTPUT_SHAKING": tr("Shaking"),
        "OUTPUT_STRETCHES": tr("Risk by stretch"),
        SUMMARY: tr("Summary"),
    }


# They would lie under or over another result.
STARTS_HIDDEN = ("OUTPUT_SECTIONS", "OUTPUT_STRETCHES", "OUTPUT_BURNED")


@dataclass
class Run:
    title: str
    choices: Choices
    layers: dict[str, LayerRef]  # by output
    report: str
    warnings: Sequence[Caution]
    started: float
    read: Mapping[str, Any] = field(default_factory=dict)  # the inputs, kept until the next run
    in_study: Mapping[str, str] = field(default_factory=dict)  # the saved inputs' sources

    def __post_init__(self) -> None:
        self.summary = rows_of(self.layer(SUMMARY))

    def layer(self, output: str) -> Any:
        return self.layers[output].layer if output in self.layers else None


def rows_of(layer: Any) -> list[dict[str, Any]]:
    names = [] if layer is None else layer.fields().names()
    features = () if layer is None else layer.getFeatures()
    return [dict(zip(names, map(python_value, row.attributes()))) for row in features]


def add_results(title: str, layers: Mapping[str, Any]) -> dict[str, LayerRef]:
    """Into a new group at the top of the project. Earlier runs are hidden."""
    project = core.QgsProject.instance()
    for earlier in project.layerTreeRoot().findGroups():
        if earlier.customProperty(IS_RESULT):
            earlier.setItemVisibilityChecked(False)
            earlier.setExpanded(False)
    group = project.layerTreeRoot().insertGroup(0, title)
    group.setCustomProperty(IS_RESULT, True)
    has_finer = layers.keys() & {"OUTPUT_BUILDINGS", "OUTPUT_INDIVIDUAL_RISK"}
    hidden = (*STARTS_HIDDEN, "OUTPUT_LANDUSE") if has_finer else STARTS_HIDDEN
    for output, layer in layers.items():
        node = group.addLayer(project.addMapLayer(layer, False))
        node.setItemVisibilityChecked(output not in hidden)
        node.setExpanded(True)  # the view only follows a change
        node.setExpanded(False)
    group.setExpanded(False)
    group.setExpanded(True)
    return {output: LayerRef.of(layer) for output, layer in layers.items()}


@dataclass(frozen=True)
class Outcome:
    log: Log
    started: float
    context: core.QgsProcessingContext
    results: dict[str, Any] = field(default_factory=dict)  # empty unless it succeeded


class Worker(QObject):
    """Runs one algorithm at a time. After `abandon`, nothing of that run is heard again."""

    progressed = pyqtSignal(float)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.task: Any = None
        self._log: Log | None = None

    def start(
        self, algorithm: str, parameters: dict[str, Any], done: Callable[[Outcome], None]
    ) -> None:
        self.abandon()
        context, log, started = core.QgsProcessingContext(), Log(), time.time()
        context.setProject(core.QgsProject.instance())

        # The connection keeps the context and the log alive for as long as the task needs them.
        def finish(succeeded: bool, results: dict[str, Any]) -> None:
            if log is self._log:
                self.task = self._log = None
                done(Outcome(log, started, context, results if succeeded else {}))

        found = core.QgsApplication.processingRegistry().algorithmById(algorithm)
        self.task, self._log = core.QgsProcessingAlgRunnerTask(found, parameters, context, log), log
        self.task.executed.connect(finish)
        self.task.progressChanged.connect(self.progressed)
        core.QgsApplication.taskManager().addTask(self.task)

    def abandon(self) -> None:
        task, self.task, self._log = self.task, None, None
        if task is not None:
            task.progressChanged.disconnect(self.progressed)
            task.cancel()
