"""Many point sources as a few, each with its own rates at every point, which is far faster."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, sum_by
from ..geo import earth
from ..shaking.regions import region_of
from .area_source import AreaSource, Mechanism
from .rupture_layout import Sizing
from .source_rates import Bins

WIDEST_M = 1e6  # on one plane, which keeps distances and strikes true
MOST_MAGNITUDES = 100  # more are shared among steps
# Where there are more kinds of rupture than this, those of distant points are rounded.
MOST_KINDS, EXACT_WITHIN_KM = 300, 30.0
STRIKE_STEP_DEG, DIP_STEP_DEG, RAKE_STEP_DEG, DEPTH_STEP = 30, 10, 15, 0.1


class Kind(NamedTuple):
    """What points must share to be one source."""

    name: str
    region_name: str
    sizing: Sizing
    upper_km: float
    lower_km: float
    mechanisms: tuple[Mechanism, ...]


class Points(NamedTuple):
    lonlat: Floats
    bins: Bins
    distance_km: float  # the least, from the sites


def rounded(kinds: dict[Kind, list[Points]]) -> dict[Kind, list[Points]]:
    """With one mechanism for each kind of distant points, so that many kinds become few."""
    found: dict[Kind, list[Points]] = {}
    for kind, members in kinds.items():
        if near := [own for own in members if own.distance_km <= EXACT_WITHIN_KM]:
            found.setdefault(kind, []).extend(near)
        if not (far := [own for own in members if own.distance_km > EXACT_WITHIN_KM]):
            continue
        upper_km = _depth_km(kind.upper_km)
        layer = kind._replace(
            upper_km=upper_km, lower_km=max(_depth_km(kind.lower_km), upper_km + 1)
        )
        for weight, strike, dip, rake, depth_km, dip_share in kind.mechanisms:
            band = rake / RAKE_STEP_DEG
            mechanism = Mechanism(
                1.0,
                round(strike / STRIKE_STEP_DEG) * STRIKE_STEP_DEG % 360,
                max(round(dip / DIP_STEP_DEG), 1) * DIP_STEP_DEG,
                float(np.floor(band) + np.ceil(band)) / 2 * RAKE_STEP_DEG,
                _depth_km(depth_km),
                dip_share,
            )
            found.setdefault(layer._replace(mechanisms=(mechanism,)), []).extend(
                own._replace(bins=own.bins._replace(rates=own.bins.rates * weight)) for own in far
            )
    return found


def _depth_km(depth_km: float) -> float:
    """In steps of 1 km at the ground, which widen with depth."""
    return float(10 * np.expm1(DEPTH_STEP * round(np.log1p(max(depth_km, 0) / 10) / DEPTH_STEP)))


def gathered(
    kind: Kind,
    members: Sequence[Points],
    step: float,
    cell_km: float,
    plane: earth.LocalPlane | None = None,
) -> Iterator[AreaSource]:
    lonlat = np.vstack([own.lonlat for own in members])
    starts = np.cumsum([0, *(len(own.lonlat) for own in members)])
    point = np.concatenate([own.bins.point + start for own, start in zip(members, starts)])
    magnitudes = np.concatenate([own.bins.magnitudes for own in members])
    rates = np.concatenate([own.bins.rates for own in members])
    if len(np.unique(magnitudes)) > MOST_MAGNITUDES:
        below, share = np.divmod(magnitudes / (step / 2), 1)
        magnitudes = np.round(np.append(below, below + 1) * step / 2, 6)
        point, rates = np.tile(point, 2), np.append(rates * (1 - share), rates * share)
    magnitudes, column = np.unique(magnitudes, return_inverse=True)
    cells = point.astype(np.int64) * len(magnitudes) + column
    table = sum_by(cells, rates, len(lonlat) * len(magnitudes)).reshape(len(lonlat), -1)
    active = np.flatnonzero(table.any(axis=1))
    for some in [active] if plane else _compact(earth.cartesian_m(lonlat), active):
        if not len(some):
            continue
        own_plane = plane or earth.LocalPlane(earth.center(lonlat[some]))
        occurs = table[some].any(axis=0)
        own = table[some][:, occurs]
        yield AreaSource(
            name=kind.name,
            plane=own_plane,
            magnitudes=magnitudes[occurs],
            rates=own.sum(axis=0),
            sizing=kind.sizing,
            points_km=own_plane.to_km(lonlat[some]),
            shares=own.sum(axis=1) / own.sum(),
            upper_km=kind.upper_km,
            lower_km=kind.lower_km,
            mechanisms=kind.mechanisms,
            cell_km=cell_km,
            region=region_of(kind.region_name),
            region_name=kind.region_name,
            shares_by_magnitude=(own / own.sum(axis=0)).T.copy() if len(some) > 1 else None,
        )


def _compact(xyz_m: Floats, points: Ints) -> list[Ints]:
    if len(points) < 2 or (span_m := np.ptp(xyz_m[points], axis=0)).max() <= WIDEST_M:
        return [points]
    along_m = xyz_m[points, span_m.argmax()]
    is_first = along_m < along_m.min() + span_m.max() / 2
    return _compact(xyz_m, points[is_first]) + _compact(xyz_m, points[~is_first])
