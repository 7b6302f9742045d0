"""What each word of a material field means: by the user's own table, else by its usual sense."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from itertools import permutations
from typing import NamedTuple

from ....base import text
from ....base.errors import InputError
from ....gas import materials
from ....gas.damage import GAS_MODEL
from ....geo.layer import Layer
from .status import km_by_word

MOST_COLUMNS = 30
_OWN_NAMES = {text.key(name): index for index, name in enumerate(materials.MATERIALS)}


class Word(NamedTuple):
    word: str
    km: float
    material: str | None  # None if it is not understood


def material_words(
    layer: Layer, field: str, model: str = GAS_MODEL, table: Layer | None = None
) -> list[Word]:
    """Each word of the field, with its length of pipe and its reading, the longest first."""
    lengths_km = km_by_word(layer, field, layer.in_use)
    recognize = materials.recognize_with_weld if model == GAS_MODEL else materials.recognize
    mapped = read_map(table, lengths_km, recognize) if table else {}
    found = [mapped.get(_key(word), recognize(word)) for word in lengths_km]
    return [
        Word(word, km, None if kind is None else materials.MATERIALS[kind])
        for (word, km), kind in zip(lengths_km.items(), found)
    ]


def read_map(
    table: Layer, words: Collection[str], recognize: Callable[[str], int | None]
) -> dict[str, int]:
    """The columns are told by what they hold: the layer's words, and our materials."""

    def ours(name: str) -> int | None:
        return _OWN_NAMES.get(text.key(name), recognize(name))

    columns = {name: table.labels(name) for name in list(table.columns)[:MOST_COLUMNS]}
    if len(columns) < 2:
        raise InputError(
            f"MATERIAL_MAP '{table.name}' needs two columns: your word, and our material."
        )
    keys = {_key(word) for word in words} - {""}
    as_words = {name: len(keys & set(map(_key, own))) for name, own in columns.items()}
    as_ours = {name: _material_score(own, ours) for name, own in columns.items()}
    left, right = max(permutations(columns, 2), key=lambda two: as_words[two[0]] + as_ours[two[1]])
    pairs = list(zip(columns[left], columns[right]))
    if ours(right) is not None and (_key(left) in keys or text.key(right) in _OWN_NAMES):
        pairs.append((left, right))  # it has no header
    mapped: dict[str, int] = {}
    for word, name in pairs:
        if text.is_blank(name):
            continue
        if (kind := ours(name)) is None:
            raise InputError(
                f"MATERIAL_MAP '{table.name}' maps '{word}' to '{name}', which is not one of our "
                f"materials: {', '.join(materials.MATERIALS)}."
            )
        if mapped.setdefault(_key(word), kind) != kind:
            raise InputError(
                f"MATERIAL_MAP '{table.name}' maps '{word}' to two materials. Keep one."
            )
    used = len(keys & mapped.keys())
    (table.feedback.info if used else table.feedback.warn)(
        f"MATERIAL_MAP: '{left}' was read as your word and '{right}' as our material. "
        f"It holds {used} of the {len(keys)} words of MATERIAL_FIELD."
    )
    return mapped


def _material_score(names: Sequence[str], ours: Callable[[str], int | None]) -> float:
    return sum((ours(name) is not None) + 0.5 * (text.key(name) in _OWN_NAMES) for name in names)


def _key(word: str) -> str:
    """Spreadsheets turn the code 01 into 1."""
    key = text.key(word) or text.plain(word)
    return (key.lstrip("0") or "0") if key.isdigit() else key
