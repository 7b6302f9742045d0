from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import ramp
from ..model import Context, Motion, Rows
from . import atkinson_boore_2006 as original


def _motion(rows: Rows, imt: str, at: Context) -> Motion:
    c = rows[imt]
    log_stress_bars = 3.45 - 0.2 * np.maximum(at.magnitude, 5)
    doublings = (log_stress_bars - np.log10(140)) / np.log10(2)
    per_doubling = 0.05 + c.delta * ramp((at.magnitude - c.M1) / (c.Mh - c.M1))
    return original.with_stress(rows, imt, at, doublings * per_doubling)


MODEL = replace(
    original.MODEL,
    name="AtkinsonBoore2006Modified2011",
    citation="Atkinson and Boore (2006), eastern North America, with the stress drop of 2011",
    formula=_motion,
    coefficients=original.MODEL.name,
)
