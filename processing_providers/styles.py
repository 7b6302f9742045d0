"""How outputs are drawn. A style is fitted to a result, and applied when its layer is loaded."""

from __future__ import annotations

import fnmatch
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from qgis import core
from qgis.PyQt.QtGui import QColor

from ..engine.jobs.spec.outputs import Grid, Table
from ..engine.reports.palette import (
    HEAT,
    NOTHING,
    SHAKING,
    UNKNOWN,
    ZONE_COLORS,
    ZONE_LABELS,
    class_breaks,
)
from .compat import tr
from .symbols import Rule, equals, rule_renderer

Styler = Callable[[Any], None]
# Rows that differ in these fields lie on top of each other, so the legend shows one set at a time.
ALTERNATIVES = ("scenario", "case", "period", "example", "model", "return_yr")
MAX_ALTERNATIVES = 100


class Style(Protocol):
    def fit(self, result: Any) -> Styler: ...


class RuleStyle:
    def rules(self, table: Table) -> list[Rule]:
        raise NotImplementedError

    def fit(self, result: Table) -> Styler:
        rules, alternatives = self.rules(result), _alternatives(result)
        return lambda layer: layer.isSpatial() and layer.setRenderer(
            rule_renderer(layer, rules, alternatives)
        )


@dataclass(frozen=True)
class Graduated(RuleStyle):
    """By the first of the fields that has values. A name may end in *."""

    fields: Sequence[str]
    colors: Sequence[str] = HEAT
    skewed: bool = True
    opacity: float = 0.85

    def rules(self, table: Table) -> list[Rule]:
        columns = {
            name: np.asarray(table.columns[name], float)
            for pattern in self.fields
            for name in fnmatch.filter(table.columns, pattern)
        }
        field = next(
            (name for name, values in columns.items() if np.any(values > 0)), list(columns)[-1]
        )
        values, name = columns[field], core.QgsExpression.quotedColumnRef(field)
        breaks = class_breaks(values, len(self.colors), self.skewed)
        title = tr(table.alias(field)) or field
        rules = []
        if np.any(np.isnan(values)):
            rules.append(Rule(tr("Unknown"), f"{name} IS NULL", UNKNOWN, 0, 0.6))
        has_zero = bool(self.skewed and np.any(values == 0))
        if has_zero:
            rules.append(Rule(f"{title}: 0", f"{name} = 0", NOTHING, 0, 0.6))
        if has_zero and not np.any(values > 0):
            return rules
        for index, (low, high) in enumerate(zip([None, *breaks], [*breaks, None])):
            tests = [
                f"{name} >= {low!r}"
                if low is not None
                else f"{name} {'> 0' if has_zero else 'IS NOT NULL'}"
            ]
            tests += [f"{name} < {high!r}"] * (high is not None)
            label = range_label(low, high)
            share = index / max(len(breaks), 1)
            color = self.colors[round(share * (len(self.colors) - 1))]
            rules.append(Rule(f"{title}: {label}", " AND ".join(tests), color, share, self.opacity))
        return rules


def range_label(low: float | None, high: float | None, form: str = "g") -> str:
    if low is None:
        return tr("all") if high is None else f"< {high:{form}}"
    return f"≥ {low:{form}}" if high is None else f"{low:{form}} – {high:{form}}"


@dataclass(frozen=True)
class Categories(RuleStyle):
    field: str
    classes: Mapping[Any, tuple[str, str]]  # value: label and color, from least to most severe
    heaviest: float = 1.0

    def rules(self, table: Table) -> list[Rule]:
        step = self.heaviest / max(len(self.classes) - 1, 1)
        rules = [
            Rule(tr(label), equals(self.field, value), color, index * step)
            for index, (value, (label, color)) in enumerate(self.classes.items())
        ]
        if any(value not in self.classes for value in set(table.columns[self.field])):
            rules.insert(0, Rule(tr("Unknown"), "ELSE", UNKNOWN, 0))
        return rules


@dataclass(frozen=True)
class ByValue(RuleStyle):
    """A color for each value that occurs."""

    field: str
    colors: Sequence[str]
    opacity: float = Rule.opacity

    def rules(self, table: Table) -> list[Rule]:
        values = list(dict.fromkeys(np.asarray(table.columns[self.field]).tolist()))[
            :MAX_ALTERNATIVES
        ]
        return [
            Rule(
                str(value or tr("None")),
                equals(self.field, value),
                self.colors[index % len(self.colors)],
                opacity=self.opacity,
            )
            for index, value in enumerate(values)
        ]


@dataclass(frozen=True)
class Single(RuleStyle):
    label: str
    color: str
    opacity: float = 0.85

    def rules(self, table: Table) -> list[Rule]:
        return [Rule(tr(self.label), "", self.color, 0.5, self.opacity)]


class Epicenters(RuleStyle):
    def rules(self, table: Table) -> list[Rule]:
        by_size = Graduated(["mw"], skewed=False).rules(table)
        if "mainshock" not in table.columns:
            return [replace(rule, weight=rule.weight + 1) for rule in by_size]
        dependent = Rule(tr("Foreshock or aftershock"), '"mainshock" = 0', UNKNOWN, -0.3, 0.5)
        return [
            dependent,
            *(replace(rule, condition=f'"mainshock" = 1 AND {rule.condition}') for rule in by_size),
        ]


class Priority(RuleStyle):
    def rules(self, table: Table) -> list[Rule]:
        selected = Rule(tr("Selected for the budget"), '"selected" = 1', "#1f5fd0", 2.2)
        per_cost = table.columns["per_cost"]
        harmful = Rule(tr("Replaced alone, it adds risk"), '"per_cost" < 0', UNKNOWN, 0, 0.6)
        gains = replace(table, columns={"per_cost": np.maximum(per_cost, 0)})
        return [
            *[selected] * bool(table.columns["selected"].any()),
            *[harmful] * bool((per_cost < 0).any()),
            *Graduated(["per_cost"]).rules(gains),
        ]


class FireZones(RuleStyle):
    def rules(self, table: Table) -> list[Rule]:
        return [
            Rule(
                tr(ZONE_LABELS[zone]),
                equals("zone", zone),
                color,
                0.3,
                0.0 if "blast" in zone else 0.55,
                zone == "heat_4",
            )
            for zone, color in ZONE_COLORS.items()
        ]


@dataclass(frozen=True)
class Surface:
    """The first band of a raster."""

    colors: Sequence[str] = SHAKING
    skewed: bool = False
    limits: Sequence[float] = ()  # fixed powers of ten; what is below the first is transparent

    def fit(self, result: Grid) -> Styler:
        breaks = self.limits or class_breaks(
            result.values[0].ravel(), len(self.colors), self.skewed
        )
        # The legend ignores transparency, so what is transparent must also be white.
        colors, form = (["#00ffffff", *self.colors], ".0e") if self.limits else (self.colors, "g")
        items = [
            (
                np.inf if high is None else high,
                colors[round(index / max(len(breaks), 1) * (len(colors) - 1))],
                f"{range_label(low, high, form)} {result.unit}",
            )
            for index, (low, high) in enumerate(zip([None, *breaks], [*breaks, None]))
        ]

        def apply(layer: core.QgsRasterLayer) -> None:
            ramp = core.QgsColorRampShader()
            ramp.setColorRampType(core.QgsColorRampShader.Type.Discrete)
            ramp.setColorRampItemList(
                [
                    core.QgsColorRampShader.ColorRampItem(top, QColor(color), label)
                    for top, color, label in items
                ]
            )
            shader = core.QgsRasterShader()
            shader.setRasterShaderFunction(ramp)
            renderer = core.QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
            renderer.setOpacity(0.8)
            layer.setRenderer(renderer)

        return apply


def _alternatives(table: Table) -> list[dict[str, str]]:
    # Where only the bad iteration has fires, the legend must still say so.
    fields = [
        name for name in ALTERNATIVES if len(set(table.columns.get(name, ()))) > (name != "example")
    ]
    found = dict.fromkeys(zip(*(np.asarray(table.columns[name]).tolist() for name in fields)))
    return [dict(zip(fields, values)) for values in found] if len(found) <= MAX_ALTERNATIVES else []
