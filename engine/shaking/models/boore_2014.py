from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, ramp
from ..model import Context, Model, Motion, Row, Rows


def _ln_rock(c: Row, at: Context) -> Floats:
    dip_slip = (np.abs(at.rake_deg) > 30) & (np.abs(at.rake_deg) < 150)
    mechanism = np.where(dip_slip, np.where(at.rake_deg > 0, c.e3, c.e2), c.e1)
    excess = at.magnitude - c.Mh
    source = mechanism + np.where(excess <= 0, c.e4 * excess + c.e5 * excess**2, c.e6 * excess)
    r_km = np.sqrt(at.rjb_km**2 + c.h**2)
    spreading = (c.c1 + c.c2 * (at.magnitude - 4.5)) * np.log(r_km)
    return source + spreading + (c.c3 + c.Dc3) * (r_km - 1)


def _site(c: Row, vs30_ms: Floats, rock_pga_g: Floats) -> Floats:
    softness = c.f4 * (np.exp(c.f5 * (np.minimum(vs30_ms, 760) - 360)) - np.exp(400 * c.f5))
    return c.c * np.log(np.minimum(vs30_ms, c.Vc) / 760) + softness * np.log(1 + rock_pga_g / 0.1)


def _motion(rows: Rows, imt: str, at: Context) -> Motion:
    c = rows[imt]
    ln_rock_pga = _ln_rock(rows["PGA"], at)
    ln_rock = ln_rock_pga if imt == "PGA" else _ln_rock(c, at)
    size = ramp(at.magnitude - 4.5)
    far = ramp(np.log(np.maximum(at.rjb_km, c.R1) / c.R1) / np.log(c.R2 / c.R1))
    soft = ramp(np.log(300 / at.vs30_ms) / np.log(300 / 225))
    return Motion(
        ln_rock + _site(c, at.vs30_ms, np.exp(ln_rock_pga)),
        c.tau1 + (c.tau2 - c.tau1) * size,
        c.f1 + (c.f2 - c.f1) * size + c.DfR * far - c.DfV * soft,
    )


MODEL = Model(
    name="BooreEtAl2014",
    citation="Boore, Stewart, Seyhan and Atkinson (2014), global, without the basin term",
    formula=_motion,
    distances=("rjb_km",),
    magnitudes=(3.0, 8.5),
    max_distance_km=400,
)
