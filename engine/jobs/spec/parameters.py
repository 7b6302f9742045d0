"""Parameters, declared once. QGIS builds its dialogs from these, and `frames` its keywords.

A parameter is also the typed key to its value: `inputs[Keys.ITERATIONS]` is an `int`. Without a
default it may be left blank, and its value may then be None.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from ...base import text
from ...base.arrays import Bools
from ...base.errors import InputError
from ...geo import placement
from ...geo.layer import Layer
from ...geo.raster import Extent, Raster

Value = TypeVar("Value")
Same = TypeVar("Same", bound="Parameter[Any, Any]")
if TYPE_CHECKING:
    import typing_extensions

    Default = typing_extensions.TypeVar("Default", default=None)
else:
    Default = TypeVar("Default")


class Marker(Enum):
    """In place of a default."""

    REQUIRED = "required"
    BY_SET = "by ASSUMPTIONS"


REQUIRED, BY_SET = Marker


_KINDS = {
    "Source": "layer",
    "RasterSource": "raster",
    "Flag": "yes or no",
    "Area": "extent",
    "Condition": "expression",
}


@dataclass(frozen=True)
class Parameter(Generic[Value, Default]):
    label: str
    default: Default = None  # type: ignore[assignment]
    advanced: bool = False  # a stored model may lack it; what a dialog folds is up to `Job.shown`
    note: str = ""  # follows its row of tables/parameter_help.csv in its help
    name: str = ""  # by default that of its attribute in a Group

    @property
    def required(self) -> bool:
        return self.default is REQUIRED

    @property
    def is_plain(self) -> bool:
        """Whether the value is typed, so that it can be checked without opening anything."""
        return not isinstance(self, (Source, RasterSource, Area, Condition, File, Files))

    @property
    def takes(self) -> str:
        """For the help."""
        return _KINDS.get(type(self).__name__, type(self).__name__.lower())

    def clean(self, value: Any) -> Value:
        """The value in its Python type, or an InputError."""
        return value

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.name} ({self.label}): {problem}")

    def __set_name__(self, group: type, name: str) -> None:
        object.__setattr__(self, "name", self.name or name)

    def __str__(self) -> str:
        return self.name


AnyParameter = Parameter[Any, Any]


class _Members(type):
    def __iter__(cls) -> Iterator[AnyParameter]:
        found = {}
        for attribute, value in vars(cls).items():
            if not attribute.startswith("_"):
                members = [value] if isinstance(value, Parameter) else value
                found.update({member.name: member for member in members})
        return iter(found.values())


class Group(metaclass=_Members):
    """Parameters in the order of the dialog, each named by its attribute.

    A lower-case attribute brings in others. A name that comes again replaces the first in its place.
    """


@dataclass(frozen=True)
class _Bounded(Parameter[Value, Default]):
    low: float = -math.inf
    high: float = math.inf

    @property
    def takes(self) -> str:
        return f"{self.low:,.10g} to {self.high:,.10g}"

    def _number(self, value: Any, whole: bool) -> float:
        number = text.number(value)
        if not self.low <= number <= self.high or (whole and number != int(number)):
            kind = "whole number" if whole else "number"
            raise self.error(f"{value} is not a {kind} from {self.takes}.")
        return number


class Number(_Bounded[float, Default]):
    def clean(self, value: Any) -> float:
        return self._number(value, whole=False)


class Count(_Bounded[int, Default]):
    def clean(self, value: Any) -> int:
        return int(self._number(value, whole=True))


class Numbers(_Bounded["list[float]", Default]):
    """A list, typed as text."""

    @property
    def takes(self) -> str:
        return "numbers"

    def clean(self, value: Any) -> list[float]:
        if not isinstance(value, str):
            value = ";".join(map(str, value if isinstance(value, Collection) else [value]))
        values = text.number_list(value, self.name)
        if not values or not all(self.low <= number <= self.high for number in values):
            raise self.error(f"give numbers from {self.low:g} to {self.high:g}.")
        return values


@dataclass(frozen=True)
class Flag(Parameter[bool, "bool | Marker"]):
    default: bool | Marker = False

    def clean(self, value: Any) -> bool:
        word = text.key(value)
        if word not in ("true", "yes", "1", "false", "no", "0"):
            raise self.error(f"'{value}' is neither yes nor no.")
        return word in ("true", "yes", "1")


@dataclass(frozen=True)
class Options(Parameter[Value, Default]):
    options: Sequence[str] = ()

    @property
    def takes(self) -> str:
        return ", ".join(f"`{option}`" for option in self.options)

    def _option(self, item: Any) -> str:
        for option in self.options:
            if text.key(option) == text.key(item):
                return option
        raise self.error(f"'{item}' is not one of {', '.join(self.options)}.")


class Choice(Options[str, Default]):
    def clean(self, value: Any) -> str:
        return self._option(value)


class Choices(Options["list[str]", Default]):
    def clean(self, value: Any) -> list[str]:
        return [self._option(item) for item in _as_list(value, ",")]


class Text(Parameter[str, Default]):
    def clean(self, value: Any) -> str:
        return ",".join(map(str, value)) if isinstance(value, (list, tuple)) else str(value)


@dataclass(frozen=True)
class Source(Parameter[Layer, Default]):
    """A vector layer or a table."""

    kind: int | None = None  # POINTS, LINES, POLYGONS, or None for any
    located: bool = True  # False: the rows need no position
    may_be_empty: bool = False  # and then counts as not given

    def clean(self, value: Any) -> Any:
        if self.may_be_empty and not len(value):
            return None
        if not len(value):
            raise InputError(
                f"Layer '{value.name}' has no features. Check its filter or selection."
            )
        is_located = self.located or placement.has_coordinate_columns(value)
        return placement.located(value, self.kind) if is_located else value


@dataclass(frozen=True)
class OfLayer(Parameter[Value, Default]):
    parent: str = ""  # the name of a Source of the same job


@dataclass(frozen=True)
class Field(OfLayer[str, Default]):
    # Given the parent and the field, if any, returns the layer that the job sees.
    narrows: Callable[[Layer, str | None], Layer] | None = None

    def clean(self, value: Any) -> str:
        return str(value)


class Fields(OfLayer["list[str]", Default]):
    def clean(self, value: Any) -> list[str]:
        return [str(item).strip() for item in _as_list(value, ";")]


class Condition(OfLayer[Bools, Default]):
    """A QGIS expression, or in `frames` a boolean Series. Arrives as a flag per feature."""


class RasterSource(Parameter[Raster, Default]):
    pass


class Area(Parameter[Extent, Default]):
    pass


@dataclass(frozen=True)
class File(Parameter[str, Default]):
    patterns: str = "*.*"
    linked: Callable[[str], list[str]] | None = None  # finds the files that one draws on

    def clean(self, value: Any) -> str:
        return str(value)


class Files(Parameter["list[str]", Default]):
    def clean(self, value: Any) -> list[str]:
        return [str(item) for item in _as_list(value, ";")]


def with_default(parameter: Parameter[Value, Any], default: Default) -> Parameter[Value, Default]:
    """Also REQUIRED, or None for one that may be left blank."""
    variant: Any = parameter
    return replace(variant, default=default)


def folded(parameters: Iterable[Same], *shown: AnyParameter) -> list[Same]:
    """As advanced parameters, apart from those shown."""
    names = {parameter.name for parameter in shown}
    return [replace(own, advanced=own.name not in names) for own in parameters]


def without(parameters: Iterable[Same], *left_out: AnyParameter) -> list[Same]:
    return [own for own in parameters if all(own.name != other.name for other in left_out)]


def on(layer: str | None, parameters: Iterable[AnyParameter]) -> list[AnyParameter]:
    """With the fields that name no layer taken from that one. Without a layer they are left out."""
    return [
        replace(own, parent=layer) if layer and _is_loose(own) else own  # type: ignore[call-arg]
        for own in parameters
        if layer or not _is_loose(own)
    ]


def _is_loose(parameter: AnyParameter) -> bool:
    return isinstance(parameter, OfLayer) and not parameter.parent


def _as_list(value: Any, separator: str) -> list[Any]:
    items = value if isinstance(value, (list, tuple)) else [value]
    return [part for item in items for part in str(item).split(separator) if part.strip()]


def is_unset(value: Any) -> bool:
    return value is None or (isinstance(value, (str, list, tuple)) and not len(value))
