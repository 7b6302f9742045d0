"""Processing's own dialog on the panel's choices. What is changed there comes back to the panel."""

from __future__ import annotations

from typing import Any

from qgis import core

from ..engine.jobs.spec import parameters as p
from ..processing_providers.compat import python_value, tr
from .choices import Choices, parameters_of


class AllOptions:
    def __init__(self, choices: Choices) -> None:
        import processing

        self._choices = choices
        self.dialog = processing.createAlgorithmDialog(choices.algorithm, choices.parameters())
        self._at_start = self._values()

    def outcome(self) -> tuple[Choices, list[str]]:
        """With a message for each value that the panel cannot hold."""
        values, problems, project = dict(self._choices.values), [], core.QgsProject.instance()
        declared = parameters_of(self._choices.job)
        for name, value in self._values().items():
            if value == self._at_start[name]:
                continue
            if not isinstance(value, (str, int, float, list, type(None))):
                problem = tr(
                    "{name} was not taken over: the panel takes no selection or expression."
                )
                problems.append(problem.format(name=name))
                continue
            is_layer = isinstance(declared[name], (p.Source, p.RasterSource)) and value
            layer = project.mapLayer(value) if is_layer else None
            values[name] = value if layer is None else layer
        return Choices.of(self._choices.job, values), problems

    def _values(self) -> dict[str, Any]:
        wrappers = self.dialog.mainWidget().wrappers
        return {
            name: python_value(wrappers[name].parameterValue())
            for name in parameters_of(self._choices.job)
        }
