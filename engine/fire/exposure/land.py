"""Land use and people: what fires can reach."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Floats, Ints
from ...geo.shapes import Shapes
from ...geo.wkb import POINT

OUTSIDE = "(no land use)"


@dataclass(frozen=True)
class Land:
    """Where parcels overlap, the ground counts for the smallest. People are spread evenly over
    their polygons, and add up where those overlap. Those of a multipoint share its points.
    """

    parcels: Shapes
    parcel_class: Ints
    class_names: tuple[str, ...]
    homes: Shapes  # the polygons or points that hold people; may be `parcels` itself
    people: Floats  # (periods, homes); no periods when people are unknown

    @property
    def has_people(self) -> bool:
        return len(self.people) > 0

    @property
    def classes(self) -> tuple[str, ...]:
        return (*self.class_names, OUTSIDE)

    @cached_property
    def class_of(self) -> Ints:
        """By parcel. The index one past the last parcel stands for no parcel."""
        return np.append(self.parcel_class, len(self.class_names))

    @cached_property
    def parcel_rank(self) -> Ints:
        """0 for the smallest. Equal ones go by class, so that the order of rows plays no part."""
        by_size = np.lexsort((self.parcel_class, self.parcels.ground_areas_m2().round(3)))
        return np.argsort(by_size)

    @cached_property
    def home_polygons(self) -> Shapes:
        return self.homes.keep_parts(self.homes.role != POINT)

    @cached_property
    def points(self) -> tuple[Floats, Floats]:
        """The homes that are points: longitude and latitude, and people as (periods, points)."""
        points = self.homes.keep_parts(self.homes.role == POINT)
        return points.xy, self.people[:, points.owner] / np.bincount(points.owner)[points.owner]

    @cached_property
    def people_per_m2(self) -> Floats:
        area_m2 = self.homes.ground_areas_m2()
        return self.people / np.where(area_m2 > 0, area_m2, np.inf)
