from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, positive, ramp
from ..model import Context, Model, Motion, Row, Rows
from .akkar_2014 import mechanism, site


def _ln_rock(c: Row, at: Context) -> Floats:
    excess = at.magnitude - 7
    source = c.b1 + np.where(excess <= 0, c.b2, c.b7) * excess + c.b3 * (8.5 - at.magnitude) ** 2
    spreading = (c.b4 + c.b5 * excess) * np.log(np.hypot(at.rjb_km, c.b6))
    anelastic = c.b10 * positive(at.rjb_km - 80)
    return source + spreading + anelastic + mechanism(at.rake_deg, c.b8, c.b9)


def _motion(rows: Rows, imt: str, at: Context) -> Motion:
    c = rows[imt]
    amplification = site(c.sb1, c.sb2, at.vs30_ms, np.exp(_ln_rock(rows["PGA"], at)))
    weight = c.a1 + (c.a2 - c.a1) * ramp((at.magnitude - 6) / 0.5)
    return Motion(_ln_rock(c, at) + amplification, weight * c.sd2, weight * c.sd1)


MODEL = Model(
    name="KaleEtAl2015Iran",
    citation="Kale, Akkar, Ansari and Hamzehloo (2015), Iran",
    formula=_motion,
    distances=("rjb_km",),
    magnitudes=(4.0, 8.0),
    max_distance_km=200,
    vs30_ms=(150, 1200),
)
