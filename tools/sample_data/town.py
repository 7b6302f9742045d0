"""resources/samples/town: an invented town with its people, gas network and wind."""

from __future__ import annotations

from typing import Any

import numpy as np
from shapely.geometry import Point
from shapely.ops import unary_union

from . import buildings, network, streets
from .files import Feature, write_layer, write_table

OUTSKIRTS_FROM_M = 760
# People per 100 m² of floor, by day and by night.
OCCUPANCY = {
    "center": (2.6, 1.3),
    "residential": (0.8, 2.0),
    "industrial": (1.3, 0.15),
    "school": (7.0, 0.0),
}
PARK_VISITORS = 60


def _settle(plan: streets.Plan, random: Any) -> tuple[list[Feature], list[Feature]]:
    blocks, footprints = [], []
    for block, use in plan.blocks:
        day, night = PARK_VISITORS, 0
        if use != "park":
            is_far = (
                use == "residential" and block.centroid.distance(Point(0, 0)) > OUTSKIRTS_FROM_M
            )
            kind = buildings.KINDS["outskirts" if is_far else use]
            built = buildings.build(block, kind, plan.outline.exterior, random)
            floor_m2 = sum(shape.area * fields["floors"] for shape, fields in built)
            day, night = (round(floor_m2 * share / 100) for share in OCCUPANCY[use])
            footprints += built
        blocks.append((block, {"use": use, "day": day, "night": night}))
    return blocks, footprints


def _farmland(plan: streets.Plan) -> Feature:
    """As far as any fire reaches, so that no ground is of unknown use."""
    reach = unary_union([plan.outline, network.TRANSMISSION]).convex_hull.buffer(550, 6)
    return reach.difference(plan.outline), {"use": "farmland", "day": 30, "night": 0}


def _wind_rose() -> list[tuple[float, float, int]]:
    """The hours of a year: mostly westerlies, at Weibull speeds with a mean near 4 m/s."""
    from_deg, edges_ms = np.arange(0, 360, 30), np.array([0, 2, 4, 6, 9, 12, 16])
    by_direction = np.exp(1.1 * np.cos(np.radians(from_deg - 255)))
    shares = np.outer(by_direction, -np.diff(np.exp(-((edges_ms / 4.6) ** 1.9))))
    hours = np.round(8760 * shares / shares.sum()).astype(int)
    speeds = (edges_ms[1:] + edges_ms[:-1]) / 2
    return [(from_deg[i], speeds[j], hours[i, j]) for i, j in np.ndindex(*hours.shape)]


def write_all() -> None:
    random = np.random.default_rng(4)
    plan = streets.lay_out(random)
    blocks, footprints = _settle(plan, random)
    write_layer("town/landuse", [*blocks, _farmland(plan)])
    write_layer("town/buildings", footprints)
    write_layer("town/pipes", network.pipes(plan, random))
    write_layer("town/valves", network.valves(plan))
    write_layer("town/sources", network.sources(plan))
    write_layer("town/demands", network.demands(blocks))
    write_table("town/wind", ["direction", "speed (m/s)", "hours"], _wind_rose())
