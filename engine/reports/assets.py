"""What the reports of dams and of bridges share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.errors import InputError
from ..geo import placement
from ..geo.layer import Layer
from . import plots
from .names import isolated
from .page import Page
from .palette import UNKNOWN

Block = Mapping[str, Any]  # the output's columns for one scenario
WORST, MAX_COMPARED = 10, 12


def positions(layer: Layer) -> Floats:
    """NaN for a table that has its own shaking, and so needs none."""
    try:
        return (layer if layer.crs else placement.located(layer, None)).shapes.anchors()
    except InputError:
        return np.full((len(layer), 2), np.nan)


def ranking(values: Floats, ties: Floats) -> Ints:
    """The rows that have a value, the highest first."""
    order = np.lexsort([-np.nan_to_num(ties), -values])
    return order[~np.isnan(values[order])]


def occasion(blocks: Sequence[Block]) -> str:
    """Opens a sentence on the first block."""
    if "scenario" not in blocks[0]:
        return "Under the given shaking"
    name = isolated(blocks[0]["scenario"], 60)
    if blocks[1:]:
        return f"In the worst of the {len(blocks)} earthquakes, {name}"
    return f"In earthquake {name}"


def compare(
    page: Page, blocks: Sequence[Block], header: Sequence[str], rows: Sequence[Any], is_first: bool
) -> None:
    """The worst scenarios on the first page, and later all, if that left some out."""
    if is_first and blocks[1:]:
        names = [isolated(block["scenario"], 40) for block in blocks[:MAX_COMPARED]]
        page.table(("Earthquake", *header), [(name, *row) for name, row in zip(names, rows)])
        page.heading(f"The worst: {isolated(blocks[0]['scenario'], 60)}", 3)
    elif not is_first and blocks[MAX_COMPARED:]:
        page.heading("All earthquakes")
        named = [(isolated(block["scenario"]), *row) for block, row in zip(blocks, rows)]
        page.table(("Earthquake", *header), named)


def beside_map(
    page: Page,
    faults: Layer | None,
    lonlat: Floats,
    grade: Floats,
    colors: Mapping[str, str],
    worst: Ints,
    caption: str,
) -> AbstractContextManager[None]:
    """`grade` counts from 0 through the `colors`, and is NaN where unknown."""
    placed = np.isfinite(lonlat).all(axis=1)
    if not placed.any():
        page.text("The table has no positions, so there is no map.", "note")
        return nullcontext()
    figure, view = plots.small_map(lonlat[placed], least_km=5)
    if faults and view.shows(faults.shapes.xy):
        line = {"color": "#8a9199", "linewidth": 0.7}
        view.lines(faults.shapes, np.arange(len(faults.shapes.owner)), zorder=1, **line)
        view.key("fault", **line)
    size = 6 if placed.sum() < 200 else 3
    classes = [("not rated", UNKNOWN, np.isnan(grade))]
    classes += [(name, color, grade == i) for i, (name, color) in enumerate(colors.items())]
    for (name, color, own), marker in zip(classes, "xoos^D"):
        if (own & placed).any():
            style = {"marker": marker, "markersize": size, "color": color, "linestyle": ""}
            view.axes.plot(*view.km(lonlat[own & placed]).T, **style)
            view.key(name, **style)
    view.numbered(lonlat[worst])
    view.legend()
    return page.beside(figure, caption)
