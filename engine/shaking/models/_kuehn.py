"""What the interface and slab models of Kuehn et al. (2020) share."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Floats
from ..measures import period_of
from ..model import Context, Motion, Row, Rows

CITATION = "Kuehn, Bozorgnia, Campbell and Gregor (2020), global"
ROCK_MS = 1100.0


class Breaks(NamedTuple):
    magnitude: float
    depth_km: float
    reference_depth_km: float


def _ln_base(c: Row, at: Context, breaks: Breaks) -> Floats:
    above_6 = at.magnitude - 6
    bend = 0.1 * np.logaddexp(0, (at.magnitude - breaks.magnitude) / 0.1)
    spreading = np.log(at.rrup_km + 10 ** (c.nft1 + c.nft2 * above_6))
    below_break_km = np.logaddexp(0, at.ztor_km - breaks.depth_km - c.dzb)
    return (
        c.c1
        + c.c4 * above_6
        + (c.c5 - c.c4) * bend
        + c.c9 * (at.ztor_km - breaks.reference_depth_km - below_break_km)
        + (c.c2 + c.c3 * at.magnitude) * spreading
        + c.c6 * at.rrup_km
    )


def _site(c: Row, vs30_ms: Any, rock_pga_g: Any) -> Floats:
    x = vs30_ms / c.k1
    soft = np.log((rock_pga_g + 1.88 * x**1.18) / (rock_pga_g + 1.88))
    return c.c7 * np.log(x) + c.k2 * np.where(x <= 1, soft, 1.18 * np.log(x))


def motion(breaks: Breaks, rows: Rows, imt: str, at: Context) -> Motion:
    c, pga = rows[imt], rows["PGA"]
    ln_base_pga = _ln_base(pga, at, breaks)
    rock_pga_g = np.exp(ln_base_pga + _site(pga, ROCK_MS, 0.0))
    ln_base = ln_base_pga if imt == "PGA" else _ln_base(c, at, breaks)
    ln_median = ln_base + _site(c, at.vs30_ms, rock_pga_g)
    if (period_of(imt) or np.inf) <= 0.1:
        ln_median = np.maximum(ln_median, ln_base_pga + _site(pga, at.vs30_ms, rock_pga_g))
    return Motion(ln_median, c.tau, c.phi)
