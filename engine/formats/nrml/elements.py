"""Reading the numbers of a source's elements, and refusing elements that we do not know."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import numpy as np

from ...base.arrays import Floats
from ...shaking.scaling import RAKE_RANGE_DEG
from ..xml import Element

ROUNDING = 0.011  # three weights of 0.33 are meant as thirds
DEPTHS_KM = (-10, 800)
_CORNER = "lon lat depth"
_GUTENBERG_RICHTER = "aValue bValue minMag maxMag"
# Labels, and mesh sizes, which are ours to choose.
_HARMLESS = "id name xmlns gml srsName srsDimension discretization spacing tectonicRegion"
_ATTRIBUTES = {
    tag: frozenset(f"{names} {_HARMLESS}".split())
    for tag, names in {
        "": "",
        "sourceModel": "investigation_time start_time",
        "sourceGroup": "src_interdep rup_interdep srcs_weights grp_probability cluster tom "
        "occurrence_rate",
        "source": "tom rup_weights",
        "truncGutenbergRichterMFD": f"{_GUTENBERG_RICHTER} slipRate rigidity",
        "taperedGutenbergRichterMFD": f"{_GUTENBERG_RICHTER} cornerMag",
        "incrementalMFD": "minMag binWidth",
        "YoungsCoppersmithMFD": "minMag maxMag bValue binWidth characteristicMag "
        "characteristicRate totalMomentRate",
        "multiMFD": "kind size",
        "nodalPlane": "probability strike dip rake",
        "hypoDepth": "probability depth fixedDipFrac",
        "hypo": "alongStrike downDip weight",
        "slip": "weight",
        "mag_point": "mag aratio",
        "planarSurface": "strike dip",
        "sectionIndexes": "indexes",
        "fault": "indexes tag",
        **dict.fromkeys(("topLeft", "topRight", "bottomLeft", "bottomRight"), _CORNER),
        "hypocenter": _CORNER,
        **dict.fromkeys(
            (
                f"{kind}Rupture"
                for kind in ("singlePlane", "multiPlanes", "simpleFault", "complexFault", "gridded")
            ),
            "probs_occur",
        ),
    }.items()
}


class Unreadable(ValueError):
    """Why a source cannot be read, as the end of a sentence that names it."""


def check_attributes(element: Element, kind: str) -> None:
    known = _ATTRIBUTES.get(kind) or _ATTRIBUTES[""]
    if not known.issuperset(element.attrib):
        unknown = min(set(element.attrib) - known)
        raise Unreadable(f"the attribute {unknown} of its {element.tag} is not supported")


def check_content(source: Element, known: Collection[str]) -> None:
    """What we do not know may change the hazard."""
    if (process := source.get("tom", "PoissonTOM").strip()) != "PoissonTOM":
        raise Unreadable(f"its {process} is not supported")
    for element in source.iter():
        if element is not source and element.tag not in known:
            raise Unreadable(f"its {element.tag} is not supported")
        if element.attrib:
            check_attributes(element, "source" if element is source else element.tag)


def only(parent: Element, tag: str) -> Element:
    """At any depth."""
    found = list(parent.iter(tag))
    if len(found) != 1:
        raise Unreadable(f"it has {'more than one' if found else 'no'} {tag}")
    return found[0]


def number(written: str | None, what: str, low: float, high: float) -> float:
    try:
        value = float(written or "")
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise Unreadable(f"its {what} is missing or is not a number from {low:g} to {high:g}")
    return value


def attribute(element: Element, name: str, low: float, high: float) -> float:
    return number(element.get(name), name, low, high)


def child(parent: Element, tag: str, low: float, high: float) -> float:
    return number(only(parent, tag).text, tag, low, high)


def numbers(written: str | None, what: str, low: float, high: float) -> Floats:
    try:
        values = np.array((written or "").replace(",", " ").split(), dtype=float)
    except ValueError:
        values = np.empty(0)
    if not (len(values) and low <= values.min() and values.max() <= high):
        raise Unreadable(f"its {what} is missing or is not numbers from {low:g} to {high:g}")
    return values


def rake_deg(written: str | None) -> float:
    rake = number(written, "rake", *RAKE_RANGE_DEG)
    return rake - 360 if rake > 180 else rake


def shares(weights: Sequence[float], what: str) -> tuple[float, ...]:
    total = math.fsum(weights)
    if abs(total - 1) > ROUNDING:
        raise Unreadable(f"its {what} add up to {total:.6g}, not to 1")
    return tuple(weight / total for weight in weights)
