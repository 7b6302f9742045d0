"""Where the pipes cross the ruptures of many sampled earthquakes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints, ranges
from ..geo.segments import Segments
from ..ground.contacts import BAND_KM, Contacts
from ..ground.offset import Crossings, trace_crossings
from ..hazard.event_set import Earthquakes
from ..hazard.fault_source import FaultSource
from ..shaking.rupture import Rupture, squared_to_segment

LEAST_ANGLE_DEG = 2.0  # a pipe that runs along a fault may meet only a part of a rupture


@dataclass(frozen=True)
class _WholeFault:
    """The crossings of its whole trace, of which each rupture's is a part."""

    crossings: Crossings
    at_km: Floats

    def reached(self, rupture: Rupture, traces_km: Floats) -> Crossings:
        squared = [
            squared_to_segment(self.at_km[:, 0], self.at_km[:, 1], *ends) for ends in traces_km
        ]
        own, whole = np.min(squared, axis=0) < (2 * BAND_KM) ** 2, self.crossings
        found = whole.segment[own], whole.fraction[own], whole.angle_deg[own], whole.segment[own]
        return Crossings.of(rupture, Contacts(*found))


class SampledCrossings:
    def __init__(
        self, segments: Segments, weakness: Floats, site: Ints, sites: int, radius_km: float
    ) -> None:
        """Each segment lies within `radius_km` of its site."""
        self._segments, self._weakness, self._radius_km = segments, weakness, radius_km
        self._by_site = np.argsort(site, kind="stable")
        self._site_starts = np.searchsorted(site[self._by_site], np.arange(sites + 1))
        self._faults: dict[bytes, _WholeFault] = {}

    def of(
        self, batch: Earthquakes, quakes: Ints, near: Ints, xy_km: Floats
    ) -> Iterator[tuple[int, Crossings]]:
        """For those that come near a pipe. `near` are the sites in range; `xy_km` has all sites."""
        source, ruptures = batch.source, batch.ruptures
        if not len(quakes):
            return
        whole = self._of_fault(source, xy_km) if isinstance(source, FaultSource) else None
        if whole and not len(whole.crossings.touching):
            return
        near_km = xy_km.take(near, 0).T if whole is None else np.empty((2, 0))
        last_km, crossed = np.empty(0), None
        for quake in quakes:
            panels_km = ruptures.panels_km(quake)
            rupture = Rupture(ruptures.magnitude, ruptures.rake_deg, source.plane, 0, panels_km)
            traces_km = np.round(rupture.surface_traces_km(), 9)
            if not len(traces_km):
                continue
            # Ruptures that fill their fault's length all have one trace.
            if not np.array_equal(traces_km, last_km):
                last_km = traces_km
                if whole and (whole.crossings.angle_deg > LEAST_ANGLE_DEG).all():
                    crossed = whole.reached(rupture, traces_km)
                else:
                    among = (
                        whole.crossings.touching
                        if whole
                        else self._beside(traces_km, near, near_km)
                    )
                    crossed = self._crossed(rupture, traces_km, among) if len(among) else None
            if crossed and len(crossed.segment):
                yield quake, crossed

    def _crossed(self, rupture: Rupture, traces_km: Floats, among: Ints) -> Crossings:
        return trace_crossings(rupture, traces_km, self._segments, among, self._weakness)

    def _of_fault(self, fault: FaultSource, xy_km: Floats) -> _WholeFault:
        traces_km = fault.surface_traces_km
        key = traces_km.tobytes() + fault.plane.origin.tobytes()
        if key not in self._faults:
            among = self._beside(traces_km, np.arange(len(xy_km)), xy_km.T)
            any_size = Rupture(7.0, fault.rake_deg, fault.plane, 0, np.empty((0, 4, 3)))
            found = self._crossed(any_size, traces_km, among)
            at_km = fault.plane.to_km(self._segments.position(found.segment, found.fraction))
            self._faults[key] = _WholeFault(found, at_km)
        return self._faults[key]

    def _beside(self, traces_km: Floats, sites: Ints, sites_km: Floats) -> Ints:
        """The segments of the sites that a trace passes near."""
        (x, y), radius_km = sites_km, self._radius_km
        (west, south), (east, north) = (
            traces_km.min(axis=(0, 1)) - radius_km,
            traces_km.max(axis=(0, 1)) + radius_km,
        )
        boxed = np.flatnonzero((x >= west) & (x <= east) & (y >= south) & (y <= north))
        squared = [squared_to_segment(x[boxed], y[boxed], *ends) for ends in traces_km]
        close = sites[boxed[np.min(squared, axis=0) < radius_km**2]]
        return self._by_site[ranges(self._site_starts[close], self._site_starts[close + 1])[1]]
