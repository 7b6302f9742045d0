"""Fragility curves from the results of structural analyses."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtr

from ..base.arrays import Bools, Floats

STATES = ("slight", "moderate", "extensive", "complete")
COLLAPSE_BETA_RANGE = (0.05, 3.0)


class Curve(NamedTuple):
    """Lognormal, with the states as the last axis. NaN where a state does not apply."""

    median: Floats
    beta: Floats

    def at(self, intensity: Floats) -> Floats:
        return ndtr(np.log(np.maximum(intensity, 1e-12) / self.median) / self.beta)


@dataclass(frozen=True)
class Demands:
    """ln D = ln a + b ln IM, per component."""

    ln_a: Floats
    b: Floats
    beta: Floats
    r2: Floats
    count: Floats
    correlation: Floats  # of the residuals

    def curves(self, capacity: Curve) -> Curve:
        """For capacities as (components, states)."""
        b = np.where(self.b > 0, self.b, np.nan)[:, None]
        return Curve(
            np.exp((np.log(capacity.median) - self.ln_a[:, None]) / b),
            np.hypot(self.beta[:, None], capacity.beta) / b,
        )


def fit_demands(intensity: Floats, demands: Floats) -> Demands:
    """`demands` is (components, runs), with NaN for what a component lacks."""
    x, fits, residuals = np.log(intensity), [], np.log(demands)
    for y in residuals:
        known = ~np.isnan(y)
        b, ln_a = np.polyfit(x[known], y[known], 1)
        spread = y[known].var()
        y -= ln_a + b * x
        squares = np.nansum(y**2)
        count = known.sum()
        beta, r2 = np.sqrt(squares / (count - 2)), 1 - squares / count / (spread or np.nan)
        fits.append((ln_a, b, beta, r2, count))
    filled = np.nan_to_num(residuals)
    shared_squares = filled**2 @ ~np.isnan(residuals).T  # over the runs that both components have
    correlation = filled @ filled.T / np.maximum(np.sqrt(shared_squares * shared_squares.T), 1e-300)
    np.fill_diagonal(correlation, 1)
    ln_a, b, beta, r2, count = np.transpose(fits)
    return Demands(ln_a=ln_a, b=b, beta=beta, r2=r2, count=count, correlation=correlation)


def fit_collapse(intensity: Floats, collapsed: Bools) -> Curve:
    """By maximum likelihood."""
    x, sign = np.log(intensity), np.where(collapsed, 1, -1)
    best = minimize(
        lambda own: -log_ndtr(sign * (x - own[0]) / own[1]).sum(),
        [x[collapsed].mean(), 0.4],
        bounds=[(None, None), COLLAPSE_BETA_RANGE],
    )
    return Curve(np.exp(best.x[0]), best.x[1])


def failure_intensities(
    demands: Demands,
    capacity: Curve,
    capacity_correlation: float,
    collapse: Curve | None,
    samples: int,
    rng: np.random.Generator,
) -> Floats:
    """(samples, states): the intensity at which a series system first reaches each state."""
    count = len(demands.b)
    # The eigenvalues allow full correlation, and mend a matrix made from incomplete runs.
    values, vectors = np.linalg.eigh(demands.correlation)
    root = vectors * np.sqrt(np.maximum(values, 0))
    root = root / np.linalg.norm(root, axis=1)[:, None]
    load = rng.standard_normal((samples, count)) @ root.T
    own, common = rng.standard_normal((samples, count)), rng.standard_normal((samples, 1))
    strength = (1 - capacity_correlation) ** 0.5 * own + capacity_correlation**0.5 * common
    ln_im = np.full((samples, len(STATES)), np.inf)
    for i, ln_median in enumerate(np.log(demands.curves(capacity).median)):
        margin = capacity.beta[i] * strength[:, i, None] - demands.beta[i] * load[:, i, None]
        ln_im = np.fmin(ln_im, ln_median + margin / (demands.b[i] or np.nan))
    if collapse:
        ln_im = np.minimum(
            ln_im, np.log(collapse.median) + collapse.beta * rng.standard_normal((samples, 1))
        )
    return np.exp(np.minimum.accumulate(ln_im[:, ::-1], axis=1)[:, ::-1])


def lognormal_through(intensities: Floats) -> Curve:
    """With the samples' median, and half the log range between their 16th and 84th percentiles."""
    finite = np.isfinite(intensities).all(axis=0)
    quantiles = np.quantile(np.log(np.where(finite, intensities, 1)), ndtr([-1, 0, 1]), axis=0)
    low, middle, high = np.where(finite, quantiles, np.nan)
    return Curve(np.exp(middle), (high - low) / 2)


def state_probabilities(at_least: Floats) -> Floats:
    """From the chances of each state or worse, those of no damage and of exactly each state."""
    at_least = np.maximum.accumulate(at_least[..., ::-1], axis=-1)[..., ::-1]  # curves may cross
    return -np.diff(at_least, axis=-1, prepend=1, append=0) + 0.0
