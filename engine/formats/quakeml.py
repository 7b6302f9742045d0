"""Reading QuakeML as a table with the columns of a ComCat file."""

from __future__ import annotations

import numpy as np

from ..base import text
from ..base.errors import InputError
from ..base.feedback import Feedback
from .tables import TextTable
from .xml import Element, parse_xml

DEEPEST_KM = 700
COLUMNS = ("id", "time", "latitude", "longitude", "depth", "mag", "magType", "type", "place")


def parse_quakeml(data: bytes, name: str, feedback: Feedback) -> TextTable:
    root = parse_xml(data, name)
    if root.tag != "quakeml":
        raise InputError(f"'{name}' is XML but not QuakeML.")
    rows = []
    for event in root.iter("event"):
        origin, magnitude = _preferred(event, "origin"), _preferred(event, "magnitude")
        place = (
            origin.findtext(f"{tag}/value") for tag in ("time", "latitude", "longitude", "depth")
        )
        size = magnitude.findtext("mag/value"), magnitude.findtext("type")
        about = event.findtext("type"), event.findtext("description/text")
        cells = event.get("publicID"), *place, *size, *about
        rows.append([(cell or "").strip() for cell in cells])
    columns = {column: [row[index] for row in rows] for index, column in enumerate(COLUMNS)}
    depths = text.numbers(columns["depth"], ".")
    is_earthquake = np.array(
        [kind in ("", "null", "earthquake") for kind in columns["type"]], dtype=bool
    )
    # The standard says meters, but old files of some agencies give km.
    in_km = (depths[is_earthquake] > 0).any() and not (depths > DEEPEST_KM).any()
    if in_km:
        feedback.warn(
            f"No depth in '{name}' is above {DEEPEST_KM}, so they were read as km, not as meters."
        )
    columns["depth"] = [
        "" if np.isnan(depth) else f"{depth / (1 if in_km else 1000):g}" for depth in depths
    ]
    return TextTable(columns, list(range(1, len(rows) + 1)), ".")


def _preferred(event: Element, tag: str) -> Element:
    wanted = (event.findtext(f"preferred{tag.capitalize()}ID") or "").strip()
    offered = event.findall(tag)
    fallback = offered[0] if offered else Element(tag)
    return next((one for one in offered if one.get("publicID") == wanted), fallback)
