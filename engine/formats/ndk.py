"""Global CMT's ndk files, which have five lines an event."""

from __future__ import annotations

import math
import re

from ..base.errors import InputError
from ..base.feedback import Feedback

COLUMNS = (
    *("id", "time", "latitude", "longitude", "depth", "mag", "magType", "place"),
    *("cmt_lat", "cmt_lon", "cmt_depth"),
)
_DECIMAL = r"-?\d{1,6}\.\d{1,3}"
_HYPOCENTER = re.compile(
    rf".{{0,8}}?(\d{{4}}/\d\d/\d\d) +([\d:.]{{8,12}}) *({_DECIMAL}) *({_DECIMAL}) *({_DECIMAL})"
    r"(?: +\d\.\d){0,2}(.*)"
)


def matches(head: str) -> bool:
    return bool(re.search(r"^ {0,9}CENTROID: +-?\d", head, re.MULTILINE))


def events(content: str, name: str, feedback: Feedback) -> list[tuple[int, list[str]]]:
    lines = [(at, line.strip()) for at, line in enumerate(content.split("\n"), 1) if line.strip()]
    lines = [(at, line) for at, line in lines if not line.startswith("#")]
    rows = []
    for start in range(0, len(lines), 5):
        at, cells = lines[start][0], _event([line for _, line in lines[start : start + 5]])
        if cells is None:
            raise InputError(
                f"'{name}', line {at}: this is not an ndk event of five whole lines. "
                "Delete the damaged event, or download the file again."
            )
        rows.append((at, cells))
    feedback.info(
        f"'{name}' was read as Global CMT (ndk): the hypocenters, and Mw from the scalar moments."
    )
    return rows


def _event(lines: list[str]) -> list[str] | None:
    if len(lines) < 5 or not lines[2].startswith("CENTROID:"):
        return None
    first, exponent = _HYPOCENTER.match(lines[0]), re.match(r"\d\d", lines[3])
    centroid, axes = re.findall(_DECIMAL, lines[2]), re.findall(_DECIMAL, lines[4])
    if not first or not exponent or len(centroid) < 8 or len(axes) != 4 or float(axes[3]) <= 0:
        return None
    # Kanamori (1977), as Global CMT writes it, with the moment in dyne cm.
    mw = 2 / 3 * (math.log10(float(axes[3])) + int(exponent[0]) - 16.1)
    date, clock, lat, lon, depth, place = first.groups()
    origin = [f"{date} {clock}", lat, lon, depth]
    return [lines[1].split()[0], *origin, f"{mw:.3f}", "Mw", place.strip(), *centroid[2:7:2]]
