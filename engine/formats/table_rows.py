"""Rows that people add to a table, and that are no data: units below the header, and totals."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from ..base import text, unit_text

_KINDS = (unit_text.MM, unit_text.METERS, unit_text.BAR, unit_text.CUBIC_METERS, unit_text.MINUTES)
_TOTAL = re.compile(r"(grand )?totals?|sum|summe|gesamt|جمع( کل)?|مجموع")


def is_units(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether the first row has units, and no numbers, where the second has numbers."""
    if set(first) <= {"", "-", "[-]"}:
        return True
    above = [own for own, below in zip(first, second) if text.is_number(below)]
    return not any(map(text.is_number, first)) and any(
        re.fullmatch(r"\[[^\]]+\]", own) or any(kind.spelled(own) for kind in _KINDS)
        for own in above
    )


def is_total(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the last row is called a total, and holds the sum of a column."""
    if len(rows) < 3 or not _TOTAL.fullmatch(text.key(next(filter(None, rows[-1])))):
        return False
    for index in range(len(rows[-1])):
        for mark in ".,":
            cells = [row[index] if index < len(row) else "" for row in rows]
            values = [float(text.numbers([cell], mark)[0]) for cell in cells]
            total = sum(value for value in values[:-1] if not math.isnan(value))
            if math.isclose(total, values[-1], rel_tol=0.005):
                return True
    return False
