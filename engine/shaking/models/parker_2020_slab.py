from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ..model import Context, Model, Motion, Row, Rows
from ..regions import SLAB
from . import _parker


def _ln_rock(c: Row, at: Context) -> Floats:
    excess = at.magnitude - 7.6
    near_km = 35 * (35 / 3.12) ** (np.minimum(excess, 0) / 3.6)
    depth = c.d + c.m * (np.clip(at.hypo_depth_km, 20, 67) - 67)
    return _parker.ln_rock(c, at, excess, near_km) + depth


def _motion(rows: Rows, imt: str, at: Context) -> Motion:
    return _parker.motion(_ln_rock, rows, imt, at)


MODEL = Model(
    name="ParkerEtAl2020SSlab",
    citation=_parker.CITATION,
    formula=_motion,
    region=SLAB,
    distances=("rrup_km",),
    depths=("hypo_depth_km",),
    magnitudes=(4.5, 8.5),
    min_distance_km=35,
    max_distance_km=1000,
    max_depth_km=200,
    vs30_ms=(150, 2000),
    unconfirmed_ranges=True,
)
