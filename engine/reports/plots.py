"""Charts and maps in one look. No pyplot: its global state is not safe on QGIS's threads."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path

from ..base.arrays import Floats, Ints
from ..geo import earth
from ..geo.shapes import HOLE, Shapes
from .palette import HEAT, NOTHING, SERIES, class_breaks

WIDTH_INCHES = 9.2


def literal(text: object) -> str:
    """Keeps matplotlib from reading users' text as a formula, or hiding it from a legend."""
    return str(text).replace("$", r"\$").lstrip("_")


def panels(count: int = 1, height: float = 3.4, per_row: int = 3) -> tuple[Figure, list[Any]]:
    columns = min(count, per_row)
    rows = -(-count // columns)
    width = WIDTH_INCHES if columns > 1 else 0.8 * WIDTH_INCHES
    figure = Figure(figsize=(width, height * rows), constrained_layout=True)
    axes = [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
    for one in axes:
        one.set_prop_cycle(color=SERIES)
        one.grid(color="#e1e6ea", linewidth=0.7)
        one.set_axisbelow(True)
        one.tick_params(labelsize=8.5)
        for side in ("top", "right"):
            one.spines[side].set_visible(False)
    return figure, axes


def label(axes: Any, x: str, y: str, title: str = "") -> None:
    axes.set_xlabel(literal(x), fontsize=9.5)
    axes.set_ylabel(literal(y), fontsize=9.5)
    axes.set_title(literal(title), fontsize=10.5)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8, frameon=False)


def histogram(axes: Any, values: Floats, title: str) -> None:
    """With the mean marked. The top half percent is put in the last bar."""
    top = max(float(np.percentile(values, 99.5)), float(values.mean()), 1e-9)
    bins = np.linspace(0, top, 31)
    if (values == np.round(values)).all():
        width = np.ceil((top - values.min() + 1) / 40)
        bins = np.arange(values.min() - 0.5, top + width, width)
    axes.hist(
        np.minimum(values, top),
        bins,
        weights=np.full(len(values), 100 / len(values)),
        color=SERIES[0],
    )
    axes.axvline(values.mean(), color=SERIES[1], label="mean")
    label(axes, title, "% of iterations")


def exceedance(axes: Any, values: Floats, weights: Floats, name: str) -> None:
    """The weight of the values at or above each level."""
    order = np.argsort(values)
    levels = np.geomspace(min(1, max(values.max(), 1e-3) / 100), max(values.max(), 1e-3), 200)
    above = np.append(np.cumsum(weights[order][::-1])[::-1], 0)[
        np.searchsorted(values[order], levels)
    ]
    if above.any():
        axes.loglog(levels[above > 0], above[above > 0], label=literal(name))


class Map:
    """A north-up map with axes in km from its center."""

    def __init__(self, axes: Any, focus: Floats, least_km: float) -> None:
        self.axes = axes
        self._plane = earth.Mercator.around(focus)
        xy = self.km(focus)
        middle = (xy.min(axis=0) + xy.max(axis=0)) / 2
        half = np.maximum(0.55 * np.ptp(xy, axis=0), least_km / 2)
        half = np.maximum(half, half[::-1] * (1.1, 0.6))
        axes.set(
            xlim=middle[0] + half[0] * np.array([-1, 1]),
            ylim=middle[1] + half[1] * np.array([-1, 1]),
        )
        axes.set_aspect("equal")
        axes.grid(False)
        axes.set_xlabel("km east", fontsize=9.5)
        axes.set_ylabel("km north", fontsize=9.5)
        self._keys: list[Line2D] = []

    def km(self, lonlat: Floats) -> Floats:
        return self._plane.points_to_map(lonlat) / 1000

    def polygons(self, shapes: Shapes, **style: Any) -> None:
        shapes = shapes.on_map(self._plane)
        rings = [Path(shapes.part(part) / 1000) for part in np.flatnonzero(shapes.role != HOLE)]
        self.axes.add_collection(PathCollection(rings, **style), autolim=False)

    def lines(self, shapes: Shapes, order: Ints, **style: Any) -> None:
        shapes = shapes.on_map(self._plane)
        lines = [shapes.part(part) / 1000 for part in order]
        self.axes.add_collection(LineCollection(lines, capstyle="round", **style), autolim=False)

    def graded_lines(self, shapes: Shapes, values: Floats) -> None:
        """One line per value, colored by class."""
        breaks = class_breaks(values, len(HEAT), skewed=True)
        colors = [NOTHING, *HEAT[len(HEAT) - len(breaks) - 1 :]]
        grade = np.where(values > 0, 1 + np.searchsorted(breaks, values, "right"), 0)
        names = [
            "0",
            *(f"< {limit:g}" for limit in breaks),
            f"≥ {breaks[-1]:g}" if breaks else "> 0",
        ]
        for index in np.unique(grade):
            style = {
                "color": colors[index] if index else "#a9b1b8",
                "linewidth": 0.6 + 0.35 * index,
            }
            self.lines(shapes, np.flatnonzero(grade == index), zorder=3, **style)
            self.key(names[index], **style)

    def key(self, name: str, **style: Any) -> None:
        self._keys.append(Line2D([], [], label=literal(name), **style))

    def legend(self, title: str = "") -> None:
        self.axes.legend(
            handles=self._keys,
            title=title,
            title_fontsize=8.5,
            fontsize=8,
            frameon=False,
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
        )


def map_panel(focus: Floats, height: float = 5.6, least_km: float = 0.5) -> tuple[Figure, Map]:
    figure, (axes,) = panels(1, height)
    figure.set_figwidth(WIDTH_INCHES)
    return figure, Map(axes, focus, least_km)
