"""The town's gas: a transmission line past its edge, and mains under its streets."""

from __future__ import annotations

from typing import Any

import numpy as np
from shapely.geometry import LineString, Point
from shapely.ops import nearest_points, unary_union

from .files import Feature
from .streets import Plan, curve

MAINS_BAR, TRANSMISSION_BAR = 2, 50
TRANSMISSION = curve([(-1650, -830), (-700, -900), (200, -860), (1050, -560), (1750, 130)], 18)
VALVE_FROM_JUNCTION_M = 8
STATION_M = 15  # from a branch of the transmission line to the mains that it feeds


def _main(line: LineString, name: str, is_road: bool, random: Any) -> Feature:
    """The town grew outward, and some old mains have been renewed."""
    from_market_m = line.interpolate(0.5, normalized=True).distance(Point(0, 0))
    year = int(np.clip(1893 + 0.095 * from_market_m + random.normal(0, 7), 1895, 2015))
    if not is_road and random.random() < 0.2:
        year = int(random.integers(1985, 2021))
    if year >= 1972:
        material, sizes = "polyethylene", (63, 90, 180)
    elif year >= 1935 or (is_road and year >= 1920):
        material, sizes = "steel", (80, 100, 200)
    else:
        material, sizes = "cast iron", (100, 150, 250)
    diameter = sizes[2 if is_road else int(line.length > 250)]
    return _pipe(line, name, diameter, MAINS_BAR, material, year)


def _pipe(line: LineString, *values: Any) -> Feature:
    return line, dict(zip(("name", "diam_mm", "press_bar", "material", "year"), values))


def _gates(plan: Plan) -> list[Point]:
    """The ends of the two roads that come nearest to the transmission line."""
    ends = [end for road in plan.roads for end in road.boundary.geoms]
    outer = [end for end in ends if not plan.outline.contains(end)]
    return sorted(outer, key=TRANSMISSION.distance)[:2]


def _branch(gate: Point) -> LineString:
    whole = LineString([nearest_points(TRANSMISSION, gate)[0], gate])
    return LineString([whole.coords[0], whole.interpolate(-STATION_M)])


def pipes(plan: Plan, random: Any) -> list[Feature]:
    return [
        _pipe(TRANSMISSION, "Transmission line", 400, TRANSMISSION_BAR, "steel", 1941),
        *(
            _pipe(
                _branch(gate), f"Branch to gate station {i}", 150, TRANSMISSION_BAR, "steel", 1966
            )
            for i, gate in enumerate(_gates(plan), 1)
        ),
        *(_main(own, f"Trunk main {i}", True, random) for i, own in enumerate(plan.roads, 1)),
        *(_main(own, f"Street main {i}", False, random) for i, own in enumerate(plan.streets, 1)),
    ]


def valves(plan: Plan) -> list[Feature]:
    """At both ends of each trunk main, and where a street's main leaves one."""
    roads = unary_union(plan.roads)
    ends = [end for line in plan.streets for end in line.boundary.geoms]

    def clear_m(line: LineString, end: Point) -> float:
        """Short of the next street that joins, which would else bypass the valve."""
        joins_m = (own.distance(end) for own in ends if line.distance(own) < 1)
        return min([VALVE_FROM_JUNCTION_M, line.length / 3, *(m / 2 for m in joins_m if m > 1)])

    manual = [
        line.interpolate(way * clear_m(line, Point(end)))
        for line in (*plan.roads, *plan.streets)
        for way, end in ((1, line.coords[0]), (-1, line.coords[-1]))
        if roads.distance(Point(end)) < 1
    ]
    remote = [TRANSMISSION.interpolate(share, normalized=True) for share in (0.03, 0.5, 0.97)]
    return [
        *((at, {"type": "manual"}) for at in manual),
        *((at, {"type": "remote"}) for at in remote),
    ]


def sources(plan: Plan) -> list[Feature]:
    """The flow model has no regulators, so the gate stations are sources of their own."""
    inlet = Point(TRANSMISSION.coords[0]), {"name": "Line inlet", "press_bar": TRANSMISSION_BAR}
    gates = enumerate(_gates(plan), 1)
    return [
        inlet,
        *((at, {"name": f"Gate station {i}", "press_bar": MAINS_BAR}) for i, at in gates),
    ]


def demands(blocks: list[Feature]) -> list[Feature]:
    """A point for each block, in standard m³/h in winter, and the gas that passes the town by."""
    points = [
        (
            block.representative_point(),
            {
                "day": round(0.35 * people["day"] * (6 if people["use"] == "industrial" else 1)),
                "night": round(0.25 * people["night"]),
                "consumers": max(round(people["night"] / 2.4), round(people["day"] / 25), 1),
            },
        )
        for block, people in blocks
        if people["day"] and people["use"] != "park"
    ]
    passing = {"day": 90_000, "night": 60_000, "consumers": 1}
    return [*points, (Point(TRANSMISSION.coords[-1]), passing)]
