"""Tables that fit the width of A4: text wraps, and a wide table is split by its columns."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Real
from typing import Any

from ..base.rounding import Amount, number
from .names import cell_html

# In letters of the printed table.
PAGE_LETTERS, PADDING, LONGEST_WORD = 104, 2, 18
ROWS_KEPT_TOGETHER = 16


def table_html(
    header: Sequence[str], rows: Sequence[Sequence[Any]], digits: int, keys: int = 1
) -> str:
    """The first `keys` columns say what a row is, and are repeated in each part."""
    columns = range(len(header))
    numeric = [
        any(row[i] is None or isinstance(row[i], (Real, Amount)) for row in rows) for i in columns
    ]
    texts = [[as_text(cell, digits) for cell in row] for row in rows]
    widths = [_least_width(header[i], [row[i] for row in texts], numeric[i]) for i in columns]

    def line(cells: Sequence[str], tag: str, part: list[int]) -> str:
        return "<tr>" + "".join(_cell(cells[i], tag, numeric[i]) for i in part) + "</tr>"

    style = "whole" * (len(rows) <= ROWS_KEPT_TOGETHER)
    return "".join(
        f'<div class="scroll"><table class="{style}"><thead>{line(header, "th", part)}</thead>'
        f"<tbody>{''.join(line(row, 'td', part) for row in texts)}</tbody></table></div>"
        for part in _parts(widths, keys)
    )


def as_text(value: Any, digits: int) -> str:
    return number(value, digits) if value is None or isinstance(value, Real) else str(value)


def _longest_word(words: str) -> int:
    return max(map(len, words.split()), default=0)


def _least_width(title: str, cells: list[str], is_numeric: bool) -> int:
    own = map(len, cells) if is_numeric else (min(_longest_word(c), LONGEST_WORD) for c in cells)
    return PADDING + max([min(_longest_word(title), LONGEST_WORD), *own])


def _parts(widths: list[int], keys: int) -> list[list[int]]:
    parts = [list(range(keys))]
    for column in range(keys, len(widths)):
        if len(parts[-1]) > keys and sum(widths[i] for i in (*parts[-1], column)) > PAGE_LETTERS:
            parts.append(list(range(keys)))
        parts[-1].append(column)
    return parts


def _cell(words: str, tag: str, is_numeric: bool) -> str:
    styles = ["number"] * is_numeric + ["long"] * (_longest_word(words) > LONGEST_WORD)
    opened = f'<{tag} class="{" ".join(styles)}">' if styles else f"<{tag}>"
    return f"{opened}{cell_html(words)}</{tag}>"
