"""A layer as the engine sees it, and the rules for reading its fields."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from ..base import placeholders, text
from ..base.arrays import Bools, Floats, Ints
from ..base.errors import InputError
from ..base.feedback import Feedback, Weight, first_few, share
from ..base.unit_text import Units
from .codes import Decoded, Meanings
from .crs import Crs
from .shapes import Shapes

Value = TypeVar("Value")
POINTS, LINES, POLYGONS = range(3)
KIND_NAMES = ("points", "lines", "polygons")
LONGITUDE_NAMES = ("longitude", "lon", "long", "lng", "longitude deg", "lon deg", "طول جغرافیایی")
LATITUDE_NAMES = ("latitude", "lat", "latitude deg", "lat deg", "عرض جغرافیایی")
NO_DATA_CODES = (-99, -999, -9999, -99999)

RARE_SHARE = 0.05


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
    column_units: Mapping[str, str] = field(default_factory=dict)  # from a table's row of units
    left_out: Bools | None = None  # features that keep their row, but play no part

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def in_use(self) -> Bools:
        return np.ones(len(self), dtype=bool) if self.left_out is None else ~self.left_out

    def without(self, chosen: Bools) -> Layer:
        """These features keep their rows, but lose their place and draw no more messages."""
        return replace(
            self,
            shapes=self.shapes.keep_parts(~chosen[self.shapes.owner]),
            wkb=[None if is_out else blob for blob, is_out in zip(self.wkb, chosen)],
            left_out=chosen | ~self.in_use,
        )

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

    def _for_numbers(self, name: str) -> Sequence[Any]:
        shown, columns = self.column(name), self.columns
        return columns.numeric(self.find(name) or name) if isinstance(columns, Decoded) else shown

    def decoded(self, meanings: Meanings) -> Layer:
        """With names in place of those codes."""
        columns = Decoded(self.columns, meanings, self.name, self.feedback)
        return replace(self, columns=columns) if meanings else self

    def describe(self, chosen: Bools) -> str:
        """Such as "2 features (ids 3, 8)"."""
        ids = [self.ids[index] for index in np.flatnonzero(chosen)]
        noun = "feature" if len(ids) == 1 else "features"
        return f"{len(ids):,} {noun} ({self.id_kind} {first_few(ids)})"

    def warn(self, chosen: Bools, problem: str, weight: Weight = Weight.NOTABLE) -> None:
        """It weighs less where it concerns few of the features."""
        self.feedback.progress(0)  # each check of a large layer is a moment to notice a cancel
        if np.any(chosen := chosen & self.in_use):
            is_rare = chosen.sum() < RARE_SHARE * self.in_use.sum()
            self.feedback.warn(
                f"Layer '{self.name}', {self.describe(chosen)}: {problem}",
                Weight(max(weight - int(is_rare), Weight.MINOR)),
                f"{share(chosen[self.in_use])} of '{self.name}': {problem}",
            )

    def refuse(self, chosen: Bools, problem: str) -> None:
        if np.any(chosen := chosen & self.in_use):
            raise InputError(f"Layer '{self.name}', {self.describe(chosen)}: {problem}")

    def raw_numbers(self, name: str | None) -> Floats:
        """NaN where the field holds no number, or no field is given."""
        if not name:
            return np.full(len(self), np.nan)
        return self._parsed(name, self._for_numbers(name))

    def _parsed(self, name: str, values: Sequence[Any]) -> Floats:
        mark = self.decimal_mark
        if is_coordinate(name):  # degrees have no thousands
            mark = "," if any(isinstance(own, str) and "," in own for own in values) else "."
        try:
            return text.numbers(values, mark)
        except text.AmbiguousNumber as error:
            where = self.describe(np.arange(len(self)) == error.position)
            raise InputError(f"Layer '{self.name}', field '{name}', {where}: {error}") from error

    def named_unit(self, name: str, units: Units) -> str | None:
        """The unit that a table gives below the field's name, or else in it."""
        below = self.column_units.get(self.find(name) or "", "")
        return units.spelled(below) or units.in_name(name)

    def measures(self, name: str | None, units: Units, field_unit: str | None = None) -> Floats:
        """In the wanted unit; NaN for what is no number, or is a placeholder such as 9999.

        A value is in the unit typed with it, else in `field_unit`, else in that of the field's name.
        """
        if not name:
            return np.full(len(self), np.nan)
        if field_unit is None:
            field_unit = self.named_unit(name, units) or units.wanted
            if field_unit != units.wanted:
                self.feedback.warn(
                    f"'{name}' was read in {field_unit}, as its name says, not in {units.wanted}. "
                    "If that is wrong, rename the field.",
                    Weight.MINOR,
                )
        column = self._for_numbers(name)
        split = {own: units.split(own) for own in text.texts_in(column)}
        typed = np.zeros(len(column), dtype=str)
        if split:
            pairs = [split[own] if isinstance(own, str) else (own, None) for own in column]
            column, typed = [own for own, _ in pairs], np.array([own or "" for _, own in pairs])
        values, typed_units = self._parsed(name, column), set(typed.tolist()) if split else {""}
        bare = np.where((typed == "") & self.in_use, values, np.nan)
        is_code = np.isin(bare, NO_DATA_CODES)
        with np.errstate(over="ignore"):
            for unit in typed_units:
                factor, addend = units.conversion(unit or field_unit)
                values[typed == unit] = values[typed == unit] * factor + addend
            factor, addend = units.conversion(field_unit)
            alike = np.where(np.isnan(bare) & self.in_use, (values - addend) / factor, bare)
        if others := sorted(typed_units - {"", field_unit}):
            self.feedback.info(
                f"'{name}': values typed in {', '.join(others)} were converted"
                + f"; bare numbers are in {field_unit}" * bool(np.isfinite(bare).any())
                + "."
            )
        nines = placeholders.standing_apart(alike, placeholders.NINES) & np.isfinite(bare)
        if nines.any() and not units.is_skewed and (alike[~nines] > 0).any():
            self.warn(
                nines,
                f"'{name}' is {bare[nines][0]:.10g}, far above its other values, and was taken as a "
                "placeholder for unknown. If it is real, type it with its unit.",
            )
            is_code |= nines
        self._doubt(name, np.where(is_code | (typed != ""), np.nan, alike))
        return np.where(is_code, np.nan, values)

    def _doubt(self, name: str, values: Floats) -> None:
        """Warns of values that are kept, but may not mean what they say."""
        apart = placeholders.standing_apart(values, placeholders.DOUBTFUL)
        if apart.sum() > 1 or (values[apart] > 900).any():
            self.warn(
                apart,
                f"'{name}' is {values[apart][0]:.10g}, which was taken as a real value. If it is a "
                "placeholder for unknown, clear it.",
            )
        if self.decimal_mark != "," and (example := text.thousands_point(self.column(name))):
            self.feedback.warn(
                f"Layer '{self.name}', field '{name}': '{example}' was read with a decimal point. "
                "If the point separates thousands, remove it."
            )

    def years(
        self,
        name: str | None,
        fallback: float | None,
        valid: tuple[float, float],
        instead: str = "",
    ) -> Floats:
        """Like `numbers`, for a field of years or of dates."""
        return self.usable(name, self.raw_years(name), fallback, valid, instead=instead)

    def raw_years(self, name: str | None) -> Floats:
        if not name:
            return np.full(len(self), np.nan)
        labels = self.labels(name)
        year = {label: placeholders.year_of(label) for label in set(labels)}
        is_empty = placeholders.empty_dates(labels)
        if is_empty.any():
            self.warn(
                is_empty,
                f"'{name}' is {labels[is_empty.argmax()]}, which programs write for no date; taken "
                "as unknown. If it is real, give the year alone.",
            )
        years = np.where(is_empty, np.nan, [year[label] for label in labels])
        later = years[years > 1900]
        if len(later) and later.min() > 1925:
            self.warn(
                years == 1900,
                f"'{name}' is 1900, long before its other years. If that stands for unknown, clear it.",
            )
        return years

    def numbers(
        self,
        name: str | None,
        fallback: float | None,
        valid: tuple[float, float],
        *,
        blank_is_usual: bool = False,
        instead: str = "",
        codes: Sequence[float] = NO_DATA_CODES,
        units: Units | None = None,
    ) -> Floats:
        """A field's values. Unusable ones take the fallback (NaN for None), with one warning."""
        values = self.measures(name, units) if units else self.raw_numbers(name)
        if name and not units and valid[1] > 999:
            self._doubt(name, np.where(values <= valid[1], values, np.nan))
        return self.usable(
            name,
            values,
            fallback,
            valid,
            blank_is_usual=blank_is_usual,
            instead=instead,
            codes=codes,
        )

    def usable(
        self,
        name: str | None,
        values: Floats,
        fallback: float | None,
        valid: tuple[float, float],
        *,
        blank_is_usual: bool = False,
        instead: str = "",
        codes: Sequence[float] = NO_DATA_CODES,
    ) -> Floats:
        """The second half of `numbers`, for values that were read from the field another way."""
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


def is_coordinate(name: str) -> bool:
    return text.key(name) in (*LONGITUDE_NAMES, *LATITUDE_NAMES)
