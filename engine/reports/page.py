"""The one look of all reports. Every text is escaped here, so users' text stays text."""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from configparser import ConfigParser
from html import escape
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from ..base.resources import RESOURCES
from ..geo.layer import Layer
from ..geo.raster import Extent, Raster
from ..jobs.spec.inputs import Inputs
from ..jobs.spec.parameters import File, Files
from ..jobs.spec.running import RunnerKeys

MAX_ROWS = 200
DOTS_PER_INCH = 130


def number(value: Any, digits: int = 3) -> str:
    """About that many significant digits; a dash for unknown."""
    if value is None or not math.isfinite(value):
        return "–"
    if isinstance(value, Integral):
        return f"{int(value):,}" if abs(int(value)) >= 10_000 else str(value)
    return f"{value:,.0f}" if abs(value) >= 10**digits - 0.5 else f"{value:.{digits}g}"


class Page:
    def __init__(self, title: str, inputs: Inputs) -> None:
        self._title, self._inputs = title, inputs
        self._parts: list[str] = []

    def heading(self, text: str, level: int = 2) -> None:
        self._parts.append(f'<h{level} dir="auto">{escape(text)}</h{level}>')

    def text(self, text: str, style: str = "") -> None:
        self._parts.append(f'<p class="{style}">{escape(text)}</p>')

    def bullets(self, items: Iterable[str], style: str = "") -> None:
        lines = "".join(f"<li>{escape(item)}</li>" for item in items)
        self._parts.append(f'<ul class="{style}">{lines}</ul>')

    def cards(self, figures: Mapping[str, Any]) -> None:
        cards = (
            f'<div class="card"><b>{_text(v)}</b>{escape(label)}</div>'
            for label, v in figures.items()
        )
        self._parts.append(f'<div class="cards">{"".join(cards)}</div>')

    def table(self, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        rows = list(rows)
        numeric = [any(isinstance(row[i], Real) for row in rows) for i in range(len(header))]

        def line(cells: Sequence[Any], tag: str) -> str:
            opened = (f'<{tag} class="number">' if right else f"<{tag}>" for right in numeric)
            return (
                "<tr>"
                + "".join(f"{o}{_text(cell)}</{tag}>" for o, cell in zip(opened, cells))
                + "</tr>"
            )

        body = "".join(line(row, "td") for row in rows[:MAX_ROWS])
        self._parts.append(f'<div class="scroll"><table>{line(header, "th")}{body}</table></div>')
        if len(rows) > MAX_ROWS:
            self.text(
                f"The first {MAX_ROWS} of {len(rows):,} rows. The output table has all.", "note"
            )

    def figure(self, figure: Any, caption: str) -> None:
        self._inputs.feedback.progress(1)
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=DOTS_PER_INCH, metadata={"Software": None})
        source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
        self.drawing(f'<img src="{source}" alt="{escape(caption)}">', caption)

    def drawing(self, markup: str, caption: str) -> None:
        """`markup` must already be safe."""
        self._parts.append(
            f'<figure><div class="scroll">{markup}</div><figcaption>{escape(caption)}</figcaption></figure>'
        )

    def warnings(self) -> None:
        if self._inputs.feedback.warnings:
            self.heading("Check before you rely on this")
            self.bullets(self._inputs.feedback.warnings, "warnings")

    def finish(self, assumptions: Sequence[str]) -> str:
        """Adds the assumptions and the inputs, and returns the HTML."""
        self.heading("Methods and assumptions")
        self.bullets([*assumptions, *self._inputs.feedback.notes[:MAX_ROWS]])
        self.heading("Inputs")
        self.table(("Input", "Value", "Name in scripts"), _input_rows(self._inputs))
        metadata = ConfigParser()
        metadata.read(RESOURCES.parent / "metadata.txt", encoding="utf-8")
        style = (RESOURCES / "report.css").read_text(encoding="utf-8")
        title, body = escape(self._title), "\n".join(self._parts)
        return (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{title}</title><style>{style}</style></head>\n<body><header><h1>{title}</h1>"
            f"<p>QuakeLine {metadata['general']['version']}</p></header>\n<main>{body}</main></body></html>\n"
        )


def _text(value: Any) -> str:
    return escape(number(value) if value is None or isinstance(value, Real) else str(value))


def _input_rows(inputs: Inputs) -> Iterable[tuple[str, str, str]]:
    for parameter in inputs.parameters:
        value = inputs[parameter]
        if value is not None and parameter not in RunnerKeys:
            if isinstance(parameter, (File, Files)):
                value = [
                    Path(path).name for path in (value if isinstance(value, list) else [value])
                ]
            yield parameter.label, _describe(value), parameter.name


def _describe(value: Any) -> str:
    if isinstance(value, Layer):
        return f"{value.name} ({len(value):,} features{f', {value.crs.name}' if value.crs else ''})"
    if isinstance(value, Raster):
        return f"{value.name} ({value.frame.crs.name})"
    if isinstance(value, Extent):
        return f"{value.west:g} to {value.east:g}, {value.south:g} to {value.north:g}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(_describe, value))
    if hasattr(value, "shape"):
        return f"{value.sum():,} of {len(value):,} features"
    return f"{value:g}" if isinstance(value, float) else str(value)
