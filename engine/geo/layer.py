"""A layer as the engine sees it, and the rules for reading its fields."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from ..base import text
from ..base.arrays import Bools, Floats, Ints
from ..base.errors import InputError
from ..base.feedback import Feedback, first_few
from . import placement
from .crs import Crs
from .shapes import Shapes

Value = TypeVar("Value")
POINTS, LINES, POLYGONS = range(3)
KIND_NAMES = ("points", "lines", "polygons")
NO_DATA_CODES = (-99, -999, -9999, -99999)


@dataclass(frozen=True)
class Layer:
    name: str
    ids: Sequence[Any]  # what messages call the features: their ids, or lines of a file
    columns: Mapping[str, Sequence[Any]]
    shapes: Shapes  # longitude and latitude
    feedback: Feedback
    crs: Crs | None = None  # None for a plain table
    decimal_mark: str | None = None
    id_kind: str = "ids"
    suspect_ids: Sequence[Any] = field(default=())  # rows with cells missing, perhaps shifted
    wkb: Sequence[bytes | None] = field(default=())  # as drawn, in the layer's own CRS
    native: Any = None  # the face's own features, for copying to outputs

    def __len__(self) -> int:
        return len(self.ids)

    def find(self, *names: str) -> str | None:
        """The first of these fields that exists, in any case or punctuation."""
        by_key = {text.key(name): name for name in reversed(list(self.columns))}
        for name in names:
            found = name if name in self.columns else by_key.get(text.key(name))
            if found is not None:
                return found
        return None

    def column(self, name: str) -> Sequence[Any]:
        found = self.find(name)
        if found is None:
            raise InputError(
                f"Layer '{self.name}' has no field '{name}'. "
                f"Its fields are: {first_few(list(self.columns), 40) or 'none'}."
            )
        return self.columns[found]

    def describe(self, chosen: Bools) -> str:
        """Such as "2 features (ids 3, 8)"."""
        ids = [self.ids[index] for index in np.flatnonzero(chosen)]
        noun = "feature" if len(ids) == 1 else "features"
        return f"{len(ids):,} {noun} ({self.id_kind} {first_few(ids)})"

    def warn(self, chosen: Bools, problem: str) -> None:
        if np.any(chosen):
            self.feedback.warn(f"Layer '{self.name}', {self.describe(chosen)}: {problem}")

    def refuse(self, chosen: Bools, problem: str) -> None:
        if np.any(chosen):
            raise InputError(f"Layer '{self.name}', {self.describe(chosen)}: {problem}")

    def raw_numbers(self, name: str | None) -> Floats:
        """NaN where the field holds no number, or no field is given."""
        if not name:
            return np.full(len(self), np.nan)
        try:
            values = text.numbers(self.column(name), self.decimal_mark)
        except text.AmbiguousNumber as error:
            where = self.describe(np.arange(len(self)) == error.position)
            raise InputError(f"Layer '{self.name}', field '{name}', {where}: {error}") from error
        return values

    def numbers(
        self,
        name: str | None,
        fallback: float | None,
        valid: tuple[float, float],
        *,
        blank_is_usual: bool = False,
        instead: str = "",
        codes: Sequence[float] = NO_DATA_CODES,
    ) -> Floats:
        """A field's values. Unusable ones take the fallback (NaN for None), with one warning."""
        values = self.raw_numbers(name)
        usable = (values >= valid[0]) & (values <= valid[1]) & ~np.isin(values, codes)
        if name:
            instead = instead or ("left unknown" if fallback is None else f"used {fallback:g}")
            self.warn(
                ~usable & ~self.blank(name) if blank_is_usual else ~usable,
                f"'{name}' is blank or not a number from {valid[0]:.4g} to {valid[1]:.4g}; {instead}.",
            )
        return np.where(usable, values, np.nan if fallback is None else fallback)

    def blank(self, name: str) -> Bools:
        values = self.column(name)
        return np.array([value is None or text.is_blank(value) for value in values], dtype=bool)

    def labels(self, name: str | None) -> list[str]:
        return [text.label(value) for value in self.column(name)] if name else [""] * len(self)

    def choices(
        self,
        name: str | None,
        recognize: Callable[[str], Value | None],
        fallback: Value,
        instead: str,
        *,
        blank_is_usual: bool = False,
    ) -> list[Value]:
        """A field of class names. Unknown ones take the fallback, with one warning."""
        labels = self.labels(name)
        meaning = {label: recognize(label) for label in set(labels)}
        unknown = sorted(
            label
            for label, value in meaning.items()
            if value is None and not (blank_is_usual and text.is_blank(label))
        )
        if name and unknown:
            shown = first_few([f"'{label}'" if label else "blank" for label in unknown])
            self.warn(np.isin(labels, unknown), f"'{name}' is not understood ({shown}); {instead}.")
        found = [meaning[label] for label in labels]
        return [fallback if value is None else value for value in found]

    def classes(self, name: str | None, blank: str) -> tuple[list[str], Ints]:
        """The sorted class names, each as first spelled, and each feature's class."""
        labels = [label or blank for label in self.labels(name)]
        folded = {label: text.plain(label).casefold() for label in set(labels)}
        spelling = {folded[label]: label for label in reversed(labels)}
        position = {key: index for index, key in enumerate(sorted(spelling))}
        classes = np.array([position[folded[label]] for label in labels], dtype=int)
        return [spelling[key] for key in position], classes

    def unique_names(self, name: str | None) -> list[str]:
        """A name per feature: the field's, else its number from 1; repeats get that number too."""
        names: dict[str, None] = {}
        for number, label in enumerate(self.labels(name), 1):
            label = label or str(number)
            while label in names:
                label = f"{label} ({number})"
            names[label] = None
        return list(names)

    def located(self, kind: int | None) -> Layer:
        """The layer with only that kind of geometry; a plain table is placed by its columns."""
        layer = self if self.crs else placement.placed_by_columns(self)
        shapes = layer.shapes
        if kind is not None:
            shapes = shapes.keep_parts(shapes.dimension == kind)
        what = "geometry" if kind is None else KIND_NAMES[kind]
        if not shapes.present.any():
            held = {KIND_NAMES[dimension] for dimension in layer.shapes.dimension}
            instead = f", only {' and '.join(sorted(held))}" * bool(held)
            raise InputError(
                f"Layer '{self.name}' has no {what}{instead}. Choose a layer of {what}."
            )
        layer.warn(~shapes.present, f"no {what}, so no result that depends on its place.")
        return replace(layer, shapes=shapes)

    @property
    def has_coordinate_columns(self) -> bool:
        return placement.has_coordinate_columns(self)


def gis_layer(
    name: str,
    ids: Sequence[Any],
    columns: Mapping[str, Sequence[Any]],
    wkb: Sequence[bytes | None],
    crs: Crs | None,
    feedback: Feedback,
    repaired: Sequence[bool],
    native: Any,
) -> Layer:
    shapes = Shapes.from_wkb(wkb)
    shapes = crs.shapes_to_lonlat(shapes, name) if crs else shapes
    layer = Layer(name, ids, columns, shapes, feedback, crs, wkb=wkb, native=native)
    layer.warn(np.array(repaired, dtype=bool), "invalid geometry; a repaired copy was used.")
    return layer
