"""Whole fault surfaces as few flat tiles, and the distances to tiles of any direction.

A tile is a parallelogram: its corner, and its sides along strike and down dip, in km.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import Delaunay

from ..base.arrays import Bools, Floats
from ..geo.earth import MEAN_RADIUS_M
from ..shaking import traces
from ..shaking.rupture import strike_weights
from .meshes import Mesh, tiles_of

PAIRS_PER_PASS = 50_000  # keeps the work arrays in the processor's cache
CURVED_BELOW_KM = 35.0  # above it, the Earth's curve shortens a distance by less than 0.3 %
TOP_WITHIN_KM = 0.1
GAP_IN_SPACINGS = 3.0  # points farther apart than this do not span a surface


@dataclass(frozen=True, eq=False)
class Surface:
    tiles: Floats  # (tiles, 3, 3)
    panels: Floats  # below each straight part of its top edge, as a `Rupture` has them
    area_km2: float
    dip_deg: float
    width_km: float
    ztor_km: float
    middle_km: Floats
    is_points: bool = False

    @cached_property
    def corners_km(self) -> Floats:
        steps = np.array([[1, 0, 0], [1, 1, 0], [1, 1, 1], [1, 0, 1]])[: 1 if self.is_points else 4]
        return (steps @ self.tiles).reshape(-1, 3)

    @cached_property
    def _triangles(self) -> tuple[Delaunay, Bools] | None:
        """Between its points seen from above, and which are small; None if they are in a line."""
        with suppress(RuntimeError, ValueError):
            found = Delaunay(self.corners_km[:, :2])
            corners = found.points[found.simplices]
            longest = np.linalg.norm(corners - corners[:, [1, 2, 0]], axis=2).max(axis=1)
            return found, np.append(longest <= GAP_IN_SPACINGS * np.median(longest), False)
        return None

    def is_below(self, xy_km: Floats) -> Bools:
        """For a surface of points: whether sites lie above the space between them."""
        low, high = self.corners_km[:, :2].min(axis=0), self.corners_km[:, :2].max(axis=0)
        if not ((low <= xy_km) & (xy_km <= high)).all(axis=1).any() or not self._triangles:
            return np.zeros(len(xy_km), dtype=bool)
        triangles, is_small = self._triangles
        return is_small[triangles.find_simplex(xy_km)]


def surface_of_panels(panels: Floats) -> Surface:
    """Parallelograms below one top edge, which share their side down dip."""
    tiles, top = tiles_of(*panels.swapaxes(0, 1)), np.vstack([panels[:1, 0], panels[:, 1]])
    down, length_km = tiles[0, 2], traces.stations_km(top[:, :2])[-1]
    width_km = float(np.linalg.norm(down))
    return Surface(
        tiles=tiles,
        panels=panels,
        area_km2=length_km * width_km,
        dip_deg=float(np.degrees(np.arctan2(down[2], np.hypot(*down[:2])))),
        width_km=width_km,
        ztor_km=top[0, 2],
        middle_km=np.append(traces.point_at(top[:, :2], length_km / 2), top[0, 2]) + down / 2,
    )


def surface_of_mesh(mesh: Mesh, within_km: Floats | float) -> Surface:
    """Its tiles pass that close to each node."""
    whole, slack_km = mesh.whole, np.broadcast_to(within_km, mesh.nodes.shape[:2])
    width_km = float(mesh.width_km(whole)[0])
    return Surface(
        tiles=np.array(_flat_tiles(mesh.nodes, mesh.is_cell, slack_km)),
        panels=top_panels(mesh.nodes, width_km),
        area_km2=float(mesh.area_km2(whole)[0]),
        dip_deg=float(mesh.dip_deg(whole)[0]),
        width_km=width_km,
        ztor_km=float(mesh.nodes[0, :, 2].min()),
        middle_km=mesh.middle_km(whole)[0],
    )


def top_panels(nodes: Floats, width_km: float) -> Floats:
    """They dip as the first row of cells does."""
    kept = {tuple(xy) for xy in traces.simplified(nodes[0, :, :2], TOP_WITHIN_KM).tolist()}
    columns = [i for i, xy in enumerate(nodes[0, :, :2].tolist()) if tuple(xy) in kept]
    top, down = nodes[0, columns], nodes[1, columns] - nodes[0, columns]
    bottom = top + down * width_km / np.maximum(np.linalg.norm(down, axis=1), 1e-9)[:, None]
    return np.stack([top[:-1], top[1:], bottom[1:], bottom[:-1]], axis=1)


def _flat_tiles(nodes: Floats, is_cell: Bools, slack_km: Floats) -> list[Floats]:
    """Halves the mesh until each part is a parallelogram."""
    if not is_cell.any():
        return []
    rows, columns = is_cell.shape
    tile = tiles_of(nodes[0, 0], nodes[0, -1], nodes[-1, -1], nodes[-1, 0])
    down, along = (
        np.arange(rows + 1)[:, None, None] / rows,
        np.arange(columns + 1)[:, None] / columns,
    )
    off = ((nodes - (tile[0] + along * tile[1] + down * tile[2])) ** 2).sum(axis=2)
    if rows * columns == 1 or (is_cell.all() and (off <= slack_km**2).all()):
        return [tile]
    bend_down = np.abs(nodes - nodes[:1] - down * (nodes[-1:] - nodes[:1])).max()
    bend_along = np.abs(nodes - nodes[:, :1] - along * (nodes[:, -1:] - nodes[:, :1])).max()
    is_bent = max(bend_down, bend_along) > slack_km.min() / 2
    if rows > 1 and (columns == 1 or (bend_down > bend_along if is_bent else rows > columns)):
        at = rows // 2
        first = nodes[: at + 1], is_cell[:at], slack_km[: at + 1]
        return _flat_tiles(*first) + _flat_tiles(nodes[at:], is_cell[at:], slack_km[at:])
    at = columns // 2
    first = nodes[:, : at + 1], is_cell[:, :at], slack_km[:, : at + 1]
    return _flat_tiles(*first) + _flat_tiles(nodes[:, at:], is_cell[:, at:], slack_km[:, at:])


def surface_of_points(points_km: Floats) -> Surface:
    """Its dip, width and top edge are those of the rectangle that fits the points best."""
    middle = points_km.mean(axis=0)
    offsets = points_km - middle
    normal = np.linalg.eigh(offsets.T @ offsets)[1][:, 0]
    normal = -normal if normal[2] > 0 else normal  # upward, so that it leans toward the dip
    lean = float(np.hypot(*normal[:2]))
    right = normal[:2] / lean if lean > 1e-9 else np.array([1.0, 0.0])
    axes = np.array([[-right[1], right[0], 0], [*(right * -normal[2]), lean]])
    low, high = (offsets @ axes.T).min(axis=0), (offsets @ axes.T).max(axis=0) + 1e-3
    corners = middle + np.array([low, (high[0], low[1]), high, (low[0], high[1])]) @ axes
    return Surface(
        tiles=np.pad(points_km[:, None], [(0, 0), (0, 2), (0, 0)]),
        panels=corners[None],
        area_km2=float(np.prod(high - low)),
        dip_deg=float(np.degrees(np.arcsin(min(lean, 1)))),
        width_km=float(high[1] - low[1]),
        ztor_km=float(points_km[:, 2].min()),
        middle_km=middle,
        is_points=True,
    )


def squared_to_tiles(tiles: Floats, xy_km: Floats, from_above: bool) -> Floats:
    """(tiles, sites). Clamping one coordinate, the other, then the first again is exact."""
    corner, side, down = (tiles * (1, 1, not from_above)).swapaxes(0, 1)
    length, along = _unit(side, np.array([1.0, 0, 0]))
    skew = (down * along).sum(axis=1, keepdims=True)
    _, level = _unit(np.cross(along, (0, 0, 1)), np.array([1.0, 0, 0]))
    height, across = _unit(down - skew * along, level)
    height = np.maximum(height, 1e-4)
    axes = np.array([along, across, np.cross(along, across)])
    frames = np.dstack([axes[..., :2], (axes * corner).sum(axis=2)]).astype(np.float32)
    sizes = np.array([length, skew, height, corner[:, 2:], down[:, 2:]], dtype=np.float32)
    east, north = np.ascontiguousarray(xy_km.T, dtype=np.float32)
    found = np.empty((len(tiles), len(xy_km)), dtype=np.float32)
    count = max(PAIRS_PER_PASS // max(len(xy_km), 1), 1)
    for some in (slice(start, start + count) for start in range(0, len(tiles), count)):
        x, y, z = (own[:, :1] * east + own[:, 1:2] * north - own[:, 2:] for own in frames[:, some])
        length, skew, height, depth, drop = sizes[:, some]
        share = (x - clamp(x - y * (skew / height), length)) * skew + y * height
        share = clamp(share / (skew**2 + height**2), 1)
        x -= share * skew
        y -= share * height
        x -= clamp(x.copy(), length)
        found[some] = curved(x * x + y * y + z * z, depth + share * drop)
    return found


def _unit(vectors: Floats, instead: Floats) -> tuple[Floats, Floats]:
    length = np.linalg.norm(vectors, axis=1, keepdims=True)
    return length, np.where(length > 1e-6, vectors / np.maximum(length, 1e-6), instead)


def clamp(values: Floats, high: Floats | float) -> Floats:
    """In place, from zero; faster than `np.clip`."""
    return np.minimum(np.maximum(values, 0, out=values), high, out=values)


def curved(squared: Floats, depth_km: Floats) -> Floats:
    """In place: squared distances on a flat Earth become those through a round one."""
    if depth_km.max() > CURVED_BELOW_KM:
        share = (depth_km > CURVED_BELOW_KM) * depth_km * (1000 / MEAN_RADIUS_M)
        squared *= (1 - share).astype(np.float32)
        squared += (share * depth_km**2).astype(np.float32)
    return squared


def strike_terms(start_km: Floats, end_km: Floats, xy_km: Floats) -> tuple[Floats, Floats]:
    """Each edge's two terms in Rx, with the sites as a new last axis."""
    start, edge = start_km[..., :2, None], (end_km - start_km)[..., :2, None]
    length = np.maximum(np.hypot(edge[..., 0, :], edge[..., 1, :]), 1e-9)
    east, north = edge[..., 0, :] / length, edge[..., 1, :] / length
    dx, dy = xy_km[:, 0] - start[..., 0, :], xy_km[:, 1] - start[..., 1, :]
    return strike_weights(dx * east + dy * north, dx * north - dy * east, length)


def beyond_ends_km(strike: Floats, low_km: Any, high_km: Any, xy_km: Floats) -> Floats:
    """Ry0, from each rupture's unit strike and the places of its ends along that."""
    along = strike[:, :1] * xy_km[:, 0] + strike[:, 1:2] * xy_km[:, 1]
    return np.maximum(np.maximum(low_km[:, None] - along, along - high_km[:, None]), 0)


def unit_strike(chord_km: Floats) -> Floats:
    return chord_km / np.maximum(np.hypot(chord_km[:, 0], chord_km[:, 1]), 1e-9)[:, None]
