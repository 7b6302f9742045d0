from __future__ import annotations

from typing import Any

import numpy as np

from ...base.arrays import Floats, positive, ramp
from ..measures import period_of
from ..model import Context, Model, Motion, Row, Rows

ROCK_MS = 1180.0
PHI_OF_SOIL = 0.4


def _source_and_path(c: Row, at: Context) -> Floats:
    m, size = np.maximum(at.magnitude, 5), ramp(at.magnitude - 4)
    is_normal = (at.rake_deg > -150) & (at.rake_deg < -30)
    return (
        c.a1
        + np.where(m < c.m1, c.a4, c.a5) * (m - c.m1)
        + c.a8 * (8.5 - m) ** 2
        + c.a6 * (at.magnitude - m)
        + c.a12 * size * is_normal
        + c.a15 * ramp(at.ztor_km / 20)
        + (c.a2 + c.a3 * (m - c.m1)) * np.log(np.hypot(at.rrup_km, 1 + (c.c4 - 1) * size))
        + c.a17 * at.rrup_km
    )


def _hanging_wall(at: Context) -> Floats:
    excess = at.magnitude - 6.5
    by_dip = (90 - np.maximum(at.dip_deg, 30)) / 45
    by_size = (at.magnitude > 5.5) * (1 + 0.2 * excess - 0.8 * np.minimum(excess, 0) ** 2)
    by_depth = positive(1 - at.ztor_km**2 / 100)
    q = at.rx_km / np.maximum(at.width_km * np.cos(np.radians(at.dip_deg)), 1e-6)
    across = np.where(q < 1, 0.25 + 1.5 * q - 0.75 * q**2, positive(3 - q) / 2)
    along = ramp(1 - (at.ry0_km - at.rx_km * np.tan(np.radians(20))) / 5)
    return (at.rx_km > 0) * by_dip * by_size * by_depth * across * along


def _site(c: Row, imt: str, vs30_ms: Any, rock: Any) -> Floats:
    period_s = period_of(imt) or 0.0
    level_from_ms = 800 if period_s >= 3 else 1500 * max(period_s / 0.5, 1) ** -0.35
    x = np.minimum(vs30_ms, level_from_ms) / c.vlin
    soft = np.log((rock + c.c * x**1.5) / (rock + c.c))
    return c.a10 * np.log(x) + c.b * np.where(vs30_ms < c.vlin, soft, 1.5 * np.log(x))


def _basin(c: Row, at: Context) -> Floats | float:
    if at.z1pt0_m is None:
        return 0.0
    usual_m = ((at.vs30_ms**4 + 610.0**4) / (1360.0**4 + 610.0**4)) ** (-7.67 / 4)
    slope = np.interp(at.vs30_ms, (150, 250, 400, 700), (c.a43, c.a44, c.a45, c.a46))
    return slope * np.log((at.z1pt0_m + 10) / (usual_m + 10))


def _motion(rows: Rows, imt: str, at: Context) -> Motion:
    c = rows[imt]
    ln_base = _source_and_path(c, at) + c.a13 * _hanging_wall(at)
    rock = np.exp(ln_base + _site(c, imt, ROCK_MS, 0.0))
    softening = 1 / (rock + c.c * (at.vs30_ms / c.vlin) ** 1.5) - 1 / (rock + c.c)
    gain = 1 + (at.vs30_ms < c.vlin) * c.b * rock * softening
    small, large = (np.where(at.vs30_measured, *own) for own in ((c.s1m, c.s1e), (c.s2m, c.s2e)))
    linear = small + (large - small) * ramp((at.magnitude - 4) / 2)
    of_soil = np.where(linear >= PHI_OF_SOIL, PHI_OF_SOIL, 0.99 * linear)
    return Motion(
        ln_base + _site(c, imt, at.vs30_ms, rock) + _basin(c, at),
        np.abs(gain) * (c.s3 + (c.s4 - c.s3) * ramp((at.magnitude - 5) / 2)),
        np.sqrt((linear**2 - of_soil**2) * gain**2 + of_soil**2),
    )


MODEL = Model(
    name="AbrahamsonEtAl2014",
    citation="Abrahamson, Silva and Kamai (2014), main shocks, California and global",
    formula=_motion,
    distances=("rrup_km", "rx_km", "ry0_km"),
    depths=("ztor_km",),
    magnitudes=(3.0, 8.5),
    max_distance_km=300,
    vs30_ms=(180, 1500),
    unconfirmed_ranges=True,
)
