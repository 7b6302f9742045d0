"""The one look of all reports. Every text is escaped here, so users' text stays text."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from html import escape
from itertools import islice
from typing import Any

from ..base.feedback import Weight, by_weight
from ..base.resources import RESOURCES, version
from ..base.rounding import number
from ..jobs.spec.inputs import Inputs
from .names import sentence_html, unmarked
from .repeat import without_private
from .tables import as_text, table_html

__all__ = ["Page", "number"]

MAX_ROWS = 200
MAX_GRAVE = 3  # before the figures; the rest lead the other warnings
# A crowded first page is printed smaller. Its height is reckoned in rows of a table.
FIRST_PAGE_ROWS, LETTERS_PER_ROW, MAP_ROWS, LEAST_ZOOM = 53, 120, 15, 0.72


class Page:
    def __init__(self, title: str, inputs: Inputs, digits: int = 3) -> None:
        """`digits` is for tables and cards: 2 for what is simulated."""
        self._title, self._inputs, self._digits = title, inputs, digits
        self._parts: list[str] = []
        self._rows = 0.0
        self._warnings = by_weight(inputs.feedback.warnings)
        self.assumptions: list[str] = []
        self._grave()

    def _add(self, markup: str, rows: float = 0) -> None:
        self._parts.append(markup)
        self._rows += rows

    def heading(self, text: str, level: int = 2) -> None:
        self._add(f"<h{level}>{sentence_html(text)}</h{level}>", 1.6)

    def text(self, text: str, style: str = "") -> None:
        self._add(f'<p class="{style}">{sentence_html(text)}</p>', 1 + len(text) / LETTERS_PER_ROW)

    def answer(self, *sentences: str) -> None:
        """What the reader came for, in plain words."""
        self.text(" ".join(filter(None, sentences)), "answer")
        self._rows += 1.5

    def bullets(self, items: Iterable[str], style: str = "") -> None:
        items = [without_private(item, self._inputs) for item in items]
        lines = "".join(f"<li>{sentence_html(item)}</li>" for item in items)
        rows = sum(1 + len(item) // LETTERS_PER_ROW for item in items)
        self._add(f'<ul class="{style}">{lines}</ul>', rows)

    def code(self, text: str) -> None:
        self._add(f"<pre>{escape(text)}</pre>")

    def cards(self, figures: Mapping[str, Any]) -> None:
        cards = (
            f'<div class="card"><b>{escape(as_text(v, self._digits))}</b>{sentence_html(label)}</div>'
            for label, v in figures.items()
        )
        self._add(f'<div class="cards">{"".join(cards)}</div>', 4)

    def table(
        self, header: Sequence[str], rows: Iterable[Sequence[Any]], keys: int = 1, count: int = 0
    ) -> None:
        """With their `count`, rows that would not be shown are not made."""
        rows = list(islice(rows, MAX_ROWS) if count else rows)
        count = count or len(rows)
        self._add(table_html(header, rows[:MAX_ROWS], self._digits, keys), count + 2)
        if count > MAX_ROWS:
            self.text(f"The first {MAX_ROWS} of {count:,} rows. The output table has all.", "note")

    def figure(self, figure: Any, caption: str) -> None:
        from .svg import data_address  # the panel imports this module without matplotlib

        self._inputs.feedback.progress(1)
        self.drawing(
            f'<img src="{data_address(figure)}" alt="{escape(unmarked(caption))}">', caption
        )

    def drawing(self, markup: str, caption: str) -> None:
        """`markup` must already be safe."""
        self._add(
            f'<figure><div class="scroll">{markup}</div>'
            f"<figcaption>{sentence_html(caption)}</figcaption></figure>",
            MAP_ROWS,
        )

    @contextmanager
    def beside(self, figure: Any, caption: str) -> Iterator[None]:
        """A small map, with what is added meanwhile to its right."""
        self._add('<div class="pair">')
        self.figure(figure, caption)
        self._add("<div>")
        rows = self._rows
        yield
        self._add("</div></div>")
        self._rows = rows

    def end_first_page(self) -> None:
        zoom = min(max(FIRST_PAGE_ROWS / self._rows, LEAST_ZOOM), 1)
        self._parts = [f'<section class="first" style="--fit:{zoom:.2f}">', *self._parts]
        self._add("</section>")

    def _grave(self) -> None:
        grave = [own for own in self._warnings if own.weight == Weight.GRAVE]
        shown, more = grave[:MAX_GRAVE], len(grave) - MAX_GRAVE
        self._warnings = self._warnings[len(shown) :]
        if shown:
            self._add('<div class="grave"><b>These figures may be wrong</b>', 2)
            self.bullets([*shown, *[f"{more} more such warnings follow the figures."] * (more > 0)])
            self._add("</div>")

    def warnings(self) -> None:
        """Those that did not come before the figures, the weightiest first."""
        if self._warnings:
            self.heading("Check before you rely on this")
        for weight in sorted({own.weight for own in self._warnings}, reverse=True):
            own = [caution for caution in self._warnings if caution.weight == weight]
            self.bullets(own, f"warnings {weight.name.lower()}")

    def assuming(self, assumptions: Iterable[str]) -> Page:
        self.assumptions += assumptions
        return self

    def html(self) -> str:
        style = (RESOURCES / "report.css").read_text(encoding="utf-8")
        title, body = escape(self._title), "\n".join(self._parts)
        footer = f'@page {{ @bottom-left {{ content: "{title} · QuakeLine {version()}"; }} }}'
        return (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{title}</title><style>{style}{footer}</style></head>\n"
            f"<body><header><h1>{title}</h1>"
            f"<p><time>{date.today().isoformat()}</time> · QuakeLine {version()}</p></header>\n"
            f"<main>{body}</main></body></html>\n"
        )
