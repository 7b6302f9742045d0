"""The chance that a component is down at a time. Rates and times are in one unit."""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg import expm

from ..base.arrays import Floats

HOURS_PER_YEAR = 8760.0
MAX_STEPS = 1e10  # tests, failures or repairs in a mission; beyond this, rounding adds up


def exponential(rate: float, time: float) -> float:
    if min(rate, time) < 0:
        raise ValueError("negative")
    return -math.expm1(-rate * time)


def repairable(on_demand: float, rate: float, repair: float, time: float) -> float:
    settled = exponential(rate + repair, time)
    return on_demand * (1 - settled) + (settled and settled * rate / (rate + repair))


def weibull(scale: float, shape: float, start: float, time: float) -> float:
    return -math.expm1(-math.pow(max(time - start, 0) / scale, shape))


def periodic_test(*arguments: float) -> float:
    """The three forms of Open-PSA: with 4, 5 or 11 arguments."""
    if not all(0 <= one < math.inf for one in arguments):
        raise ValueError("negative")
    if len(arguments) == 4:
        rate, period, first, time = arguments
        return exponential(rate, time if time <= first else (time - first) % period or period)
    if len(arguments) == 5:
        rate, repair, period, first, time = arguments
        return _tested(rate, rate, repair, period, first, 0, 0, 1, 1, 0, time)
    return _tested(*arguments)


def _tested(
    rate: float,
    rate_in_test: float,
    repair: float,
    period: float,
    first: float,
    broken_by_test: float,
    duration: float,
    works_in_test: float,
    detected: float,
    bad_restart: float,
    time: float,
) -> float:
    """A Markov chain of three states: working, failed unnoticed, and under repair."""
    steps = max(rate, rate_in_test, repair, 1 / period) * max(time, period)
    if duration > period or steps > MAX_STEPS or max(broken_by_test, detected, bad_restart) > 1:
        raise ValueError("out of range")
    if time <= first:
        return exponential(rate, time)

    def wait(failing: float, span: float) -> Floats:
        back = [repair * (1 - bad_restart), repair * bad_restart, -repair]
        return expm(np.array([[-failing, failing, 0], [0, 0, 0], back]) * span)

    start = np.array([[1 - broken_by_test, broken_by_test, 0], [0, 1, 0], [0, 0, 1]])
    end = np.array([[1, 0, 0], [0, 1 - detected, detected], [0, 0, 1]])
    test = start @ wait(rate_in_test, duration) @ end
    cycles, since = divmod(time - first, period)
    if not since:  # a test that is due now has not begun
        cycles, since = cycles - 1, period
    cycle = test @ wait(rate, period - duration)
    state = wait(rate, first)[0] @ np.linalg.matrix_power(cycle, int(cycles))
    if since > duration:
        state = state @ test @ wait(rate, since - duration)
    elif works_in_test:
        state = state @ start @ wait(rate_in_test, since)
    else:
        return 1.0
    return float(np.clip(state[1:].sum(), 0, 1))
