"""How large a source's ruptures are, and how closely they are spaced.

They are spaced finely near the sites and more widely far from them.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..shaking import scaling

SCALINGS = scaling.RELATIONS


class Spacing(NamedTuple):
    finest_km: float
    widens: bool = True  # with distance from the sites
    from_above: bool = False  # only the map counts, so steep faults need few steps down their dip


@dataclass(frozen=True)
class Sizing:
    relation: str  # any that `scaling.is_relation`, such as CScalingMSR.C=4.15
    aspect: float  # length over width
    aspects: tuple[tuple[float, float], ...] = ()  # instead, by magnitude; level beyond these

    def size_km(
        self, magnitude: float, rake_deg: float, max_length_km: float, max_width_km: float
    ) -> tuple[float, float]:
        """Length and width. Where one is limited, the other grows to keep the area."""
        if self.relation == "PointMSR":
            return 0.0, 0.0
        area_km2 = float(scaling.area_km2(magnitude, rake_deg, self.relation))
        aspect = np.interp(magnitude, *np.transpose(self.aspects)) if self.aspects else self.aspect
        width_km = min(float(area_km2 / aspect) ** 0.5, max_width_km)
        length_km = min(area_km2 / width_km, max_length_km)
        return length_km, min(area_km2 / length_km, max_width_km)


def down_vector(right: Floats, dip_deg: float) -> Floats:
    return np.append(right * np.cos(np.radians(dip_deg)), np.sin(np.radians(dip_deg)))
