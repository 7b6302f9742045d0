from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, positive
from ..model import LN_10, Context, Model, Motion, Row, Rows
from ..regions import STABLE
from ._boore_atkinson import site


def _ln_rock(c: Row, at: Context) -> Floats:
    """Boore and Atkinson (2008), for active crust."""
    dip_slip = (np.abs(at.rake_deg) > 30) & (np.abs(at.rake_deg) < 150)
    mechanism = np.where(dip_slip, np.where(at.rake_deg > 0, c.e4, c.e3), c.e2)
    excess = at.magnitude - c.Mh
    source = mechanism + np.where(excess <= 0, c.e5 * excess + c.e6 * excess**2, c.e7 * excess)
    r_km = np.hypot(at.rjb_km, c.h)
    return source + (c.c1 + c.c2 * (at.magnitude - 4.5)) * np.log(r_km) + c.c3 * (r_km - 1)


def _motion(rows: Rows, imt: str, at: Context) -> Motion:
    c, m = rows[imt], at.magnitude
    small = positive(3.888 - 0.674 * m) - positive(2.933 - 0.510 * m) * np.log10(at.rjb_km + 10)
    eastern = c.c + c.d * at.rjb_km
    ln_western = _ln_rock(c, at) + site(c, at.vs30_ms, _ln_rock(rows["PGA"], at))
    # The table rounds all three deviations; the total is kept, since hazard follows it.
    to_total = c.sigma / np.hypot(c.tau, c.phi)
    return Motion(ln_western + (small + eastern) * LN_10, c.tau * to_total, c.phi * to_total)


MODEL = Model(
    name="Atkinson2008prime",
    citation="Atkinson (2008), eastern North America, as revised by Atkinson and Boore (2011)",
    formula=_motion,
    region=STABLE,
    distances=("rjb_km",),
    magnitudes=(4.0, 8.0),
    max_distance_km=700,
    vs30_ms=(180, 1300),
    unconfirmed_ranges=True,
    unconfirmed="its PGA and PGV beyond about 50 km: their distance terms, which are OpenQuake's, "
    "look swapped, so that PGV hardly falls beyond 200 km",
)
