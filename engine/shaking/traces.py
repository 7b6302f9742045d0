"""Fault traces as polylines in km: measuring, cutting, and following them across features."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from shapely.geometry import LineString
from shapely.ops import linemerge

from ..base.arrays import Floats

HEADING_OVER_KM = 5.0
MAX_BEND_DEG = 70.0
# A line that was merely cut goes on around any corner, but not back along a second strand.
MAX_BEND_AT_CUT_DEG, CUT_KM = 120.0, 0.001
# When choosing among continuations, these count as much as so many degrees of bend.
OTHER_NAME_DEG = 25.0
GAP_DEG_PER_KM = 20.0
MIN_GAIN_KM = 0.05


def stations_km(trace: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(trace, axis=0).T))])


def point_at(trace: Floats, station_km: Floats | float) -> Floats:
    stations = stations_km(trace)
    return np.stack([np.interp(station_km, stations, axis) for axis in trace.T], axis=-1)


def cut(trace: Floats, start_km: float, end_km: float) -> Floats:
    stations = stations_km(trace)
    inner = trace[(stations > start_km + 1e-9) & (stations < end_km - 1e-9)]
    return np.vstack([point_at(trace, start_km), inner, point_at(trace, end_km)])


def nearest(trace: Floats, point: Floats) -> tuple[float, float]:
    """The station on the trace nearest to the point, and its distance."""
    start, delta = trace[:-1], np.diff(trace, axis=0)
    squared = np.maximum((delta**2).sum(axis=1), 1e-18)
    share = np.clip(((point - start) * delta).sum(axis=1) / squared, 0, 1)
    distances = np.hypot(*(start + share[:, None] * delta - point).T)
    edge = int(distances.argmin())
    station = stations_km(trace)[edge] + share[edge] * np.sqrt(squared[edge])
    return float(station), float(distances[edge])


def simplified(trace: Floats, tolerance_km: float) -> Floats:
    kept = np.array(LineString(trace).simplify(tolerance_km, preserve_topology=False).coords)
    kept = kept if len(kept) > 1 and stations_km(kept)[-1] > 0 else trace
    return kept[np.diff(stations_km(kept), prepend=-1) > 1e-9]


def joined(lines: Sequence[Floats]) -> list[Floats]:
    """Lines that meet end to end become one, which runs the way that most of them do."""
    if len(lines) < 2:
        return list(lines)
    merged = linemerge([line.tolist() for line in lines])
    found = [np.array(line.coords) for line in getattr(merged, "geoms", [merged])]
    steps = {(*a, *b) for line in lines for a, b in zip(line, line[1:])}

    def as_drawn(line: Floats) -> Floats:
        signs = [1 if (*a, *b) in steps else -1 for a, b in zip(line, line[1:])]
        return line if np.diff(stations_km(line)) @ signs >= 0 else line[::-1]

    return [as_drawn(line) for line in found]


def right_of(trace: Floats) -> Floats:
    """The unit vector to the right of the mean strike."""
    chord = trace[-1] - trace[0]
    east, north = chord if np.hypot(*chord) > 1e-9 else trace[1] - trace[0]
    return np.array([north, -east]) / np.hypot(east, north)


def follow(
    traces: Sequence[Floats], names: Sequence[str], first: int, gap_km: float, reach_km: float
) -> Floats:
    """Trace `first`, continued up to `reach_km` at both ends along the straightest neighbors."""
    path = traces[first]
    unused = set(range(len(traces))) - {first}
    low = np.array([trace.min(axis=0) for trace in traces]) - gap_km
    high = np.array([trace.max(axis=0) for trace in traces]) + gap_km
    for _ in ("forward", "backward"):
        goal_km = stations_km(path)[-1] + reach_km
        while stations_km(path)[-1] < goal_km:
            close = np.flatnonzero(((low <= path[-1]) & (path[-1] <= high)).all(axis=1))
            options = [
                (cost + OTHER_NAME_DEG * (names[index] != names[first]), index, rest)
                for index in close
                if index in unused
                for cost, rest in _continuations(
                    path, traces[index], gap_km, names[index] == names[first]
                )
            ]
            if not options:
                break
            _, index, rest = min(options, key=lambda option: option[:2])
            unused.remove(index)
            path = np.vstack([path, rest])
        path = path[::-1]
    return path


def _continuations(
    path: Floats, trace: Floats, gap_km: float, is_same_name: bool
) -> list[tuple[float, Floats]]:
    """The parts of `trace` that lead on from the end of `path`, each with its cost in degrees."""
    station, distance = nearest(trace, path[-1])
    if distance > gap_km:
        return []
    heading = path[-1] - point_at(path[::-1], HEADING_OVER_KM)
    is_cut = is_same_name and np.hypot(*(trace[[0, -1]] - path[-1]).T).min() <= CUT_KM
    max_bend_deg = MAX_BEND_AT_CUT_DEG if is_cut else MAX_BEND_DEG
    options = []
    for rest in (cut(trace, station, stations_km(trace)[-1]), cut(trace, 0, station)[::-1]):
        onward = point_at(rest, HEADING_OVER_KM) - rest[0]
        cross = heading[0] * onward[1] - heading[1] * onward[0]
        bend_deg = abs(np.degrees(np.arctan2(cross, heading @ onward)))
        if bend_deg <= max_bend_deg and np.hypot(*onward) > MIN_GAIN_KM:
            options.append((bend_deg + GAP_DEG_PER_KM * distance, rest))
    return options
