"""Distance along routes: lines that follow each other end to end count as one."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Ints, sum_by
from ...geo import earth
from ...geo.segments import Segments

JOIN_M = 1.0
SHARPEST_TURN_DEG = 135.0  # twin pipes that end together are not one route


def chainage_km(segments: Segments, gap_km: float) -> tuple[Floats, Floats]:
    """Of each segment's start and end, with all routes on one axis and a gap before each."""
    is_first = np.diff(segments.line, prepend=-1) != 0
    line, first = np.cumsum(is_first) - 1, np.flatnonzero(is_first)
    line_km = sum_by(line, segments.length_km, 0)
    partner = _partners(segments, first).tolist()
    origin_km, sense, at_km = np.zeros(len(first)), np.zeros(len(first)), 0.0
    # Routes are walked from their free ends. What is left then are rings.
    for end in sorted(range(len(partner)), key=lambda end: partner[end] >= 0):
        at_km += 0 if sense[end // 2] else gap_km
        while end >= 0 and not sense[end // 2]:
            own, is_backward = divmod(end, 2)
            origin_km[own], sense[own] = at_km + is_backward * line_km[own], 1 - 2 * is_backward
            at_km += line_km[own]
            end = partner[end ^ 1]
    before_km = np.cumsum(segments.length_km) - segments.length_km
    start_km = origin_km[line] + sense[line] * (before_km - before_km[first][line])
    return start_km, start_km + sense[line] * segments.length_km


def _partners(segments: Segments, first: Ints) -> Ints:
    """The end at which each goes on, or -1. Line i has ends 2i and 2i + 1. The straightest join first."""
    last = np.append(first[1:], len(segments)) - 1
    tip, inner = (
        earth.cartesian_m(np.stack([a[first], b[last]], axis=1).reshape(-1, 2))
        for a, b in ((segments.start, segments.end), (segments.end, segments.start))
    )
    outward = (tip - inner) / np.linalg.norm(tip - inner, axis=1, keepdims=True)
    pairs = cKDTree(tip).query_pairs(JOIN_M, output_type="ndarray")
    straightness = -(outward[pairs[:, 0]] * outward[pairs[:, 1]]).sum(axis=1)
    order = np.argsort(-straightness, kind="stable")
    order = order[straightness[order] > np.cos(np.radians(SHARPEST_TURN_DEG))]
    partner = np.full(len(tip), -1)
    for one, other in pairs[order].tolist():
        if partner[one] < 0 and partner[other] < 0 and one // 2 != other // 2:
            partner[one], partner[other] = other, one
    return partner
