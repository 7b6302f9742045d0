"""Turning the descriptions of a source model into sources, as far as they can reach the sites."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import Polygon, box

from ..base.arrays import Floats, group_rows, sum_by
from ..base.errors import present
from ..base.feedback import Progress
from ..geo import earth
from ..geo.shapes import Shapes
from ..geo.wkb import SHELL
from ..shaking.regions import region_of
from . import point_gathering
from .area_cells import MAX_CELLS, fill
from .area_source import AreaSource
from .fault_source import FaultSource
from .listed_source import ListedSource
from .mesh_source import MeshSource
from .point_gathering import Kind, Points
from .rupture_layout import Sizing
from .rupture_sets import Counts
from .source_geometry import Geometry, MeshGeometry, SimpleGeometry, along_great_circles
from .source_rates import largest_magnitude
from .source_specs import AREA, CHARACTERISTIC, RuptureSpec, SourceSpec
from .sources import Single, Source, SourceGroup

MAX_SEPARATE_POINTS = 50
SITE_CELL_KM = 5.0  # one site in each stands for all in it
MARGIN_KM = 2 * SITE_CELL_KM + 10
EDGE_KM = 20.0
RADIUS_KM = earth.MEAN_RADIUS_M / 1000


class Reach:
    """Without sites, everything is within it."""

    def __init__(self, sites_lonlat: Floats | None, max_km: float) -> None:
        self.max_km, self.sites = max_km + MARGIN_KM, None
        if sites_lonlat is not None:
            lonlat = sites_lonlat[np.isfinite(sites_lonlat[:, 0])]
            xyz_km = earth.cartesian_m(lonlat) / 1000
            first, _ = group_rows(*np.floor(xyz_km / SITE_CELL_KM).T)
            self.sites, self._tree = lonlat[first], cKDTree(xyz_km[first])

    def distance_km(self, lonlat: Floats) -> Floats:
        if self.sites is None:
            return np.zeros(len(lonlat))
        return self._tree.query(earth.cartesian_m(lonlat) / 1000)[0]

    def may_hold(self, lonlat: Floats, beside_km: float) -> bool:
        """Whether the circle around these positions comes within it."""
        center = earth.center(lonlat)
        radius_km = earth.distance_m(lonlat, center).max() / 1000
        return bool(self.distance_km(center[None])[0] <= self.max_km + radius_km + beside_km)

    def holds(self, source: AreaSource | FaultSource | MeshSource, beside_km: float = 0) -> bool:
        lonlat = source.plane.to_lonlat(source.outline_km)
        return bool(self.distance_km(lonlat).min() <= self.max_km + beside_km)

    def plane_for(self, lonlat: Floats) -> earth.LocalPlane:
        """Around the part that is near the sites, where distances must be truest."""
        distance_km = self.distance_km(lonlat)
        return earth.LocalPlane(earth.center(lonlat[distance_km <= distance_km.min() + 300]))


@dataclass
class Builder:
    reach: Reach
    magnitude_step: float
    cell_km: float
    years: float  # for an exclusive group whose members state none
    progress: Progress
    # What it found:
    used: list[SourceSpec] = field(default_factory=list)
    has_rounded: bool = False

    def build(self, specs: Sequence[SourceSpec]) -> list[Source]:
        points = [spec for spec in specs if spec.epicenters and spec.kind != AREA]
        found: list[Source] = [*self._points(points)]
        for spec in (spec for spec in specs if not spec.epicenters or spec.kind == AREA):
            self.progress(0)
            if source := self._group(spec) if spec.members else self._single(spec):
                found.append(source)
                self.used.append(spec)
        return found

    def _points(
        self, specs: Sequence[SourceSpec], plane: earth.LocalPlane | None = None
    ) -> Iterator[AreaSource]:
        places = [spec.epicenters.lonlat for spec in specs if spec.epicenters]
        distances_km = self.reach.distance_km(np.vstack([np.empty((0, 2)), *places]))
        near = []
        for spec, lonlat, end in zip(specs, places, np.cumsum([len(own) for own in places])):
            own_km, most_km = distances_km[end - len(lonlat) : end], _beside_km(spec)
            if (least_km := own_km.min()) <= self.reach.max_km + most_km:
                self.progress(0)
                if not spec.mfd:
                    raise RuntimeError("Expected spec.mfd.")
                within = np.flatnonzero(own_km <= self.reach.max_km + most_km)
                bins = spec.mfd.bins(self.magnitude_step, within)
                near.append((spec, Points(lonlat[within], bins, least_km)))
        kinds: dict[Kind, list[Points]] = {}
        for spec, points in near:
            are_many = len(near) > MAX_SEPARATE_POINTS
            name = f"points of {spec.region_name or 'the model'}" if are_many else spec.name
            kind = Kind(name, spec.region_name, present(spec.sizing), *present(spec.epicenters)[1:])
            kinds.setdefault(kind, []).append(points)
        self.used += [spec for spec, _ in near if not plane]
        if len(kinds) > point_gathering.MOST_KINDS:
            fewer = point_gathering.rounded(kinds)
            if _cost(fewer) < _cost(kinds) / 2:
                kinds, self.has_rounded = fewer, True
        for kind, own in kinds.items():
            yield from point_gathering.gathered(kind, own, self.magnitude_step, self.cell_km, plane)

    def _group(self, spec: SourceSpec) -> SourceGroup | None:
        plane = self.reach.plane_for(np.vstack([positions(member) for member in spec.members]))
        is_cluster = spec.cluster_rate is not None
        weights = spec.weights or [1.0] * len(spec.members)
        built = [
            (source, weight)
            for member, weight in zip(spec.members, weights)
            if weight and (source := self._single(member, plane, is_cluster))
        ]
        if not built or not spec.probability or spec.cluster_rate == 0:
            return None
        stated = [member.years for member in spec.members if member.years]
        return SourceGroup(
            plane=plane,
            members=[source for source, _ in built],
            weights=[weight for _, weight in built if spec.weights],
            probability=spec.probability,
            years=1.0 if is_cluster else stated[0] if stated else self.years,
            cluster_rate=spec.cluster_rate,
            **_labels(spec),
        )

    def _single(
        self, spec: SourceSpec, plane: earth.LocalPlane | None = None, in_cluster: bool = False
    ) -> Single | None:
        if spec.ruptures:
            chances = np.zeros((len(spec.ruptures), max(len(own.chances) for own in spec.ruptures)))
            for row, rupture in zip(chances, spec.ruptures):
                row[: len(rupture.chances)] = rupture.chances
            chances *= np.reshape(spec.weights or 1, (-1, 1))
            counts = Counts(chances, 1.0 if in_cluster else spec.years or 1.0, bool(spec.weights))
            return self._listed(spec, spec.ruptures, counts.mean_rates, counts, plane)
        if spec.epicenters and spec.kind != AREA:
            return next(self._points([spec], plane), None)
        lonlat = positions(spec)
        if not self.reach.may_hold(lonlat, _beside_km(spec)):
            return None
        if not spec.mfd:
            raise RuntimeError("Expected spec.mfd.")
        bins = spec.mfd.bins(self.magnitude_step)
        magnitudes, which = np.unique(bins.magnitudes[bins.rates > 0], return_inverse=True)
        rates = sum_by(which, bins.rates[bins.rates > 0], len(magnitudes))
        if not len(rates):
            return None
        if spec.kind == CHARACTERISTIC:
            ruptures = [RuptureSpec(m, spec.rake_deg, spec.surfaces, ()) for m in magnitudes]
            once = Counts(np.ones((len(rates), 1)), 1.0) if in_cluster else None
            return self._listed(spec, ruptures, once.mean_rates if once else rates, once, plane)
        common = {"magnitudes": magnitudes, "sizing": spec.sizing, **_labels(spec)}
        if spec.kind == AREA:
            return self._area(spec, rates, plane, common)
        fault = _fault(spec, plane or self.reach.plane_for(lonlat), {"rates": rates, **common})
        return fault if self.reach.holds(fault) else None

    def _area(
        self, spec: SourceSpec, rates: Floats, plane: earth.LocalPlane | None, common: Any
    ) -> AreaSource | None:
        corners, upper_km, lower_km, mechanisms = present(spec.epicenters)
        ring = along_great_circles(np.vstack([corners, corners[:1]]), EDGE_KM)
        ring[-1] = ring[0]
        own_plane, beside_km, share = plane, _beside_km(spec), 1.0
        plane = plane or earth.LocalPlane(earth.center(ring))
        shape = Shapes.from_parts([plane.to_km(ring)], [0], SHELL, 1)
        whole_km2, sites = _equal_area(shape).areas()[0], self.reach.sites
        if whole_km2 > MAX_CELLS * self.cell_km**2 and sites is not None and len(sites):
            # Only the part near the sites is kept, so that its cells stay small.
            sites = sites[earth.nearest_m(sites, ring) / 1000 <= 2 * np.abs(shape.xy).max() + 2000]
            if not len(sites):
                return None
            plane = own_plane or earth.LocalPlane(earth.center(sites))
            sites_km, reach_km = plane.to_km(sites), self.reach.max_km + beside_km
            around = box(*(sites_km.min(axis=0) - reach_km), *(sites_km.max(axis=0) + reach_km))
            part = Polygon(plane.to_km(ring)).buffer(0).intersection(around)
            if not part.area:
                return None
            shape = Shapes.from_wkb([part.buffer(0).wkb])
            share = _equal_area(shape).areas()[0] / whole_km2
        points_km, shares, cell_km = fill(shape, self.cell_km)
        source = AreaSource(
            plane=plane,
            rates=rates * share,
            points_km=points_km,
            shares=shares,
            upper_km=upper_km,
            lower_km=lower_km,
            mechanisms=mechanisms,
            cell_km=cell_km,
            polygon_km=shape,
            **common,
        )
        return source if self.reach.holds(source, beside_km + 4 * cell_km) else None

    def _listed(
        self,
        spec: SourceSpec,
        ruptures: Sequence[RuptureSpec],
        rates: Floats,
        counts: Counts | None,
        plane: earth.LocalPlane | None,
    ) -> ListedSource | None:
        near = {
            one for one in _surfaces(ruptures) if self.reach.may_hold(one.lonlat, one.beside_km)
        }
        kept = np.flatnonzero((rates > 0) & [not near.isdisjoint(own.surfaces) for own in ruptures])
        if not len(kept):
            return None
        ruptures = [ruptures[number] for number in kept]
        numbers = {one: number for number, one in enumerate(_surfaces(ruptures))}
        plane = plane or self.reach.plane_for(np.vstack([one.lonlat for one in numbers]))
        given = np.array([own.hypocenter or (np.nan,) * 3 for own in ruptures])
        surfaces = []
        for geometry in numbers:
            self.progress(0)
            surfaces.append(geometry.whole(plane))
        return ListedSource(
            plane=plane,
            magnitudes=np.array([own.magnitude for own in ruptures]),
            rates=rates[kept],
            rakes_deg=np.array([own.rake_deg for own in ruptures]),
            given_hypocenters_km=np.column_stack([plane.to_km(given), given[:, 2]]),
            sizes=np.array([len(own.surfaces) for own in ruptures]),
            members=np.array([numbers[one] for own in ruptures for one in own.surfaces]),
            surfaces=surfaces,
            counts=counts._replace(chances=counts.chances[kept]) if counts else None,
            **_labels(spec),
        )


def _fault(spec: SourceSpec, plane: earth.LocalPlane, common: Any) -> FaultSource | MeshSource:
    (geometry,) = spec.surfaces
    if isinstance(geometry, MeshGeometry):
        return MeshSource(plane=plane, geometry=geometry, rake_deg=spec.rake_deg, **common)
    if not isinstance(geometry, SimpleGeometry):
        raise TypeError(f"{type(geometry).__name__} is not handled here.")
    panels = geometry.panels_km(plane)
    return FaultSource(
        plane=plane,
        top_km=np.vstack([panels[:1, 0, :2], panels[:, 1, :2]]),
        upper_km=geometry.upper_km,
        lower_km=geometry.lower_km,
        dip_deg=geometry.dip_deg,
        rake_deg=spec.rake_deg,
        hypocenters=spec.hypocenters,
        **common,
    )


def _labels(spec: SourceSpec) -> dict[str, Any]:
    name = spec.region_name
    return {"name": spec.name, "region": region_of(name), "region_name": name}


def _surfaces(ruptures: Iterable[RuptureSpec]) -> list[Geometry]:
    return list(dict.fromkeys(one for rupture in ruptures for one in rupture.surfaces))


def positions(spec: SourceSpec) -> Floats:
    """The longitudes and latitudes that its file gives."""
    if spec.members:
        return np.vstack([positions(member) for member in spec.members])
    if spec.epicenters:
        return spec.epicenters.lonlat
    return np.vstack([one.lonlat for one in spec.surfaces or _surfaces(spec.ruptures)])


def _beside_km(spec: SourceSpec) -> float:
    """How far its ruptures can reach from its positions."""
    if not spec.epicenters:
        return max(one.beside_km for one in spec.surfaces)
    if not spec.mfd:
        raise RuntimeError("Expected spec.mfd.")
    _, upper_km, lower_km, _ = spec.epicenters
    return _half_size_km(spec.sizing, round(largest_magnitude(spec.mfd), 1), lower_km - upper_km)


@lru_cache(maxsize=10_000)
def _half_size_km(sizing: Sizing, magnitude: float, thickness_km: float) -> float:
    sizes = (sizing.size_km(magnitude + 0.1, rake, np.inf, thickness_km) for rake in (-90, 0, 90))
    return max(length_km for length_km, _ in sizes) / 2


def _cost(kinds: Iterable[Kind]) -> int:
    return sum(len(kind.mechanisms) for kind in kinds)


def _equal_area(shape_km: Shapes) -> Shapes:
    """From true distances from the origin to true areas."""
    stretch = np.sinc(np.hypot(*shape_km.xy.T) / (2 * np.pi * RADIUS_KM))
    return shape_km.transformed(lambda xy: xy * stretch[:, None])
