"""Bulletins in the IASPEI Seismic Format (ISF, IMS1.0), which list each agency's solution."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ..base.errors import InputError
from ..base.feedback import Feedback, first_few

COLUMNS = (
    *("id", "time", "latitude", "longitude", "depth", "type", "author"),
    *("mag", "magType", "mag_author", "place"),
)
# The best first. Capitals count: mB is another scale than mb.
SCALES = (
    r"M[Ww][wcbrWCBR]?|mw",
    r"M[Ss](_?20|Z|z)?|ms",
    r"mb|MB|Mb",
    r"M[Ww].*",
    r"M[LlNn]",
    r".*",
)
MOMENT_AUTHORS = ("GCMT", "HRVD")
KINDS = {
    "e": "earthquake",
    "c": "meteorite",
    "h": "chemical explosion",
    "i": "induced event",
    "m": "mining explosion",
    "n": "nuclear explosion",
    "r": "rock burst",
    "s": "landslide",
    "x": "experimental explosion",
}
_ORIGIN_TITLES = re.compile(r"^ {0,9}Date +Time +Err +RMS +Latitude", re.MULTILINE | re.IGNORECASE)
_EVENT = re.compile(r"event +(\S*\d\S*)(.*)", re.IGNORECASE)
_OTHER_BLOCK = re.compile(r"(sta|net|effects|year|data_type) |stop$", re.IGNORECASE)
_NUMBER = re.compile(r" *-?\d+\.\d+ *")


class _Magnitude(NamedTuple):
    value: str
    scale: str
    author: str
    origin_id: str


@dataclass
class _Event:
    line: int
    id: str
    place: str
    origins: list[str] = field(default_factory=list)
    magnitudes: list[_Magnitude] = field(default_factory=list)
    prime: str | None = None


def matches(head: str) -> bool:
    return bool(_ORIGIN_TITLES.search(head))


def events(content: str, name: str, feedback: Feedback) -> list[tuple[int, list[str]]]:
    found = _split(content, name)
    if unmarked := [one.id for one in found if len(one.origins) > 1 and not one.prime]:
        feedback.warn(
            f"'{name}': {len(unmarked):,} events have several origins and no (#PRIME), so the last "
            f"was taken (events {first_few(unmarked)})."
        )
    if "DATA_TYPE" in content and not re.search("^STOP", content, re.MULTILINE):
        feedback.warn(f"'{name}' does not end with STOP. Check that it is not cut short.")
    feedback.info(
        f"'{name}' was read as an ISF bulletin: each event's prime origin, and its Mw, else Ms, "
        "else mb."
    )
    return [(one.line, _cells(one)) for one in found]


def _split(content: str, name: str) -> list[_Event]:
    found: list[_Event] = []
    block = None
    for at, line in enumerate(content.split("\n"), 1):
        bare = line.strip()
        if start := _EVENT.match(bare):
            found.append(_Event(at, start[1], start[2].strip()))
            block = None
        elif not bare or not found:
            continue
        elif bare.startswith("("):
            if block == "origins" and "#PRIME" in bare.upper() and found[-1].origins:
                found[-1].prime = found[-1].origins[-1]
        elif _ORIGIN_TITLES.match(line):
            block = "origins"
        elif bare.lower().startswith("magnitude "):
            block = "magnitudes"
        elif _OTHER_BLOCK.match(bare):
            block = None
        elif block == "origins" and _is_origin(bare):
            found[-1].origins.append(bare)
        elif block == "magnitudes" and _NUMBER.fullmatch(line[6:10]):
            if line[5] not in "<>":  # a bound is no measurement
                cells = line[6:10], line[:5], line[20:29], line[30:]
                found[-1].magnitudes.append(_Magnitude(*(cell.strip() for cell in cells)))
        elif block:
            raise InputError(
                f"'{name}', line {at}, does not have the fixed columns of ISF's {block}. "
                "Correct it, or download the bulletin again."
            )
    if not found:
        raise InputError(f"'{name}' has no line that begins with Event. Give the whole bulletin.")
    return found


def _is_origin(line: str) -> bool:
    place = line[36:44], line[45:54]
    is_placed = all(map(_NUMBER.fullmatch, place)) and line[44:45] + line[35:36] == "  "
    is_placed &= bool(_NUMBER.fullmatch(line[71:76].strip() or "0.0"))
    return bool(re.match(r"\d{4}/\d\d/\d\d ", line)) and (is_placed or not line[36:54].strip())


def _cells(event: _Event) -> list[str]:
    origin = event.prime or (event.origins[-1] if event.origins else "")
    code, author = origin[115:117].strip(), origin[118:127].strip()

    def rank(one: _Magnitude) -> tuple[int, bool, bool]:
        scale = next(at for at, pattern in enumerate(SCALES) if re.fullmatch(pattern, one.scale))
        is_primes = [one.origin_id] == origin[128:].split()[:1] or one.author == author
        return scale, not is_primes, one.author not in MOMENT_AUTHORS

    size = min(event.magnitudes, key=rank, default=_Magnitude("", "", "", ""))
    scale = "mB (broadband)" if size.scale == "mB" else size.scale
    where = (cell.strip() for cell in (origin[:22], origin[36:44], origin[45:54], origin[71:76]))
    kind = KINDS.get(code[1:], "unknown")
    return [event.id, *where, kind, author, size.value, scale, size.author, event.place]
