"""Charts and maps in one look. No pyplot: its global state is not safe on QGIS's threads."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path

from ..base.arrays import Floats, Ints, ranges
from ..base.rounding import number
from ..geo import earth
from ..geo.shapes import Shapes
from ..geo.wkb import HOLE
from .names import embedded, shortened
from .palette import NOTHING, PIPE, SERIES, class_breaks

WIDTH_INCHES = 8.4
SMALL_MAP_INCHES = 4.2, 3.5
LINES_PER_PATH = 500
MAX_VECTOR_POINTS, MAX_VECTOR_PARTS = 8000, 600  # a layer of a map with more is drawn as an image
INK = "#17324d"


def literal(text: object, letters: int = 40) -> str:
    """Keeps matplotlib from reading users' text as a formula, or hiding it from a legend.

    The browser joins and orders the letters. It is only told which names begin at the right.
    """
    name = re.sub("[\x00-\x1f\ufffe\uffff]", " ", str(text))
    return embedded(shortened(name, letters).replace("$", r"\$").lstrip("_"))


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
    axes.set_xlabel(literal(x, 70), fontsize=9.5)
    axes.set_ylabel(literal(y, 70), fontsize=9.5)
    axes.set_title(literal(title, 34), fontsize=10.5)
    if not axes.has_data():
        axes.set(xticks=[], yticks=[])
        axes.text(0.5, 0.5, "None in the sample", ha="center", transform=axes.transAxes)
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

    def __init__(self, axes: Any, focus: Floats, least_km: float, is_small: bool = False) -> None:
        self.axes, self._is_small = axes, is_small
        self._plane = earth.Mercator.around(focus)
        xy = self.km(focus)
        middle = (xy.min(axis=0) + xy.max(axis=0)) / 2
        half = np.maximum(0.55 * np.ptp(xy, axis=0), least_km / 2)
        half = np.maximum(half, half[::-1] * ((1.45, 1 / 1.45) if is_small else (1.1, 0.6)))
        axes.set(
            xlim=middle[0] + half[0] * np.array([-1, 1]),
            ylim=middle[1] + half[1] * np.array([-1, 1]),
        )
        axes.set_aspect("equal")
        axes.grid(False)
        axes.set_xlabel("km east", fontsize=9.5)
        axes.set_ylabel("km north", fontsize=9.5)
        self._keys: list[Line2D] = []
        self._corner, self._size = middle - half, 2 * half
        if is_small:
            self._scale_bar()

    def _scale_bar(self) -> None:
        """In place of the axes."""
        self.axes.set(xticks=[], yticks=[], xlabel="", ylabel="")
        for spine in self.axes.spines.values():
            spine.set(visible=True, color="#c5ccd3")
        power = 10 ** np.floor(np.log10(self._size[0] / 4))
        length = max(step * power for step in (1, 2, 5) if step * power <= self._size[0] / 3.99)
        x, y = self._corner + 0.035 * self._size
        self.axes.plot([x, x + length], [y, y], color=INK, linewidth=2, zorder=7)
        style = {"fontsize": 8, "color": INK, "zorder": 7}
        above = y + 0.02 * self._size[1]
        self.axes.text(x + length / 2, above, f"{number(length)} km", ha="center", **style)
        self.axes.text(
            0.985, 0.98, "N ↑", ha="right", va="top", transform=self.axes.transAxes, **style
        )

    def numbered(self, lonlat: Floats) -> None:
        """From 1, each label in the nearest free place around its point."""
        points = self.km(np.nan_to_num(lonlat)) if len(lonlat) else lonlat
        gap, turns = 0.055 * self._size[0], np.exp(2j * np.pi * (np.arange(12) + 1.5) / 12)
        around = np.outer((1, 1.8, 2.6, 3.4), turns).ravel()
        around = gap * np.column_stack([around.real, around.imag])
        taken = list(points)
        for rank, point in enumerate(points, 1):
            if not np.isfinite(lonlat[rank - 1]).all():
                continue
            places = point + around
            inside = (np.abs(places - self._corner - self._size / 2) < (self._size - gap) / 2).all(
                1
            )
            room = np.linalg.norm(places[:, None] - np.array(taken), axis=2).min(axis=1)
            taken.append(places[np.argmax(np.minimum(room, 0.95 * gap) * inside)])
            self.axes.plot(*np.transpose([point, taken[-1]]), color=INK, linewidth=0.6, zorder=8)
            disc = {
                "markersize": 11.5,
                "color": INK,
                "markerfacecolor": "white",
                "markeredgewidth": 0.6,
            }
            self.axes.plot(*taken[-1], "o", zorder=9, **disc)
            style = {"ha": "center", "va": "center_baseline", "fontsize": 7, "clip_on": True}
            self.axes.text(*taken[-1], str(rank), zorder=10, **style)

    def _add(self, collection: Any, points: int) -> None:
        is_large = points > MAX_VECTOR_POINTS or len(collection.get_paths()) > MAX_VECTOR_PARTS
        collection.set_rasterized(is_large)
        self.axes.add_collection(collection, autolim=False)

    def km(self, lonlat: Floats) -> Floats:
        return self._plane.points_to_map(lonlat) / 1000

    def shows(self, lonlat: Floats) -> bool:
        within = (self.km(lonlat) - self._corner) / self._size
        return bool(((within > 0) & (within < 1)).all(axis=1).any())

    def polygons(self, shapes: Shapes, **style: Any) -> None:
        shapes = shapes.on_map(self._plane)
        rings = [Path(shapes.part(part) / 1000) for part in np.flatnonzero(shapes.role != HOLE)]
        self._add(PathCollection(rings, **style), len(shapes.xy))

    def lines(self, shapes: Shapes, order: Ints, **style: Any) -> None:
        shapes = shapes.on_map(self._plane)
        # A gap after each joins them into a few paths, which are drawn many times faster.
        line, vertex = ranges(shapes.starts[order], shapes.starts[order + 1] + 1)
        xy_km = shapes.xy.take(vertex, 0, mode="clip") / 1000
        gaps = np.flatnonzero(np.diff(line, append=-1))
        xy_km[gaps] = np.nan
        paths = np.split(xy_km, gaps[LINES_PER_PATH::LINES_PER_PATH])
        self._add(LineCollection(paths, capstyle="round", **style), len(xy_km) - len(gaps))

    def graded_lines(self, shapes: Shapes, values: Floats) -> None:
        """One line per value, colored by class."""
        breaks = class_breaks(values, len(PIPE), skewed=True)
        colors = [NOTHING, *PIPE[len(PIPE) - len(breaks) - 1 :]]
        grade = np.where(values > 0, 1 + np.searchsorted(breaks, values, "right"), 0)
        names = [
            "0",
            *(f"< {number(limit)}" for limit in breaks),
            f"≥ {number(breaks[-1])}" if breaks else "> 0",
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
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncol": 4, "columnspacing": 1}
        right = {"loc": "upper left", "bbox_to_anchor": (1.01, 1)}
        self.axes.legend(
            handles=self._keys,
            title=title.replace("\n", " ") if self._is_small else title,
            title_fontsize=8.5,
            fontsize=8,
            frameon=False,
            handlelength=1.3,
            **(below if self._is_small else right),
        )


def small_map(focus: Floats, least_km: float = 0.5) -> tuple[Figure, Map]:
    """For half the width of a page, with the legend below."""
    figure = Figure(figsize=SMALL_MAP_INCHES)
    axes = figure.add_axes((0.005, 0.2, 0.99, 0.795))
    return figure, Map(axes, focus, least_km, is_small=True)


def map_panel(focus: Floats, height: float = 4.8, least_km: float = 0.5) -> tuple[Figure, Map]:
    figure, (axes,) = panels(1, height)
    figure.set_figwidth(WIDTH_INCHES)
    return figure, Map(axes, focus, least_km)
