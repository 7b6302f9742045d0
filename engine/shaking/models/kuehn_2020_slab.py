from __future__ import annotations

from ..model import Context, Model, Motion, Rows
from ..regions import SLAB
from . import _kuehn

BREAKS = _kuehn.Breaks(magnitude=7.6, depth_km=80, reference_depth_km=50)


def _motion(rows: Rows, imt: str, at: Context) -> Motion:
    return _kuehn.motion(BREAKS, rows, imt, at)


MODEL = Model(
    name="KuehnEtAl2020SSlab",
    citation=_kuehn.CITATION,
    formula=_motion,
    region=SLAB,
    distances=("rrup_km",),
    depths=("ztor_km",),
    magnitudes=(5.0, 8.5),
    min_distance_km=10,
    max_distance_km=1000,
    max_depth_km=200,
    unconfirmed_ranges=True,
)
