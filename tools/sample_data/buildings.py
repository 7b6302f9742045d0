"""Footprints along the streets of a block."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from shapely.geometry import Polygon
from shapely.geometry.polygon import orient

from .files import Feature

Range = tuple[float, float]


@dataclass(frozen=True)
class Kind:
    setback_m: float  # from the middle of the street
    front_m: Range
    depth_m: Range
    gap_m: Range
    floors: tuple[int, ...]
    wooden_share: float
    otherwise: str
    vacant_share: float = 0.0


KINDS = {
    "center": Kind(6.5, (10, 20), (11, 16), (0.4, 2), (2, 2, 3, 3, 4, 5), 0.4, "brick", 0.04),
    "residential": Kind(11, (9, 14), (8, 13), (4, 11), (1, 1, 2, 2, 2), 0.8, "brick", 0.07),
    "outskirts": Kind(13, (10, 16), (8, 12), (9, 24), (1, 1, 2), 0.85, "brick", 0.16),
    "industrial": Kind(14, (32, 70), (24, 44), (12, 28), (1, 1, 2), 0.1, "steel", 0.1),
    "school": Kind(16, (36, 55), (14, 18), (18, 40), (2, 3), 0.0, "concrete", 0.3),
}


def build(block: Polygon, kind: Kind, edge: Any, random: Any) -> list[Feature]:
    """No building faces the `edge` of town, which is no street."""
    plot = block.buffer(-kind.setback_m, join_style=2).simplify(2)
    if plot.is_empty or plot.geom_type != "Polygon":
        return []
    corners, room = np.array(orient(plot).exterior.coords), plot.buffer(0.5)
    built: list[Feature] = []
    for start, end in zip(corners, corners[1:]):
        length = np.linalg.norm(end - start)
        along = (end - start) / length
        inward, at = np.array([-along[1], along[0]]), 0.0
        while at + kind.front_m[0] < length:
            front = min(random.uniform(*kind.front_m), length - at)
            depth = random.uniform(*kind.depth_m)
            first = start + at * along + random.uniform(0, 0.2 * kind.gap_m[1]) * inward
            shape = Polygon(
                first + np.array([[0, 0], [front, 0], [front, depth], [0, depth]]) @ [along, inward]
            )
            is_clear = all(shape.distance(other) >= kind.gap_m[0] for other, _ in built)
            if not (is_clear and room.contains(shape)) or shape.distance(edge) < 2 * kind.setback_m:
                at += 2
                continue
            at += front + random.uniform(*kind.gap_m)
            if random.random() >= kind.vacant_share:
                material = "wood" if random.random() < kind.wooden_share else kind.otherwise
                floors = int(random.choice(kind.floors))
                built.append((shape, {"floors": floors, "material": material}))
    return built
