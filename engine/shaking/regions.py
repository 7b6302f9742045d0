"""The kinds of tectonic region, each with its own ground-motion models and rupture scaling."""

from __future__ import annotations

import re

ACTIVE, STABLE, INTERFACE, SLAB = REGIONS = "active", "stable", "interface", "slab"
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
