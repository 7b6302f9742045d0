"""Parameters, declared once. QGIS builds its dialogs from these, and `frames` its keywords."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

from ...base import text
from ...base.errors import InputError
from ...base.feedback import Feedback


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    default: Any = None  # None: may be left blank
    advanced: bool = False
    required: bool = False

    def clean(self, value: Any) -> Any:
        """The value in its Python type, or an InputError."""
        return value

    @property
    def is_plain(self) -> bool:
        """Whether the value is typed, so that it can be checked without opening anything."""
        return not isinstance(self, (Source, RasterSource, Area, Condition, File))

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.name} ({self.label}): {problem}")


@dataclass(frozen=True)
class Number(Parameter):
    low: float = -math.inf
    high: float = math.inf
    whole: bool = False

    def clean(self, value: Any) -> float | int:
        number = text.number(value)
        if not self.low <= number <= self.high or (self.whole and number != int(number)):
            kind = "whole number" if self.whole else "number"
            raise self.error(f"{value} is not a {kind} from {self.low:,.10g} to {self.high:,.10g}.")
        return int(number) if self.whole else number


@dataclass(frozen=True)
class Flag(Parameter):
    default: Any = False

    def clean(self, value: Any) -> bool:
        word = text.key(value)
        if word not in ("true", "yes", "1", "false", "no", "0"):
            raise self.error(f"'{value}' is neither yes nor no.")
        return word in ("true", "yes", "1")


@dataclass(frozen=True)
class Choice(Parameter):
    options: Sequence[str] = ()
    multiple: bool = False

    def clean(self, value: Any) -> str | list[str]:
        by_key = {text.key(option): option for option in self.options}
        items = _as_list(value, ",") if self.multiple else [value]
        for item in items:
            if text.key(item) not in by_key:
                raise self.error(f"'{item}' is not one of {', '.join(self.options)}.")
        chosen = [by_key[text.key(item)] for item in items]
        return chosen if self.multiple else chosen[0]


@dataclass(frozen=True)
class Text(Parameter):
    def clean(self, value: Any) -> str:
        return ",".join(map(str, value)) if isinstance(value, (list, tuple)) else str(value)


@dataclass(frozen=True)
class Numbers(Parameter):
    """A list, typed as text."""

    low: float = -math.inf
    high: float = math.inf

    def clean(self, value: Any) -> list[float]:
        if not isinstance(value, str):
            value = ";".join(map(str, value if isinstance(value, Collection) else [value]))
        values = text.number_list(value, self.name)
        if not values or not all(self.low <= number <= self.high for number in values):
            raise self.error(f"give numbers from {self.low:g} to {self.high:g}.")
        return values


@dataclass(frozen=True)
class Source(Parameter):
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
        return value.located(self.kind) if self.located or value.has_coordinate_columns else value


@dataclass(frozen=True)
class Field(Parameter):
    parent: str = ""
    multiple: bool = False

    def clean(self, value: Any) -> str | list[str]:
        return [str(item).strip() for item in _as_list(value, ";")] if self.multiple else str(value)


@dataclass(frozen=True)
class Condition(Parameter):
    """A QGIS expression, or in `frames` a boolean Series. Arrives as a flag per feature."""

    parent: str = ""


@dataclass(frozen=True)
class RasterSource(Parameter):
    pass


@dataclass(frozen=True)
class Area(Parameter):
    """Arrives as an `Extent`."""


@dataclass(frozen=True)
class File(Parameter):
    patterns: str = "*.*"
    multiple: bool = False

    def clean(self, value: Any) -> str | list[str]:
        return [str(item) for item in _as_list(value, ";")] if self.multiple else str(value)


def folded(parameters: Sequence[Parameter], *shown: str) -> tuple[Parameter, ...]:
    """As advanced parameters, apart from those named."""
    return tuple(
        replace(parameter, advanced=parameter.name not in shown) for parameter in parameters
    )


def _as_list(value: Any, separator: str) -> list[Any]:
    items = value if isinstance(value, (list, tuple)) else [value]
    return [part for item in items for part in str(item).split(separator) if part.strip()]


def is_unset(value: Any) -> bool:
    return value is None or (isinstance(value, (str, list, tuple)) and not len(value))


class Inputs:
    """The checked values of one run, by parameter name, and the outputs that were asked for."""

    def __init__(
        self,
        parameters: Sequence[Parameter],
        values: Mapping[str, Any],
        wanted: Collection[str],
        feedback: Feedback,
    ) -> None:
        self.parameters = parameters
        self.feedback = feedback
        self._wanted = wanted
        self._values: dict[str, Any] = {}
        for parameter in parameters:
            value = values.get(parameter.name)
            value = parameter.default if is_unset(value) else value
            if value is None and parameter.required:
                raise parameter.error("this is required.")
            self._values[parameter.name] = None if value is None else parameter.clean(value)

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def get(self, name: str) -> Any:
        """Like `[]`, for code shared by jobs of which only some have the parameter."""
        return self._values.get(name)

    def changed(self, **values: Any) -> Inputs:
        twin = copy(self)
        twin._values = {**self._values, **values}
        return twin

    def quiet(self) -> Inputs:
        """For repeating a step whose messages have been given."""
        twin = copy(self)
        twin.feedback = Feedback(progress=self.feedback.progress)
        return twin

    def wants(self, *outputs: str) -> bool:
        return any(output in self._wanted for output in outputs)
