from __future__ import annotations

from ...base.arrays import positive
from ..model import LN_10, Context, Model, Motion, Rows
from .akkar_bommer_2010 import ln_median


def _motion(rows: Rows, imt: str, at: Context) -> Motion:
    c = rows[imt]
    tau, phi = positive(c.tau + c.tau_m * at.magnitude), positive(c.phi + c.phi_m * at.magnitude)
    return Motion(ln_median(c, imt, at), LN_10 * tau, LN_10 * phi)


MODEL = Model(
    name="AkkarBommer2007",
    citation="Akkar and Bommer (2007), which the authors replaced with AkkarBommer2010",
    formula=_motion,
    distances=("rjb_km",),
    magnitudes=(5.0, 7.6),
    max_distance_km=100,
    unconfirmed="its PGV coefficients (those of PGA are checked)",
)
