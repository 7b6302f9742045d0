"""Probabilities as analysts write them: numbers, percentages, or experts' words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..base import text
from ..base.arrays import Floats

# The middle values are those of Babaei, Roozbahani and Hashemy Shahdany. The feet are assumed.
_SCALE = {
    "very low|verylow|vl|خیلی کم|بسیار کم": (0.0, 0.07, 0.2),
    "low|l|کم": (0.1, 0.25, 0.4),
    "medium|moderate|m|متوسط": (0.3, 0.5, 0.7),
    "high|h|زیاد": (0.6, 0.75, 0.9),
    "very high|veryhigh|vh|خیلی زیاد|بسیار زیاد": (0.8, 0.93, 1.0),
}
WORDS = {word: triangle for names, triangle in _SCALE.items() for word in names.split("|")}


def word_rank(value: Any) -> int | None:
    """From 0 for very low to 4 for very high."""
    return next(
        (rank for rank, names in enumerate(_SCALE) if text.key(value) in names.split("|")), None
    )


def triangles(values: Sequence[Any], decimal_mark: str | None = None) -> Floats:
    """(values, 3): the low foot, the probability and the high foot; NaN for what is none."""
    texts = {value for value in values if isinstance(value, str)}
    percent = {
        value: text.plain(value)[:-1] for value in texts if text.plain(value).endswith(("%", "٪"))
    }
    numbers = text.numbers(
        [percent.get(value, value) for value in values] if percent else values, decimal_mark
    )
    if percent:
        numbers = numbers / [100 if value in percent else 1 for value in values]
    found = np.repeat(
        np.where((numbers >= 0) & (numbers <= 1), numbers, np.nan)[:, None], 3, axis=1
    )
    meaning = {
        value: WORDS[text.key(value)]
        for value in texts
        if value[:1] not in "0123456789" and text.key(value) in WORDS
    }
    if meaning:
        found[[value in meaning for value in values]] = [
            meaning[value] for value in values if value in meaning
        ]
    return found
