"""How outputs are drawn. A style is fitted to a result, and applied when its layer is loaded."""

from __future__ import annotations

import fnmatch
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any, NamedTuple, Protocol

import numpy as np
from qgis import core

from ..engine.base.arrays import Floats
from ..engine.jobs.spec.outputs import Table
from ..engine.reports.palette import HEAT, NOTHING, UNKNOWN, ZONE_LABELS, class_breaks, shades
from .compat import tr
from .symbols import Legend, Look, Rule, draw, equals

Styler = Callable[[Any], None]
# Rows that differ in these fields lie on top of each other, so the legend shows one set at a time.
ALTERNATIVES = ("scenario", "case", "period", "example", "model", "return_yr", "quantile")
MAX_ALTERNATIVES = 100
BY_ZONE = ("people_km", "p_reach")
SMALLEST_DECIMAL = 0.001  # a legend with a smaller limit is in powers of ten
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Style(Protocol):
    def fit(self, result: Any) -> Styler: ...


class RuleStyle:
    def legend(self, table: Table) -> Legend:
        raise NotImplementedError

    def fit(self, result: Table) -> Styler:
        legend, alternatives = self.legend(result), _alternatives(result)
        return lambda layer: draw(layer, legend, alternatives) if layer.isSpatial() else None


@dataclass(frozen=True)
class Graduated(RuleStyle):
    """By the first of the fields that has values. A name may end in *."""

    fields: Mapping[str, Sequence[float]]  # with their limits; without any, they follow the values
    colors: Sequence[str] = HEAT
    skewed: bool = True  # and 0 is a class of its own
    opacity: float = 0.85
    zone: str = ""  # of the fields that count what a fire reaches

    def legend(self, table: Table) -> Legend:
        limits = {
            name: own
            for pattern, own in self.fields.items()
            for name in fnmatch.filter(table.columns, pattern)
        }
        columns = {name: np.asarray(table.columns[name], float) for name in limits}
        field = next(
            (name for name, values in columns.items() if np.any(values > 0)), list(columns)[-1]
        )
        values, name = columns[field], core.QgsExpression.quotedColumnRef(field)
        breaks = limits[field] or class_breaks(values, len(self.colors), self.skewed)
        rules = []
        if np.any(np.isnan(values)):
            rules.append(unknown(f"{name} IS NULL"))
        if self.skewed:
            rules.append(Rule("0", f"{name} = 0", NOTHING, look=Look.ZERO))
        lowest = f"{name} {'> 0' if self.skewed else 'IS NOT NULL'}"
        for index, (low, high, color, span) in enumerate(classes(breaks, self.colors)):
            tests = [lowest if low is None else f"{name} >= {low!r}"]
            tests += [f"{name} < {high!r}"] * (high is not None)
            label = span if breaks else _whole_range(values, self.skewed)
            share = index / max(len(breaks), 1)
            rules.append(Rule(label, " AND ".join(tests), color, share, self.opacity))
        title = tr(table.alias(field)) or field
        if self.zone and field in BY_ZONE:
            title = tr("{title} (zone: {zone})").format(
                title=title, zone=tr(ZONE_LABELS[self.zone])
            )
        return Legend(rules, title)


def _whole_range(values: Floats, skewed: bool) -> str:
    """For values that are all the same."""
    known = values[np.isfinite(values)]
    return "> 0" if skewed else f"{known[0]:.3g}" if len(known) else tr("all")


def unknown(condition: str) -> Rule:
    return Rule(tr("Unknown"), condition, UNKNOWN, look=Look.UNKNOWN)


class Span(NamedTuple):
    low: float | None
    high: float | None
    color: str
    label: str


def classes(breaks: Sequence[float], ramp: Sequence[str], unit: str = "") -> list[Span]:
    """One more than there are limits."""
    as_powers = any(0 < limit < SMALLEST_DECIMAL for limit in breaks)
    names = [power_label(own) if as_powers and 0 < own < 1 else f"{own:,.10g}" for own in breaks]
    between = [f"{low} – {high}" for low, high in zip(names, names[1:])]
    labels = [f"< {names[0]}", *between, f"≥ {names[-1]}"] if names else [tr("all")]
    found = zip([None, *breaks], [*breaks, None], shades(ramp, len(labels)), labels)
    return [Span(low, high, color, f"{label} {unit}".strip()) for low, high, color, label in found]


def power_label(value: float) -> str:
    digits, power = f"{value:e}".split("e")
    factor = f"{float(digits):g}×" * (float(digits) != 1)
    return f"{factor}10{str(int(power)).translate(SUPERSCRIPTS)}"


@dataclass(frozen=True)
class Categories(RuleStyle):
    field: str
    classes: Mapping[Any, tuple[str, str]]  # value: label and color, from least to most severe
    heaviest: float = 1.0

    def legend(self, table: Table) -> Legend:
        step = self.heaviest / max(len(self.classes) - 1, 1)
        rules = [
            Rule(tr(label), equals(self.field, value), color, index * step)
            for index, (value, (label, color)) in enumerate(self.classes.items())
        ]
        if any(value not in self.classes for value in set(table.columns[self.field])):
            rules.insert(0, unknown("ELSE"))
        return Legend(rules, tr(table.alias(self.field)))


@dataclass(frozen=True)
class ByValue(RuleStyle):
    """A color for each value that occurs."""

    field: str
    colors: Sequence[str]
    opacity: float = Rule.opacity

    def legend(self, table: Table) -> Legend:
        values = list(dict.fromkeys(np.asarray(table.columns[self.field]).tolist()))
        rules = [
            Rule(str(value or tr("None")), equals(self.field, value), color, 0.5, self.opacity)
            for value, color in zip(values[:MAX_ALTERNATIVES], cycle(self.colors))
        ]
        return Legend(rules, tr(table.alias(self.field)))


@dataclass(frozen=True)
class Single(RuleStyle):
    label: str
    color: str
    opacity: float = 0.85

    def legend(self, table: Table) -> Legend:
        return Legend([Rule(tr(self.label), "", self.color, 0.5, self.opacity)])


def _alternatives(table: Table) -> list[dict[str, str]]:
    # Where only the bad iteration has fires, the legend must still say so.
    fields = [
        name for name in ALTERNATIVES if len(set(table.columns.get(name, ()))) > (name != "example")
    ]
    found = dict.fromkeys(zip(*(np.asarray(table.columns[name]).tolist() for name in fields)))
    return [dict(zip(fields, values)) for values in found] if len(found) <= MAX_ALTERNATIVES else []
