"""Fits bridge fragility curves, for components and the system, to structural analysis results.

Each demand is fitted as ln D = ln a + b ln IM. The system is in series, and is simulated with
correlated demands. Collapsed runs are left out of the fits and join the system as a curve of
their own. The fragility table serves Bridge damage.

Fields named column (curvature ductility), unseating, bearing, deck, shear_key, joint_seal,
abutment_passive, abutment_active, abutment_transverse, foundation_translation (all in mm) or
foundation_rotation (rad) have built-in capacities; those of the joint seal, the first two of
unseating and the unit of rotation are unconfirmed. A table of capacities replaces them, with
optional beta and group columns. Leave a state blank where a component takes no part in it.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ...base import memory, text
from ...base.arrays import Bools, Floats
from ...base.errors import InputError
from ...base.feedback import Feedback, Weight, first_few
from ...base.resources import read_rows
from ...geo.layer import Layer
from ...parallel.chunks import chunk_random
from ...structures import fragility
from ...structures.fragility import STATES, Curve, Demands
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import REPORT, Table, TableOutput, stack
from ..spec.parameters import REQUIRED, Choice, Count, Field, Fields, Group, Number, Source
from ..spec.running import SEED
from .inputs.bridges import SYSTEM
from .inputs.eras import group_key

LEAST_RUNS, MAX_GROUPS, CURVE_POINTS = 3, 50, 100
CAPACITY_BETA = 0.35
IMPLAUSIBLE_RATIO = 30  # between the largest demand and the first capacity
_YES, _NO = ("1", "yes", "true", "y", "collapsed", "collapse"), ("0", "no", "false", "n")


class Keys(Group):
    INPUT = Source("Analysis results, a row per run", REQUIRED, located=False)
    IM_FIELD = Field("Intensity field (g)", REQUIRED, parent="INPUT")
    IMT = Choice(
        "Its measure (detect: PGA or SA(0.3) by the name, else SA(1.0))",
        "detect",
        options=("detect", "SA(1.0)", "SA(0.3)", "PGA"),
    )
    DEMAND_FIELDS = Fields("Demand fields, one per component", REQUIRED, parent="INPUT")
    GROUP_FIELD = Field("Group field, such as design era", parent="INPUT")
    COLLAPSE_FIELD = Field("Collapsed field (1 or 0; blank: 'collapsed')", parent="INPUT")
    CAPACITIES = Source(
        "Capacities: component, slight, moderate, extensive, complete", located=False
    )
    CAPACITY_CORRELATION = Number(
        "Correlation between capacities", 0.0, low=0, high=1, advanced=True
    )
    SAMPLES = Count("Monte Carlo samples", 100_000, low=100, high=2_000_000, advanced=True)
    seed = SEED


OUTPUTS = (
    TableOutput("OUTPUT_FRAGILITY", "Fragility medians and dispersions", located=False),
    TableOutput("OUTPUT_DEMAND", "Demand models", located=False),
    TableOutput("OUTPUT_CORRELATION", "Residual correlations", by_default=False, located=False),
    TableOutput("OUTPUT_CURVES", "Fragility curves", by_default=False, located=False),
    REPORT,
)


@dataclass(frozen=True)
class _Method:
    """What is the same for every group."""

    components: list[str]
    capacities: Layer | None
    correlation: float  # between capacities
    samples: int
    seed: int
    feedback: Feedback


@dataclass(frozen=True)
class FittedGroup:
    name: str
    components: list[str]
    intensity: Floats  # of the runs
    observed: Floats  # (components, runs); NaN for what was left out
    demands: Demands
    curves: dict[str, Curve]  # of each component, and the SYSTEM
    levels: Floats
    simulated: Floats  # (levels, states)


def run(inputs: Inputs) -> Result:
    layer, names, im_field = inputs[Keys.INPUT], inputs[Keys.DEMAND_FIELDS], inputs[Keys.IM_FIELD]
    intensity = layer.numbers(im_field, None, (1e-9, 1e4), instead="the run was left out")
    layer.warn(intensity > 15, "the intensity is above 15, so it does not look like g.")
    field = inputs[Keys.COLLAPSE_FIELD] or layer.find("collapsed", "collapse")
    flags = layer.choices(field, _yes_or_no, False, "taken as standing", blank_is_usual=True)
    collapsed = np.array(flags)
    observed = np.array([layer.raw_numbers(name) for name in names])
    for name, values in zip(names, observed):
        layer.warn(
            ~(values > 0) & ~collapsed, f"'{name}' is not a number above 0; left out of its fit."
        )
    observed[~(observed > 0) | collapsed | np.isnan(intensity)] = np.nan
    group_names, member = layer.classes(inputs[Keys.GROUP_FIELD], "all")
    if len(group_names) > MAX_GROUPS:
        raise InputError(
            f"'{inputs[Keys.GROUP_FIELD]}' has {len(group_names):,} groups; the limit is {MAX_GROUPS}."
        )
    method = _Method(
        components=names,
        capacities=inputs[Keys.CAPACITIES],
        correlation=inputs[Keys.CAPACITY_CORRELATION],
        samples=inputs[Keys.SAMPLES],
        seed=inputs[SEED],
        feedback=inputs.feedback,
    )
    groups: list[FittedGroup] = []
    for number in dict.fromkeys(member.tolist()):
        inputs.feedback.progress(len(groups) / len(group_names))
        name, own = group_names[number], (member == number) & ~np.isnan(intensity)
        groups.append(_fit(method, name, intensity[own], observed[:, own], collapsed[own]))
    imt = inputs[Keys.IMT]
    if imt == "detect":
        name = text.key(im_field)
        imt = "PGA" if "pga" in name else "SA(0.3)" if re.search(r"0[ p]?3", name) else "SA(1.0)"
        inputs.feedback.info(f"'{im_field}' was taken as {imt}. If it is not, set IMT.")
    return Result(_tables(groups, imt), (imt, groups))


def _yes_or_no(label: str) -> bool | None:
    return text.key(label) in _YES if text.key(label) in _YES + _NO else None


def _fit(
    method: _Method, name: str, intensity: Floats, observed: Floats, collapsed: Bools
) -> FittedGroup:
    for field, values in zip(method.components, observed):
        known = intensity[~np.isnan(values)]
        if len(known) < LEAST_RUNS or np.ptp(np.log(known)) < 1e-6:
            raise InputError(
                f"Group '{name}', '{field}': a fit needs {LEAST_RUNS} standing runs, at more "
                "than one intensity."
            )
    demands = fragility.fit_demands(intensity, observed)
    capacity = _capacities(method, name, observed)
    for field in np.array(method.components)[demands.b <= 0]:
        method.feedback.warn(
            f"Group '{name}': '{field}' does not grow with intensity, so it has no curves."
        )
    collapse = fragility.fit_collapse(intensity, collapsed) if collapsed.any() else None
    if collapse:
        method.feedback.info(
            f"Group '{name}': {collapsed.sum()} collapsed runs are left out of the demand fits. They join "
            f"the system as a curve with median {collapse.median:.3g} g and dispersion {collapse.beta:.2f}."
        )
    components = demands.curves(capacity)
    count = len(method.components)
    memory.require(
        32.0 * method.samples * count,
        f"{method.samples:,} samples of {count:,} components",
        "Lower SAMPLES.",
    )
    samples = fragility.failure_intensities(
        demands, capacity, method.correlation, collapse, method.samples, chunk_random(method.seed)
    )
    if np.isnan(components.median).all():
        samples[:] = np.inf  # collapse alone would pass for the whole system
    system = fragility.lognormal_through(samples)
    if (system.median > intensity.max()).any():
        method.feedback.warn(
            f"Group '{name}': a system median lies beyond the strongest run, so it is extrapolated."
        )
    levels = np.linspace(0, 1.2 * intensity.max(), CURVE_POINTS + 1)[1:]
    simulated = np.column_stack(
        [np.searchsorted(np.sort(state), levels) / len(state) for state in samples.T]
    )
    curves = {field: Curve(*own) for field, *own in zip(method.components, *components)}
    return FittedGroup(
        name=name,
        components=method.components,
        intensity=intensity,
        observed=observed,
        demands=demands,
        curves={**curves, SYSTEM: system},
        levels=levels,
        simulated=np.where(np.isnan(system.median), np.nan, simulated),
    )


def _given_capacities(table: Layer, group: str) -> dict[str, Floats]:
    """By component, the four medians and beta: of the group's row, else of the general one."""
    values = np.column_stack([table.raw_numbers(table.find(name)) for name in (*STATES, "beta")])
    medians, beta = values[:, :4], values[:, 4]
    table.refuse(
        (medians <= 0).any(axis=1) | (beta < 0) | (np.diff(medians) < 0).any(axis=1),
        "capacities must be above 0 and rise from slight to complete.",
    )
    rows = list(zip(table.labels("component"), table.labels(table.find("group")), values))
    return {
        text.key(component): row
        for wanted in (group_key(""), group_key(group))
        for component, its_group, row in rows
        if group_key(its_group) == wanted
    }


def _capacities(method: _Method, group: str, observed: Floats) -> Curve:
    """(components, states): the user's, else the built-in."""
    names = method.components
    given = _given_capacities(method.capacities, group) if method.capacities else {}
    found = np.full((len(names), len(STATES) + 1), np.nan)
    for i, name in enumerate(names):
        own = given.get(text.key(name))
        found[i] = _built_in(name, method.feedback) if own is None else own
        if np.nanmax(observed[i]) / found[i, 0] * IMPLAUSIBLE_RATIO < 1:
            method.feedback.warn(
                f"'{name}' never comes near its capacity of {found[i, 0]:g}. Check that their units agree."
            )
    missing = [name for name, row in zip(names, found) if np.isnan(row[:4]).all()]
    if missing:
        method.feedback.warn(
            f"No capacity is known for {first_few(missing)}: no curves, and no part in the "
            "system. Give CAPACITIES."
        )
    return Curve(found[:, :4], np.nan_to_num(found[:, 4:], nan=CAPACITY_BETA) * np.ones(4))


def _built_in(name: str, feedback: Feedback) -> list[float] | float:
    bare = re.sub(r"( disp(lacement)?)?( mm| rad)?$", "", text.key(name), count=1)
    for row in read_rows("tables/bridge_capacities.csv"):
        if re.fullmatch(row["pattern"], bare):
            feedback.info(
                f"'{name}' has the built-in capacity of a {row['component']}, in {row['unit']}."
            )
            if row["unconfirmed"]:
                feedback.warn(
                    f"The built-in {row['component']} is unconfirmed in {row['unconfirmed']}.",
                    Weight.MINOR,
                )
            return [float(row[column] or "nan") for column in (*STATES, "beta")]
    return np.nan


def _tables(groups: list[FittedGroup], imt: str) -> dict[str, Table]:
    fragilities, models, correlations, curves = [], [], [], []
    for group in groups:
        fit, label, names = group.demands, {"group": group.name}, group.components
        line = {"ln_a": fit.ln_a, "b": fit.b, "beta": fit.beta, "r2": fit.r2}
        models.append({**label, "component": names, **line, "runs": fit.count.astype(int)})
        pairs = {"component": np.array(names)[:, None], "other": names}
        correlations.append({**label, **pairs, "rho": fit.correlation})
        for name, curve in group.curves.items():
            applies = ~np.isnan(curve.median)
            own = {**label, "component": name, "state": np.array(STATES)[applies], "imt": imt}
            chances = group.simulated if name == SYSTEM else curve.at(group.levels[:, None])
            fragilities.append(
                {**own, "median": curve.median[applies], "beta": curve.beta[applies]}
            )
            curves.append({**own, "level": group.levels[:, None], "poe": chances[:, applies]})
    return {
        "OUTPUT_FRAGILITY": Table(stack(fragilities)),
        "OUTPUT_DEMAND": Table(stack(models)),
        "OUTPUT_CORRELATION": Table(stack(correlations)),
        "OUTPUT_CURVES": Table(stack(curves)),
    }


JOB = Job(
    "Fit fragility",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "bridges, PSDM, cloud analysis, IDA, system fragility",
)
