"""Rupture size against magnitude: Wells and Coppersmith (1994), tables 2A and 2B."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.resources import read_rows


def _line(relation: str, x: Any, rake_deg: Any) -> Floats:
    """a + b x for the rake's kind of slip; for all kinds where the rake is NaN."""
    a, b = _coefficients(relation, slip_of(rake_deg))
    return a + b * x


@cache
def _coefficients(relation: str, slip: str) -> tuple[float, float]:
    rows = read_rows("tables/wells_coppersmith_1994.csv")
    row = next(row for row in rows if (row["relation"], row["slip"]) == (relation, slip))
    return float(row["a"]), float(row["b"])


def signed_rake_deg(rake_deg: Any) -> Any:
    """From -180 to 180, as every relation and model reads it: 270 is -90."""
    return rake_deg - 360 * np.round(rake_deg / 360)


def slip_of(rake_deg: float) -> str:
    rake_deg = signed_rake_deg(rake_deg)
    if np.isnan(rake_deg):
        return "all"
    return (
        "strike_slip" if not 45 < abs(rake_deg) < 135 else "reverse" if rake_deg > 0 else "normal"
    )


def length_km(magnitude: Any, rake_deg: Any) -> Floats:
    """Subsurface rupture length."""
    return 10 ** _line("log_length", magnitude, rake_deg)


def width_km(magnitude: Any, rake_deg: Any) -> Floats:
    return 10 ** _line("log_width", magnitude, rake_deg)


def area_km2(magnitude: Any, rake_deg: Any) -> Floats:
    return 10 ** _line("log_area", magnitude, rake_deg)


def average_displacement_m(magnitude: Any, rake_deg: Any) -> Floats:
    return 10 ** _line("log_displacement", magnitude, rake_deg)


def magnitude_from_length(surface_length_km: Any, rake_deg: Any) -> Floats:
    return _line("magnitude_of_length", np.log10(surface_length_km), rake_deg)


def magnitude_from_area(rupture_area_km2: Any, rake_deg: Any) -> Floats:
    return _line("magnitude_of_area", np.log10(rupture_area_km2), rake_deg)


RAKE_RANGE_DEG = (-180, 360)
