"""Simulating until a mean is as precise as was asked for."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeVar

from ....base.feedback import Progress, Weight, span
from ....fire.simulation.totals import Totals
from ...spec.inputs import Inputs
from ...spec.parameters import Count, Number
from .study import MAX_ITERATIONS, FireStudy

Found = TypeVar("Found")
FIRST_COUNT = 5000  # a smaller sample too often misses its tail, and understates its error
MARGIN = 1.25
LEAST_GROWTH, MOST_GROWTH = 1.5, 20

PRECISION = Number(
    "Or a precision: the standard error of the mean deaths (%)",
    low=0.1,
    high=50,
    advanced=True,
    name="PRECISION",
)


def first_count(inputs: Inputs, key: Count[Any]) -> int:
    return inputs.need(key) if inputs[PRECISION] is None else FIRST_COUNT


def to_precision(
    study: FireStudy,
    key: Count[Any],
    simulate: Callable[[int, Progress], tuple[Found, list[Totals]]],
    progress: Progress,
    subject: str = "",
) -> Found:
    """`simulate` takes the value of `key`, and also returns the totals of each variant.

    Each try starts anew, so that the result is that of a run with its count.
    """
    inputs, count, done = study.inputs, first_count(study.inputs, key), 0.0
    if (wanted := inputs[PRECISION]) is None:
        return simulate(count, progress)[0]
    metric, name = ("deaths", "deaths") if study.land.has_people else ("ignitions", "fires")
    while True:
        reached = done + (1 - done) * (0.1 if count == FIRST_COUNT else 0.8)
        found, variants = simulate(count, span(progress, done, reached))
        error = max(_error_percent(totals, metric) for totals in variants)
        if error <= wanted or count == MAX_ITERATIONS:
            break
        growth = min(max(MARGIN * (error / wanted) ** 2, LEAST_GROWTH), MOST_GROWTH)
        count, done = min(1000 * math.ceil(count * growth / 1000), MAX_ITERATIONS), reached
    said = f"{subject}{key.name} {count:,} gave " + (
        f"the mean {name} a standard error of {error:.2g} %"
        if math.isfinite(error)
        else f"no {name} in at least one case"
    )
    if error <= wanted:
        inputs.feedback.info(f"{said}.")
    else:
        inputs.feedback.warn(
            f"{said}. That is the most that a run takes, so PRECISION was not reached.",
            Weight.GRAVE,
        )
    return found


def _error_percent(totals: Totals, metric: str) -> float:
    values = totals.series[metric, ""]
    mean = float(values.mean(dtype=float))
    return 100 * totals.standard_error(values) / mean if mean > 0 else math.inf
