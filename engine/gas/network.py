"""A graph from drawn pipes: snapped ends, T-junctions, and points attached to the nearest pipe.

A station is a distance along all the lines laid end to end, so one number places anything.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Ints, batches, components, group_rows, sum_by
from ..geo import earth
from ..geo.segments import Segments
from ..geo.spatial import PAIRS_PER_BATCH, PointIndex

TOUCH_M = 0.01  # nearer than this is the same place
LINE_GAP_M = 1.0  # between lines, on the scale of stations
BAND_M = 20.0
FIRST_CANDIDATES = 3


class Stations:
    def __init__(self, segments: Segments) -> None:
        self.segments = segments
        self._length_m = 1000 * segments.length_km
        starts_line = np.diff(segments.line, prepend=-1) != 0
        self.line = np.cumsum(starts_line) - 1  # of each segment, counting only real lines
        self._start_m = np.cumsum(self._length_m) - self._length_m + LINE_GAP_M * self.line
        self.first_segment = np.flatnonzero(starts_line)
        self.last_segment = np.append(self.first_segment[1:], len(segments)) - 1
        self.line_start_m = self.at(self.first_segment, 0.0)
        self.line_end_m = self.at(self.last_segment, 1.0)
        self.plane = earth.Mercator.around(segments.middle)
        start, end = map(self.plane.points_to_map, (segments.start, segments.end))
        self._start, self._step = start.T.copy(), (end - start).T.copy()  # x and y

    @cached_property
    def _middles(self) -> cKDTree:
        return cKDTree((self._start + self._step / 2).T, balanced_tree=False)

    def at(self, segment: Ints, fraction: Floats | float) -> Floats:
        return self._start_m[segment] + fraction * self._length_m[segment]

    def segment_at(self, station_m: Floats) -> Ints:
        return np.searchsorted(self._start_m, station_m + 1e-6, "right") - 1

    def lonlat(self, station_m: Floats) -> Floats:
        segment = self.segment_at(station_m)
        fraction = (station_m - self._start_m[segment]) / self._length_m[segment]
        return self.segments.position(segment, np.clip(fraction, 0, 1))

    def nearest(self, lonlat: Floats) -> tuple[Floats, Floats]:
        """The station nearest to each position, and its distance in meters."""
        xy = self.plane.points_to_map(lonlat)
        tree, longest_half = self._middles, np.hypot(*self._step).max() / 2
        station_m, distance = np.empty((2, len(xy)))
        unsure, count = np.arange(len(xy)), FIRST_CANDIDATES
        while len(unsure):
            count, is_sure = min(count, tree.n), np.empty(len(unsure), dtype=bool)
            for batch in batches(np.full(len(unsure), count, dtype=np.int64), PAIRS_PER_BATCH):
                own = unsure[batch]
                to_middle, segment = tree.query(xy[own], list(range(1, count + 1)))
                stations_m, distances = self._project(xy[own, :1], xy[own, 1:], segment)
                best = np.arange(len(own)), distances.argmin(axis=1)
                station_m[own], distance[own] = stations_m[best], distances[best]
                # A long segment can pass nearer than many short ones whose middles are nearer.
                least = np.maximum(to_middle[:, -1] - longest_half, TOUCH_M / 10)
                is_sure[batch] = distance[own] <= least
            unsure, count = unsure[~is_sure & (count < tree.n)], 4 * count
        return station_m, distance / self.plane.scale(lonlat[:, 1])

    def within(self, lonlat: Floats, reach_m: float) -> tuple[Ints, Floats, Floats]:
        """Each pass of a line within reach of a position: the position, station and distance."""
        xy, scale = self.plane.points_to_map(lonlat), self.plane.scale(lonlat[:, 1])
        # Segments look for the positions, since most are far shorter than the longest.
        x, y = xy.T.copy()
        pad = (reach_m + 0.1) * scale.max(initial=1)
        (west, south), (east, north) = (
            self._start + bound(self._step, 0) + sign * pad
            for bound, sign in ((np.minimum, -1), (np.maximum, 1))
        )
        found = [np.empty((4, 0))]
        for segment, point in PointIndex(x, y, BAND_M + pad).candidates(west, east, south, north):
            station_m, distance = self._project(x[point], y[point], segment)
            rows = np.array([point, segment, station_m, distance / scale[point]])
            found.append(rows[:, rows[3] <= reach_m])
        rows = np.hstack(found)
        point, segment, station_m, distance_m = rows[:, np.lexsort(rows[1::-1])]
        line = self.line[segment.astype(int)]
        is_new = (np.diff(point, prepend=-1) != 0) | (np.diff(line, prepend=-1) != 0)
        is_new |= np.diff(segment, prepend=-1) > 1
        best = np.lexsort((distance_m, np.cumsum(is_new)))[is_new]
        return point[best].astype(int), station_m[best], distance_m[best]

    def _project(self, x: Floats, y: Floats, segment: Ints) -> tuple[Floats, Floats]:
        x, y = x - self._start[0].take(segment), y - self._start[1].take(segment)
        dx, dy = (axis.take(segment) for axis in self._step)
        share = np.clip((x * dx + y * dy) / (dx * dx + dy * dy + 1e-18), 0, 1)
        return self.at(segment, share), np.sqrt((x - share * dx) ** 2 + (y - share * dy) ** 2)


@dataclass(frozen=True)
class Network:
    """Edges are in the order of their stations."""

    stations: Stations
    start_m: Floats
    end_m: Floats
    from_node: Ints
    to_node: Ints
    node_count: int
    taps: list[Ints]  # the nodes of each set of attached stations

    @cached_property
    def pipe(self) -> Ints:
        return self.stations.segments.pipe[self.stations.segment_at(self.start_m)]

    @cached_property
    def islands(self) -> Ints:
        return components(self.node_count, self.from_node, self.to_node)

    @property
    def node_station_m(self) -> Floats:
        station_m = np.empty(self.node_count)
        station_m[self.to_node], station_m[self.from_node] = self.end_m, self.start_m
        return station_m

    def locate(self, segment: Ints, fraction: Floats | float) -> tuple[Ints, Floats]:
        """The edge at each place, and the share of the way along it."""
        station_m = self.stations.at(segment, fraction)
        edge = np.searchsorted(self.start_m, station_m + 1e-6, "right") - 1
        share = (station_m - self.start_m[edge]) / (self.end_m - self.start_m)[edge]
        return edge, np.clip(share, 0, 1)


def build(
    stations: Stations, corners: Floats, tolerance_m: float, taps_m: Sequence[Floats]
) -> Network:
    """`corners` are the positions where lines share a drawn vertex; `taps_m` become nodes."""
    joined = _junctions(stations, corners, max(tolerance_m, TOUCH_M))
    sets = [stations.line_start_m, stations.line_end_m, *joined, *taps_m]
    everything = np.concatenate(sets)
    order = np.argsort(everything, kind="stable")
    is_new = np.diff(everything[order], prepend=-np.inf) > TOUCH_M / 10
    cut = np.empty(len(order), dtype=int)
    cut[order] = np.cumsum(is_new) - 1
    cut_m = everything[order][is_new]
    starts, ends, a, b, *taps = np.split(cut, np.cumsum([len(members) for members in sets[:-1]]))
    # A line shorter than the precision of the cuts still needs an edge.
    is_end = sum_by(ends, None, len(cut_m)) > 0
    first = np.flatnonzero(~is_end | (sum_by(starts, None, len(cut_m)) > 0))
    second = first + ~is_end[first]
    node = components(len(cut_m), a, b)
    end_m = np.maximum(cut_m[second], cut_m[first] + TOUCH_M / 10)
    tap_nodes = [node[members] for members in taps]
    return Network(
        stations, cut_m[first], end_m, node[first], node[second], node.max() + 1, tap_nodes
    )


def _junctions(stations: Stations, corners: Floats, tolerance_m: float) -> tuple[Floats, Floats]:
    """Pairs of stations that are one node.

    What touches is joined. A loose end also joins every line within the tolerance. An end that is
    joined already reaches out only to another island, so that short pipes are not bridged.
    """
    lines, segments = len(stations.line_start_m), stations.segments
    ends = np.vstack([segments.start[stations.first_segment], segments.end[stations.last_segment]])
    own_m = np.concatenate([stations.line_start_m, stations.line_end_m])
    end, other_m, distance_m = stations.within(ends, tolerance_m)
    is_elsewhere = np.abs(other_m - own_m[end]) > 1e-4 + distance_m * 1.001
    end, other_m, distance_m = end[is_elsewhere], other_m[is_elsewhere], distance_m[is_elsewhere]
    line, other_line = end % lines, stations.line[stations.segment_at(other_m)]

    touches = distance_m <= TOUCH_M
    is_loose = np.ones(2 * lines, dtype=bool)
    is_loose[end[touches]] = False
    is_stub = np.tile(stations.line_end_m - stations.line_start_m <= 2 * tolerance_m, 2)
    is_loose &= ~is_stub | np.roll(is_loose, lines)
    island = components(lines, line[touches], other_line[touches])
    joins = touches | is_loose[end] | (island[line] != island[other_line])

    reach_m = np.where(touches, TOUCH_M, tolerance_m)
    before_m, after_m = (
        other_m - stations.line_start_m[other_line],
        stations.line_end_m[other_line] - other_m,
    )
    to_end_m = np.where(before_m <= after_m, -before_m, after_m)
    other_m = other_m + np.where(np.abs(to_end_m) <= reach_m, to_end_m, 0)

    corner, corner_m, _ = stations.within(corners, TOUCH_M)
    first, group = group_rows(corner)
    return np.append(own_m[end[joins]], corner_m[first][group]), np.append(other_m[joins], corner_m)
