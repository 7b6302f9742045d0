"""Longitudes and latitudes as people write them: 35°30'36"N, S 35 30.6, 353036N."""

from __future__ import annotations

import math
import re

from ..base import text

MAX_CHARACTERS = 60
_WORDS = {
    "north": "n",
    "south": "s",
    "east": "e",
    "west": "w",
    "شمالی?": "n",
    "جنوبی?": "s",
    "شرقی?": "e",
    "غربی?": "w",
    "deg(rees?)?|درجه|[o*\u030a]": "°",
    "sec(onds?)?|ثانیه|[”“]|['′’‘`\u0301] ?['′’‘`\u0301]": '"',
    "min(utes?)?|دقیقه|[′’‘`\u0301]": "'",
}
_PATTERNS = [(re.compile(words), sign) for words, sign in _WORDS.items()]
_LETTERED = re.compile(r"(\d) ?d ?([\d.]+) ?m(?: ?([\d.]+) ?s)?")
_NUMBER = r"(\d+(?:\.\d+)?)"
_ANGLE = re.compile(
    rf"([nsew]?) ?([+-]?) ?{_NUMBER}"
    rf"(?:(?: ?[°:d-] ?| ){_NUMBER}(?:(?: ?[':-] ?| ){_NUMBER} ?\"?| ?')?| ?°)? ?([nsew]?)"
)
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d(?:\.\d+)?)|(\d{2,3})(\d\d(?:\.\d+)?)")


def degrees(written: str) -> tuple[float, str]:
    """Signed degrees, or NaN, and the hemisphere's letter if there is one."""
    if len(written) > MAX_CHARACTERS:
        return math.nan, ""
    plain = text.plain(written).lower().replace(",", ".")
    for words, sign in _PATTERNS:
        plain = words.sub(sign, plain)
    plain = _LETTERED.sub(lambda m: f"{m[1]}°{m[2]}'{m[3] or ''}", " ".join(plain.split()))
    match = _ANGLE.fullmatch(plain)
    if not match or match[1] and match[6]:
        return math.nan, ""
    side, is_negative = match[1] or match[6], match[2] == "-"
    parts = list(filter(None, match.group(3, 4, 5)))
    if side and len(parts) == 1 and (packed := _PACKED.fullmatch(parts[0])):
        parts = list(filter(None, packed.groups()))
    values = list(map(float, parts))
    if (
        any(value > 60 for value in values[1:])  # 60 itself comes of rounding
        or not all(value.is_integer() for value in values[:-1])
        or (is_negative and side in ("n", "e"))
    ):
        return math.nan, side
    size = sum(value / 60**place for place, value in enumerate(values))
    return -size if is_negative or side in ("s", "w") else size, side
