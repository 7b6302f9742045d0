"""The shaking from the largest earthquake of a fault, placed nearest to each site."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..shaking import scaling
from ..shaking.faults import Fault, whole_rupture
from ..shaking.model import Context
from ..shaking.regions import SLAB, SUBDUCTION
from ..shaking.rupture import Rupture, squared_to_segment

# The share of a fault that ruptures, unless the user says otherwise.
USUAL_FRACTION = {"wells_coppersmith": 1.0, "zare": 0.37}


def largest_magnitude(rule: str, rupture_km: Any, rake_deg: float) -> Floats:
    """Zare's rule is as Komak Panah and Rahmani quote it."""
    if rule == "zare":
        return 0.91 * np.log(rupture_km) + 3.66
    return scaling.magnitude_from_length(rupture_km, rake_deg)


def fault_plane(fault: Fault, magnitude: float, rake_deg: float, depth_km: float) -> Rupture:
    """The whole plane, since the rupture may lie anywhere on it; in a slab, about its depth."""
    if fault.region == SLAB:
        return whole_rupture(fault, magnitude, rake_deg, depth_km)
    whole = whole_rupture(fault, magnitude, rake_deg, depth_km, (fault.upper_km, fault.lower_km))
    return replace(whole, hypo_depth_km=depth_km)


def trace_distance_km(plane: Rupture, xy_km: Floats) -> Floats:
    """In subduction it is to the plane from above, since a trench lies far from what it shakes."""
    if plane.region in SUBDUCTION:
        return plane.context(xy_km, None, ("rjb_km",)).rjb_km
    x, y = np.ascontiguousarray(xy_km.T)
    squared = np.full(len(x), np.inf)
    for start, end in plane.surface_traces_km():
        np.minimum(squared, squared_to_segment(x, y, start, end), out=squared)
    return np.sqrt(squared)


def nearest_context(plane: Rupture, xy_km: Floats, vs30_ms: Floats, trace_km: Floats) -> Context:
    """The hypocenter lies below the nearest point of the trace."""
    context = plane.context(xy_km, vs30_ms, ("rjb_km", "rrup_km", "rx_km", "ry0_km"))
    rhypo_km = np.hypot(trace_km, plane.hypo_depth_km)
    if plane.region in SUBDUCTION:
        rhypo_km = np.maximum(rhypo_km, context.rrup_km)
    return replace(context, rhypo_km=rhypo_km)
