"""Styles that each serve one kind of result."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..engine.jobs.fire.tables.earthquake import LEVELS_CMS
from ..engine.jobs.fire.tables.risk_surface import LEVELS
from ..engine.jobs.spec.outputs import Table
from ..engine.reports.palette import HEAT, PIPE, SHAKING, UNKNOWN, ZONE_COLORS, ZONE_LABELS
from .compat import tr
from .styles import Graduated, RuleStyle, classes, power_label
from .symbols import INK, Legend, Look, Rule, equals

BAND_OPACITY = 0.25
ZONE_OPACITY = 0.6


class Epicenters(RuleStyle):
    def legend(self, table: Table) -> Legend:
        by_size = Graduated({"mw": (4, 5, 6, 7)}, skewed=False).legend(table)
        if "mainshock" not in table.columns:
            rules = [replace(rule, weight=rule.weight + 1) for rule in by_size.rules]
            return replace(by_size, rules=rules)
        dependent = Rule(tr("Foreshock or aftershock"), '"mainshock" = 0', UNKNOWN, -0.3, 0.5)
        main = (replace(r, condition=f'"mainshock" = 1 AND {r.condition}') for r in by_size.rules)
        return replace(by_size, rules=[dependent, *main])


class Priority(RuleStyle):
    def legend(self, table: Table) -> Legend:
        selected = Rule(tr("Selected for the budget"), '"selected" = 1', HEAT[1], 2.2)
        per_cost = table.columns["per_cost"]
        harmful = Rule(tr("Replaced alone, it adds risk"), '"per_cost" < 0', HEAT[3], 0)
        gains = replace(table, columns={"per_cost": np.maximum(per_cost, 0)})
        by_gain = Graduated({"per_cost": ()}, PIPE).legend(gains)
        rules = [
            *[selected] * bool(table.columns["selected"].any()),
            *[harmful] * bool((per_cost < 0).any()),
            *by_gain.rules,
        ]
        return replace(by_gain, rules=rules)


class FireZones(RuleStyle):
    def legend(self, table: Table) -> Legend:
        return Legend(
            [
                Rule(
                    label=tr(ZONE_LABELS[zone]),
                    condition=equals("zone", zone),
                    color=color,
                    opacity=0.0 if "blast" in zone else ZONE_OPACITY,
                    look=Look.FIRE if zone == "heat_4" else Look.PLAIN,
                )
                for zone, color in ZONE_COLORS.items()
            ]
        )


class RiskContours(RuleStyle):
    def legend(self, table: Table) -> Legend:
        rules = [
            Rule(f"{power_label(level)} {tr('a year')}", equals("risk", level), color, weight)
            for level, color, weight in zip(sorted(LEVELS), HEAT[2:], (-0.25, -0.1, 0.05))
        ]
        return Legend(rules)


class Ruptures(RuleStyle):
    def legend(self, table: Table) -> Legend:
        plane = Rule(tr("Rupture, seen from above"), '"length_km" > 0', INK, 0, 0, Look.RUPTURE)
        point = Rule(tr("Epicenter (point source)"), '"length_km" = 0', INK, look=Look.EPICENTER)
        is_point = np.asarray(table.columns["length_km"]) == 0
        return Legend([plane] * (not is_point.all()) + [point] * bool(is_point.any()))


class ShakingBands(RuleStyle):
    def legend(self, table: Table) -> Legend:
        rules = [
            Rule(
                label=label,
                condition=equals("from_cms", low or 0),
                color=color,
                opacity=BAND_OPACITY,
                look=Look.BAND,
            )
            for low, _, color, label in classes(LEVELS_CMS, SHAKING, "cm/s")
        ]
        return Legend(rules, tr("Median peak ground velocity (PGV)"), label_prefix="PGV ")
