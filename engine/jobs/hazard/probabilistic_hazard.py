"""Computes hazard curves, values at return periods and uniform hazard spectra at sites.

poe is the chance of exceeding a level in the given years, and rate is annual. With several
models the curves are the weighted mean of theirs. For a spectrum, list several periods of SA.
A return period beyond the computed levels gets NULL.

Quantiles show how far the paths of the logic tree, or the models, disagree. A model's curve is the
mean of the paths that take it, and a source's curve the mean of its own hazard.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...base import memory
from ...base.arrays import Bools, Floats, Ints
from ...base.errors import InputError
from ...base.feedback import Feedback
from ...geo.layer import Layer
from ...hazard import probabilistic
from ...hazard.exceedance import Sites
from ...hazard.hazard_curves import Block, Curves, DesignHazard
from ...hazard.probabilistic import Hazard
from ...hazard.tree_mean import TreeMean, probability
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
from .inputs.quantiles import QuantileKeys, read_quantiles

MAX_ROWS = 5_000_000
COPIES_OF_RATES = 4  # of a block of sites, while its models are averaged
MAX_REPORTED_SITES = 6


class Keys(Group):
    sites = SiteKeys
    hazard = reading.HazardKeys
    vs30 = on("SITES", Vs30Keys)
    curves = CurveKeys
    quantiles = QuantileKeys
    runner = RunnerKeys


OUTPUTS = (
    TableOutput("OUTPUT_VALUES", "Hazard at return periods"),
    TableOutput("OUTPUT_SPECTRA", "Uniform hazard spectra", by_default=False),
    TableOutput("OUTPUT_CURVES", "Hazard curves"),
    TableOutput("OUTPUT_MODEL_CURVES", "Hazard curves by model", by_default=False),
    TableOutput("OUTPUT_SOURCE_CURVES", "Hazard curves by source", by_default=False),
    TableOutput("OUTPUT_QUANTILES", "Quantiles of the hazard curves", by_default=False),
    TableOutput("OUTPUT_QUANTILE_VALUES", "Quantiles at return periods", by_default=False),
    REPORT,
)


@dataclass(frozen=True)
class SiteCurves:
    """Annual rates; the last two axes are measures and levels."""

    name: str
    mean: Floats
    by_model: Floats
    by_source: Floats
    quantiles: Floats
    values: Floats  # (return periods, measures)
    quantile_values: Floats  # the same for each quantile


class Reported(NamedTuple):
    hazard: Hazard
    quantiles: list[float]
    sites: list[SiteCurves]
    site_count: int


def solve_by_block(
    inputs: Inputs, design: DesignHazard, sites: Sites, by_source: Bools
) -> Iterator[tuple[Ints, Curves]]:
    """Each block's sites and curves. `by_source` marks the sites that need them for each source."""
    hazard = design.hazard
    blocks = probabilistic.blocks(sites.lonlat, hazard.most_sites)
    chunks = [
        Block(Sites(*(own[block] for own in sites)), np.flatnonzero(by_source[block]).tolist())
        for block in blocks
    ]
    levels = sum(map(len, hazard.levels.values()))
    named = sum(
        len({source.name for source in part.sources}) * len(part.models.models)
        for part in hazard.tree.parts
    )
    rates = max(
        hazard.rates_per_site * max(map(len, blocks)),
        named * levels * max(len(chunk.chosen) for chunk in chunks),
    )
    memory.require(
        8.0 * COPIES_OF_RATES * rates,
        f"The curves of {len(hazard.tree.source_names):,} source(s) at {levels:,} levels",
        "Leave out OUTPUT_SOURCE_CURVES and the report, or use fewer sites, IMTS or LEVELS.",
    )
    with open_runner(inputs) as runner:
        yield from zip(
            blocks, runner.map(DesignHazard.solve, design, chunks, inputs.feedback.progress)
        )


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
    layer, years = inputs[SiteKeys.SITES], inputs[CurveKeys.YEARS]
    names, sites = reading.read_sites(inputs, layer)
    imts = reading.read_measures(inputs[CurveKeys.IMTS])
    design = _design(inputs, reading.read_hazard(inputs, imts, sites))
    hazard, periods = design.hazard, design.return_periods
    levels = np.array(list(hazard.levels.values()))
    quantiles = design.quantiles.quantiles if design.quantiles else []
    labels = _labels(hazard, quantiles)
    curves = _empty_curves(inputs, labels, levels)
    require_rows(
        (len(periods) + len(quantiles) * len(design.quantile_periods)) * len(layer) * len(imts),
        4,
        "values at return periods",
        "Use fewer sites, IMTS or RETURN_PERIODS.",
    )
    values, unreached = np.full((len(periods), len(layer), len(imts)), np.nan), 0
    spread = np.full((len(quantiles), len(design.quantile_periods), *values.shape[1:]), np.nan)
    shown = np.flatnonzero(layer.shapes.present)[: MAX_REPORTED_SITES * inputs.wants(REPORT.name)]
    by_source = np.isin(np.arange(len(layer)), shown) | inputs.wants("OUTPUT_SOURCE_CURVES")
    reported = {}
    for block, found in solve_by_block(inputs, design, sites, by_source):
        values[:, block], spread[:, :, block] = found.values, found.quantile_values
        unreached += int((~found.mean.any(axis=(1, 2))).sum())
        kinds = found.mean[None], found.by_model, found.by_source, found.quantiles
        for output, rates in zip(labels, kinds):
            if output in curves:
                curves[output][block] = rates.swapaxes(0, 1)
        for at in np.flatnonzero(np.isin(block, shown)):
            reported[block[at]] = SiteCurves(
                name=names[block[at]],
                mean=found.mean[at],
                by_model=found.by_model[:, at],
                by_source=found.by_source[:, by_source[block[:at]].sum()],
                quantiles=found.quantiles[:, at],
                values=found.values[:, at],
                quantile_values=found.quantile_values[:, :, at],
            )
    off_curve = (np.isnan(values).any(axis=(0, 2)) & layer.shapes.present).sum() - unreached
    warn_of_gaps(inputs.feedback, unreached, off_curve if periods else 0, "site")

    outputs = _value_tables(layer, names, imts, periods, values) if periods else {}
    if inputs.wants("OUTPUT_QUANTILE_VALUES"):
        keys = {"quantile": np.array(quantiles)[:, None], "return_yr": design.quantile_periods}
        by_site = np.moveaxis(spread, 2, 0)
        outputs["OUTPUT_QUANTILE_VALUES"] = _wide_table(layer, names, imts, keys, by_site)
    for output, rates in curves.items():
        own = {field: options[:, None, None] for field, options in labels[output].items()}
        columns = {**own, "imt": np.array(imts)[:, None], "level": levels, "rate": rates}
        outputs[output] = _per_site(layer, names, {**columns, "poe": probability(rates, years)}, 4)
    details = Reported(hazard, quantiles, [reported[site] for site in shown], len(layer))
    return Result(outputs, details)


def _design(inputs: Inputs, hazard: Hazard) -> DesignHazard:
    """With only what the outputs need, since return periods can cost further passes."""

    def needs(*outputs: str) -> bool:
        return inputs.wants(*outputs, REPORT.name)

    periods = inputs[RETURN_PERIODS]
    return DesignHazard(
        hazard=hazard,
        mean=TreeMean(hazard.tree, by_source=needs("OUTPUT_SOURCE_CURVES")),
        years=inputs[CurveKeys.YEARS],
        return_periods=periods if needs("OUTPUT_VALUES", "OUTPUT_SPECTRA") else [],
        by_model=needs("OUTPUT_MODEL_CURVES"),
        quantiles=read_quantiles(inputs, hazard.tree),
        quantile_periods=periods if needs("OUTPUT_QUANTILE_VALUES") else [],
        all_quantiles=inputs.wants("OUTPUT_QUANTILES", "OUTPUT_QUANTILE_VALUES"),
    )


def _labels(hazard: Hazard, quantiles: list[float]) -> dict[str, dict[str, Any]]:
    """For each table of curves, the fields that tell one site's curves apart."""
    sets = hazard.tree.model_sets
    pairs = [(own.region, model.name) for own in sets for model in own.models]
    regions, models = np.array(pairs, dtype=object).T
    return {
        "OUTPUT_CURVES": {},
        "OUTPUT_MODEL_CURVES": {"model": models, **({"region": regions} if sets[1:] else {})},
        "OUTPUT_SOURCE_CURVES": {"source": np.array(hazard.tree.source_names, dtype=object)},
        "OUTPUT_QUANTILES": {"quantile": np.array(quantiles)},
    }


def _empty_curves(
    inputs: Inputs, labels: dict[str, dict[str, Any]], levels: Floats
) -> dict[str, Floats]:
    curves: dict[str, Floats] = {}
    for output in filter(inputs.wants, labels):
        per_site = max(map(len, labels[output].values()), default=1)
        shape = len(inputs[SiteKeys.SITES]), per_site, *levels.shape
        if np.prod(shape, dtype=float) > MAX_ROWS:
            raise InputError(
                f"{output} would have over {MAX_ROWS:,} rows. Leave it out, or use fewer sites or LEVELS."
            )
        rows = sum(held.size for held in curves.values()) + np.prod(shape, dtype=float)
        require_rows(rows, 6, "hazard curves", f"Leave out {output}, or use fewer sites or LEVELS.")
        curves[output] = np.full(shape, np.nan)
    return curves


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
    long = {
        "return_yr": np.array(periods)[:, None],
        "imt": imts,
        "period_s": [0.0 if imt == PGA else period_of(imt) or np.nan for imt in imts],
        "level": by_site,
    }
    return {
        "OUTPUT_VALUES": _wide_table(layer, names, imts, {"return_yr": periods}, by_site),
        "OUTPUT_SPECTRA": _per_site(layer, names, long, 3),
    }


def _wide_table(
    layer: Layer, names: list[str], imts: list[str], keys: dict[str, Any], values: Floats
) -> Table:
    """With a field for each measure. `values` has the sites first, then the keys, then those."""
    fields = {measures.field_name(imt): imt for imt in imts}
    by_field = {field: values[..., i] for i, field in enumerate(fields)}
    aliases = {field: f"{imt} ({measures.unit_of(imt)})" for field, imt in fields.items()}
    return replace(_per_site(layer, names, {**keys, **by_field}, values.ndim - 1), aliases=aliases)


JOB = Job(
    "Probabilistic hazard",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "PSHA, hazard curve, return period, uniform hazard spectrum, logic tree, quantile",
    shown="SITES NAME_FIELD FAULTS SLIP_RATE AREAS RATE B_VALUE MMAX SOURCE_MODEL MODEL_TREE "
    "MODELS VS30 VS30_RASTER IMTS RETURN_PERIODS",
)
