"""The numbers of an Open-PSA model. Distributions stand for their means, and times are in hours."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from ..base import text
from ..trees import laws
from .mef_names import MAX_NESTING, Definition, Names, body, name_of, parts
from .xml import Element

# Each unit's family, and what turns a value into hours or a rate per hour.
UNITS = {
    "hours": ("hours", 1.0),
    "hours-1": ("hours", 1.0),
    "years": ("years", laws.HOURS_PER_YEAR),
    "years-1": ("years", 1 / laws.HOURS_PER_YEAR),
    "fit": ("fit", 1e-9),
}
PLAIN_UNITS = ("", "bool", "int", "float", "demands")
MAX_STEPS = 2_000_000
_OF_MATH = "acos asin atan cos sin tan cosh sinh tanh exp log log10 pow sqrt ceil floor"
FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in _OF_MATH.split()},
    "pi": lambda: math.pi,
    "neg": operator.neg,
    "abs": abs,
    "add": lambda first, *rest: first + sum(rest),
    "sub": lambda first, *rest: first - sum(rest),
    "mul": lambda first, *rest: first * math.prod(rest),
    "div": lambda first, *rest: first / math.prod(rest),
    "mod": lambda a, b: math.fmod(int(a), int(b)),
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "mean": lambda *values: sum(values) / len(values),
    "not": operator.not_,
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "eq": operator.eq,
    "df": operator.ne,
    "lt": operator.lt,
    "gt": operator.gt,
    "leq": operator.le,
    "geq": operator.ge,
    "exponential": laws.exponential,
    "GLM": laws.repairable,
    "Weibull": laws.weibull,
    "periodic-test": laws.periodic_test,
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, sigma: mean,
    "lognormal-deviate": lambda first, spread, level=None: first
    if level
    else math.exp(first + spread**2 / 2),
    "gamma-deviate": lambda shape, scale: shape * scale,
    "beta-deviate": lambda a, b: a / (a + b),
    "histogram": lambda *values: _histogram_mean([values[0], *values[1::2]], values[2::2]),
}
# The arguments that are rates or times, by a law's name and its number of arguments.
_TIMED = {
    ("exponential", 2): (0, 1),
    ("GLM", 4): (1, 2, 3),
    ("Weibull", 4): (0, 2, 3),
    ("periodic-test", 4): (0, 1, 2, 3),
    ("periodic-test", 5): (0, 1, 2, 3, 4),
    ("periodic-test", 11): (0, 1, 2, 3, 4, 6, 10),
}


class _Value(NamedTuple):
    number: float  # with times in hours
    written: float  # in the units of the file
    families: frozenset[str] = frozenset()  # of the units that went into it


class Place(NamedTuple):
    """Where a path of an event tree has come to. The names are in lower case."""

    initiator: str
    states: Mapping[str, str]  # of the functional events so far


class Expressions:
    def __init__(self, names: Names, mission_hours: float) -> None:
        self._names, self._hours = names, mission_hours
        self._parameters: dict[str, _Value] = {}
        self._place: Place | None = None
        self._has_asked_place = False
        self._steps = 0
        self.uses_mission_time = False

    def number(self, expression: Element, scope: str, place: Place | None = None) -> float:
        if self._has_asked_place:
            self._parameters, self._has_asked_place = {}, False
        self._place = place
        value = self._value(expression, scope, 0)
        if value.families and "hours" not in value.families and value.number != value.written:
            self._names.feedback.warn(
                f"'{self._names.file}' combines a value in years, years-1 or 'fit' with numbers "
                "that have no unit. Those were taken in hours; give them a unit if they are not."
            )
        return value.number

    def _value(self, expression: Element, scope: str, depth: int) -> _Value:
        tag, names = expression.tag, self._names
        self._steps += 1
        if depth > MAX_NESTING:
            raise names.error(f"has a cycle of parameters at '{expression.get('name', tag)}'")
        if self._steps > MAX_STEPS:
            raise names.error(f"takes over {MAX_STEPS:,} steps of arithmetic. Split the model")
        if tag in ("float", "int"):
            number = text.number(expression.get("value"))
            if math.isnan(number):
                raise names.error(f"has '{expression.get('value', '')}' where a number belongs")
            return self._in_unit(_Value(number, number), expression, tag)
        if tag in ("bool", "constant", "test-initiating-event", "test-functional-event"):
            holds = float(self._holds(expression))
            return _Value(holds, holds)
        if tag == "system-mission-time":
            self.uses_mission_time = True
            family, factor = self._unit(expression, tag) or UNITS["hours"]
            return _Value(self._hours, self._hours / factor, frozenset([family]))
        if tag == "parameter":
            found = names.need("parameter", name_of(expression), scope)
            if found.name not in self._parameters:
                self._parameters[found.name] = self._parameter(found, depth)
            return self._as_referred(self._parameters[found.name], expression, found)
        if tag in ("ite", "switch"):
            return self._value(self._chosen(expression, scope, depth), scope, depth + 1)
        if tag not in FUNCTIONS:
            raise names.error(
                f"uses the expression <{tag}>, which is not supported. Give its value instead"
            )
        children = parts(expression)
        if tag == "histogram":
            children = [part for one in children for part in (one if one.tag == "bin" else [one])]
        return self._apply(tag, [self._value(child, scope, depth + 1) for child in children])

    def _holds(self, test: Element) -> bool:
        if test.tag in ("bool", "constant"):
            return self._names.truth(test, test.tag)
        if self._place is None:
            raise self._names.error(
                f"uses <{test.tag}> outside an event tree. Set a house event on the path instead"
            )
        self._has_asked_place, name = True, name_of(test).casefold()
        if test.tag == "test-initiating-event":
            self._names.need("initiating-event", name_of(test))
            return name == self._place.initiator
        known = (name_of(one.element).casefold() for one in self._names.all("functional-event"))
        if name not in self._place.states and name not in known:
            raise self._names.error(f"tests '{name_of(test)}', which is no functional event")
        return self._place.states.get(name) == name_of(test, "state").casefold()

    def _chosen(self, choice: Element, scope: str, depth: int) -> Element:
        """Only the branch that is taken is worked out: the others may have no value."""
        children = parts(choice)
        cases = [children[:-1]] if choice.tag == "ite" else [parts(one) for one in children[:-1]]
        if not children or any(len(case) != 2 for case in cases):
            raise self._names.error(f"has a <{choice.tag}> that lacks a condition or a value")
        for condition, value in cases:
            if self._value(condition, scope, depth + 1).number:
                return value
        return children[-1]

    def _parameter(self, found: Definition, depth: int) -> _Value:
        expression = body(found.element)
        if expression is None:
            raise self._names.error(f"gives the parameter '{found.name}' no value")
        value = self._value(expression, found.scope, depth + 1)
        return self._in_unit(value, found.element, found.name)

    def _as_referred(self, value: _Value, reference: Element, found: Definition) -> _Value:
        used, defined = (name_of(one, "unit").lower() for one in (reference, found.element))
        if used and defined and used != defined:
            raise self._names.error(
                f"defines '{found.name}' in '{defined}' and uses it in '{used}'. Make them agree"
            )
        return self._in_unit(value, reference, found.name)

    def _unit(self, element: Element, owner: str) -> tuple[str, float] | None:
        unit = name_of(element, "unit").lower()
        if unit not in UNITS and unit not in PLAIN_UNITS:
            raise self._names.error(
                f"gives '{owner}' the unit '{unit}'. Use one of {', '.join(UNITS)}"
            )
        return UNITS.get(unit)

    def _in_unit(self, value: _Value, element: Element, owner: str) -> _Value:
        if not (unit := self._unit(element, owner)):
            return value
        family, factor = unit
        if value.families - {family} or math.isnan(value.written):
            raise self._names.error(
                f"works out '{owner}', in '{element.get('unit')}', from values in other units "
                "(hours, years, years-1 or 'fit'). Use one unit for them, or leave this one out"
            )
        if factor != 1:
            self._names.feedback.info(
                f"Values in {element.get('unit')} were converted to hours (8,760 a year). "
                f"MISSION_TIME is {self._hours:g} hours."
            )
        return _Value(value.written * factor, value.written, frozenset([family]))

    def _apply(self, tag: str, values: list[_Value]) -> _Value:
        families = frozenset(family for one in values for family in one.families)
        try:
            number = float(FUNCTIONS[tag](*(one.number for one in values)))
        except (TypeError, ValueError, ArithmeticError, IndexError) as error:
            raise self._names.error(f"gives <{tag}> arguments that it cannot take") from error
        if timed := _TIMED.get((tag, len(values))):
            is_bare = any(values[i].number and not values[i].families for i in timed)
            if is_bare and "years" in families:
                raise self._names.error(
                    f"gives <{tag}> a value in years or years-1, and a rate or time without a unit. "
                    "Make that a parameter with a unit"
                )
            if "years" in families and self._hours <= 100 and self.uses_mission_time:
                self._names.feedback.warn(
                    f"The model has years or years-1, but MISSION_TIME is {self._hours:g} hours. "
                    "Give 8760 for a year."
                )
            return _Value(number, number)
        try:
            written = float(FUNCTIONS[tag](*(one.written for one in values)))
        except (ValueError, ArithmeticError):
            written = math.nan
        return _Value(number, written, families)


def _histogram_mean(bounds: Sequence[float], weights: Sequence[float]) -> float:
    rises = all(low < high for low, high in zip(bounds, bounds[1:]))
    if not rises or len(bounds) != len(weights) + 1 or min(weights) < 0:
        raise ValueError("no histogram")
    middles = ((low + high) / 2 for low, high in zip(bounds, bounds[1:]))
    return sum(map(operator.mul, middles, weights)) / sum(weights)
