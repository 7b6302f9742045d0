"""Turns a job's parameters and outputs into Processing's."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from qgis import core

from ..engine.geo.layer import POINTS
from ..engine.jobs.spec import outputs, parameter_help
from ..engine.jobs.spec import parameters as p
from ..engine.jobs.spec.assumptions import ASSUMPTIONS, BEST_ESTIMATE, SETS, TABLE
from ..engine.jobs.spec.inputs import shown
from ..engine.jobs.spec.job import Job
from . import compat
from .compat import tr

MOST_WITHOUT_TOPICS = 20  # Processing has no headings, so a longer list has them in its labels
LONGEST_LABEL = 80


def input_definitions(job: Job) -> Iterator[core.QgsProcessingParameterDefinition]:
    """In the order of the dialog. Where a parameter stands never changes which calls are valid."""
    for parameter in job.main_parameters:
        yield _with_help(job, parameter)
    topics = job.advanced_parameters
    is_long = sum(map(len, topics.values())) > MOST_WITHOUT_TOPICS
    for topic, parameters in topics.items():
        for parameter in parameters:
            definition = _with_help(job, parameter)
            definition.setFlags(definition.flags() | compat.ADVANCED)
            if is_long and not parameter.label.startswith(topic):
                definition.setDescription(f"{tr(topic)} › {definition.description()}")
            definition.setDescription(_narrowed(definition.description()))
            yield definition


def _narrowed(label: str) -> str:
    """One long label widens the whole dialog. What a blank means is in the tooltip too."""
    for aside in (r" \(blank: [^()]*\)$", r"; (blank|best_estimate): [^()]*(?=\)$)"):
        label = re.sub(aside, "", label) if len(label) > LONGEST_LABEL else label
    return label


def _with_help(job: Job, parameter: p.AnyParameter) -> core.QgsProcessingParameterDefinition:
    definition = parameter_definition(parameter)
    definition.setHelp("\n\t".join(map(tr, parameter_help.paragraphs(job.id, parameter))))
    return definition


def parameter_definition(parameter: p.AnyParameter) -> core.QgsProcessingParameterDefinition:
    if parameter.default is p.BY_SET:
        return _following_the_set(parameter)
    kind, options = _kind_and_options(parameter)
    # What has a default needs no "not set" state. But a stored model is invalid without a value for
    # each parameter that is not optional, so one that a release adds must be advanced or blank.
    optional = parameter.default is None or (parameter.advanced and not parameter.required)
    options.setdefault("defaultValue", None if parameter.required else parameter.default)
    definition = kind(parameter.name, tr(parameter.label), optional=optional, **options)
    if parameter.name == ASSUMPTIONS.name:  # calls that leave it out stay as in release 1.0
        definition.setGuiDefaultValueOverride(BEST_ESTIMATE)
    return definition


def _following_the_set(parameter: p.AnyParameter) -> core.QgsProcessingParameterDefinition:
    """Starts blank in every dialog, and says what that means."""
    name, definition = parameter.name, parameter_definition(p.with_default(parameter, None))
    values = [f"{own}: {shown(name, value)}" for own, value in zip(SETS, TABLE[name])]
    left_alone = f"{tr('As the assumptions say')} ({'; '.join(values[::-1])})"
    if isinstance(parameter, (p.Flag, p.Choice)):
        # By name, so that no GUI code is loaded without a window.
        wrapper = {"class": f"{__package__}.widgets.BySetWrapper", "left_alone": left_alone}
        definition.setMetadata({"widget_wrapper": wrapper})
    elif "blank" not in parameter.label:
        definition.setDescription(f"{tr(parameter.label)} ({tr('blank: as the assumptions say')})")
    return definition


def _kind_and_options(parameter: p.AnyParameter) -> tuple[Any, dict[str, Any]]:
    if isinstance(parameter, (p.Number, p.Count)):
        number_type = compat.INTEGER if isinstance(parameter, p.Count) else compat.DOUBLE
        limits = {"minValue": parameter.low, "maxValue": parameter.high}
        return core.QgsProcessingParameterNumber, {"type": number_type, **limits}
    if isinstance(parameter, p.Options):
        default, several = parameter.default, isinstance(parameter, p.Choices)
        return core.QgsProcessingParameterEnum, {
            "options": list(parameter.options),
            "allowMultiple": several,
            "usesStaticStrings": True,
            "defaultValue": default.split(",") if several and default else default,
        }
    if isinstance(parameter, p.Source):
        types = [] if parameter.kind is None else [compat.SOURCE_TYPES[parameter.kind]]
        if parameter.kind in (None, POINTS):
            types.append(compat.ANY_TABLE)  # a table with longitude and latitude serves as points
        return core.QgsProcessingParameterFeatureSource, {"types": types}
    if isinstance(parameter, (p.Field, p.Fields)):
        options = {
            "parentLayerParameterName": parameter.parent,
            "allowMultiple": isinstance(parameter, p.Fields),
        }
        return core.QgsProcessingParameterField, options
    if isinstance(parameter, p.Condition):
        return core.QgsProcessingParameterExpression, {"parentLayerParameterName": parameter.parent}
    if isinstance(parameter, p.Files):
        return core.QgsProcessingParameterMultipleLayers, {"layerType": compat.FILES}
    if isinstance(parameter, p.File):
        file_filter = f"{tr('Supported files')} ({parameter.patterns});;{tr('All files')} (*.*)"
        return core.QgsProcessingParameterFile, {"fileFilter": file_filter}
    plain = {
        p.Flag: core.QgsProcessingParameterBoolean,
        p.RasterSource: core.QgsProcessingParameterRasterLayer,
        p.Area: core.QgsProcessingParameterExtent,
    }
    return plain.get(type(parameter), core.QgsProcessingParameterString), {}


def destination_definition(output: outputs.Output) -> core.QgsProcessingDestinationParameter:
    options: dict[str, Any] = {"optional": True, "createByDefault": output.by_default}
    label = tr(output.label)
    if isinstance(output, outputs.TableOutput):
        any_kind = compat.ANY_GEOMETRY if output.located else compat.ANY_TABLE
        kind = any_kind if output.kind is None else compat.SOURCE_TYPES[output.kind]
        return core.QgsProcessingParameterFeatureSink(output.name, label, kind, **options)
    if isinstance(output, outputs.FileOutput):
        return core.QgsProcessingParameterFileDestination(
            output.name, label, output.file_filter, **options
        )
    return core.QgsProcessingParameterRasterDestination(output.name, label, **options)


def value_definition(output: outputs.ValueOutput) -> core.QgsProcessingOutputDefinition:
    kind = core.QgsProcessingOutputString if output.is_text else core.QgsProcessingOutputNumber
    return kind(output.name, tr(output.label))
