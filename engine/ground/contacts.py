"""Where lines meet a trace, however they are cut, ordered or directed.

A contact is a connected run of line inside a narrow band around the trace. It counts once, or
once for each two arms that lead out of it where several lines pass through one point.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Ints, expand, mean_by

BAND_KM = 0.001  # to each side; wider than the error of snapping and reprojecting


class Contacts(NamedTuple):
    """In order along the segments."""

    segment: Ints
    fraction: Floats
    angle_deg: Floats
    touching: Ints  # every segment in the band, also those whose contact a neighbor counts


class _Pieces(NamedTuple):
    """The parts of segments inside the band."""

    segment: Ints
    enters: Floats  # fractions of the segment
    leaves: Floats
    angle_deg: Floats


def contacts(start_km: Floats, end_km: Floats, edges_km: Floats, weakness: Floats) -> Contacts:
    """`edges_km` is (edges, 2 ends, 2). Of segments that share a contact, the weakest takes it."""
    along_km = end_km - start_km
    pieces = _clipped(start_km, along_km, edges_km)
    if not len(pieces.segment):
        return Contacts(pieces.segment, pieces.enters, pieces.angle_deg, pieces.segment)
    segment, enters, leaves, angle_deg = pieces = _merged(pieces)
    start_km, along_km, weakness = start_km[segment], along_km[segment], weakness[segment]
    count, contact = _connected(pieces, start_km, along_km)

    length_km = np.maximum(np.hypot(*along_km.T), 1e-12)
    middle_km = start_km + along_km * (enters + leaves)[:, None] / 2
    weight = length_km * (leaves - enters) + 1e-12
    center_km = np.column_stack([mean_by(contact, axis, weight, count) for axis in middle_km.T])
    to_center_km = center_km[contact] - start_km
    fraction = np.clip((to_center_km * along_km).sum(axis=1) / length_km**2, enters, leaves)
    miss = np.floor(np.hypot(*(to_center_km - along_km * fraction[:, None]).T) / (BAND_KM / 4))
    # The last resort is the place, along a slant that no grid of streets is likely to be square to.
    best = np.lexsort((middle_km @ (1.0, 0.37), miss, -weakness, contact))
    best = best[np.diff(contact[best], prepend=-1) > 0]

    arm = np.concatenate([np.flatnonzero(enters > 0), np.flatnonzero(leaves < 1)])
    arm = arm[np.lexsort((arm, -weakness[arm], contact[arm]))]
    arms = np.bincount(contact[arm], minlength=count)
    of_arm, rank = expand(arms)
    through = arm[(arms[of_arm] >= 4) & (rank % 2 == 0) & (rank + 1 < arms[of_arm])]
    chosen = np.sort(np.concatenate([best[arms < 4], through]))
    return Contacts(segment[chosen], fraction[chosen], angle_deg[chosen], np.unique(segment))


def _clipped(start_km: Floats, along_km: Floats, edges_km: Floats) -> _Pieces:
    """To a rectangle around each edge."""
    found = [np.empty((4, 0))]
    for first, last in edges_km:
        length_km = np.hypot(*(last - first))
        if length_km < 1e-9:
            continue
        east, north = (last - first) / length_km
        axes = np.array([[east, north], [north, -east]])
        origin, step = (start_km - (first + last) / 2) @ axes, along_km @ axes
        step[np.abs(step) < 1e-15] = 1e-15
        half_km = np.array([length_km / 2 + BAND_KM, BAND_KM])
        a, b = (-half_km - origin) / step, (half_km - origin) / step
        enters = np.maximum(np.minimum(a, b).max(axis=1), 0)
        leaves = np.minimum(np.maximum(a, b).min(axis=1), 1)
        hit = np.flatnonzero(enters <= leaves)
        angle_deg = np.degrees(np.arctan2(np.abs(step[hit, 1]), np.abs(step[hit, 0])))
        found.append(np.array([hit, enters[hit], leaves[hit], angle_deg]))
    rows = np.hstack(found)
    segment, *rest = rows[:, np.lexsort(rows[1::-1])]
    return _Pieces(segment.astype(np.int64), *rest)


def _merged(pieces: _Pieces) -> _Pieces:
    """Those of one segment that overlap, as at a vertex of the trace, become one."""
    segment, enters, leaves, angle_deg = pieces
    reached = np.maximum.accumulate(2 * segment + leaves)
    is_new = np.append(True, (2 * segment + enters)[1:] > reached[:-1])
    first = np.flatnonzero(is_new)
    return _Pieces(
        segment[first],
        enters[first],
        np.maximum.reduceat(leaves, first),
        mean_by(np.cumsum(is_new) - 1, angle_deg, leaves - enters + 1e-12, len(first)),
    )


def _connected(pieces: _Pieces, start_km: Floats, along_km: Floats) -> tuple[int, Ints]:
    """The number of contacts and each piece's own. Pieces join where their segments' ends meet."""
    count, starts, ends = len(start_km), pieces.enters == 0, pieces.leaves == 1
    owner = np.concatenate([np.flatnonzero(starts), np.flatnonzero(ends)])
    if len(owner) < 2:
        return count, np.arange(count)
    ends_km = np.vstack([start_km[starts], (start_km + along_km)[ends]])
    a, b = owner[cKDTree(ends_km).query_pairs(2 * BAND_KM, output_type="ndarray")].T
    links = coo_matrix((np.ones(len(a)), (a, b)), shape=(count, count))
    return connected_components(links, directed=False)
