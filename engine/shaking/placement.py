"""From mapped faults and a hypocenter to a rupture that lies under its epicenter."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats, positive
from ..geo.earth import LocalPlane
from . import scaling, traces
from .faults import TRACE_TOLERANCE_KM, Fault, depth_range_km, panels_below
from .rupture import Rupture

SIDE_EVIDENCE_KM = 1.0  # an epicenter this far from the trace shows which way the fault dips
# Assumed. Catalogs often fix a crustal depth at 10 or 33 km, so it can be this far out.
MAX_DEPTH_ERROR_KM = 20.0
MIDDLE_SHARE = 0.8  # of a stretch, where an epicenter far down dip should fall
_EPICENTER = np.zeros(2)


@dataclass(frozen=True)
class Earthquake:
    magnitude: float
    rake_deg: float  # NaN leaves it to the fault
    depth_km: float
    takes_depth_of_plane: bool = False  # below the epicenter, where `depth_km` is only a guess

    def rake_on(self, fault: Fault) -> float:
        return float(np.nan_to_num(fault.rake_deg) if np.isnan(self.rake_deg) else self.rake_deg)


class FaultsAround:
    """The faults as seen from one epicenter. No rupture is farther from it than `search_km`."""

    def __init__(
        self, faults: Sequence[Fault], epicenter: Floats, search_km: float, gap_km: float
    ) -> None:
        self._plane, self._search_km, self._gap_km = LocalPlane(epicenter), search_km, gap_km
        self._faults = [fault for fault in faults for _ in fault.lines]
        self._names = [fault.name for fault in self._faults]
        self._traces = [self._plane.to_km(line) for fault in faults for line in fault.lines]
        self._distances_km = [traces.nearest(trace, _EPICENTER)[1] for trace in self._traces]

    @property
    def nearest_km(self) -> float:
        return min(self._distances_km)

    def place(self, quake: Earthquake) -> tuple[Fault, Rupture] | None:
        """On the nearest trace whose plane can hold the earthquake."""
        for index in np.lexsort((np.array(self._names), np.round(self._distances_km, 3))):
            rupture = self._rupture(index, quake) if self._is_in_reach(index, quake) else None
            if rupture:
                return self._faults[index], rupture
        return None

    def _is_in_reach(self, index: int, quake: Earthquake) -> bool:
        """A quick test that spares following most traces."""
        fault = self._faults[index]
        plan_km = fault.lower_km / np.tan(np.radians(fault.dip_for(quake.rake_on(fault))))
        return (
            self._distances_km[index] <= max(self._search_km, plan_km)
            and quake.depth_km <= fault.lower_km + MAX_DEPTH_ERROR_KM
        )

    def _rupture(self, index: int, quake: Earthquake) -> Rupture | None:
        fault = self._faults[index]
        rake_deg = quake.rake_on(fault)
        dip_deg = fault.dip_for(rake_deg)
        length_km = float(scaling.length_km(quake.magnitude, rake_deg, fault.region))
        stretch = self._stretch(index, length_km, dip_deg)
        across_km, beyond_km = _epicenter_from(stretch)
        is_above = across_km > 0 and beyond_km <= TRACE_TOLERANCE_KM
        if self._distances_km[index] > self._search_km and not is_above:
            return None

        sin, cos = np.sin(np.radians(dip_deg)), np.cos(np.radians(dip_deg))
        if quake.takes_depth_of_plane and dip_deg < 90:
            below_km = np.clip(across_km * sin / cos, fault.upper_km, fault.lower_km)
            quake = replace(quake, depth_km=float(below_km))
        nearest_km = (across_km * cos + quake.depth_km * sin) * sin  # the plane's nearest depth
        lower_km = max(fault.lower_km, min(nearest_km, quake.depth_km))
        middle_km = np.clip(nearest_km, fault.upper_km, lower_km)
        if abs(middle_km - quake.depth_km) > MAX_DEPTH_ERROR_KM:
            return None
        top_km, bottom_km = depth_range_km(fault, quake.magnitude, rake_deg, middle_km)
        if dip_deg < 90:
            slack_km = np.sqrt(positive(self._search_km**2 - beyond_km**2))
            least_km, most_km = (across_km + np.array([-slack_km, slack_km])) * sin / cos
            slide_km = positive(least_km - bottom_km) - positive(top_km - most_km)
            room_km = fault.upper_km - top_km, lower_km - bottom_km
            top_km, bottom_km = np.add((top_km, bottom_km), np.clip(slide_km, *room_km))
        rupture = Rupture(
            quake.magnitude,
            rake_deg,
            self._plane,
            float(np.clip(quake.depth_km, top_km, bottom_km)),
            panels_below(stretch, traces.right_of(stretch), dip_deg, top_km, bottom_km),
            fault.name,
            fault.is_blind,
            fault.region,
        )
        return rupture if rupture.epicenter_km <= self._search_km + TRACE_TOLERANCE_KM else None

    def _stretch(self, index: int, length_km: float, dip_deg: float) -> Floats:
        """Centered on the epicenter, slid along where the fault ends, with the dip on its right."""
        reach_km = length_km + self._distances_km[index]
        path = traces.follow(self._traces, self._names, index, self._gap_km, reach_km)
        station_km, distance_km = traces.nearest(path, _EPICENTER)
        total_km = traces.stations_km(path)[-1]
        length_km = min(length_km, total_km)
        # A plane dips square to its own stretch, so on a bent trace the nearest may pass beside.
        shifts_km = np.linspace(-1, 1, 81) * distance_km * (dip_deg < 90)
        starts_km = np.clip(station_km - length_km / 2 + shifts_km, 0, total_km - length_km)
        first, last = (traces.point_at(path, starts_km + km) for km in (0, length_km))
        chord_km = np.maximum(np.hypot(*(last - first).T), 1e-9)
        off_middle_km = np.abs(((first + last) / 2 * (last - first)).sum(axis=1)) / chord_km
        beside_km = positive(off_middle_km - MIDDLE_SHARE * chord_km / 2)
        start_km = starts_km[np.argmin(beside_km + 0.01 * np.abs(shifts_km))]

        stretch = traces.cut(path, start_km, start_km + length_km)
        to_epicenter = -traces.point_at(path, station_km)
        shows_side = abs(to_epicenter @ traces.right_of(stretch)) > SIDE_EVIDENCE_KM
        stretch = self._faults[index].dipping_right(stretch, to_epicenter if shows_side else None)
        return traces.simplified(stretch, TRACE_TOLERANCE_KM)


def about_hypocenter(fault: Fault, epicenter: Floats, quake: Earthquake) -> Rupture:
    """A rectangle through the hypocenter, with the angles and depths of a fault that has no trace."""
    fault = replace(fault, upper_km=min(fault.upper_km, quake.depth_km))
    fault = replace(fault, lower_km=max(fault.lower_km, fault.upper_km + 1))
    size, dip_deg = (quake.magnitude, quake.rake_deg), fault.dip_for(quake.rake_deg)
    bearing = np.radians(fault.dip_direction_deg)
    right = np.array([np.sin(bearing), np.cos(bearing)])
    half_km = np.array([-right[1], right[0]]) * scaling.length_km(*size, fault.region) / 2
    trace_km = np.array([-half_km, half_km]) - right * quake.depth_km / np.tan(np.radians(dip_deg))
    panels = panels_below(trace_km, right, dip_deg, *depth_range_km(fault, *size, quake.depth_km))
    # Where such a plane would meet the ground is too rough a guess to break pipes by.
    return Rupture(
        *size, LocalPlane(epicenter), quake.depth_km, panels, fault.name, True, fault.region
    )


def _epicenter_from(stretch: Floats) -> tuple[float, float]:
    """How far the epicenter is to the right of the stretch, and how far beyond its ends."""
    right = traces.right_of(stretch)
    along_km = stretch @ np.array([-right[1], right[0]])
    across_km = -np.interp(0, np.maximum.accumulate(along_km), stretch @ right)
    return float(across_km), float(max(along_km.min(), -along_km.max(), 0))
