"""Users' names in English text: escaped, shortened, and kept in order when they run right to left."""

from __future__ import annotations

import re
from html import escape

from ..base import text
from ..geo.layer import Layer

_LETTER = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"  # Hebrew, Arabic and their neighbors
RIGHT_TO_LEFT = re.compile(f"[{_LETTER}]")
_OPEN, _CLOSE = "\u2068", "\u2069"
# A name that `isolated` marked, a quoted one, or a run of such words with their numbers.
_NAME = re.compile(
    f"{_OPEN}([^{_CLOSE}]*){_CLOSE}|(?<=(?<!\\w)')([^']*[{_LETTER}][^']*)(?=')"
    f"|([{_LETTER}](?:[{_LETTER}\\d \u200c.-]*[{_LETTER}\\d])?)"
)
NAME_FIELDS = "name", "نام", "الاسم", "title", "label"


def shortened(name: object, letters: int) -> str:
    whole = " ".join(str(name).split())
    return whole if len(whole) <= letters else whole[: letters - 1].rstrip() + "…"


def isolated(name: object, letters: int = 200) -> str:
    """For a name inside a sentence or a label, so that it does not reorder its neighbors."""
    short = shortened(name, letters)
    return f"{_OPEN}{short}{_CLOSE}" if RIGHT_TO_LEFT.search(short) else short


def unmarked(words: str) -> str:
    return words.replace(_OPEN, "").replace(_CLOSE, "")


def sentence_html(words: str) -> str:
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
