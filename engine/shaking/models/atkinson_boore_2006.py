from __future__ import annotations

from typing import Any

import numpy as np

from ...base.arrays import Floats, positive
from ...base.units import GRAVITY_CMS2
from ..model import LN_10, Context, Model, Motion, Row, Rows
from ..regions import STABLE
from ._boore_atkinson import site

HARD_ROCK_MS = 2000
SIGMA_LOG10 = 0.30


def _log_rock(row: Row, prefix: str, at: Context) -> Floats:
    """`prefix` picks the columns: c for 760 m/s, h for hard rock."""
    c1, c2, c3, c4, c5, c6, c7, c8, c9, c10 = (getattr(row, f"{prefix}{n}") for n in range(1, 11))
    m, r_km = at.magnitude, np.maximum(at.rrup_km, 1)
    log_r = np.log10(r_km)
    return (
        c1
        + c2 * m
        + c3 * m**2
        + (c4 + c5 * m) * np.minimum(log_r, np.log10(70))
        + (c6 + c7 * m) * positive(log_r - np.log10(140))
        + (c8 + c9 * m) * positive(1 - log_r)
        + c10 * r_km
    )


def with_stress(rows: Rows, imt: str, at: Context, log_stress_factor: Any) -> Motion:
    c, ln_g = rows[imt], np.log(GRAVITY_CMS2)
    # The rock PGA takes this measure's stress factor, as in OpenQuake.
    ln_rock_pga_g = (_log_rock(rows["PGA"], "c", at) + log_stress_factor) * LN_10 - ln_g
    ln_median = _log_rock(c, "c", at) * LN_10 + site(c, at.vs30_ms, ln_rock_pga_g)
    if np.any(is_hard := at.vs30_ms >= HARD_ROCK_MS):
        ln_median = np.where(is_hard, _log_rock(c, "h", at) * LN_10, ln_median)
    ln_median = ln_median + log_stress_factor * LN_10 - ln_g * (imt != "PGV")
    return Motion.from_total(ln_median, SIGMA_LOG10 * LN_10)


def _motion(rows: Rows, imt: str, at: Context) -> Motion:
    return with_stress(rows, imt, at, 0.0)


MODEL = Model(
    name="AtkinsonBoore2006",
    citation="Atkinson and Boore (2006), eastern North America, 140 bars",
    formula=_motion,
    region=STABLE,
    distances=("rrup_km",),
    magnitudes=(3.5, 8.0),
    max_distance_km=1000,
    vs30_ms=(180, 4000),
    total_sigma_only=True,
    unconfirmed_ranges=True,
)
