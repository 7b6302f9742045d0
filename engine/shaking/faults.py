"""A mapped fault, its plane, and a rupture of all of it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..geo import earth
from . import scaling, traces
from .regions import ACTIVE, USUAL
from .rupture import BLIND_BELOW_KM, Rupture

TRACE_TOLERANCE_KM = 0.02
# Assumed where a fault gives no dip: Anderson's theory of faulting, rounded as is customary.
USUAL_DIP_DEG = {"strike_slip": 90.0, "reverse": 45.0, "normal": 60.0}


@dataclass(frozen=True)
class Fault:
    """Angles are NaN where the map does not give them."""

    name: str
    lines: tuple[Floats, ...]  # longitude and latitude
    rake_deg: float
    dip_deg: float
    dip_direction_deg: float
    upper_km: float
    lower_km: float
    mapped_as_blind: bool = False
    region: str = ACTIVE

    @property
    def usual_depth_km(self) -> float:
        """Of a hypocenter. Outside active crust, the fault's own depths come first."""
        usual_km = USUAL[self.region].depth_km
        is_inside = self.region == ACTIVE or self.upper_km <= usual_km <= self.lower_km
        return (
            usual_km
            if is_inside
            else min(self.upper_km + usual_km / 2, (self.upper_km + self.lower_km) / 2)
        )

    @property
    def is_blind(self) -> bool:
        return bool(self.mapped_as_blind or self.upper_km > BLIND_BELOW_KM)

    @property
    def length_km(self) -> float:
        return sum(earth.distance_m(line[:-1], line[1:]).sum() for line in self.lines) / 1000

    @property
    def middle(self) -> Floats:
        """Halfway along its longest line."""
        longest = max(self.lines, key=_span_m)
        plane = earth.LocalPlane(earth.center(longest[[0, -1]]))
        trace_km = plane.to_km(longest)
        return plane.to_lonlat(traces.point_at(trace_km, traces.stations_km(trace_km)[-1] / 2))

    def dip_for(self, rake_deg: float) -> float:
        return usual_dip_deg(rake_deg, self.region) if np.isnan(self.dip_deg) else self.dip_deg

    def dipping_right(self, trace_km: Floats, toward: Floats | None = None) -> Floats:
        """The trace in the direction that has the dip on its right; as drawn if that is unknown."""
        if not np.isnan(self.dip_direction_deg):
            bearing = np.radians(self.dip_direction_deg)
            toward = np.array([np.sin(bearing), np.cos(bearing)])
        flip = toward is not None and toward @ traces.right_of(trace_km) < 0
        return trace_km[::-1] if flip else trace_km


def usual_dip_deg(rake_deg: float, region: str = ACTIVE) -> float:
    by_rake = USUAL_DIP_DEG.get(scaling.slip_of(rake_deg), 90.0)
    return by_rake if np.isnan(USUAL[region].dip_deg) else USUAL[region].dip_deg


def _span_m(line: Floats) -> float:
    return float(earth.distance_m(line[0], line[-1]))


def panels_below(
    trace_km: Floats, right: Floats, dip_deg: float, top_km: float, bottom_km: float
) -> Floats:
    """The panels between two depths of the plane that dips from a surface trace toward `right`."""
    per_km_down = np.append(right / np.tan(np.radians(dip_deg)), 1.0)
    surface = np.column_stack([trace_km, np.zeros(len(trace_km))])
    top, bottom = surface + top_km * per_km_down, surface + bottom_km * per_km_down
    return np.stack([top[:-1], top[1:], bottom[1:], bottom[:-1]], axis=1)


def depth_range_km(
    fault: Fault, magnitude: float, rake_deg: float, depth_km: float
) -> tuple[float, float]:
    """Centered on the hypocenter, then slid and trimmed to stay in the seismogenic layer."""
    width_km = scaling.width_km(magnitude, rake_deg, fault.region)
    full_km = width_km * np.sin(np.radians(fault.dip_for(rake_deg)))
    lower_km = max(fault.lower_km, depth_km)
    height_km = min(float(full_km), lower_km - fault.upper_km)
    top_km = float(np.clip(depth_km - height_km / 2, fault.upper_km, lower_km - height_km))
    return top_km, top_km + height_km


def whole_rupture(
    fault: Fault,
    magnitude: float,
    rake_deg: float,
    depth_km: float,
    depths_km: tuple[float, float] | None = None,
) -> Rupture:
    """A rupture along the whole trace, with its hypocenter below the middle."""
    plane = earth.LocalPlane(fault.middle)
    lines = [traces.simplified(plane.to_km(line), TRACE_TOLERANCE_KM) for line in fault.lines]
    main = fault.dipping_right(max(lines, key=lambda line: np.hypot(*(line[-1] - line[0]))))
    right = traces.right_of(main)
    lines = [line if traces.right_of(line) @ right >= 0 else line[::-1] for line in lines]
    dip_deg = fault.dip_for(rake_deg)
    depths_km = depths_km or depth_range_km(fault, magnitude, rake_deg, depth_km)
    panels = np.concatenate([panels_below(line, right, dip_deg, *depths_km) for line in lines])
    depth_km = float(np.clip(depth_km, *depths_km))
    epicenter = plane.to_lonlat(right * depth_km / np.tan(np.radians(dip_deg)))
    centered = earth.LocalPlane(epicenter)
    panels[..., :2] = centered.to_km(plane.to_lonlat(panels[..., :2]))
    return Rupture(
        magnitude, rake_deg, centered, depth_km, panels, fault.name, fault.is_blind, fault.region
    )
