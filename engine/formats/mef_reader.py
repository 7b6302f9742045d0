"""Reading the Open-PSA Model Exchange Format."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ..base import text
from ..base.errors import InputError
from ..trees.model import OPERATORS, Event, Gate, Path, Tree
from .xml import parse_xml

REFERENCES = ("gate", "basic-event", "house-event", "event")
DEFINITIONS = ("define-gate", "define-basic-event", "define-house-event", "define-parameter")
NOTES = ("label", "attributes")
UNSUPPORTED = (
    "define-CCF-group",
    "define-substitution",
    "define-alignment",
    "define-rule",
    "include",
)
MAX_PATHS, MAX_NESTING = 10_000, 150
# Distributions stand for their means.
FUNCTIONS: dict[str, Callable[..., float]] = {
    "neg": lambda x: -x,
    "add": lambda *terms: sum(terms),
    "sub": lambda first, *rest: first - sum(rest),
    "mul": lambda *factors: math.prod(factors),
    "div": lambda first, *rest: first / math.prod(rest),
    "pow": math.pow,
    "exp": math.exp,
    "log": math.log,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "exponential": lambda rate, hours: -math.expm1(-rate * hours),
    "GLM": lambda demand, rate, repair, hours: (
        (rate - (rate - demand * (rate + repair)) * math.exp(-(rate + repair) * hours))
        / (rate + repair)
    ),
    "Weibull": lambda scale, shape, start, hours: -math.expm1(
        -((max(hours - start, 0) / scale) ** shape)
    ),
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, sigma: mean,
    "lognormal-deviate": lambda first, spread, level=None: first
    if level
    else math.exp(first + spread**2 / 2),
    "gamma-deviate": lambda shape, scale: shape * scale,
    "beta-deviate": lambda a, b: a / (a + b),
}


class _Definition(NamedTuple):
    element: Element
    scope: str
    name: str  # with its scope, if it is private


def parse_mef(data: bytes, name: str, mission_hours: float) -> Tree:
    root = parse_xml(data, name)
    if root.tag != "opsa-mef":
        raise InputError(f"'{name}' is XML but not an Open-PSA model.")
    for element in root.iter():
        if element.tag in UNSUPPORTED:
            raise InputError(f"'{name}' uses <{element.tag}>, which is not supported.")
    return _Reader(name, mission_hours).read(root)


class _Reader:
    def __init__(self, name: str, mission_hours: float) -> None:
        self._tree, self._hours = Tree(name), mission_hours
        self._definitions: list[_Definition] = []
        # By whether it is a parameter, since those have names of their own, and its name.
        self._by_name: dict[tuple[bool, str], _Definition] = {}
        self._parameters: dict[str, float] = {}

    def read(self, root: Element) -> Tree:
        self._collect(root, "", False)
        for element, scope, name in self._definitions:
            label, body = text.label(element.findtext("label")), _body(element)
            if element.tag == "define-gate":
                gate = self._gate(Element("and") if body is None else body, scope)
                self._tree.define(name, replace(gate, label=label))
            elif element.tag == "define-house-event":
                is_on = body is not None and body.get("value") == "true"
                self._tree.define(name, Event(float(is_on), label, is_house=True))
            elif element.tag == "define-basic-event":
                self._tree.define(name, self._event(element, body, scope, label))
        event_trees = root.findall("define-event-tree")
        if len(event_trees) > 1:
            raise self._error("has several event trees. Keep one in each file")
        for event_tree in event_trees:
            self._follow(event_tree, event_tree.find("initial-state"), Path("", (), ()))
        return self._tree

    def _error(self, problem: str) -> InputError:
        return InputError(f"'{self._tree.name}' {problem}.")

    def _collect(self, container: Element, scope: str, is_private: bool) -> None:
        for element in container:
            own = element.get("name", "")
            private = {"private": True, "public": False}.get(element.get("role", ""), is_private)
            path = f"{scope}.{own}" if scope else own
            if element.tag in ("define-fault-tree", "define-component", "model-data"):
                self._collect(element, path, private)
            elif element.tag in DEFINITIONS:
                if not own:
                    raise self._error(f"has a <{element.tag}> without a name")
                definition = _Definition(element, scope, path if private else own)
                self._definitions.append(definition)
                for key in (path, definition.name):
                    self._by_name[element.tag == "define-parameter", key] = definition

    def _find(self, reference: Element, scope: str) -> _Definition | None:
        name, is_parameter = reference.get("name", ""), reference.tag == "parameter"
        local = self._by_name.get((is_parameter, f"{scope}.{name}"))
        return local or self._by_name.get((is_parameter, name))

    def _input(self, formula: Element, scope: str) -> str:
        if formula.tag in REFERENCES:
            found = self._find(formula, scope)
            return found.name if found else formula.get("name") or "(no name)"
        if formula.tag == "constant":
            name = f"({formula.get('value') == 'true'})".lower()
            self._tree.events[name] = Event(float(formula.get("value") == "true"), is_house=True)
            return name
        return self._tree.nested(self._gate(formula, scope))

    def _gate(self, formula: Element, scope: str) -> Gate:
        if formula.tag in (*REFERENCES, "constant"):
            return Gate("or", (self._input(formula, scope),))
        inputs = tuple(self._input(child, scope) for child in formula)
        if formula.tag in ("nand", "nor", "iff"):
            inner = {"nand": "and", "nor": "or", "iff": "xor"}[formula.tag]
            return Gate("not", (self._tree.nested(Gate(inner, inputs)),))
        if formula.tag not in OPERATORS:
            raise self._error(f"uses the gate <{formula.tag}>, which is not supported")
        least = text.number(formula.get("min"))
        return Gate(formula.tag, inputs, int(least) if least % 1 == 0 else 0)

    def _event(self, element: Element, body: Element | None, scope: str, label: str) -> Event:
        probability = math.nan if body is None else self._value(body, scope)
        if body is not None and not 0 <= probability <= 1:
            raise self._error(
                f"gives '{element.get('name')}' the probability {probability:g}, outside 0 to 1"
            )
        own = _attributes(element)
        support, fragility = (
            (own[a], own[b]) if a in own and b in own else None
            for a, b in (("low", "high"), ("median_pga", "beta"))
        )
        if (support and not 0 <= support[0] <= probability <= support[1] <= 1) or (
            fragility and min(fragility) <= 0
        ):
            raise self._error(f"gives '{element.get('name')}' impossible attributes")
        return Event(probability, label, support=support, fragility=fragility)

    def _value(self, expression: Element, scope: str, depth: int = 0) -> float:
        tag = expression.tag
        if depth > MAX_NESTING:
            raise self._error(f"has a cycle of parameters at '{expression.get('name', tag)}'")
        if tag in ("float", "int"):
            return text.number(expression.get("value"))
        if tag == "system-mission-time":
            return self._hours
        if tag == "parameter":
            found = self._find(expression, scope)
            body = _body(found.element) if found else None
            if not found or body is None:
                raise self._error(
                    f"uses the parameter '{expression.get('name')}' but does not define it"
                )
            if found.name not in self._parameters:
                self._parameters[found.name] = self._value(body, found.scope, depth + 1)
            return self._parameters[found.name]
        if tag not in FUNCTIONS:
            raise self._error(f"uses the expression <{tag}>, which is not supported")
        arguments = [self._value(child, scope, depth + 1) for child in expression]
        try:
            return float(FUNCTIONS[tag](*arguments))
        except (TypeError, ValueError, ArithmeticError) as error:
            raise self._error(f"gives <{tag}> arguments that it cannot take") from error

    def _follow(
        self, event_tree: Element, branch: Element | None, path: Path, depth: int = 0
    ) -> None:
        if branch is None or depth > MAX_NESTING or len(self._tree.paths) > MAX_PATHS:
            raise self._error(
                f"has an event tree with a missing branch, a cycle, or over {MAX_PATHS:,} paths"
            )
        for element in branch:
            name = element.get("name")
            if element.tag == "collect-formula":
                added = tuple(self._input(child, "") for child in element)
                path = replace(path, conditions=path.conditions + added)
            elif element.tag == "collect-expression":
                factor = math.prod(self._value(child, "") for child in element)
                path = replace(path, factor=path.factor * factor)
            elif element.tag == "fork" and element.find("path") is not None:
                for fork in element.findall("path"):
                    steps = (*path.steps, f"{element.get('functional-event')}: {fork.get('state')}")
                    self._follow(event_tree, fork, replace(path, steps=steps), depth + 1)
                return
            elif element.tag == "branch":
                self._follow(event_tree, _named(event_tree, "define-branch", name), path, depth + 1)
                return
            elif element.tag == "sequence":
                end = _named(event_tree, "define-sequence", name)
                if end is None or _body(end) is not None or not 0 <= path.factor < math.inf:
                    raise self._error(
                        f"has a sequence '{name}' that is undefined, has instructions or has no "
                        "probability"
                    )
                consequence = _attributes(end).get("consequence", math.nan)
                self._tree.paths.append(replace(path, sequence=name or "", consequence=consequence))
                return
            elif element.tag not in NOTES:
                raise self._error(f"uses <{element.tag}> in its event tree, which is not supported")
        raise self._error("has an event-tree path that ends in no sequence")


def _body(element: Element) -> Element | None:
    return next((child for child in element if child.tag not in NOTES), None)


def _named(parent: Element, tag: str, name: str | None) -> Element | None:
    return next((child for child in parent.findall(tag) if child.get("name") == name), None)


def _attributes(element: Element) -> dict[str, float]:
    values = {
        one.get("name", ""): text.number(one.get("value"))
        for one in element.iterfind("attributes/attribute")
    }
    return {name: value for name, value in values.items() if not math.isnan(value)}
