"""The land and people inside the fire ellipses of many iterations at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Ints, of_period, sum_by
from ...base.feedback import Progress, no_progress
from ...geo.earth import Mercator
from ..flames.zones import CONTOURS, DEATH_WEIGHTS, ZONES, Footprints
from .chords import Ellipses, overlaps, uncovered_chords, union_chords
from .land import Land
from .land_index import LandIndex

CHORDS_OF_ADDED_FIRE = 2  # few suffice, since only sums over many iterations are used


@dataclass(frozen=True)
class Fires:
    iteration: Ints
    segment: Ints
    lonlat: Floats
    release: Ints  # a column of the footprints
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
        progress: Progress = no_progress,
    ) -> None:
        """For fires within `margin_m` of the sites. The plane's x must point downwind."""
        self.land, self.footprints, self.mapped_zone = land, footprints, mapped_zone
        self._plane = plane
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

    def expose(self, fires: Fires, weights: Floats, period: int = 0) -> Exposure:
        """`weights` has one entry per iteration."""
        x, y, scale = self._places(fires)
        order = np.argsort(y)  # neighbors in turn read neighboring memory
        fires, places = fires[order], (x[order], y[order], scale[order])
        sums = _Sums(self, fires, weights, period, places[2])
        pairs = overlaps(self._ellipses(fires, places), fires.iteration, fires.offset)
        for name in CONTOURS if self.land.has_people else ZONES:
            ellipses = self._ellipses(fires, places, name)
            for chords in union_chords(ellipses, fires.iteration, pairs, fires.offset):
                chord, run, length = self.index.pieces(chords.y, chords.west, chords.east)
                sums.add(name, chords.ellipse[chord], run, length * chords.width[chord])
            if name == self.mapped_zone:
                sums.add_reached(ellipses)
        return sums.exposure(np.argsort(order), (order[pairs[0]], order[pairs[1]]))

    def overlaps(self, fires: Fires) -> tuple[Ints, Ints]:
        """Pairs (smaller, larger) of fires of one iteration that may reach the same ground."""
        return overlaps(self._ellipses(fires, self._places(fires)), fires.iteration, fires.offset)

    def added_harm(
        self, fires: Fires, chosen: Ints, covers: tuple[Ints, Ints], period: int
    ) -> Floats:
        """The people in the mapped zone and the deaths, (2, chosen), on ground that is not covered.

        `covers` pairs ascending positions in `chosen` with fires.
        """
        count, density = len(chosen), of_period(self.index.people_per_m2, period)
        covering, cover = np.unique(covers[1], return_inverse=True)
        fires, pairs = fires[np.append(chosen, covering)], (covers[0], count + cover)
        places, people = self._places(fires), {}
        for name in dict.fromkeys((self.mapped_zone, *DEATH_WEIGHTS)):
            ellipses, people[name] = self._ellipses(fires, places, name), np.zeros(count)
            counts = np.zeros(len(fires), dtype=np.int64)
            counts[:count] = CHORDS_OF_ADDED_FIRE * (ellipses.across[:count] > 0)
            for chords in uncovered_chords(ellipses, counts, pairs, fires.offset):
                chord, run, length = self.index.pieces(chords.y, chords.west, chords.east)
                inside = length * chords.width[chord] * density[run]
                people[name] += sum_by(chords.ellipse[chord], inside, count)
        deaths = sum(weight * people[name] for name, weight in DEATH_WEIGHTS.items())
        return np.array([people[self.mapped_zone], deaths]) / places[2][:count] ** 2

    def _places(self, fires: Fires) -> tuple[Floats, Floats, Floats]:
        """x, y and the map's scale."""
        x, y = self._plane.points_to_map(fires.lonlat).T
        return x, y, self._plane.scale(fires.lonlat[:, 1])

    def _ellipses(
        self, fires: Fires, places: tuple[Floats, Floats, Floats], contour: str | None = None
    ) -> Ellipses:
        """Without a contour, the envelopes of all."""
        (x, y, scale), shapes, axes_m = places, self.footprints, self._envelope
        if contour:
            row = CONTOURS.index(contour)
            axes_m = shapes.shift_m[row], shapes.along_m[row], shapes.across_m[row]
        shift, along, across = (m[fires.release] * scale for m in axes_m)
        return Ellipses(x + shift, y, along, across)


class _Sums:
    """Adds up the pieces of one `expose` call."""

    def __init__(
        self, model: ExposureModel, fires: Fires, weights: Floats, period: int, scale: Floats
    ) -> None:
        self._index, self._land, self._mapped_zone = model.index, model.land, model.mapped_zone
        self._iteration, self._weights = fires.iteration, weights
        self._m2_per_map_area = scale**-2
        densities = self._index.people_per_m2
        self._density = of_period(densities, period) if densities else None
        self._classes = len(self._land.classes)
        self._class_of, self._fire_weight = self._land.class_of, weights[fires.iteration]
        self._first_cell = fires.iteration * self._classes
        self._area_m2, self._people = np.zeros((2, len(ZONES), len(weights) * self._classes))
        self._of_fire = {name: np.zeros(len(fires)) for name in ("people", "deaths")}
        names = "p_reach", "area_m2", "people", "deaths"
        self._of_parcel = {name: np.zeros(self._index.no_parcel + 1) for name in names}
        self._unpeopled_m2 = 0.0
        self._reached: list[tuple[Ints, Ints]] = []  # fires and parcels

    def add(self, contour: str, fire: Ints, run: Ints, map_area: Floats) -> None:
        area_m2 = map_area * self._m2_per_map_area[fire]
        people = area_m2 * (0.0 if self._density is None else self._density[run])
        parcel = self._index.parcel[run].astype(np.intp)
        if contour in ZONES:
            cell = self._first_cell[fire] + self._class_of[parcel]
            for sums, values in ((self._area_m2, area_m2), (self._people, people)):
                sums[ZONES.index(contour)] += sum_by(cell, values, sums.shape[1])
        if contour == self._mapped_zone:
            weight = self._fire_weight[fire]
            self._credit("people", people, fire, parcel, weight)
            self._add_to_parcels("area_m2", parcel, area_m2 * weight)
            covered = self._index.is_covered[parcel]
            self._reached.append((fire[covered], parcel[covered]))
            self._unpeopled_m2 += float((area_m2 * weight)[~self._index.has_home[run]].sum())
        if contour in DEATH_WEIGHTS:
            deaths = people * DEATH_WEIGHTS[contour]
            self._credit("deaths", deaths, fire, parcel, self._fire_weight[fire])

    def add_reached(self, ellipses: Ellipses) -> None:
        if not self._index.reaches_parcels:
            return
        present = np.flatnonzero(ellipses.across > 0)
        fire, parcel = self._index.parcels_reached(*(values[present] for values in ellipses))
        fire, parcel = map(np.concatenate, zip((present[fire], parcel), *self._reached))
        slots = self._index.no_parcel + 1
        keys = np.sort(self._iteration[fire].astype(np.int64) * slots + parcel)
        iteration, parcel = np.divmod(keys[np.diff(keys, prepend=-1) > 0], slots)
        self._add_to_parcels("p_reach", parcel, self._weights[iteration])

    def exposure(self, fire_order: Ints, pairs: tuple[Ints, Ints]) -> Exposure:
        shape = len(ZONES), len(self._weights), self._classes
        return Exposure(
            area_m2=self._area_m2.reshape(shape),
            people=self._people.reshape(shape),
            fire_people=self._of_fire["people"][fire_order],
            fire_deaths=self._of_fire["deaths"][fire_order],
            parcel_sums={name: sums[:-1] for name, sums in self._of_parcel.items()},
            unpeopled_m2=self._unpeopled_m2,
            overlaps=pairs,
        )

    def _credit(self, name: str, values: Floats, fire: Ints, parcel: Ints, weight: Floats) -> None:
        self._of_fire[name] += sum_by(fire, values, len(self._iteration))
        self._add_to_parcels(name, parcel, values * weight)

    def _add_to_parcels(self, name: str, parcel: Ints, values: Floats) -> None:
        self._of_parcel[name] += sum_by(parcel, values, self._index.no_parcel + 1)
