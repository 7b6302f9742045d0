"""Which unknown drives the range of a scenario's repairs, and what would narrow it."""

from __future__ import annotations

from ..base.rounding import between
from ..gas import spread
from .page import Page

UNKNOWNS = {
    spread.SHAKING: (
        "The shaking",
        "Little before the earthquake, apart from measured Vs30; after it, its ShakeMap",
    ),
    spread.WELDS: ("The welds of steel pipe", "The weld type or year laid: WELD_FIELD, YEAR_FIELD"),
    spread.SCATTER: (
        "The scatter of the repair rates",
        "Repair records of this network in past earthquakes",
    ),
    spread.SURFACE: ("Whether the fault breaks the ground", "A field study of the fault"),
    spread.CHANCE: ("Chance", "Nothing"),
}


def _ranked(ranges: dict[str, tuple[float, float]]) -> list[str]:
    return sorted(ranges, key=lambda name: ranges[name][0] - ranges[name][1])


def widest(ranges: dict[str, tuple[float, float]]) -> str:
    if not ranges:
        return ""
    name = UNKNOWNS[_ranked(ranges)[0]][0]
    return f"The widest range of repairs comes from {name[0].lower()}{name[1:]}."


def section(page: Page, ranges: dict[str, tuple[float, float]]) -> None:
    if not ranges:
        return
    ranked = _ranked(ranges)
    page.heading("What drives the range", 3)
    page.table(
        ("Unknown", "Repairs, 5 to 95 %", "What would narrow it"),
        [(UNKNOWNS[name][0], between(*ranges[name]), UNKNOWNS[name][1]) for name in ranked],
    )
    page.text(
        "As built. Each row varies one unknown and holds the others at their means. Fires and "
        "deaths spread further, by the chance of where a break falls and whether it ignites. "
        "No range holds the uncertainty of the ignition, flame and harm models.",
        "note",
    )
