"""ZMAP's catalogs: numbers in a fixed order, without a header."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..base.errors import InputError
from ..base.feedback import Feedback

COLUMNS = (
    *("longitude", "latitude", "year", "month", "day"),
    *("mag", "depth", "hour", "minute", "second"),
)
LEAST_COLUMNS = 9  # old files have no seconds
_RANGES = (-180, 360), (-90, 90), (-3000, 3000), (0, 12), (0, 31), (-9, 10), (-10, 800), (0, 24)
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|nan", re.IGNORECASE)


def matches(head: str) -> bool:
    _, cells = next(_rows(head), (0, []))
    return _are_numbers(cells) and not any(
        float(cell) < low or float(cell) > high for cell, (low, high) in zip(cells, _RANGES)
    )


def events(content: str, name: str, feedback: Feedback) -> list[tuple[int, list[str]]]:
    rows = list(_rows(content))
    for at, cells in rows:
        if not _are_numbers(cells) or len(cells) != len(rows[0][1]):
            raise InputError(
                f"'{name}', line {at}, does not have the {len(rows[0][1])} numbers of this ZMAP "
                "file's first row. Write NaN for what is unknown."
            )
    feedback.info(f"'{name}' has no header, and was read as ZMAP: {', '.join(COLUMNS)}.")
    return [(at, [*map(_shortest, cells), ""][: len(COLUMNS)]) for at, cells in rows]


def _rows(content: str) -> Iterator[tuple[int, list[str]]]:
    for at, line in enumerate(content.split("\n"), 1):
        if line.strip() and not line.lstrip().startswith(("#", "%")):
            cells = [cell.strip(",").replace(",", ".") for cell in line.replace(";", " ").split()]
            yield at, cells if len(cells) >= LEAST_COLUMNS else line.replace(",", " ").split()


def _are_numbers(cells: list[str]) -> bool:
    return len(cells) >= LEAST_COLUMNS and all(map(_NUMBER.fullmatch, cells))


def _shortest(cell: str) -> str:
    return "" if cell.lower() == "nan" else f"{float(cell):.15g}"
