"""The kinds of tectonic region, each with its own ground-motion models and rupture scaling."""

from __future__ import annotations

import re
from math import nan
from typing import NamedTuple

ACTIVE, STABLE, INTERFACE, SLAB = REGIONS = "active", "stable", "interface", "slab"
SUBDUCTION = INTERFACE, SLAB


class Usual(NamedTuple):
    """Assumed where the user says nothing. A NaN dip follows the rake; a NaN rake is unknown."""

    depth_km: float  # of a hypocenter
    upper_km: float  # of faulting
    lower_km: float
    dip_deg: float
    rake_deg: float
    hypocenters_km: tuple[float, float]  # other depths suggest another region


USUAL = {
    ACTIVE: Usual(10.0, 0.0, 20.0, nan, nan, (0, 35)),
    STABLE: Usual(10.0, 0.0, 25.0, nan, nan, (0, 40)),
    INTERFACE: Usual(25.0, 5.0, 50.0, 15.0, 90.0, (0, 60)),
    # A slab's fault is no line on the ground, so the rupture is put right below the one drawn.
    SLAB: Usual(60.0, 30.0, 700.0, 90.0, -90.0, (30, 700)),
}
# The first that matches counts. Deep earthquakes outside subduction zones behave like a slab's.
_WORDS = {
    SLAB: r"slab|\bdeep\b|vrancea",
    INTERFACE: r"interface|megathrust|subduction thrust",
    STABLE: r"\bstable|craton|\bshield\b|\bsc[rc]\b",
    ACTIVE: r"(?<!non )\bactive|shallow|volcanic|\ba[sc][cr]\b",
}


def words_of(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W\d_]+", " ", name).lower().strip()


def region_of(name: str) -> str | None:
    """From a name such as "Subduction IntraSlab"; None if it does not tell."""
    words = words_of(name)
    return next((region for region, pattern in _WORDS.items() if re.search(pattern, words)), None)
