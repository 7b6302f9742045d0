from __future__ import annotations

import numpy as np

from ...base.units import GRAVITY_MS2
from ..model import LN_10, Context, Model, Motion, Rows

REGIONS = ("iran", "alborz_central", "zagros")
COMPONENTS = ("horizontal", "vertical")
MIN_DISTANCE_KM = 5.0  # our limit: the model grows without bound toward the hypocenter


def _motion(rows: Rows, imt: str, at: Context) -> Motion:
    c = rows[imt]
    # Where b is positive, the formula turns upward beyond this distance: hold its least value.
    turning_km = 1 / (LN_10 * c.b) if c.b > 0 else np.inf
    x_km = np.clip(at.rhypo_km, MIN_DISTANCE_KM, turning_km)
    site = np.array([c.c4, c.c3, c.c2, c.c1])[np.searchsorted([300, 500, 700], at.vs30_ms, "right")]
    log10_si = c.a * at.magnitude + c.b * x_km - np.log10(x_km) + site  # m/s² or m/s
    to_our_unit = 100 if imt == "PGV" else 1 / GRAVITY_MS2
    return Motion.from_total(LN_10 * log10_si + np.log(to_our_unit), LN_10 * c.sigma_log10)


MODEL = Model(
    name="Zare1999",
    citation="Zare, Ghafory-Ashtiany and Bard (1999), Iran",
    formula=_motion,
    distances=("rhypo_km",),
    magnitudes=(2.7, 7.4),
    max_distance_km=200,
    total_sigma_only=True,
    unconfirmed="its equation, units and site classes (the coefficients are checked)",
    variant=(("region", REGIONS[0]), ("component", COMPONENTS[0])),
)
