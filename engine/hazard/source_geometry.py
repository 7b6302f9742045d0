"""The surfaces of a source model. Positions are longitude, latitude and, in three columns, km down."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Union

import numpy as np

from ..base.arrays import Floats, expand
from ..geo import earth
from ..shaking import traces
from ..shaking.faults import panels_below
from .meshes import Mesh, between_edges, between_profiles, length_km
from .surfaces import Surface, surface_of_mesh, surface_of_panels, surface_of_points

STRAIGHT_KM = 100.0  # a shorter great circle is straight on any plane nearby
WHOLE_STEP_KM, WHOLE_CELLS = 1.0, 10_000
FLAT_WITHIN_KM = 0.1


def along_great_circles(line: Floats, step_km: float) -> Floats:
    """With vertices at most that far apart, and longitudes that run on across 180°."""
    lon, lat = np.radians(line[:, :2]).T
    unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    angle = 2 * np.arcsin(np.minimum(np.linalg.norm(np.diff(unit, axis=0), axis=1) / 2, 1))
    pieces = np.maximum(np.ceil(angle * earth.MEAN_RADIUS_M / 1000 / step_km), 1).astype(int)
    edge, rank = expand(pieces)
    share = (rank / pieces[edge])[:, None]
    found = np.vstack([line[edge] + share * (line[edge + 1] - line[edge]), line[-1:]])
    if len(new := np.flatnonzero(rank)):
        edge, share, angle = edge[new], share[new], angle[edge[new], None]
        x, y, z = (
            np.sin((1 - share) * angle) * unit[edge] + np.sin(share * angle) * unit[edge + 1]
        ).T
        found[new, :2] = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T
    found[1:, 0] -= 360 * np.cumsum(np.round(np.diff(found[:, 0]) / 360))
    return found


def line_km(line: Floats, plane: earth.LocalPlane) -> Floats:
    line = along_great_circles(line, STRAIGHT_KM)
    return np.column_stack([plane.to_km(line[:, :2]), line[:, 2:]])


@dataclass(frozen=True, eq=False)
class SimpleGeometry:
    """It dips to the right of its trace, which is at the ground."""

    lonlat: Floats
    dip_deg: float
    upper_km: float
    lower_km: float

    @property
    def beside_km(self) -> float:
        """How far it reaches from its positions."""
        return self.lower_km / float(np.tan(np.radians(self.dip_deg)))

    def panels_km(self, plane: earth.LocalPlane) -> Floats:
        trace_km = traces.simplified(line_km(self.lonlat, plane), 0.01)
        right = traces.right_of(trace_km)
        return panels_below(trace_km, right, self.dip_deg, self.upper_km, self.lower_km)

    def whole(self, plane: earth.LocalPlane) -> Surface:
        return surface_of_panels(self.panels_km(plane))


@dataclass(frozen=True, eq=False)
class MeshGeometry:
    """Between edges along strike, from the top one down, or between profiles down dip."""

    lines: tuple[Floats, ...]
    are_profiles: bool = False
    beside_km = 0.0

    @property
    def lonlat(self) -> Floats:
        return np.vstack(self.lines)[:, :2]

    def mesh(self, plane: earth.LocalPlane, step_km: float, most_cells: int) -> Mesh:
        lines_km = [line_km(line, plane) for line in self.lines]
        ends_km = [np.array([line[end] for line in lines_km]) for end in (0, -1)]
        sides_km = [max(map(length_km, lines)) for lines in (lines_km, ends_km)]
        step_km = max(step_km, (sides_km[0] * sides_km[1] / most_cells) ** 0.5)
        step_km = max(step_km, max(sides_km) / most_cells)
        return (between_profiles if self.are_profiles else between_edges)(lines_km, step_km)

    def whole(self, plane: earth.LocalPlane) -> Surface:
        if [len(line) for line in self.lines] == [2, 2] and not self.are_profiles:
            nodes = np.dstack([plane.to_km(np.array(self.lines)), np.array(self.lines)[..., 2]])
            if np.abs(np.diff(np.diff(nodes, axis=0), axis=1)).max() < 4 * FLAT_WITHIN_KM:
                mesh = Mesh.dipping_right(nodes, np.ones((1, 1), dtype=bool))
                return surface_of_mesh(mesh, FLAT_WITHIN_KM)
        return surface_of_mesh(self.mesh(plane, WHOLE_STEP_KM, WHOLE_CELLS), FLAT_WITHIN_KM)


@dataclass(frozen=True, eq=False)
class GridGeometry:
    points: Floats
    beside_km = 0.0

    @property
    def lonlat(self) -> Floats:
        return self.points[:, :2]

    def whole(self, plane: earth.LocalPlane) -> Surface:
        return surface_of_points(np.column_stack([plane.to_km(self.lonlat), self.points[:, 2]]))


Geometry = Union[SimpleGeometry, MeshGeometry, GridGeometry]


def own_plane(geometry: Geometry) -> earth.LocalPlane:
    return earth.LocalPlane(earth.center(geometry.lonlat))
