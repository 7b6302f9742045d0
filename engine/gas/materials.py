"""Pipe materials: their ordinary names and their factors on the repair rate."""

from __future__ import annotations

import re

import numpy as np

from ..base import text
from ..base.arrays import Bools, Floats, Ints
from ..base.resources import read_column, read_rows
from .damage import GAS_MODEL

TABLE = "tables/pipe_materials.csv"
MATERIALS = tuple(row["material"] for row in read_rows(TABLE))
STEEL, WELDED_STEEL = map(MATERIALS.index, ("steel", "welded_steel"))
GAS_WELDED, UNSHIELDED, SHIELDED = (
    MATERIALS.index(f"{weld}_steel") for weld in ("gas_welded", "unshielded_arc", "shielded_arc")
)
# The first match holds. ERW and seamless tell how the pipe was made, not how it was joined.
WELD_PATTERNS = {
    GAS_WELDED: r"gas ?weld|oxy ?(acet|fuel|gas)|acetylene|^(gas|oxy|oaw|ofw)$",
    UNSHIELDED: r"\b(un|non|not) ?shield|\bbare (metal )?(arc|electrode|wire)|\bbmaw\b",
    SHIELDED: r"\bshield(ed)? ?(metal |electric )?arc|^shielded$|\b(smaw|gmaw|gtaw|fcaw|mma|mig|tig)\b",
    WELDED_STEEL: r"\b(erw|seamless|arc)\b|^weld(ed)?$",
}
_LAYER = (
    r"(?:[23] ?l ?p[ep]|[hml]?d?pe|pp|pvc|poly ?(?:eth|prop|ureth)\w*|plastic|vinyl|epoxy|fbe|concrete"
    r"|cement|mortar|asbestos|coal|tar|enamel|bitum\w+|asphalt|tape|felt|zinc|weight|extruded"
    r"|fusion bonded|پلی ?اتیلنی?|بتنی?|اپوکسی)"
)
_COVER = (
    r"(?:(?:un)?(?:coat|wrapp?|sheath|jacket|sleev|encas)(?:ed|ing|e)?|ctd|clad|(?:un|re)?lin(?:ed|ing|er)"
    r"|covered|insulated|پوشش|روکش|عایق)"
)
_NOT_THE_PIPE = tuple(
    map(
        re.compile,
        (
            r"(?<=\w) (?:insert(?:ed|ion)? (?:in|into)|inside) .*",
            r"\b(?:(?:in|with) (?:a )?)?(?:steel|concrete|pvc) (?:casing|cased|sleeve|conduit|duct)\b",
            rf"\b{_COVER} (?:with|in|by)(?: {_LAYER}){{1,4}}\b",
            rf"\b(?:with )?(?:{_LAYER} ?){{1,4}}{_COVER}\b(?: and {_COVER}\b)?",
            rf"(?<=\w) (?:با )?{_COVER}(?: {_LAYER}){{1,4}}\b",
            rf"\b(?:{_COVER}|[23] ?l ?p[ep]|fbe|epoxy|bare|galvani[sz]ed)\b",
        ),
    )
)
ARC_WELDS_FROM_YEAR = 1930  # Ballantyne (2008)
SHIELDED_FROM_YEAR = 1945  # unconfirmed
DUCTILE_STEEL_FROM_YEAR = 1935  # Hazus
LARGE_FROM_MM = 400.0  # ALA's 16 inches, or DN400; unconfirmed


def without_coating(name: str) -> str:
    """The words that are left for the pipe that carries the gas."""
    words = text.key(name)
    for pattern in _NOT_THE_PIPE:
        words = " ".join(pattern.sub(" ", words).split())
    return words


def recognize(name: str) -> int | None:
    words = without_coating(name)
    rows = read_rows(TABLE)
    found = [i for i, row in enumerate(rows) if row["pattern"] and re.search(row["pattern"], words)]
    # "Steel/PE" may be coated steel, plastic in an old steel pipe, or some of each.
    is_mixed = STEEL in found and MATERIALS[found[0]] in ("polyethylene", "pvc")
    return found[0] if found and not is_mixed else None


def recognize_weld(name: str) -> int | None:
    words = text.key(name)
    return next((kind for kind, own in WELD_PATTERNS.items() if re.search(own, words)), None)


def recognize_with_weld(name: str) -> int | None:
    """For the gas-pipe rates, which tell more kinds of steel apart."""
    material, weld = recognize(name), recognize_weld(name)
    if weld is None or material not in (None, STEEL, WELDED_STEEL, GAS_WELDED):
        return material
    return weld


def has_unknown_welds(material: Ints) -> Bools:
    return np.isin(material, (STEEL, WELDED_STEEL))


def by_year(model: str, material: Ints, years: Floats) -> Ints:
    """Steel of unknown welds takes those of the year in which it was laid."""
    if model != GAS_MODEL:
        is_modern = (material == STEEL) & (years >= DUCTILE_STEEL_FROM_YEAR)
        return np.where(is_modern, WELDED_STEEL, material)
    era = np.searchsorted((ARC_WELDS_FROM_YEAR, SHIELDED_FROM_YEAR), years, "right")
    weld = np.array([GAS_WELDED, UNSHIELDED, SHIELDED])[era]
    return np.where(has_unknown_welds(material) & ~np.isnan(years), weld, material)


def as_new(name: str) -> int:
    """Steel that is laid today has modern welds."""
    return SHIELDED if name == MATERIALS[WELDED_STEEL] else MATERIALS.index(name)


def is_continuous(material: Ints) -> Bools:
    return read_column(TABLE, "continuous")[material] > 0


def is_assumed(material: int, model: str) -> bool:
    return model in read_rows(TABLE)[material]["assumed"].split()


def factors(model: str, material: Ints, diameter_mm: Floats) -> tuple[Floats, Floats]:
    """On the rate from shaking and on the rate from ground failure."""
    if model != "ala_2001":
        factor = read_column(TABLE, model)[material]
        return factor, factor
    shaking, ground = (
        np.where(
            np.round(diameter_mm) >= LARGE_FROM_MM,
            read_column(TABLE, f"{name}_large")[material],
            read_column(TABLE, name)[material],
        )
        for name in ("ala_k1", "ala_k2")
    )
    return shaking, ground
