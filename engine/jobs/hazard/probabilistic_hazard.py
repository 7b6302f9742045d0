"""Computes hazard curves, values at return periods and uniform hazard spectra at sites.

poe is the chance of exceeding a level in the given years, and rate is annual. With several
models the curves are the weighted mean of theirs. For a spectrum, list several periods of SA.
A return period beyond the computed levels gets NULL.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base import memory
from ...base.arrays import Floats, Ints
from ...base.errors import InputError
from ...base.feedback import Feedback
from ...geo.layer import Layer
from ...hazard import probabilistic
from ...hazard.exceedance import Sites
from ...hazard.probabilistic import Hazard
from ...hazard.return_periods import DesignHazard
from ...shaking import measures
from ...shaking.measures import PGA, period_of
from ..shaking.inputs.ground_motion import Vs30Keys
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.limits import require_rows
from ..spec.outputs import REPORT, Table, TableOutput, stack
from ..spec.parameters import Group, on
from ..spec.running import RunnerKeys, open_runner
from .inputs import hazard as reading
from .inputs.hazard import RETURN_PERIODS, CurveKeys, SiteKeys

MAX_ROWS = 5_000_000
COPIES_OF_RATES = 4  # of a block of sites, while its models are averaged
MAX_REPORTED_SITES = 6


class Keys(Group):
    sites = SiteKeys
    hazard = reading.HazardKeys
    vs30 = on("SITES", Vs30Keys)
    curves = CurveKeys
    runner = RunnerKeys


OUTPUTS = (
    TableOutput("OUTPUT_VALUES", "Hazard at return periods"),
    TableOutput("OUTPUT_SPECTRA", "Uniform hazard spectra", by_default=False),
    TableOutput("OUTPUT_CURVES", "Hazard curves"),
    TableOutput("OUTPUT_MODEL_CURVES", "Hazard curves by model", by_default=False),
    TableOutput("OUTPUT_SOURCE_CURVES", "Hazard curves by source", by_default=False),
    REPORT,
)


@dataclass(frozen=True)
class SiteCurves:
    """Annual rates; the last two axes are measures and levels."""

    name: str
    mean: Floats
    by_model: Floats
    by_source: Floats
    values: Floats  # (return periods, measures)


def solve_by_block(
    inputs: Inputs, hazard: Hazard, sites: Sites, return_periods: Sequence[float]
) -> Iterator[tuple[Ints, tuple[Floats, Floats]]]:
    """Each block's sites, with their rates and their values at the return periods."""
    blocks = probabilistic.blocks(sites.lonlat)
    sources = len(hazard.source_names) if hazard.by_source else 1
    levels = sum(map(len, hazard.levels.values()))
    curves = sources * len(hazard.models.models) * max(map(len, blocks))
    memory.require(
        8.0 * COPIES_OF_RATES * curves * levels,
        f"The curves of {sources:,} source(s) at {levels:,} levels",
        "Leave out OUTPUT_SOURCE_CURVES and the report, or use fewer sites, IMTS or LEVELS.",
    )
    chunks = [Sites(sites.lonlat[block], sites.vs30_ms[block]) for block in blocks]
    design = DesignHazard(hazard, inputs[CurveKeys.YEARS], return_periods)
    with open_runner(inputs) as runner:
        solved = runner.map(DesignHazard.rates_and_values, design, chunks, inputs.feedback.progress)
        yield from zip(blocks, solved)


def warn_of_gaps(feedback: Feedback, unreached: int, off_curve: int, what: str) -> None:
    if unreached:
        feedback.warn(
            f"No source reaches {unreached:,} {what}(s) within MAX_DISTANCE. Check that the layers overlap."
        )
    if off_curve:
        feedback.warn(
            f"At {off_curve:,} {what}(s) a return period lies beyond the computed curve, so its value "
            "is NULL. Widen LEVELS, or the hazard there is below the lowest level."
        )


def run(inputs: Inputs) -> Result:
    layer, years, periods = inputs[SiteKeys.SITES], inputs[CurveKeys.YEARS], inputs[RETURN_PERIODS]
    names, sites = reading.read_sites(inputs, layer)
    imts = reading.read_measures(inputs[CurveKeys.IMTS])
    keeps_sources = inputs.wants("OUTPUT_SOURCE_CURVES", REPORT.name)
    hazard = reading.read_hazard(inputs, imts, sites.vs30_ms, by_source=keeps_sources)
    levels, weights = np.array(list(hazard.levels.values())), hazard.models.weights
    labels = {
        "OUTPUT_CURVES": ("", [""]),
        "OUTPUT_MODEL_CURVES": ("model", [model.name for model in hazard.models.models]),
        "OUTPUT_SOURCE_CURVES": ("source", hazard.source_names),
    }
    curves: dict[str, Floats] = {}
    for output in filter(inputs.wants, labels):
        shape = len(layer), len(labels[output][1]), *levels.shape
        if np.prod(shape, dtype=float) > MAX_ROWS:
            raise InputError(
                f"{output} would have over {MAX_ROWS:,} rows. Leave it out, or use fewer sites or LEVELS."
            )
        rows = sum(held.size for held in curves.values()) + np.prod(shape, dtype=float)
        require_rows(rows, 6, "hazard curves", f"Leave out {output}, or use fewer sites or LEVELS.")
        curves[output] = np.full(shape, np.nan)
    if not inputs.wants("OUTPUT_VALUES", "OUTPUT_SPECTRA", REPORT.name):
        periods = []  # they can cost further passes
    require_rows(
        len(periods) * len(layer) * len(imts),
        4,
        "values at return periods",
        "Use fewer sites, IMTS or RETURN_PERIODS.",
    )
    values, unreached = np.full((len(periods), len(layer), len(imts)), np.nan), 0
    shown, reported = np.flatnonzero(layer.shapes.present)[:MAX_REPORTED_SITES], {}
    for block, (rates, own_values) in solve_by_block(inputs, hazard, sites, periods):
        by_model = rates.sum(axis=0)
        by_source = probabilistic.mean_rate(rates.swapaxes(0, 1), weights, years)
        mean = probabilistic.mean_rate(by_model, weights, years)
        values[:, block] = own_values
        unreached += int((~mean.any(axis=(1, 2))).sum())
        for output, found in zip(labels, (mean[None], by_model, by_source)):
            if output in curves:
                curves[output][block] = found.swapaxes(0, 1)
        for at in np.flatnonzero(np.isin(block, shown)):
            site = block[at]
            reported[site] = SiteCurves(
                names[site], mean[at], by_model[:, at], by_source[:, at], values[:, site]
            )
    off_curve = (np.isnan(values).any(axis=(0, 2)) & layer.shapes.present).sum() - unreached
    warn_of_gaps(inputs.feedback, unreached, off_curve if periods else 0, "site")

    outputs = _value_tables(layer, names, imts, periods, values) if periods else {}
    for output, rates in curves.items():
        field, options = labels[output]
        own = {field: np.array(options, dtype=object)[:, None, None]} if field else {}
        columns = {**own, "imt": np.array(imts)[:, None], "level": levels, "rate": rates}
        columns["poe"] = probabilistic.probability(rates, years)
        outputs[output] = _per_site(layer, names, columns, 4)
    return Result(outputs, (hazard, [reported[site] for site in shown], len(layer)))


def _per_site(layer: Layer, names: list[str], columns: dict[str, Any], dimensions: int) -> Table:
    """From arrays that broadcast, with the sites as their first axis."""
    shape = (-1, *[1] * (dimensions - 1))
    sites = {"site": np.reshape(names, shape), "row": np.arange(len(layer)).reshape(shape)}
    stacked = stack([{**sites, **columns}])
    rows = stacked.pop("row")
    return Table(stacked, layer, rows)


def _value_tables(
    layer: Layer, names: list[str], imts: list[str], periods: Sequence[float], values: Floats
) -> dict[str, Table]:
    """One wide table, which maps and chains well, and one long table, which plots well."""
    by_site = values.swapaxes(0, 1)
    fields = {measures.field_name(imt): imt for imt in imts}
    by_field = {field: by_site[..., i] for i, field in enumerate(fields)}
    wide = {"return_yr": np.array(periods), **by_field}
    long = {
        "return_yr": np.array(periods)[:, None],
        "imt": imts,
        "period_s": [0.0 if imt == PGA else period_of(imt) or np.nan for imt in imts],
        "level": by_site,
    }
    aliases = {field: f"{imt} ({measures.unit_of(imt)})" for field, imt in fields.items()}
    return {
        "OUTPUT_VALUES": replace(_per_site(layer, names, wide, 2), aliases=aliases),
        "OUTPUT_SPECTRA": _per_site(layer, names, long, 3),
    }


JOB = Job(
    "Probabilistic hazard",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "PSHA, hazard curve, return period, uniform hazard spectrum",
)
