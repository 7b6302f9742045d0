"""Hazard from the first two moments of magnitude and distance, and two ways to check it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from ..base.arrays import Floats, sum_by
from ..shaking.model import Context, Model, Motion

METHODS = ("fosm", "binned", "direct")
MAGNITUDE_BIN, DISTANCE_BIN_KM = 0.5, 10.0
QUADRATURE_POINTS = 81

Response = Callable[[Any, Any, Any], Motion]  # of magnitude, hypocentral distance and depth


def point_source(model: Model, imt: str, rake_deg: float, vs30_ms: float) -> Response:
    def response(magnitude: Any, distance_km: Any, depth_km: Any) -> Motion:
        epicentral_km = np.sqrt(np.maximum(distance_km**2 - depth_km**2, 0))
        distances = epicentral_km, distance_km, -1.0, distance_km
        context = Context(
            magnitude, rake_deg, vs30_ms, *distances, ztor_km=depth_km, hypo_depth_km=depth_km
        )
        return model.motion(imt, context)

    return response


@dataclass(frozen=True)
class Moments:
    m_mean: float
    m_sd: float
    r_mean: float  # hypocentral km
    r_sd: float
    corr_mr: float
    depth_km: float


@dataclass(frozen=True)
class Events:
    magnitude: Floats
    distance_km: Floats  # hypocentral
    depth_km: Floats
    share: Floats

    @classmethod
    def normal(cls, moments: Moments) -> Events:
        """A grid over the joint normal law, without distances nearer than the depth."""
        u, v = (grid.ravel() for grid in np.meshgrid(*[np.linspace(-5, 5, QUADRATURE_POINTS)] * 2))
        correlated = moments.corr_mr * u + (1 - moments.corr_mr**2) ** 0.5 * v
        distance_km = moments.r_mean + moments.r_sd * correlated
        share = np.exp(-(u**2 + v**2) / 2) * (distance_km >= min(moments.depth_km, moments.r_mean))
        own = share > 0
        magnitude = np.maximum(moments.m_mean + moments.m_sd * u[own], 0.1)
        depth_km = np.full(own.sum(), moments.depth_km)
        return cls(magnitude, distance_km[own], depth_km, share[own] / share.sum())

    def moments(self, correlated: bool) -> Moments:
        values = np.array([self.magnitude, self.distance_km])
        m_mean, r_mean = values @ self.share
        covariance = np.cov(values, aweights=self.share, ddof=0)
        m_sd, r_sd = np.sqrt(np.diag(covariance))
        counts = correlated and m_sd * r_sd > 1e-12
        correlation = covariance[0, 1] / (m_sd * r_sd) if counts else 0.0
        return Moments(m_mean, m_sd, r_mean, r_sd, correlation, float(self.depth_km @ self.share))

    def binned(self) -> Events:
        """Every bin of magnitude with every bin of distance, as if they were independent."""
        centers, shares = [], []
        for values, width in ((self.magnitude, MAGNITUDE_BIN), (self.distance_km, DISTANCE_BIN_KM)):
            found, member = np.unique(np.floor(values / width + 1e-9), return_inverse=True)
            centers.append((found + 0.5) * width)
            shares.append(sum_by(member, self.share, 0))
        magnitude, distance_km = (grid.ravel() for grid in np.meshgrid(*centers, indexing="ij"))
        depth_km = np.full(len(magnitude), self.depth_km @ self.share)
        return Events(magnitude, distance_km, depth_km, np.outer(*shares).ravel())


@dataclass(frozen=True)
class Estimate:
    """Of the natural log of the shaking in one earthquake."""

    mean: float
    variances: dict[str, float]  # from magnitude, distance, their covariance and the model

    @property
    def sd(self) -> float:
        return float(sum(self.variances.values()) ** 0.5)


def first_order(response: Response, moments: Moments) -> Estimate:
    """Slopes are central differences one deviation to each side."""
    m, r = moments.m_mean, moments.r_mean
    dm, dr = moments.m_sd, min(moments.r_sd, 0.9 * r)
    motion = response(
        np.array([m, m + dm, m - dm, m, m]), np.array([r, r, r, r + dr, r - dr]), moments.depth_km
    )
    y = motion.ln_median
    by_m, by_r = (y[1] - y[2]) / 2, (y[3] - y[4]) / 2 * (moments.r_sd / dr if dr else 0)
    parts = by_m**2, by_r**2, 2 * moments.corr_mr * by_m * by_r, motion.sigma[0] ** 2
    return Estimate(y[0], dict(zip(("share_m", "share_r", "share_cov", "share_mod"), parts)))


def exceedance(
    method: str, response: Response, estimate: Estimate, events: Events, levels: Floats
) -> Floats:
    """The chance that one earthquake exceeds each level."""
    if method == "fosm":
        return ndtr((estimate.mean - np.log(levels)) / estimate.sd)
    events = events.binned() if method == "binned" else events
    motion = response(events.magnitude, events.distance_km, events.depth_km)
    # The binned form keeps the whole deviation, so it counts the events' spread twice.
    sigma = estimate.sd if method == "binned" else motion.sigma
    return np.array(
        [events.share @ ndtr((motion.ln_median - ln_level) / sigma) for ln_level in np.log(levels)]
    )
