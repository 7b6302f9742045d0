from __future__ import annotations

import numpy as np

from ...base.units import GRAVITY_CMS2
from ..model import LN_10, Context, Model, Motion, Rows

MIN_DISTANCE_KM = 1.0  # our limit: the formula fails at zero


def _motion(rows: Rows, imt: str, at: Context) -> Motion:
    c, r_km = rows[imt], np.maximum(at.rhypo_km, MIN_DISTANCE_KM)
    log10_cms2 = (
        np.sqrt(2 * at.magnitude) - np.log10((at.magnitude + r_km) * c.divisor) + c.near / r_km
    )
    return Motion.from_total(LN_10 * log10_cms2 - np.log(GRAVITY_CMS2), LN_10 * c.sigma_log10)


MODEL = Model(
    name="GhodratiAmiri2014",
    citation="Ghodrati Amiri et al. (2014), Iran, with Mw for its surface-wave magnitude",
    formula=_motion,
    distances=("rhypo_km",),
    magnitudes=(4.0, 7.7),
    max_distance_km=200,
    vs30_ms=(50, 4000),
    total_sigma_only=True,
    unconfirmed="its equation, unit, range and sigma: no source for it was found",
    variant=(("component", "horizontal"),),
)
