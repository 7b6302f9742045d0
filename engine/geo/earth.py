"""Measuring on the WGS 84 ellipsoid. Positions are (n, 2) arrays of longitude and latitude.

These few formulas stand in for pyproj, which can crash QGIS on a worker thread, and they give
QGIS and `frames` the same numbers.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats

SEMI_MAJOR_M = 6_378_137.0
ECCENTRICITY = 0.081819190842622
MEAN_RADIUS_M = 6_371_008.8
_E2 = ECCENTRICITY**2


def wrap_degrees(angle: Floats | float) -> Floats:
    with np.errstate(invalid="ignore"):  # numpy 1.20 complains of NaN
        return (np.asarray(angle) + 180.0) % 360.0 - 180.0


def cartesian_m(lonlat: Floats) -> Floats:
    """Earth-centered coordinates. Their distances are within 0.01 % of the ground's to 300 km."""
    lon, lat = np.radians(lonlat[..., 0]), np.radians(lonlat[..., 1])
    sin_lat = np.sin(lat)
    radius = SEMI_MAJOR_M / np.sqrt(1 - _E2 * sin_lat**2)
    parallel = radius * np.cos(lat)
    return np.stack(
        [parallel * np.cos(lon), parallel * np.sin(lon), radius * (1 - _E2) * sin_lat], axis=-1
    )


def _arc_m(chord_m: Floats) -> Floats:
    return 2 * MEAN_RADIUS_M * np.arcsin(np.minimum(chord_m / (2 * MEAN_RADIUS_M), 1.0))


def distance_m(a: Floats, b: Floats) -> Floats:
    return _arc_m(np.linalg.norm(cartesian_m(a) - cartesian_m(b), axis=-1))


def nearest_m(lonlat: Floats, others: Floats) -> Floats:
    return _arc_m(cKDTree(cartesian_m(others)).query(cartesian_m(lonlat))[0])


def center(lonlat: Floats) -> Floats:
    """A central position, also for points on both sides of the antimeridian."""
    lon = np.radians(lonlat[:, 0])
    mean_lon = np.degrees(np.arctan2(np.sin(lon).mean(), np.cos(lon).mean()))
    return np.array([mean_lon, lonlat[:, 1].mean()])


def between(start: Floats, end: Floats, fraction: Floats | float) -> Floats:
    """The position a fraction of the way along short lines."""
    delta = end - start
    delta[..., 0] = wrap_degrees(delta[..., 0])
    return start + delta * np.asarray(fraction)[..., None]


def equal_area_m(lonlat: Floats) -> Floats:
    """Cylindrical equal-area coordinates (Snyder 1987, equations 3-12 and 10-13)."""
    sin_lat = np.sin(np.radians(lonlat[:, 1]))
    q = (1 - _E2) * (
        sin_lat / (1 - _E2 * sin_lat**2) + np.arctanh(ECCENTRICITY * sin_lat) / ECCENTRICITY
    )
    return SEMI_MAJOR_M * np.column_stack([np.radians(lonlat[:, 0]), q / 2])


class LocalPlane:
    """Kilometers east and north of an origin, with true distance and bearing from it."""

    def __init__(self, origin: Floats) -> None:
        self.origin = np.asarray(origin, dtype=float)
        self._lon, self._lat = np.radians(self.origin)
        self._origin_m = cartesian_m(self.origin)
        sin_lon, cos_lon = np.sin(self._lon), np.cos(self._lon)
        sin_lat, cos_lat = np.sin(self._lat), np.cos(self._lat)
        self._east = np.array([-sin_lon, cos_lon, 0.0])
        self._north = np.array([-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat])

    def to_km(self, lonlat: Floats) -> Floats:
        return self.cartesian_to_km(cartesian_m(lonlat))

    def cartesian_to_km(self, xyz_m: Floats) -> Floats:
        x, y, z = (xyz_m[..., axis] - self._origin_m[axis] for axis in range(3))
        east = x * self._east[0] + y * self._east[1]
        north = x * self._north[0] + y * self._north[1] + z * self._north[2]
        arc_m = _arc_m(np.sqrt(x * x + y * y + z * z))
        stretch = arc_m / np.maximum(np.sqrt(east * east + north * north), 1e-9) / 1000
        return np.stack([east * stretch, north * stretch], axis=-1)

    def to_lonlat(self, xy_km: Floats) -> Floats:
        # The sphere is within 0.5 % of the ellipsoid, so each correction gains two digits.
        aim = np.array(xy_km, dtype=float)
        for _ in range(4):
            aim += xy_km - self.to_km(self._on_sphere(aim))
        return self._on_sphere(aim)

    def _on_sphere(self, xy_km: Floats) -> Floats:
        arc = np.hypot(xy_km[..., 0], xy_km[..., 1]) * 1000 / MEAN_RADIUS_M
        bearing = np.arctan2(xy_km[..., 0], xy_km[..., 1])
        sin_origin, cos_origin = np.sin(self._lat), np.cos(self._lat)
        sin_lat = sin_origin * np.cos(arc) + cos_origin * np.sin(arc) * np.cos(bearing)
        lon = self._lon + np.arctan2(
            np.sin(bearing) * np.sin(arc) * cos_origin, np.cos(arc) - sin_origin * sin_lat
        )
        return np.degrees(np.stack([lon, np.arcsin(sin_lat)], axis=-1))


@dataclass(frozen=True)
class Mercator:
    """A map in meters, turned so that x points along one true bearing everywhere.

    Mercator keeps angles and north, so one wind has one angle on the map at any
    extent. Only the scale varies, and `scale` gives it.
    """

    origin_lon: float
    origin_lat: float
    x_bearing_deg: float = 90.0

    @classmethod
    def around(cls, lonlat: Floats, x_bearing_deg: float = 90.0) -> Mercator:
        lon, lat = center(lonlat)
        return cls(lon, lat, x_bearing_deg)

    def scale(self, lat: Floats) -> Floats:
        """Map meters per meter on the ground."""
        return _parallel_radius_m(self.origin_lat) / _parallel_radius_m(lat)

    def to_map(self, lonlat: Floats) -> Floats:
        """Longitudes must already lie on the origin's side of the antimeridian."""
        radius = _parallel_radius_m(self.origin_lat)
        east = radius * np.radians(lonlat[:, 0] - self.origin_lon)
        north = radius * (_isometric(lonlat[:, 1]) - _isometric(self.origin_lat))
        sin, cos = self._turn
        return np.column_stack([east * sin + north * cos, north * sin - east * cos])

    def points_to_map(self, lonlat: Floats) -> Floats:
        lon = self.origin_lon + wrap_degrees(lonlat[:, 0] - self.origin_lon)
        return self.to_map(np.column_stack([lon, lonlat[:, 1]]))

    def to_lonlat(self, xy: Floats) -> Floats:
        sin, cos = self._turn
        radius = _parallel_radius_m(self.origin_lat)
        east, north = xy[:, 0] * sin - xy[:, 1] * cos, xy[:, 0] * cos + xy[:, 1] * sin
        isometric = north / radius + _isometric(self.origin_lat)
        sin_lat = np.tanh(isometric)
        for _ in range(6):
            sin_lat = np.tanh(isometric + ECCENTRICITY * np.arctanh(ECCENTRICITY * sin_lat))
        lon = self.origin_lon + np.degrees(east / radius)
        return np.column_stack([lon, np.degrees(np.arcsin(sin_lat))])

    @property
    def _turn(self) -> tuple[float, float]:
        bearing = np.radians(self.x_bearing_deg)
        return np.sin(bearing), np.cos(bearing)


def _parallel_radius_m(lat: Floats | float) -> Floats:
    lat = np.radians(lat)
    return SEMI_MAJOR_M * np.cos(lat) / np.sqrt(1 - _E2 * np.sin(lat) ** 2)


def _isometric(lat: Floats | float) -> Floats:
    sin_lat = np.sin(np.radians(np.clip(lat, -89.9, 89.9)))
    return np.arctanh(sin_lat) - ECCENTRICITY * np.arctanh(ECCENTRICITY * sin_lat)
