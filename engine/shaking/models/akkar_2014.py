from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ..model import Context, Model, Motion, Row, Rows


def mechanism(rake_deg: Floats, normal: float, reverse: float) -> Floats:
    dip_slip = (np.abs(rake_deg) > 45) & (np.abs(rake_deg) < 135)
    return dip_slip * np.where(rake_deg > 0, reverse, normal)


def site(linear: float, nonlinear: float, vs30_ms: Floats, rock_pga_g: Floats) -> Floats:
    """Sandıkkaya, Akkar and Bard (2013)."""
    ratio = np.minimum(vs30_ms, 1000) / 750
    stiffness = np.minimum(ratio, 1) ** 3.2
    softening = np.log((rock_pga_g + 2.5 * stiffness) / ((rock_pga_g + 2.5) * stiffness))
    return linear * np.log(ratio) + nonlinear * softening


def _ln_rock(c: Row, at: Context) -> Floats:
    excess = at.magnitude - 6.75
    source = c.a1 + np.where(excess <= 0, c.a2, c.a7) * excess + c.a3 * (8.5 - at.magnitude) ** 2
    path = (c.a4 + c.a5 * excess) * np.log(np.hypot(at.rjb_km, c.a6))
    return source + path + mechanism(at.rake_deg, c.a8, c.a9)


def _motion(rows: Rows, imt: str, at: Context) -> Motion:
    c = rows[imt]
    rock_pga_g = np.exp(_ln_rock(rows["PGA"], at))
    return Motion(_ln_rock(c, at) + site(c.b1, c.b2, at.vs30_ms, rock_pga_g), c.tau, c.phi)


MODEL = Model(
    name="AkkarEtAlRjb2014",
    citation="Akkar, Sandıkkaya and Bommer (2014), Europe and the Middle East",
    formula=_motion,
    distances=("rjb_km",),
    magnitudes=(4.0, 8.0),
    max_distance_km=200,
    vs30_ms=(150, 1200),
)
