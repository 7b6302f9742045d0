"""The site term of Boore and Atkinson (2008), which the stable-crust models share."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.arrays import Floats, positive, ramp
from ..model import Row


def site(c: Row, vs30_ms: Any, ln_rock_pga_g: Floats) -> Floats:
    slope = c.b2 * ramp(np.log(760 / vs30_ms) / np.log(760 / 300))
    slope = slope + (c.b1 - c.b2) * ramp(np.log(300 / vs30_ms) / np.log(300 / 180))
    # A cubic joins the level part below 0.03 g to the straight part above 0.09 g.
    span, rise = np.log(3), np.log(1.5)
    q = ramp((ln_rock_pga_g - np.log(0.03)) / span)
    cubic = (3 * rise - span) * q**2 + (span - 2 * rise) * q**3
    strength = np.log(0.6) + cubic + positive(ln_rock_pga_g - np.log(0.09))
    return c.blin * np.log(vs30_ms / 760) + slope * strength
