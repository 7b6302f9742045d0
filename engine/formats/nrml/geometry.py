"""Reading positions and fault surfaces."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...base.arrays import Floats
from ...geo import earth
from ...hazard.source_geometry import Geometry, GridGeometry, MeshGeometry, SimpleGeometry
from ..xml import Element
from .elements import DEPTHS_KM, Unreadable, attribute, child, numbers, only

SIMPLE_TAGS = "simpleFaultGeometry LineString posList dip upperSeismoDepth lowerSeismoDepth"
COMPLEX_TAGS = (
    "complexFaultGeometry faultTopEdge intermediateEdge faultBottomEdge LineString posList"
)
KITE_TAGS = "kiteSurface profile LineString posList"
SURFACE_TAGS = (
    f"{SIMPLE_TAGS} {COMPLEX_TAGS} {KITE_TAGS} griddedSurface planarSurface topLeft topRight "
    "bottomLeft bottomRight"
)
LEAST_M, LONGEST_M = 1.0, 1e7


def read_positions(parent: Element, columns: int, tag: str = "posList") -> Floats:
    values = numbers(only(parent, tag).text, tag, -360, DEPTHS_KM[1])
    rows = values[: len(values) // columns * columns].reshape(-1, columns)
    if len(values) % columns or (np.abs(rows[:, :2]) > (360, 90)).any():
        depths = " with depths" * (columns == 3)
        raise Unreadable(f"its {tag} is not a list of longitudes and latitudes{depths}")
    if columns == 3 and rows[:, 2].min() < DEPTHS_KM[0]:
        raise Unreadable(f"its {tag} lies above the ground; depths are positive downward")
    return rows


def read_corner(element: Element) -> tuple[float, float, float]:
    lon, lat = attribute(element, "lon", -360, 360), attribute(element, "lat", -90, 90)
    return lon, lat, attribute(element, "depth", *DEPTHS_KM)


def read_layer_km(geometry: Element) -> tuple[float, float]:
    upper_km = child(geometry, "upperSeismoDepth", *DEPTHS_KM)
    lower_km = child(geometry, "lowerSeismoDepth", *DEPTHS_KM)
    if lower_km - upper_km < 1e-6:
        raise Unreadable("its upperSeismoDepth is not above its lowerSeismoDepth")
    return upper_km, lower_km


def read_surfaces(parent: Element) -> tuple[Geometry, ...]:
    found = tuple(_READERS[own.tag](own) for own in parent if own.tag in _READERS)
    if not found:
        raise Unreadable("it has no geometry")
    return found


def check_size(lonlat: Floats, what: str) -> None:
    if not LEAST_M <= earth.distance_m(lonlat, lonlat[0]).max() <= LONGEST_M:
        raise Unreadable(f"its {what} has no length, or is over {LONGEST_M / 1000:,.0f} km long")


def _simple(element: Element) -> SimpleGeometry:
    trace = read_positions(element, 2)
    check_size(trace, "trace")
    return SimpleGeometry(trace, child(element, "dip", 1, 90), *read_layer_km(element))


def _complex(element: Element) -> MeshGeometry:
    between = element.findall("intermediateEdge")
    edges = [only(element, "faultTopEdge"), *between, only(element, "faultBottomEdge")]
    return _mesh([read_positions(edge, 3) for edge in edges], are_profiles=False)


def _plane(element: Element) -> MeshGeometry:
    tags = ("topLeft", "topRight"), ("bottomLeft", "bottomRight")
    edges = [np.array([read_corner(only(element, tag)) for tag in edge]) for edge in tags]
    return _mesh(edges, are_profiles=False)


def _kite(element: Element) -> MeshGeometry:
    profiles = [read_positions(profile, 3) for profile in element.findall("profile")]
    if len(profiles) < 2 or any(line[-1, 2] - line[0, 2] < 1e-3 for line in profiles):
        raise Unreadable("its kiteSurface needs two or more profiles, each from the top down")
    return _mesh(profiles, are_profiles=True)


def _mesh(lines: list[Floats], are_profiles: bool) -> MeshGeometry:
    geometry = MeshGeometry(tuple(lines), are_profiles)
    check_size(geometry.lonlat, "surface")
    check_size(np.array([line[0] for line in lines]) if are_profiles else lines[0], "top edge")
    if not are_profiles:
        ends_m = earth.cartesian_m(np.array([line[[0, -1]] for line in lines]))
        chords = ends_m[:, 1] - ends_m[:, 0]
        if ((chords[1:] * chords[:-1]).sum(axis=1) <= 0).any():
            raise Unreadable("the edges of its surface do not all run the same way")
        drop_km = lines[-1][:, 2].mean() - lines[0][:, 2].mean()
        if drop_km < -1e-3 or (drop_km < 1e-3 and np.abs(ends_m[-1] - ends_m[0]).max() < LEAST_M):
            raise Unreadable("the bottom edge of its surface is above the top edge, or on it")
    return geometry


def _grid(element: Element) -> GridGeometry:
    return GridGeometry(read_positions(element, 3))


_READERS: dict[str, Callable[[Element], Geometry]] = {
    "simpleFaultGeometry": _simple,
    "complexFaultGeometry": _complex,
    "planarSurface": _plane,
    "kiteSurface": _kite,
    "griddedSurface": _grid,
}
