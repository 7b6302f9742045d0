"""Where pipes cross a rupture, and how far the ground is offset there."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ..base.arrays import Floats, Ints
from ..geo.segments import Segments
from ..shaking import scaling
from ..shaking.rupture import Rupture
from .contacts import BAND_KM, Contacts, contacts


@dataclass(frozen=True)
class Crossings:
    """The arrays have one entry per crossing, apart from `touching`."""

    segment: Ints
    fraction: Floats
    angle_deg: Floats  # between the pipe and the trace
    offset_m: float  # given that the rupture reaches the surface
    probability: float  # that it does
    rake_deg: float
    touching: Ints  # the segments on the trace, also those whose crossing a neighbor counts

    @classmethod
    def of(cls, rupture: Rupture, found: Contacts) -> Crossings:
        return cls(
            **found._asdict(),
            offset_m=float(scaling.average_displacement_m(rupture.magnitude, rupture.rake_deg)),
            probability=surface_rupture_probability(rupture.magnitude),
            rake_deg=rupture.rake_deg,
        )


def surface_rupture_probability(magnitude: float) -> float:
    """Wells and Coppersmith (1993)."""
    return float(expit(-12.51 + 2.053 * magnitude))


def crossings(
    rupture: Rupture | None, segments: Segments, weakness: Floats | None = None
) -> Crossings:
    """With the line where the rupture can break the ground. There are none if it cannot."""
    if rupture is None or not rupture.can_surface.any():
        none = np.empty(0, dtype=int)
        return Crossings(none, np.empty(0), np.empty(0), 0.0, 0.0, np.nan, none)
    traces_km = rupture.surface_traces_km()[rupture.can_surface]
    return trace_crossings(rupture, traces_km, segments, np.arange(len(segments)), weakness)


def trace_crossings(
    rupture: Rupture, traces_km: Floats, segments: Segments, among: Ints, weakness: Floats | None
) -> Crossings:
    """Of the segments `among`. Where pipes join on the trace, the greater `weakness` takes it."""
    start, end = (rupture.plane.to_km(ends[among]) for ends in (segments.start, segments.end))
    low, high = traces_km.min(axis=(0, 1)) - 2 * BAND_KM, traces_km.max(axis=(0, 1)) + 2 * BAND_KM
    near = ((np.maximum(start, end) >= low) & (np.minimum(start, end) <= high)).all(axis=1)
    near = np.flatnonzero(near)[np.argsort(among[near])]
    among = among[near]
    weakness = np.zeros(len(among)) if weakness is None else weakness[among]
    found = contacts(start[near], end[near], traces_km, weakness)
    numbered = found._replace(segment=among[found.segment], touching=among[found.touching])
    return Crossings.of(rupture, numbered)
