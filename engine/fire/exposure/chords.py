"""The union of many ellipses, as weighted chords along the map's x.

An ellipse is cut into strips of equal area, and each strip is stood in for by one chord at a
random place in it. So the estimate of anything inside is unbiased, exact along the chords, and
exact for an ellipse that lies in one polygon. What a larger fire covers is cut from the chords.

All arrays are flat: an entry per ellipse, or per chord with `Chords.ellipse` as its owner. A
`group` is an iteration, since only its fires burn together.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints, batches, expand, sum_by
from ...geo.spatial import PointIndex

CHORD_SPACING_M = 10.0
MAX_CHORDS = 16
LEAST_CHORDS_PER_GROUP = 64  # shared by area, since the errors of few ellipses do not cancel
CHORDS_PER_BATCH = 150_000

# Where the unit circle's area quantiles lie: across it, and half the chord there.
_AREA_STEPS = 4096
_angle = np.linspace(-np.pi / 2, np.pi / 2, 4 * _AREA_STEPS)
_area_below = 0.5 + (_angle + np.sin(2 * _angle) / 2) / np.pi
_angle = np.interp((np.arange(_AREA_STEPS) + 0.5) / _AREA_STEPS, _area_below, _angle)
_ACROSS, _HALF_LENGTH = np.sin(_angle), np.cos(_angle)


class Ellipses(NamedTuple):
    """A turned ellipse is a sheared one, so its chords along x are as simple. Absent ones have no size."""

    x: Floats  # the center
    y: Floats
    along: Floats  # half the chord through the center
    across: Floats  # half the extent in y
    shear: Floats  # how far the chords' middles move in x for a step in y
    reach: Floats  # half the extent in x

    @classmethod
    def turned(
        cls, x: Floats, y: Floats, a: Floats, b: Floats, cos: Floats, sin: Floats
    ) -> Ellipses:
        """With semi-axis `a` at that angle from x."""
        if not sin.any():
            return cls(x, y, a, b, sin, a)
        across = np.sqrt((a * sin) ** 2 + (b * cos) ** 2)
        divisor = np.where(across > 0, across, 1)
        shear = (a * a - b * b) * sin * cos / divisor**2
        return cls(x, y, a * (b / divisor), across, shear, np.sqrt((a * cos) ** 2 + (b * sin) ** 2))

    @classmethod
    def around_boxes(
        cls, x: Floats, y: Floats, a: Floats, b: Floats, cos: Floats, sin: Floats
    ) -> Ellipses:
        """With the extents of turned boxes of those half sides."""
        reach, across = a * np.abs(cos) + b * np.abs(sin), a * np.abs(sin) + b * np.abs(cos)
        return cls(x, y, reach, across, 0 * x, reach)

    def take(self, index: Ints) -> Ellipses:
        return Ellipses(*(values[index] for values in self))

    def boxes_overlap(self, a: Ints, b: Ints) -> Ints:
        near_in_x = np.abs(self.x[a] - self.x[b]) < self.reach[a] + self.reach[b]
        return near_in_x & (np.abs(self.y[a] - self.y[b]) < self.across[a] + self.across[b])


class Chords(NamedTuple):
    ellipse: Ints
    y: Floats
    west: Floats
    east: Floats
    width: Floats  # the area that a unit of the chord's length stands for


def overlaps(envelopes: Ellipses, group: Ints, offset: Floats) -> tuple[Ints, Ints]:
    """Pairs (smaller, larger) of one group whose boxes overlap, sorted by the smaller."""
    size = np.maximum(envelopes.along, envelopes.across)
    if not len(size):
        return group, group
    # Of two equal fires, chance makes one the larger.
    rank = size.astype(np.float32) * (1 + 1e-8 * offset)
    band = max(4 * float(np.sqrt(np.mean(size**2))), 1.0)
    # Groups are stacked far apart, so that one search serves all.
    x, y = envelopes.x, envelopes.y + group * (np.ptp(envelopes.y) + 4 * size.max() + 2 * band)
    index = PointIndex(x, y, band)
    own = index.order  # a search is fastest in the order of its keys
    x, y, reach_x, reach_y = (
        v[own] for v in (x, y, envelopes.along + size, envelopes.across + size)
    )
    pairs = [np.empty((2, 0), dtype=np.int64)]
    for box, smaller in index.candidates(x - reach_x, x + reach_x, y - reach_y, y + reach_y):
        larger = own[box]
        lead = rank[larger] - rank[smaller]
        kept = np.flatnonzero((lead > 0) | (lead == 0) & (smaller < larger))
        pair = np.array([smaller[kept], larger[kept]])
        pairs.append(pair[:, envelopes.boxes_overlap(*pair)])
    smaller, larger = np.hstack(pairs)
    order = np.argsort(smaller, kind="stable")
    return smaller[order], larger[order]


def union_chords(
    ellipses: Ellipses, group: Ints, pairs: tuple[Ints, Ints], offset: Floats, is_mapped: bool
) -> Iterator[Chords]:
    """In batches. `pairs` come from `overlaps`; `offset` is a uniform number per ellipse.

    Only a zone that is mapped polygon by polygon needs close chords in every ellipse.
    """
    area = np.pi * ellipses.along * ellipses.across
    wanted = area * (LEAST_CHORDS_PER_GROUP / (sum_by(group, area, 0) + 1e-9)).take(group)
    if is_mapped:
        wanted = np.maximum(wanted, np.minimum(2 * ellipses.across / CHORD_SPACING_M, MAX_CHORDS))
    return uncovered_chords(ellipses, np.ceil(wanted).astype(np.int64), pairs, offset)


def uncovered_chords(
    ellipses: Ellipses, counts: Ints, pairs: tuple[Ints, Ints], offset: Floats
) -> Iterator[Chords]:
    """That many for each ellipse. Of each pair, sorted by the first, the second covers the first."""
    smaller, larger = pairs
    # The pairs came from the envelopes of all zones; most do not touch in this one.
    touch = ellipses.boxes_overlap(smaller, larger) & (ellipses.across[larger] > 0)
    smaller, larger = smaller[touch], larger[touch]
    per_chord = 1 / np.maximum(counts, 1)
    steps, strip = (_AREA_STEPS - 1e-9) * per_chord, np.pi / 2 * ellipses.across * per_chord
    costs, is_sheared = counts * (1 + np.bincount(smaller, None, len(counts))), ellipses.shear.any()
    for batch in batches(costs, CHORDS_PER_BATCH):
        ellipse, rank = expand(counts[batch])
        ellipse += batch.start
        quantile = ((rank + offset.take(ellipse)) * steps.take(ellipse)).astype(np.intp)
        share = _HALF_LENGTH.take(quantile)
        half = ellipses.along.take(ellipse) * share
        rise = ellipses.across.take(ellipse) * _ACROSS.take(quantile)
        x, y = ellipses.x.take(ellipse), ellipses.y.take(ellipse) + rise
        if is_sheared:
            x += ellipses.shear.take(ellipse) * rise
        chords = Chords(ellipse, y, x - half, x + half, strip.take(ellipse) / share)
        here = slice(*np.searchsorted(smaller, (batch.start, batch.stop)))
        if here.stop > here.start:
            pair, rank = expand(counts[smaller[here]])
            first_chord = np.cumsum(counts[batch]) - counts[batch]
            chord = first_chord[smaller[here] - batch.start][pair] + rank
            chords = _uncovered(chords, chord, ellipses, larger[here][pair])
        yield chords


def _uncovered(chords: Chords, chord: Ints, ellipses: Ellipses, cover: Ints) -> Chords:
    """The chords, less what ellipse `cover[i]` hides of chord `chord[i]`."""
    across = (chords.y[chord] - ellipses.y[cover]) / ellipses.across[cover]
    meets = np.flatnonzero(np.abs(across) < 1)
    chord, cover, across = chord[meets], cover[meets], across[meets]
    half = ellipses.along[cover] * np.sqrt(1 - across * across)
    length = chords.east - chords.west
    middle = ellipses.x[cover] + ellipses.shear[cover] * ellipses.across[cover] * across
    middle, own_length = middle - chords.west[chord], length[chord]
    start, end = (
        np.maximum((middle - half) / own_length, 0),
        np.minimum((middle + half) / own_length, 1),
    )
    # Most chords that meet another fire lie wholly in it.
    is_whole = np.ones(len(length), dtype=bool)
    is_whole[chord[end - start == 1]] = False
    hides = np.flatnonzero((end > start) & is_whole[chord])
    chord, start, end = chord[hides], start[hides], end[hides]
    is_cut = np.zeros(len(length), dtype=bool)
    is_cut[chord] = True
    cut, whole = np.flatnonzero(is_cut), np.flatnonzero(is_whole & ~is_cut)

    # Chord c lies at 2c to 2c + 1 of one number line, and ends in an empty cover. So one sort and
    # one running maximum find the gaps between the covers of all chords.
    owner = np.concatenate([chord, cut])
    start, end = (2 * owner + np.concatenate([share, np.ones(len(cut))]) for share in (start, end))
    order = np.argsort(start, kind="stable")
    owner, gap_end = owner[order], start[order]
    gap_start = np.maximum(np.maximum.accumulate(np.append(0.0, end[order]))[:-1], 2 * owner)
    is_gap = gap_end > gap_start
    owner = owner[is_gap]
    west, east = (
        chords.west[owner] + (at[is_gap] - 2 * owner) * length[owner] for at in (gap_start, gap_end)
    )
    kept = np.concatenate([whole, owner])
    return Chords(
        chords.ellipse[kept],
        chords.y[kept],
        np.concatenate([chords.west[whole], west]),
        np.concatenate([chords.east[whole], east]),
        chords.width[kept],
    )
