"""The plain way to measure exposure: a union and an overlay per iteration, in shapely."""

import warnings

import numpy as np
import pyproj
import shapely
from shapely.geometry import Polygon
from shapely.ops import transform, unary_union
from shapely.strtree import STRtree

from places import GEOD

IS_SHAPELY_2 = hasattr(shapely, "union_all")


class Polygons:
    def __init__(self, shapes, project):
        self.ids = np.flatnonzero(shapes.present)
        self.polygons = [transform(project, shapes.geometry(index)).buffer(0) for index in self.ids]
        self.areas = np.array([polygon.area for polygon in self.polygons])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            self.tree = STRtree(self.polygons)

    def overlay(self, union):
        """The area of each polygon that the union covers."""
        parts = [part for part in getattr(union, "geoms", [union]) if not part.is_empty]
        areas = np.zeros(len(self.ids))
        if IS_SHAPELY_2 and parts:
            part, polygon = self.tree.query(parts, predicate="intersects")
            pieces = shapely.intersection(np.array(parts)[part], self.tree.geometries[polygon])
            return np.bincount(polygon, shapely.area(pieces), len(areas))
        for part in parts:
            for index in self.tree.query_items(part):
                areas[index] += part.intersection(self.polygons[index]).area
        return areas


class Oracle:
    """Shares no geometry code with the engine: PROJ and GeographicLib place the ellipses."""

    def __init__(self, land, footprints, center, vertices=64):
        self._land, self._footprints = land, footprints
        crs = f"+proj=laea +lon_0={center[0]} +lat_0={center[1]} +ellps=WGS84"
        self._project = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
        self._parcels = Polygons(land.parcels, self._project)
        self._homes = Polygons(land.homes, self._project)
        self._angle = np.linspace(0, 2 * np.pi, vertices, endpoint=False)

    def ellipses(self, fires, zone):
        shapes = self._footprints
        fires = fires[shapes.across_m[zone, fires.footprint] > 0]
        along, across, shift = (
            m[zone, fires.footprint, None]
            for m in (shapes.along_m, shapes.across_m, shapes.shift_m)
        )
        stretch = np.sqrt(self._angle[1] / np.sin(self._angle[1]))  # keeps the ellipse's area
        x, y = shift + stretch * along * np.cos(self._angle), stretch * across * np.sin(self._angle)
        lon, lat = (np.repeat(axis, len(self._angle)) for axis in fires.lonlat.T)
        bearing = (fires.wind_to_deg[:, None] + np.degrees(np.arctan2(y, x))).ravel()
        lon, lat, _ = GEOD.fwd(lon, lat, bearing, np.hypot(x, y).ravel())
        rings = np.column_stack(self._project(lon, lat)).reshape(len(x), len(self._angle), 2)
        return [Polygon(ring) for ring in rings]

    def expose(self, ellipses):
        """The union's area, its people, and its area in each parcel."""
        union = unary_union(ellipses)
        homes = self._homes
        people = homes.overlay(union) @ (self._land.people[0, homes.ids] / homes.areas)
        by_parcel = np.zeros(self._land.parcels.count)
        by_parcel[self._parcels.ids] = self._parcels.overlay(union)
        return union.area, people, by_parcel
