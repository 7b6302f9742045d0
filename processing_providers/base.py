"""The base of every algorithm: read, run the job, write."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import Any

from qgis import core
from qgis.PyQt.QtGui import QIcon

from ..engine.base.errors import Canceled, InputError
from ..engine.base.feedback import Caution, Feedback, Progress, span
from ..engine.jobs.gas.inputs.pipes import PIPES
from ..engine.jobs.spec.inputs import Inputs
from ..engine.jobs.spec.job import Job, Result
from ..engine.jobs.spec.outputs import REPORT, ValueOutput
from ..engine.jobs.spec.parameters import Source, is_unset
from . import definitions, lifetime, main_thread, manual, own_results
from .compat import ICON, missing_packages, tr
from .delivery import Delivery
from .maps import styles_for
from .reader import Reader
from .vectors import is_ours_to_open

COMPUTE_SHARE = 0.95


class Log(core.QgsProcessingFeedback):
    """For a caller that shows the messages itself, and keeps the inputs as they were read."""

    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[Caution] = []
        self.errors: list[str] = []
        self.inputs: dict[str, Any] = {}

    def pushWarning(self, warning: str) -> None:
        self.warnings.append(warning if isinstance(warning, Caution) else Caution(warning))

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.errors.append(error)


class Algorithm(core.QgsProcessingAlgorithm):
    """Any job, as Processing wants it."""

    def __init__(self, job: Job) -> None:
        super().__init__()
        self.job = job
        self.is_retired = False  # once the plugin is unloaded
        self._reader: Any = None
        lifetime.track(self)

    def name(self) -> str:
        return self.job.id

    def displayName(self) -> str:
        return tr(self.job.title)

    def group(self) -> str:
        return tr(self.job.section)

    def groupId(self) -> str:
        return self.job.section.split()[0].lower().rstrip(",")

    def tags(self) -> list[str]:
        return ["earthquake", "seismic", *tr(self.job.keywords).split(", ")]

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def createInstance(self) -> Any:
        if self.is_retired:  # a model that was open during a reload goes on with the new code
            registry = core.QgsApplication.processingRegistry()
            successor = registry.algorithmById(f"quakeline:{self.name()}")
            if successor is not None and not successor.is_retired:
                return successor.createInstance()
        instance = Algorithm(self.job)
        instance.is_retired = self.is_retired
        return instance

    def shortDescription(self) -> str:
        return tr(self.job.paragraphs[0])

    def shortHelpString(self) -> str:
        first, *rest = map(tr, self.job.paragraphs)
        guide = tr("Point at a parameter for its help. The Help button opens the manual.")
        if len(topics := self.job.advanced_parameters) > 2:
            guide += f" {tr('Under Advanced')}: {', '.join(map(tr, topics)).lower()}."
        return "\n".join(escape(text, quote=False) for text in (first, guide, *rest))

    def helpUrl(self) -> str:
        return manual.page(f"algorithms/{self.name()}.md").as_uri()

    def initAlgorithm(self, config: Any = None) -> None:
        for definition in definitions.input_definitions(self.job):
            self.addParameter(definition)
        for output in self.job.outputs:
            if isinstance(output, ValueOutput):
                self.addOutput(definitions.value_definition(output))
            else:
                self.addParameter(definitions.destination_definition(output))

    def createCustomParametersWidget(self, parent: Any = None) -> None:
        """Called just before the standard dialog is built, which is the one that we use."""
        if definition := self.parameterDefinition(PIPES.name):
            definition.setGuiDefaultValueOverride(own_results.pipes_for_dialog())

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """Our own checks come first: they name the remedy, and we read tables that GDAL cannot."""
        for parameter in self.job.parameters:
            value = parameters.get(parameter.name)
            definition = self.parameterDefinition(parameter.name)
            if value is None and not parameter.required:
                continue
            if isinstance(parameter, Source) and is_ours_to_open(value):
                continue
            if parameter.is_plain and isinstance(value, (str, int, float, list)):
                try:
                    if not is_unset(value):
                        parameter.clean(value)
                except InputError as error:
                    return False, str(error)
            elif not definition.checkValueIsAcceptable(value, context):
                problem = (
                    "this is required." if value is None else f"'{value}' cannot be opened or read."
                )
                return False, str(parameter.error(problem))
        return True, ""

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        self._reader = Reader(self, self.job.parameters, parameters, context)
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        with lifetime.running():
            if self.is_retired:
                raise core.QgsProcessingException(
                    tr("QuakeLine was unloaded. Enable it, and run again.")
                )
            if self._reader is None:  # a script may call this without preparing
                self.prepareAlgorithm(parameters, context, feedback)
            reader, self._reader = self._reader, None
            # The other values may be layers that the user has removed by now.
            names = {definition.name() for definition in self.destinationParameterDefinitions()}
            destinations = {name: parameters[name] for name in names & parameters.keys()}
            return self._run(
                reader, destinations, context, feedback or core.QgsProcessingFeedback()
            )

    def _run(
        self, reader: Reader, destinations: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        progress = _progress(feedback, lambda: self.is_retired or feedback.isCanceled())
        messages = Feedback(
            feedback.pushInfo, feedback.pushWarning, span(progress, 0, COMPUTE_SHARE)
        )
        try:
            self._delivery = delivery = Delivery(self, destinations, context, messages.warn)
            asked = delivery.asked
            if REPORT.name in asked and missing_packages(("matplotlib",)):
                raise InputError(f"{missing_packages(('matplotlib',))} Or leave {REPORT.name} out.")
            delivery.check(reader.sources)
            read = reader.read(messages)
            if isinstance(feedback, Log):
                feedback.inputs = read
            streamed = [name for name, own in asked.items() if own.is_streamed]
            inputs = Inputs(self.job.parameters, read, asked, messages, reader.origins, streamed)
            result = self.job.run(inputs)
            outputs = dict(result.outputs)
            if REPORT.name in asked:
                outputs[REPORT.name] = _report(self.job, inputs, result)
            writing = span(progress, COMPUTE_SHARE, 1)
            written = delivery.write(outputs, styles_for(self.job.id, inputs), context, writing)
        except InputError as error:
            raise core.QgsProcessingException(str(error)) from None
        except Canceled:
            raise core.QgsProcessingException(tr("Canceled. No output was written.")) from None
        except MemoryError:
            raise core.QgsProcessingException(tr("Out of memory. Run on a smaller area.")) from None
        values = {
            o.name: _or_null(outputs.get(o.name))
            for o in self.job.outputs
            if isinstance(o, ValueOutput)
        }
        return {**values, **written}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        main_thread.on_thread_of_project(context, lambda: self._delivery.refresh(context))
        return {}


def _report(job: Job, inputs: Inputs, result: Result) -> str:
    from ..engine.reports.pages import report_html  # matplotlib is slow to load, and may be missing

    return report_html(job, inputs, result.details)


def _or_null(value: Any) -> Any:
    return None if value != value else value


def _progress(feedback: Any, is_canceled: Callable[[], bool]) -> Progress:
    """Never goes backward, and raises once the user has canceled."""
    shown = 0.0

    def progress(fraction: float) -> None:
        nonlocal shown
        if is_canceled():
            raise Canceled
        if fraction > shown:
            shown = fraction
            feedback.setProgress(100 * float(fraction))

    return progress
