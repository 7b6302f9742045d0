from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, positive, ramp
from ..measures import period_of
from ..model import Context, Model, Motion, Row, Rows

MAX_DEPTH_KM = 20.0  # the depth term grows without bound, so it is held from here down


def _source(c: Row, at: Context) -> Floats:
    magnitude = at.magnitude
    reverse = (at.rake_deg >= 30) & (at.rake_deg <= 150)
    normal = (at.rake_deg >= -120) & (at.rake_deg <= -60)
    taper = np.cosh(2 * positive(magnitude - 4.5))
    root_of_usual_ztor = np.where(
        reverse,
        2.704 - 1.226 * positive(magnitude - 5.849),
        2.673 - 1.136 * positive(magnitude - 4.97),
    )
    return (
        c.c1
        + (c.c1a + c.c1c / taper) * reverse
        + (c.c1b + c.c1d / taper) * normal
        + (c.c7 + c.c7b / taper)
        * (np.minimum(at.ztor_km, MAX_DEPTH_KM) - positive(root_of_usual_ztor) ** 2)
        + (c.c11 + c.c11b / taper) * np.cos(np.radians(at.dip_deg)) ** 2
        + c.c2 * (magnitude - 6)
        + (c.c2 - c.c3) / c.cn * np.logaddexp(0, c.cn * (c.cm - magnitude))
    )


def _path(c: Row, at: Context) -> Floats:
    return (
        c.c4 * np.log(at.rrup_km + c.c5 * np.cosh(c.c6 * positive(at.magnitude - c.chm)))
        + (c.c4a - c.c4) * np.log(np.hypot(at.rrup_km, c.crb))
        + (c.cg1 + c.cg2 / np.cosh(positive(at.magnitude - c.cg3))) * at.rrup_km
    )


def _hanging_wall(c: Row, at: Context) -> Floats:
    across = (at.rx_km >= 0) * (c.c9a + (1 - c.c9a) * np.tanh(at.rx_km / c.c9b))
    fading = 1 - np.hypot(at.rjb_km, at.ztor_km) / (at.rrup_km + 1)
    return c.c9 * np.cos(np.radians(at.dip_deg)) * across * fading


def _basin(c: Row, at: Context) -> Floats | float:
    if at.z1pt0_m is None:
        return 0.0
    usual_m = ((at.vs30_ms**4 + 570.94**4) / (1360.0**4 + 570.94**4)) ** (-7.15 / 4)
    return c.phi5 * (1 - np.exp(-(at.z1pt0_m - usual_m) / c.phi6))


def _motion(rows: Rows, imt: str, at: Context) -> Motion:
    c = rows[imt]
    ln_rock = _source(c, at) + _path(c, at) + _hanging_wall(c, at)
    rock = np.exp(ln_rock)
    vs30_ms = np.minimum(at.vs30_ms, 1130)
    softness = c.phi2 * (np.exp(c.phi3 * (vs30_ms - 360)) - np.exp(770 * c.phi3))
    site = c.phi1 * np.log(vs30_ms / 1130) + softness * np.log(1 + rock / c.phi4)
    ln_median = ln_rock + site + _basin(c, at)
    if (period_of(imt) or np.inf) <= 0.3:
        ln_median = np.maximum(ln_median, _motion(rows, "PGA", at).ln_median)
    gain = 1 + softness * rock / (rock + c.phi4)
    size = ramp((at.magnitude - 5) / 1.5)
    site_variance = np.where(at.vs30_measured, 0.7, c.sig3)
    return Motion(
        ln_median,
        np.abs(gain) * (c.tau1 + (c.tau2 - c.tau1) * size),
        (c.sig1 + (c.sig2 - c.sig1) * size) * np.sqrt(gain**2 + site_variance),
    )


MODEL = Model(
    name="ChiouYoungs2014",
    citation="Chiou and Youngs (2014), California and global, without directivity",
    formula=_motion,
    distances=("rrup_km", "rjb_km", "rx_km"),
    depths=("ztor_km",),
    magnitudes=(3.5, 8.5),
    max_distance_km=300,
    max_depth_km=MAX_DEPTH_KM,
    vs30_ms=(180, 1500),
)
