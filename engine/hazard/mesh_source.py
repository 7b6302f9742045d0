"""A complex or kite fault, and the ruptures that stand for it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats
from ..geo.earth import LocalPlane
from ..shaking.regions import ACTIVE
from . import mesh_floating
from .fault_source import FAULT_STEPS_PER_DISTANCE, FEW_SITES, FEW_SITES_REFINEMENT
from .meshes import Least, Mesh, Windows
from .rupture_extents import Measured, OnMesh, OnSurfaces
from .rupture_layout import Sizing, Spacing
from .rupture_sets import RuptureSet, in_sets
from .source_geometry import WHOLE_CELLS, WHOLE_STEP_KM, MeshGeometry
from .surfaces import surface_of_mesh

CELLS_PER_DISTANCE = 60  # ruptures are whole cells, so these are finer than the steps between them
MOST_CELLS, MOST_CELLS_FOR_FEW_SITES = 15_000, 50_000
SAMPLED_WITHIN_KM, SAMPLED_WITHIN_SHARE = 0.2, 0.01  # of the distance from the network


@dataclass(frozen=True)
class MeshSource:
    name: str
    plane: LocalPlane
    magnitudes: Floats
    rates: Floats
    sizing: Sizing
    geometry: MeshGeometry
    rake_deg: float
    region: str | None = ACTIVE
    region_name: str = ""
    from_network_km: Floats | None = None  # each node's distance, for sampling

    @cached_property
    def mesh(self) -> Mesh:
        return self.geometry.mesh(self.plane, WHOLE_STEP_KM, WHOLE_CELLS)

    @property
    def outline_km(self) -> Floats:
        return self.mesh.nodes[..., :2].reshape(-1, 2)

    @property
    def upper_km(self) -> float:
        return float(self.mesh.nodes[..., 2].min())

    @property
    def deepest_km(self) -> float:
        """Of its hypocenters."""
        smallest = self.places(self.mesh, self.magnitudes.min())
        return float(self.mesh.middle_km(smallest)[:, 2].max())

    def places(self, mesh: Mesh, magnitude: float) -> Windows:
        if self.geometry.are_profiles:
            size_km = self.sizing.size_km(magnitude, self.rake_deg, *mesh_floating.size_km(mesh))
            return mesh_floating.by_cells(mesh, *size_km)
        length_km, width_km = self.sizing.size_km(magnitude, self.rake_deg, np.inf, np.inf)
        return mesh_floating.by_area(mesh, length_km * width_km, length_km)

    def rupture_sets(self, sites: cKDTree, spacing: Spacing, max_km: float) -> Iterator[RuptureSet]:
        def distances_km(points_km: Floats) -> tuple[Floats, Floats]:
            """From above, and as the models measure."""
            level_km = sites.query(points_km[..., :2])[0]
            return level_km, np.hypot(level_km, points_km[..., 2] * (not spacing.from_above))

        level_km, slant_km = distances_km(self.mesh.nodes)
        margin_km = self.mesh.lengths_km.max()
        if level_km.min() > max_km + margin_km:
            return
        are_few = sites.n <= FEW_SITES
        step_km = max(spacing.finest_km, spacing.widens * slant_km.min() / CELLS_PER_DISTANCE)
        most = MOST_CELLS_FOR_FEW_SITES if are_few else MOST_CELLS
        mesh = self.geometry.mesh(self.plane, step_km / (2 if are_few else 1), most)
        steps = FAULT_STEPS_PER_DISTANCE * (FEW_SITES_REFINEMENT if are_few else 1)
        cells_per_km = spacing.widens / (steps * mesh.lengths_km.mean())
        by_node, measured = Least(np.dstack(distances_km(mesh.nodes))), Measured()
        for magnitude, rate in zip(self.magnitudes, self.rates):
            windows = self.places(mesh, magnitude)
            level_km, slant_km = by_node.within(windows + np.array([0, 0, 1, 1])).T
            if not (near := level_km <= max_km + margin_km).any():
                continue
            kept, counts = mesh_floating.thinned(windows[near], slant_km[near] * cells_per_km)
            for some in in_sets(len(kept), sites.n):
                own, rates = kept[some], rate * counts[some] / len(windows)
                yield self._set(magnitude, rates, mesh, own, OnMesh(mesh, own, measured))

    def placed(self, magnitude: float, windows: Windows) -> RuptureSet:
        """Sampled ones. Each is a surface of its own, in more detail near the network."""
        if not self.from_network_km is not None:
            raise RuntimeError("Expected self.from_network_km is not None.")
        slack_km = SAMPLED_WITHIN_KM + SAMPLED_WITHIN_SHARE * self.from_network_km
        different, members = np.unique(windows, axis=0, return_inverse=True)
        surfaces = [
            surface_of_mesh(self.mesh.part(w), slack_km[w[0] : w[2] + 1, w[1] : w[3] + 1])
            for w in different
        ]
        extents = OnSurfaces(surfaces, members.ravel(), np.ones(len(windows), int), Measured())
        return self._set(magnitude, np.ones(len(windows)), self.mesh, windows, extents)

    def _set(
        self,
        magnitude: float,
        rate: Floats,
        mesh: Mesh,
        windows: Windows,
        extents: OnMesh | OnSurfaces,
    ) -> RuptureSet:
        return RuptureSet(
            magnitude=magnitude,
            rake_deg=self.rake_deg,
            dip_deg=mesh.dip_deg(windows),
            width_km=mesh.width_km(windows),
            rate=rate,
            hypocenter_km=mesh.middle_km(windows),
            ztor_km=mesh.ztor_km(windows),
            extents=extents,
        )
