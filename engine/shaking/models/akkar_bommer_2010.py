from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...base.units import GRAVITY_CMS2
from ..model import LN_10, Context, Model, Motion, Row, Rows


def ln_median(c: Row, imt: str, at: Context) -> Floats:
    """The paper gives log10 of cm/s² or cm/s."""
    source = c.b1 + c.b2 * at.magnitude + c.b3 * at.magnitude**2
    path = (c.b4 + c.b5 * at.magnitude) * np.log10(np.hypot(at.rjb_km, c.b6))
    site = np.where(at.vs30_ms < 360, c.b7, np.where(at.vs30_ms <= 750, c.b8, 0.0))
    dip_slip = (np.abs(at.rake_deg) >= 45) & (np.abs(at.rake_deg) <= 135)
    mechanism = dip_slip * np.where(at.rake_deg > 0, c.b10, c.b9)
    return LN_10 * (source + path + site + mechanism) - (imt != "PGV") * np.log(GRAVITY_CMS2)


def _motion(rows: Rows, imt: str, at: Context) -> Motion:
    c = rows[imt]
    return Motion(ln_median(c, imt, at), LN_10 * c.tau, LN_10 * c.phi)


MODEL = Model(
    name="AkkarBommer2010",
    citation="Akkar and Bommer (2010), with the PGA of Bommer, Akkar and Drouet (2012)",
    formula=_motion,
    distances=("rjb_km",),
    magnitudes=(5.0, 7.6),
    max_distance_km=100,
)
