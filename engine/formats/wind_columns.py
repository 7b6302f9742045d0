"""Which columns of a table hold the wind, and in which unit, by their titles."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..base import text

KNOT_MS, MPH_MS = 1852 / 3600, 0.44704  # both by definition
_UNITS_MS = {
    r"km h|km hr|kmh|kmph|kph": 1 / 3.6,
    r"m s 1|m s|m sec|ms|mps": 1.0,
    r"knots?|kts?|kn": KNOT_MS,
    r"mph|mi h": MPH_MS,
}
_FILLER = re.compile(r"\b(wind|mean|avg|average|hourly|class|in|of|at|deg|degrees?|10 ?m|10)\b")
_SPEED = r"(wind)?speed|wspd|ws|spd|velocity|ff"
_ROLES = {
    "direction": r"(wind)?dir(ection)?( from)?|from( direction)?|wdir|wd|drct|dd|sector",
    "speed": _SPEED,
    "low": rf"({_SPEED}) (min|low|from)|min(imum)?( ({_SPEED}))?",
    "high": rf"({_SPEED}) (max|high|to)|max(imum)?( ({_SPEED}))?",
    "count": r"counts?|hours|observations|weight|frequency|freq",
    "share": r"(probability|prob|share|fraction)( percent| pct)?|(freq(uency)? )?(percent(age)?|pct)",
    "time": r"(.* )?(date|time|datetime|timestamp|hour|valid)( .*)?",
}
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_COMPASS_DEG = {point: 22.5 * number for number, point in enumerate(_POINTS.split())}


class Column(NamedTuple):
    title: str
    unit_ms: float | None  # of a speed, if the title names it


def by_role(titles: Iterable[str]) -> dict[str, list[Column]]:
    found: dict[str, list[Column]] = {role: [] for role in _ROLES}
    for title in titles:
        words, unit_ms = text.key(title.replace("%", " percent ")), None
        for pattern, factor in _UNITS_MS.items():
            words, count = re.subn(rf"\b({pattern})\b", "", words)
            unit_ms = factor if count else unit_ms
        words = " ".join(_FILLER.sub("", words).split()) or "speed" * (unit_ms is not None)
        for role, pattern in _ROLES.items():
            if re.fullmatch(pattern, words):
                found[role].append(Column(title, unit_ms))
    return found


def compass_deg(word: str) -> float | None:
    """Of such as "WNW" or "south-west"."""
    letters = re.sub(r"orth|outh|ast|est| ", "", text.key(word))
    return _COMPASS_DEG.get(letters)
