from __future__ import annotations

from ...base.arrays import Floats
from ..model import Context, Model, Motion, Row, Rows
from ..regions import INTERFACE
from . import _parker


def _ln_rock(c: Row, at: Context) -> Floats:
    return _parker.ln_rock(c, at, at.magnitude - 7.9, 10 ** (0.252 * at.magnitude - 0.82))


def _motion(rows: Rows, imt: str, at: Context) -> Motion:
    return _parker.motion(_ln_rock, rows, imt, at)


MODEL = Model(
    name="ParkerEtAl2020SInter",
    citation=_parker.CITATION,
    formula=_motion,
    region=INTERFACE,
    distances=("rrup_km",),
    magnitudes=(4.5, 9.5),
    min_distance_km=20,
    max_distance_km=1000,
    max_depth_km=40,
    vs30_ms=(150, 2000),
    unconfirmed_ranges=True,
)
