"""The level of shaking at a return period.

Truncation ends a curve, or puts a corner in it, between two levels. No interpolation can find
that, so the curve is computed at more levels wherever it bends sharply.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..base.arrays import Bools, Floats, Ints

TOLERANCE = 0.01  # of the level
MAX_PASSES, LEVELS_PER_PASS, PARTS_PER_STEP = 4, 96, (4, 32)


def levels_at(
    return_periods: Sequence[float],
    levels: Floats,
    rates: Floats,
    rates_at: Callable[[Floats], Floats],
    tolerance: float = TOLERANCE,
) -> Floats:
    """(return periods, curves, measures); NaN where a curve does not reach across that rate.

    `levels` is (measures, levels) and `rates` (curves, measures, levels). `rates_at` gives the
    rates at other levels.
    """
    wanted = 1 / np.reshape(return_periods, (-1, 1, 1, 1))
    if levels.shape[-1] < 2:
        return np.full((len(wanted), *rates.shape[:2]), np.nan)
    for _ in range(MAX_PASSES):
        crossed = _crossed(rates, wanted).any(axis=0)
        in_doubt = (crossed & (_likely_error(levels, rates) > tolerance)).any(axis=0)
        if not in_doubt.any():
            break
        more = _between(levels, in_doubt)
        levels, rates = np.hstack([levels, more]), np.dstack([rates, rates_at(more)])
        order = np.argsort(levels)
        levels, rates = _take(levels, order), _take(rates, order[None])
    return _interpolated(levels, rates, wanted)


def _take(values: Floats, index: Ints) -> Floats:
    return np.take_along_axis(values, index, -1)


def _crossed(rates: Floats, wanted: Floats) -> Bools:
    """Of each step from one level to the next."""
    return (rates[..., :-1] >= wanted) & (rates[..., 1:] < wanted)


def _likely_error(levels: Floats, rates: Floats) -> Floats:
    """Of interpolating in each step, in ln level, from how the slope changes at its two ends."""
    width = np.maximum(np.diff(np.log(levels)), 1e-12)
    slope = -np.diff(np.log(np.maximum(rates, 1e-300))) / width
    bend = np.diff(np.log(np.maximum(slope, 1e-9)))
    # A smooth arc strays by an eighth of its bend. Flattening may be a corner, which strays more.
    stray = np.maximum(bend / 8, -bend / 2)
    stray = np.pad(stray, ((0, 0), (0, 0), (1, 1)), constant_values=1)
    is_smooth = (rates[..., 1:] > 0) & (stray[..., :-1] < 0.25) & (stray[..., 1:] < 0.25)
    return width * np.where(is_smooth, np.maximum(stray[..., :-1], stray[..., 1:]), 1)


def _between(levels: Floats, in_doubt: Bools) -> Floats:
    """Levels that divide those steps, and others too, so that each measure gets as many."""
    count = in_doubt.sum(axis=1).max()
    steps = np.argsort(~in_doubt, kind="stable")[:, :count]
    parts = np.clip(LEVELS_PER_PASS // count, *PARTS_PER_STEP)
    low, high = (_take(levels, steps + end)[..., None] for end in (0, 1))
    return (low * (high / low) ** (np.arange(1, parts) / parts)).reshape(len(levels), -1)


def _interpolated(levels: Floats, rates: Floats, wanted: Floats) -> Floats:
    """Log-log. Where the curve ends within the step, the last level that is reached."""
    crossed = _crossed(rates, wanted)
    step = crossed.argmax(axis=-1)[..., None]
    left, right = (_take(levels[None, None], step + end) for end in (0, 1))
    high, low = (_take(rates[None], step + end) for end in (0, 1))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        level = left * (right / left) ** (np.log(high / wanted) / np.log(high / low))
    return np.where(crossed.any(axis=-1), level[..., 0], np.nan)
