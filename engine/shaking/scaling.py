"""Rupture size against magnitude: Wells and Coppersmith (1994), and other relations by name."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.resources import read_rows
from .regions import ACTIVE, INTERFACE, SLAB, STABLE

RAKE_RANGE_DEG = (-180, 360)
WC1994, POINT = "WC1994", "PointMSR"
_AREAS = read_rows("tables/rupture_areas.csv")
# Named as in OpenQuake. `CScalingMSR.C=4.15`, with any C, is a relation too.
RELATIONS = tuple(
    dict.fromkeys([WC1994, "PeerMSR", POINT, *(row["relation"] for row in _AREAS), "WC1994_QCSS"])
)
_WITH_CONSTANT = re.compile(r"CScalingMSR\.C=(\d+\.?\d*)")
AUTHORS = {
    ACTIVE: "Wells and Coppersmith",
    STABLE: "Leonard (2014)",
    INTERFACE: "Strasser et al. (2010)",
    SLAB: "Strasser et al. (2010)",
}
_DEFAULT_RELATIONS = {
    ACTIVE: WC1994,
    STABLE: "Leonard2014_SCR",
    INTERFACE: "StrasserInterface",
    SLAB: "StrasserIntraslab",
}


def default_relation(region: str) -> str:
    return _DEFAULT_RELATIONS[region]


def is_relation(name: str) -> bool:
    return name in RELATIONS or bool(_WITH_CONSTANT.fullmatch(name))


def _line(relation: str, x: Any, rake_deg: Any, region: str = ACTIVE) -> Floats:
    """a + b x. In active crust it is for the rake's kind of slip, or for all if the rake is NaN."""
    a, b = _coefficients(relation, slip_of(rake_deg), region)
    return a + b * x


@cache
def _coefficients(relation: str, slip: str, region: str) -> tuple[float, float]:
    if region == ACTIVE:
        rows = [
            row for row in read_rows("tables/wells_coppersmith_1994.csv") if row["slip"] == slip
        ]
    else:
        rows = [row for row in read_rows("tables/rupture_sides.csv") if row["region"] == region]
    row = next(row for row in rows if row["relation"] == relation)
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


def length_km(magnitude: Any, rake_deg: Any, region: str = ACTIVE) -> Floats:
    """Subsurface rupture length."""
    return 10 ** _line("log_length", magnitude, rake_deg, region)


def width_km(magnitude: Any, rake_deg: Any, region: str = ACTIVE) -> Floats:
    return 10 ** _line("log_width", magnitude, rake_deg, region)


def area_km2(magnitude: Any, rake_deg: Any, relation: str = WC1994) -> Floats:
    """The median. Zero for PointMSR."""
    if relation == WC1994:
        return 10 ** _line("log_area", magnitude, rake_deg)
    if relation == POINT:
        return 0.0 * magnitude
    if relation == "WC1994_QCSS":  # their strike-slip length, and at most 20 km wide
        long_km = length_km(magnitude, 0.0)
        return long_km * np.minimum(long_km, 20)
    if constant := _WITH_CONSTANT.fullmatch(relation):
        return 10 ** (magnitude - float(constant[1]))
    is_strike_slip = slip_of(rake_deg) == "strike_slip"

    def log_area(row: dict[str, str]) -> Any:
        return (
            float((is_strike_slip and row["a_strike_slip"]) or row["a"])
            + float(row["b"]) * magnitude
        )

    first, *later = (row for row in _AREAS if row["relation"] == relation)
    found = log_area(first)
    for row in later:
        found = np.where(magnitude > float(row["above_mw"]), log_area(row), found)
    return 10**found


def average_displacement_m(magnitude: Any, rake_deg: Any) -> Floats:
    return 10 ** _line("log_displacement", magnitude, rake_deg)


def magnitude_from_length(surface_length_km: Any, rake_deg: Any, region: str = ACTIVE) -> Floats:
    return _line("magnitude_of_length", np.log10(surface_length_km), rake_deg, region)


def magnitude_from_area(rupture_area_km2: Any, rake_deg: Any, relation: str = WC1994) -> Floats:
    """Wells and Coppersmith fitted it on its own, and serve points too; the others are inverted."""
    if relation in (WC1994, POINT):
        return _line("magnitude_of_area", np.log10(rupture_area_km2), rake_deg)
    magnitudes = np.linspace(0, 12, 1201)
    log_areas = np.log10(area_km2(magnitudes, rake_deg, relation))
    return np.interp(np.log10(rupture_area_km2), log_areas, magnitudes)
