"""Users' names in English text: escaped, shortened, and kept in order when they run right to left."""

from __future__ import annotations

import re
from html import escape

from ..base import text
from ..geo.layer import Layer

_LETTER = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"  # Hebrew, Arabic and their neighbors
RIGHT_TO_LEFT = re.compile(f"[{_LETTER}]")
_OPEN, _CLOSE = "\u2068", "\u2069"
_WORD = f"[{_LETTER}][{_LETTER}\\d\u200c-]*"
_CODE = r"(?:\([^()]{1,20}\)|[A-Z\d][A-Z\d-]*(?:\.\d+)?\b)"  # such as 12, PE or (NTF)
# A name that `isolated` marked, a quoted one, or a run of such words with their codes.
_NAME = re.compile(
    f"{_OPEN}([^{_CLOSE}]*){_CLOSE}|(?<=(?<!\\w)')([^'{_LETTER}]*[{_LETTER}][^']*)(?=')"
    f"|({_WORD}(?: (?:{_WORD}|{_CODE}))*)"
)
NAME_FIELDS = "name", "نام", "الاسم", "title", "label"


def shortened(name: object, letters: int) -> str:
    """In the middle, since names often differ only at their end."""
    whole, tail = " ".join(str(name).split()), letters // 4
    if len(whole) <= letters:
        return whole
    return f"{whole[: letters - tail - 1].rstrip()}…{whole[-tail:].lstrip()}"


def isolated(name: object, letters: int = 200) -> str:
    """For a name inside a sentence or a label, so that it does not reorder its neighbors."""
    short = shortened(name, letters)
    return f"{_OPEN}{short}{_CLOSE}" if RIGHT_TO_LEFT.search(short) else short


def unmarked(words: str) -> str:
    return words.replace(_OPEN, "").replace(_CLOSE, "")


def embedded(words: str) -> str:
    """For a plot: with the older marks of direction, which matplotlib's font has."""

    def marked(name: str) -> str:
        return f"\u202b{name}\u202c" if begins_at_right(name) else name

    if _OPEN not in words:
        return marked(words)
    return unmarked(re.sub(f"{_OPEN}([^{_CLOSE}]*){_CLOSE}", lambda own: marked(own[1]), words))


def sentence_html(words: str) -> str:
    words = words.replace(" %", "\u00a0%")
    parts, done = [], 0
    for found in _NAME.finditer(words):
        name = next(group for group in found.groups() if group is not None)
        parts += [escape(words[done : found.start()]), f"<bdi>{escape(name)}</bdi>"]
        done = found.end()
    return "".join(parts) + escape(words[done:])


def begins_at_right(words: str) -> bool:
    first = re.search(r"[^\W\d_]", words)
    return bool(first and RIGHT_TO_LEFT.match(first[0]))


def cell_html(words: str) -> str:
    """A cell that begins right to left is one name."""
    is_name = _OPEN not in words and begins_at_right(words)
    return f"<bdi>{escape(words)}</bdi>" if is_name else sentence_html(words)


def feature_name(layer: Layer, row: int, *fields: str, letters: int = 34) -> str:
    """From the first of these fields, or of the usual ones, that has a name; and always its id."""
    found = filter(None, map(layer.find, (*NAME_FIELDS, *fields)))
    name = next(filter(None, (text.label(layer.columns[field][row]) for field in found)), "")
    own = f"{layer.id_kind.removesuffix('s')} {layer.ids[row]}"
    return f"{isolated(name, letters)} ({own})" if name else own
