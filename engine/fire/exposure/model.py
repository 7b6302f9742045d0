"""The land and people inside the fire ellipses of many iterations at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints, of_period, sum_by
from ...base.feedback import Progress, no_progress
from ...geo.earth import Mercator
from ..flames.zones import CONTOURS, ZONES, Footprints
from .chords import Ellipses, overlaps, uncovered_chords, union_chords
from .land import Land
from .land_index import LandIndex
from .points import PeopleAtPoints

CHORDS_OF_ADDED_FIRE = 2  # few suffice, since only sums over many iterations are used


@dataclass(frozen=True)
class Fires:
    iteration: Ints
    segment: Ints
    lonlat: Floats
    footprint: Ints  # a column of the footprints
    wind_to_deg: Floats
    offset: Floats  # uniform numbers that place the chords

    def __len__(self) -> int:
        return len(self.iteration)

    def __getitem__(self, index: object) -> Fires:
        return Fires(**{name: values[index] for name, values in vars(self).items()})


@dataclass(frozen=True)
class Exposure:
    """Ground in several fires counts once, for the largest."""

    area_m2: Floats  # (zones, iterations, classes)
    people: Floats  # the same
    fire_people: Floats  # per fire, in the mapped zone
    fire_deaths: Floats
    parcel_sums: dict[str, Floats]  # weighted over the iterations, in the mapped zone
    unpeopled_m2: float  # weighted area of the mapped zone where no polygon tells the people
    overlaps: tuple[Ints, Ints]  # as `ExposureModel.overlaps`


class Places(NamedTuple):
    """Of fires on a map: position, the map's scale, and the wind's angle from x."""

    x: Floats
    y: Floats
    scale: Floats
    cos: Floats
    sin: Floats

    @classmethod
    def of(cls, fires: Fires, plane: Mercator) -> Places:
        x, y = plane.points_to_map(fires.lonlat).T
        angle = np.radians(plane.x_bearing_deg - fires.wind_to_deg)
        return cls(x, y, plane.scale(fires.lonlat[:, 1]), np.cos(angle), np.sin(angle))

    def ellipses(self, footprints: Footprints, fires: Fires, contour: str) -> Ellipses:
        row = CONTOURS.index(contour)
        axes_m = footprints.shift_m[row], footprints.along_m[row], footprints.across_m[row]
        return Ellipses.turned(*self._placed(axes_m, fires))

    def envelopes(self, half_boxes_m: Sequence[Floats], fires: Fires) -> Ellipses:
        return Ellipses.around_boxes(*self._placed(half_boxes_m, fires))

    def _placed(self, axes_m: Sequence[Floats], fires: Fires) -> tuple[Floats, ...]:
        x, y, scale, cos, sin = self
        shift, along, across = (m.take(fires.footprint) * scale for m in axes_m)
        return x + shift * cos, y + shift * sin, along, across, cos, sin


class ExposureModel:
    def __init__(
        self,
        *,
        land: Land,
        footprints: Footprints,
        plane: Mercator,
        sites: Floats,
        margin_m: float,
        mapped_zone: str,
        indoor_shares: Sequence[float] = (0.0,),
        by_parcel: bool = True,
        progress: Progress = no_progress,
    ) -> None:
        """For fires within `margin_m` of the sites. `indoor_shares` has one entry, or one per period."""
        self.land, self.footprints, self.mapped_zone = land, footprints, mapped_zone
        self._plane, self.by_parcel = plane, by_parcel
        self.death_weights = [footprints.death_weights(share) for share in indoor_shares]
        present = footprints.across_m > 0
        west_m = np.where(present, footprints.shift_m - footprints.along_m, 0).min(axis=0)
        east_m = np.where(present, footprints.shift_m + footprints.along_m, 0).max(axis=0)
        self._envelope = (
            (east_m + west_m) / 2,
            (east_m - west_m) / 2,
            footprints.across_m.max(axis=0),
        )
        reach_m = np.hypot(np.maximum(east_m, -west_m), self._envelope[2]).max() + margin_m
        reach_m *= plane.scale(sites[:, 1]).max()
        self.index = LandIndex(land, plane, plane.points_to_map(sites), reach_m, progress)
        self._points = PeopleAtPoints(land, plane) if land.points[1].size else None

    def expose(self, fires: Fires, weights: Floats, period: int = 0) -> Exposure:
        """`weights` has one entry per iteration."""
        places = Places.of(fires, self._plane)
        order = np.argsort(places.y)  # neighbors in turn read neighboring memory
        fires, places = fires[order], Places(*(values[order] for values in places))
        sums = _Sums(self, fires, weights, period, places.scale)
        lethal = of_period(self.death_weights, period) if self.land.has_people else ()
        pairs = overlaps(places.envelopes(self._envelope, fires), fires.iteration, fires.offset)
        for name in (name for name in CONTOURS if name in ZONES or name in lethal):
            ellipses = places.ellipses(self.footprints, fires, name)
            for chords in union_chords(
                ellipses, fires.iteration, pairs, fires.offset, name == self.mapped_zone
            ):
                chord, run, length = self.index.pieces(chords.y, chords.west, chords.east)
                sums.add(name, chords.ellipse[chord], run, length * chords.width[chord])
            if points := self._points:
                for fire, at in points.inside(ellipses, pairs):
                    run = self.index.run_at(points.x[at], points.y[at])
                    sums.add(
                        name, fire, run, np.zeros(len(at)), of_period(points.people, period)[at]
                    )
            if name == self.mapped_zone and self.by_parcel:
                sums.add_reached(ellipses)
        return sums.exposure(order, (order[pairs[0]], order[pairs[1]]))

    def overlaps(self, fires: Fires) -> tuple[Ints, Ints]:
        """Pairs (smaller, larger) of fires of one iteration that may reach the same ground."""
        return overlaps(
            Places.of(fires, self._plane).envelopes(self._envelope, fires),
            fires.iteration,
            fires.offset,
        )

    def rough_people(self, lonlat: Floats, footprint: Ints) -> Floats:
        """Near fires there, if they were as dense all around as at their centers."""
        if not self.land.has_people:
            return np.zeros(len(lonlat))
        area_m2 = np.pi * self.footprints.along_m[0] * self.footprints.across_m[0]
        run = self.index.run_at(*self._plane.points_to_map(lonlat).T)
        return area_m2[footprint] * self.index.people_per_m2[0][run]

    def added_harm(
        self, fires: Fires, chosen: Ints, covers: tuple[Ints, Ints], period: int
    ) -> Floats:
        """The people in the mapped zone and the deaths, (2, chosen), on ground that is not covered.

        `covers` pairs ascending positions in `chosen` with fires.
        """
        count, density = len(chosen), of_period(self.index.people_per_m2, period)
        covering, cover = np.unique(covers[1], return_inverse=True)
        fires, pairs = fires[np.append(chosen, covering)], (covers[0], count + cover)
        places, people, lethal = (
            Places.of(fires, self._plane),
            {},
            of_period(self.death_weights, period),
        )
        for name in dict.fromkeys((self.mapped_zone, *lethal)):
            ellipses, people[name] = places.ellipses(self.footprints, fires, name), np.zeros(count)
            counts = np.zeros(len(fires), dtype=np.int64)
            counts[:count] = CHORDS_OF_ADDED_FIRE * (ellipses.across[:count] > 0)
            for chords in uncovered_chords(ellipses, counts, pairs, fires.offset):
                chord, run, length = self.index.pieces(chords.y, chords.west, chords.east)
                inside = length * chords.width[chord] * density[run]
                people[name] += sum_by(chords.ellipse[chord], inside, count)
            if points := self._points:
                for fire, at in points.inside(ellipses, pairs, count):
                    inside = of_period(points.people, period)[at] * places.scale[fire] ** 2
                    people[name] += sum_by(fire, inside, count)
        own = fires.footprint[:count]
        deaths = sum(
            (weight[own] * people[name] for name, weight in lethal.items()), np.zeros(count)
        )
        return np.array([people[self.mapped_zone], deaths]) / places.scale[:count] ** 2


class _Sums:
    """Adds up the pieces of one `expose` call."""

    def __init__(
        self, model: ExposureModel, fires: Fires, weights: Floats, period: int, scale: Floats
    ) -> None:
        self._index, self._land, self._mapped_zone = model.index, model.land, model.mapped_zone
        self._iteration, self._weights = fires.iteration, weights
        self._footprint, self._lethal = fires.footprint, of_period(model.death_weights, period)
        self._m2_per_map_area = scale**-2
        densities = self._index.people_per_m2
        self._density = of_period(densities, period) if densities else None
        self._classes = len(self._land.classes)
        self._class_of, self._fire_weight = self._land.class_of, weights[fires.iteration]
        self._first_cell = fires.iteration * self._classes
        self._area_m2, self._people = np.zeros((2, len(ZONES), len(weights) * self._classes))
        self._of_fire = {name: np.zeros(len(fires)) for name in ("people", "deaths")}
        names = ("p_reach", "area_m2", "people", "deaths") * model.by_parcel
        self._of_parcel = {name: np.zeros(self._index.no_parcel + 1) for name in names}
        self._unpeopled_m2 = 0.0
        self._reached: list[tuple[Ints, Ints]] = []  # fires and parcels

    def add(
        self, contour: str, fire: Ints, run: Ints, map_area: Floats, people: Floats | None = None
    ) -> None:
        area_m2 = map_area * self._m2_per_map_area.take(fire)
        if people is None:
            people = area_m2 * (0.0 if self._density is None else self._density.take(run))
        parcel = self._index.parcel.take(run).astype(np.intp)
        if contour in ZONES:
            cell = self._first_cell.take(fire) + self._class_of.take(parcel)
            for sums, values in ((self._area_m2, area_m2), (self._people, people)):
                sums[ZONES.index(contour)] += sum_by(cell, values, sums.shape[1])
        if contour == self._mapped_zone:
            weight = self._fire_weight[fire]
            self._credit("people", people, fire, parcel, weight)
            self._add_to_parcels("area_m2", parcel, area_m2 * weight)
            covered = self._index.is_covered[parcel]
            self._reached.append((fire[covered], parcel[covered]))
            self._unpeopled_m2 += float((area_m2 * weight)[~self._index.has_home[run]].sum())
        if contour in self._lethal:
            deaths = people * self._lethal[contour][self._footprint][fire]
            self._credit("deaths", deaths, fire, parcel, self._fire_weight[fire])

    def add_reached(self, ellipses: Ellipses) -> None:
        if not self._index.reaches_parcels:
            return
        present = np.flatnonzero(self._index.may_reach_parcels(ellipses))
        fire, parcel = self._index.parcels_reached(ellipses.take(present))
        fire, parcel = map(np.concatenate, zip((present[fire], parcel), *self._reached))
        slots = self._index.no_parcel + 1
        keys = self._iteration.take(fire).astype(np.int64) * slots + parcel
        keys = np.sort(keys[np.diff(keys, prepend=-1) != 0])
        iteration, parcel = np.divmod(keys[np.diff(keys, prepend=-1) > 0], slots)
        self._add_to_parcels("p_reach", parcel, self._weights[iteration])

    def exposure(self, order: Ints, pairs: tuple[Ints, Ints]) -> Exposure:
        """`order` is each fire's position among those that were given."""
        shape = len(ZONES), len(self._weights), self._classes
        return Exposure(
            area_m2=self._area_m2.reshape(shape),
            people=self._people.reshape(shape),
            fire_people=sum_by(order, self._of_fire["people"], 0),
            fire_deaths=sum_by(order, self._of_fire["deaths"], 0),
            parcel_sums={name: sums[:-1] for name, sums in self._of_parcel.items()},
            unpeopled_m2=self._unpeopled_m2,
            overlaps=pairs,
        )

    def _credit(self, name: str, values: Floats, fire: Ints, parcel: Ints, weight: Floats) -> None:
        self._of_fire[name] += sum_by(fire, values, len(self._iteration))
        self._add_to_parcels(name, parcel, values * weight)

    def _add_to_parcels(self, name: str, parcel: Ints, values: Floats) -> None:
        if name in self._of_parcel:
            self._of_parcel[name] += sum_by(parcel, values, self._index.no_parcel + 1)
