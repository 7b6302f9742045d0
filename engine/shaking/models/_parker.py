"""What the interface and slab models of Parker et al. (2020) share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...base.arrays import Floats, ramp
from ..model import Context, Motion, Row, Rows

CITATION = "Parker, Stewart, Boore, Atkinson and Hassani (2020), global, by the authors' table"


def ln_rock(c: Row, at: Context, excess: Any, near_km: Any) -> Floats:
    """`excess` is the magnitude above the corner, and `near_km` saturates the distance."""
    r_km = np.hypot(at.rrup_km, near_km)
    source = c.c0 + np.where(excess <= 0, c.c4 * excess + c.c5 * excess**2, c.c6 * excess)
    spreading = c.c1 * np.log(r_km) + 0.1 * at.magnitude * np.log(r_km / np.hypot(1, near_km))
    return source + spreading + c.a0 * r_km


def motion(rock: Callable[[Row, Context], Floats], rows: Rows, imt: str, at: Context) -> Motion:
    c = rows[imt]
    ln_rock_pga = rock(rows["PGA"], at)
    softness = c.f4 * (np.exp(c.f5 * (np.minimum(at.vs30_ms, 760) - 200)) - np.exp(560 * c.f5))
    site = c.s2 * np.log(np.minimum(at.vs30_ms, c.V2) / 760)
    site = site + softness * np.log(1 + np.exp(ln_rock_pga) / 0.05)
    far = ramp(np.log(np.maximum(at.rrup_km, 200) / 200) / np.log(2.5))
    soft = ramp(np.log(500 / at.vs30_ms) / np.log(2.5))
    variance = c.phi21 + (c.phi22 - c.phi21) * far + c.phi2V * (1 - far) * soft
    return Motion((ln_rock_pga if imt == "PGA" else rock(c, at)) + site, c.tau, np.sqrt(variance))
