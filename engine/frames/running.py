"""Runs any job on frames."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Collection
from contextlib import ExitStack
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..base.feedback import Feedback, Progress
from ..geo.raster import Extent
from ..jobs.spec import parameters as p
from ..jobs.spec.inputs import Inputs
from ..jobs.spec.job import Job, find_job
from ..jobs.spec.outputs import REPORT, Grid, Output, Table, ValueOutput
from ..jobs.spec.rows import LongTable
from .progress import progress_bar
from .rasters import from_grid, read_raster
from .report import Report
from .tables import read_layer, to_frame
from .transforms import engine_crs


class QuakeLineWarning(UserWarning):
    """Something about the inputs that should be checked before the result is relied on."""


def offered_outputs(job: Job) -> dict[str, Output]:
    return {output.name.removeprefix("OUTPUT_").lower(): output for output in job.outputs}


def run(
    algorithm: str,
    *,
    outputs: Collection[str] | None = None,
    progress: bool | Progress | None = None,
    **parameters: Any,
) -> dict[str, Any]:
    """Runs an algorithm by its id, such as "firerisk".

    The result's keys, and `outputs`, are its outputs in lower case and without "OUTPUT_". Without
    `outputs` it has those that the dialog makes by default, apart from the "report".
    `progress` turns the bar on or off, or is a function to call with the fraction done.
    """
    job = find_job(algorithm.removeprefix("quakeline:"))
    declared = {parameter.name.lower(): parameter for parameter in job.parameters}
    offered = offered_outputs(job)
    for names, known, kind in (
        (parameters, declared, "parameter"),
        (outputs or (), offered, "output"),
    ):
        for name in names:
            if name.lower() not in known:
                close = get_close_matches(name.lower(), list(known), 3, 0.4)
                raise InputError(
                    f"{algorithm} has no {kind} '{name}'. The nearest are: {', '.join(close) or 'none'}."
                )
    keys = (
        [name.lower() for name in outputs]
        if outputs
        else [key for key, output in offered.items() if output.by_default and output != REPORT]
    )
    keys += [key for key, output in offered.items() if isinstance(output, ValueOutput)]
    feedback = Feedback(on_info=logging.getLogger("quakeline").info)
    try:
        with ExitStack() as open_files, progress_bar(job.title, progress) as feedback.progress:
            given = (
                (declared[name.lower()], value)
                for name, value in parameters.items()
                if value is not None
            )
            values = {own.name: _convert(own, value, feedback, open_files) for own, value in given}
            origins = {
                name.upper(): str(value)
                for name, value in parameters.items()
                if isinstance(value, (str, Path)) and not declared[name.lower()].is_plain
            }
            wanted = [offered[key].name for key in keys]
            inputs = Inputs(job.parameters, values, wanted, feedback, origins)
            _check_conditions(inputs)
            result = job.run(inputs)
            found = dict(result.outputs)
            if inputs.wants(REPORT.name):
                from ..reports.pages import report_html  # needs matplotlib, which is optional

                found[REPORT.name] = Report(report_html(job, inputs, result.details))
    finally:
        for message in feedback.warnings:
            warnings.warn(message, QuakeLineWarning, stacklevel=2)
    return {key: _deliver(found[offered[key].name]) for key in keys if offered[key].name in found}


def _convert(
    parameter: p.AnyParameter, value: Any, feedback: Feedback, open_files: ExitStack
) -> Any:
    name = parameter.name.lower()
    if isinstance(parameter, p.Source):
        return read_layer(value, name, parameter.located, feedback)
    if isinstance(parameter, p.RasterSource):
        return read_raster(value, name, open_files, feedback)
    if isinstance(parameter, p.Area):
        bounds, crs = (
            (value.total_bounds, engine_crs(value.crs, name))
            if hasattr(value, "total_bounds")
            else (value, None)
        )
        if np.shape(bounds) != (4,):
            raise parameter.error(
                "give a GeoDataFrame, or (west, south, east, north) in the sources' CRS."
            )
        west, south, east, north = map(float, bounds)
        return Extent(west, south, east, north, crs)
    return np.asarray(value) if isinstance(parameter, p.Condition) else value


def _check_conditions(inputs: Inputs) -> None:
    for parameter in inputs.parameters:
        if not isinstance(parameter, p.Condition) or (chosen := inputs[parameter]) is None:
            continue
        (layer,) = (inputs.need(own) for own in inputs.parameters if own.name == parameter.parent)
        if chosen.dtype != bool or chosen.shape != (len(layer),):
            raise parameter.error("give one True or False for each feature.")


def _deliver(value: Any) -> Any:
    if isinstance(value, (Table, LongTable)):
        return to_frame(value.whole())
    return from_grid(value) if isinstance(value, Grid) else value
