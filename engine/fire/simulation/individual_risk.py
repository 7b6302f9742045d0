"""The chance a year of death from heat, for someone who is always outdoors at one place."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, Ints, expand, sum_by
from ...base.feedback import Progress
from ...geo import earth
from ...geo.raster import GridFrame
from ...geo.segments import Segments
from ..flames.releases import Releases
from ..flames.zones import CONTOURS, DEATH_WEIGHTS, Footprints
from ..wind import Winds

POINTS_PER_CELL = 12
LEAST_POINTS = 400
SECTORS = 72
GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
_ROWS = [CONTOURS.index(name) for name in DEATH_WEIGHTS]
Points = tuple[Floats, Floats]


def lethal_reach_m(footprints: Footprints) -> float:
    along, across, shift = (
        m[_ROWS] for m in (footprints.along_m, footprints.across_m, footprints.shift_m)
    )
    return float(np.hypot(np.abs(shift) + along, across).max())


def typical_width_m(footprints: Footprints, release: Ints, rates: Floats) -> float:
    """Of the widest lethal zone, with each fire weighted by its rate and area."""
    along, across = (m[_ROWS[0], release] for m in (footprints.along_m, footprints.across_m))
    weights = rates * along * across
    return float(2 * np.average(across, weights=weights)) if weights.any() else np.inf


def individual_risk(
    frame: GridFrame,
    segments: Segments,
    fires: tuple[Ints, Floats],
    releases: Releases,
    winds: Winds,
    progress: Progress,
) -> Floats:
    """Each cell's mean. `fires` are releases and their rates a year, both (segments, openings).

    Fires add up, so ground that two fires of one earthquake reach counts twice.
    """
    footprints, rose = releases.footprints, winds.rose(SECTORS)
    downwind_deg = winds.fixed_to_deg or 0.0
    to_cells = np.linalg.inv(
        _cell_vectors_m(frame, np.array([[frame.columns, frame.rows]]) / 2, downwind_deg)[0]
    )
    pad = int(np.abs(to_cells).sum(axis=0).max() * lethal_reach_m(footprints)) + 3
    wide = replace(
        frame,
        west=frame.west - 2 * pad * frame.cell_width,
        north=frame.north + 2 * pad * frame.cell_height,
        rows=frame.rows + 4 * pad,
        columns=frame.columns + 4 * pad,
    )
    segment, cell, share = _along_pipes(wide, segments, pad, downwind_deg)
    release, rates = (values[segment].ravel() for values in fires)
    openings = fires[0].shape[1]
    size = wide.rows * wide.columns
    keys, key = np.unique(
        release.astype(np.int64) * size + np.repeat(cell, openings), return_inverse=True
    )
    per_m2 = sum_by(key, rates * np.repeat(share, openings), len(keys))
    keys, per_m2 = keys[per_m2 > 0], per_m2[per_m2 > 0]
    risk = np.zeros(size)
    for one in np.unique(keys // size):
        progress(one / len(releases))
        own = slice(*np.searchsorted(keys, np.array([one, one + 1], dtype=np.int64) * size))
        columns = releases.in_wind(one, np.arange(len(rose)))
        by_speed = [_lethal_points(footprints, column, to_cells) for column in columns]
        to_grid = _by_rose if winds.fixed_to_deg is None else _in_place
        steps, lethal_m2 = to_grid(by_speed, rose, to_cells)
        offsets, which = np.unique(steps @ (1, wide.columns), return_inverse=True)
        pair = (keys[own] % size, per_m2[own]), (offsets, sum_by(which, lethal_m2, len(offsets)))
        few, (cells, values) = sorted(pair, key=lambda part: len(part[0]))
        for offset, factor in zip(*few):
            risk[cells + offset] += values * factor
    return -np.expm1(-risk.reshape(wide.rows, -1)[2 * pad : -2 * pad, 2 * pad : -2 * pad])


def _cell_vectors_m(frame: GridFrame, at: Floats, downwind_deg: float) -> Floats:
    """(places, column step and row step, along and across the wind)."""
    lonlat = frame.to_lonlat((at[:, None] + np.array([[0, 0], [1, 0], [0, 1]])).reshape(-1, 2))
    plane = earth.Mercator.around(lonlat, downwind_deg)
    xy = plane.points_to_map(lonlat).reshape(-1, 3, 2)
    return (xy[:, 1:] - xy[:, :1]) / plane.scale(lonlat[::3, 1])[:, None, None]


def _along_pipes(
    frame: GridFrame, segments: Segments, margin: int, downwind_deg: float
) -> tuple[Ints, Ints, Floats]:
    """Points on the pipes, `margin` cells inside the frame: segment, cell, and share of it per m²."""
    start, end = frame.from_lonlat(segments.start), frame.from_lonlat(segments.end)
    size = np.array([frame.columns, frame.rows])
    near = np.flatnonzero(
        ((np.maximum(start, end) > 0) & (np.minimum(start, end) < size)).all(axis=1)
    )
    if not len(near):
        return near, near, np.empty(0)
    start, step = start[near], (end - start)[near]
    counts = np.ceil(2 * np.hypot(*step.T)).astype(int) + 1
    cell_m2 = np.abs(np.linalg.det(_cell_vectors_m(frame, start, downwind_deg)))
    owner, rank = expand(counts)
    at = np.floor(start[owner] + step[owner] * ((rank + 0.5) / counts[owner])[:, None]).astype(int)
    inside = ((at >= margin) & (at < size - margin)).all(axis=1)
    owner, (column, row) = owner[inside], at[inside].T
    return near[owner], row * frame.columns + column, 1 / (counts * cell_m2)[owner]


def _lethal_points(footprints: Footprints, release: int, to_cells: Floats) -> Points:
    """Meters along and across the wind from a fire, and each point's area times its lethality."""
    points, areas = [], []
    for row, weight in zip(_ROWS, DEATH_WEIGHTS.values()):
        along, across, shift = (
            m[row, release] for m in (footprints.along_m, footprints.across_m, footprints.shift_m)
        )
        area_m2 = np.pi * along * across
        count = max(int(POINTS_PER_CELL * area_m2 * abs(np.linalg.det(to_cells))), LEAST_POINTS)
        # A sunflower's seeds cover the ellipse evenly.
        radius, angle = np.sqrt((np.arange(count) + 0.5) / count), GOLDEN_ANGLE * np.arange(count)
        points.append([shift + along * radius * np.cos(angle), across * radius * np.sin(angle)])
        areas.append(np.full(count, weight * area_m2 / count))
    return np.hstack(points).T, np.concatenate(areas)


def _in_place(by_speed: Sequence[Points], rose: Floats, to_cells: Floats) -> tuple[Ints, Floats]:
    """The steps in columns and rows to each point's cell, for a wind of one direction."""
    amounts = [chance * own for chance, (_, own) in zip(rose.sum(axis=1), by_speed)]
    xy_m = np.vstack([xy_m for xy_m, _ in by_speed])
    return np.round(xy_m @ to_cells).astype(int), np.concatenate(amounts)


def _by_rose(by_speed: Sequence[Points], rose: Floats, to_cells: Floats) -> tuple[Ints, Floats]:
    """Each point is shared among the cells at its distance, as the winds turn it. x is north."""
    to_m = np.linalg.inv(to_cells)
    ring_m = np.hypot(*to_m.T).max()

    def ring_and_sector(xy_m: Floats) -> tuple[Ints, Ints]:
        bearing = np.round(np.arctan2(-xy_m[:, 1], xy_m[:, 0]) * SECTORS / (2 * np.pi))
        return np.round(np.hypot(*xy_m.T) / ring_m).astype(int), bearing.astype(int) % SECTORS

    places = [ring_and_sector(xy_m) for xy_m, _ in by_speed]
    rings = max(ring.max() for ring, _ in places) + 1
    turns = (np.arange(SECTORS) - np.arange(SECTORS)[:, None]) % SECTORS
    turned = np.zeros((rings, SECTORS))
    for (ring, sector), (_, amounts), chances in zip(places, by_speed, rose):
        turned += (
            sum_by(ring * SECTORS + sector, amounts, turned.size).reshape(turned.shape)
            @ chances[turns]
        )
    most = int(rings * ring_m * np.hypot(*to_cells).max())
    steps = np.mgrid[-most : most + 1, -most : most + 1].reshape(2, -1).T
    ring, sector = ring_and_sector(steps @ to_m)
    steps, ring, sector = (values[ring < rings] for values in (steps, ring, sector))
    # The innermost cells span many sectors. A ring's area grows with its number; the first is a disk.
    turned[:2] = turned[:2].mean(axis=1, keepdims=True)
    density = turned[ring, sector] / np.maximum(ring, 1 / 8) + 1e-300
    return steps, density / density.sum() * turned.sum()
