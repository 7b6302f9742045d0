"""The town's plan: roads that leave the market, a ring, and streets that cut up what lies between."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from shapely.geometry import LineString, Point, Polygon
from shapely.ops import polygonize, split, unary_union

ROAD_ANGLES_DEG = (8, 62, 118, 171, 232, 297)  # counterclockwise from east
OVERSHOOT_M = 0.3  # of a street past the one that it meets, so that the two surely cross
BLOCK_M2 = {"center": 9_000, "residential": 17_000, "industrial": 34_000}
PARK_AT, INDUSTRY_AT = Point(-10, 560), Point(620, -380)
SCHOOLS_AT = (Point(-560, 210), Point(520, 400), Point(-60, -560))


@dataclass(frozen=True)
class Plan:
    outline: Polygon
    old_town: Polygon
    roads: list[LineString]  # from junction to junction
    streets: list[LineString]
    blocks: list[tuple[Polygon, str]]  # up to the middle of the streets, with their use


def curve(points: Any, count: int) -> LineString:
    return LineString(CubicSpline(np.linspace(0, 1, len(points)), points)(np.linspace(0, 1, count)))


def _loop(radii_m: list[int], corners: int) -> Polygon:
    radius = CubicSpline(
        np.linspace(0, 2 * np.pi, len(radii_m) + 1), [*radii_m, radii_m[0]], bc_type="periodic"
    )
    angle = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    return Polygon(radius(angle)[:, None] * np.column_stack([np.cos(angle), np.sin(angle)]))


def _road(angle_deg: float, random: Any) -> LineString:
    angle = np.radians(angle_deg) + np.cumsum(random.normal(0, 0.055, 5))
    reach = np.linspace(0, 1500, 5)[:, None]
    return curve(reach * np.column_stack([np.cos(angle), np.sin(angle)]), 16)


def _cut_up(area: Polygon, largest_m2: float, random: Any) -> list[LineString]:
    """Halves it across its length, a little askew and bent, until the blocks are small enough."""
    if area.area < largest_m2 * random.uniform(0.8, 1.4):
        return []
    sides = np.diff(area.minimum_rotated_rectangle.exterior.coords[:3], axis=0)
    short, long = sorted(sides, key=np.linalg.norm)
    # The last cut often runs lengthwise, which gives the long blocks of two rows of houses.
    if area.area < 2.5 * largest_m2 and np.linalg.norm(short) > 135:
        short, long = long, short
    middle = np.array(area.centroid.coords[0]) + random.uniform(-0.09, 0.09) * long
    ends = [middle + way * 1.5 * short + random.normal(0, 0.09) * long for way in (-1, 1)]
    cut = LineString([ends[0], middle, ends[1]])
    street, halves = cut.intersection(area.buffer(OVERSHOOT_M)), split(area, cut).geoms
    if len(halves) != 2 or street.geom_type != "LineString":
        return _cut_up(area, largest_m2, random)
    return [street, *(own for half in halves for own in _cut_up(half, largest_m2, random))]


def _use(quarter: Polygon, old_town: Polygon) -> str:
    if old_town.contains(quarter.representative_point()):
        return "center"
    return "industrial" if quarter.contains(INDUSTRY_AT) else "residential"


def lay_out(random: Any) -> Plan:
    outline = _loop([1180, 930, 1010, 760, 820, 1040, 1170, 800, 900, 760, 850, 930], 44)
    old_town = _loop([370, 320, 300, 350, 400, 310, 290, 320], 18)
    spokes = [_road(a, random).intersection(outline.buffer(OVERSHOOT_M)) for a in ROAD_ANGLES_DEG]
    roads = list(unary_union([*spokes, old_town.exterior]).geoms)
    quarters = [
        (quarter, _use(quarter, old_town))
        for quarter in polygonize(unary_union([*roads, outline.exterior]))
    ]
    streets = [own for area, use in quarters for own in _cut_up(area, BLOCK_M2[use], random)]
    park = PARK_AT.buffer(105)
    streets = [street for street in streets if not _gives_way_to(street, park, streets)]
    blocks = []
    for block in polygonize(unary_union([*roads, *streets, outline.exterior])):
        if block.area < 1:
            continue
        use = next(use for area, use in quarters if area.contains(block.representative_point()))
        if block.intersects(PARK_AT.buffer(40)):
            use = "park"
        elif any(block.contains(school) for school in SCHOOLS_AT):
            use = "school"
        blocks.append((block, use))
    return Plan(outline, old_town, roads, streets, blocks)


def _gives_way_to(street: LineString, park: Polygon, streets: list[LineString]) -> bool:
    """A street through the park can go if no other street ends on it."""
    ends = (end for other in streets if other is not street for end in other.boundary.geoms)
    return street.intersects(park) and all(street.distance(end) > 1 for end in ends)
