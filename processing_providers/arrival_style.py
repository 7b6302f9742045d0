"""The style of a spreading fire, which the Temporal Controller plays."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..engine.jobs.spec.outputs import Table
from ..engine.reports.palette import HEAT, LAND, NOTHING, class_breaks
from . import compat
from .compat import tr
from .styles import Graduated, RuleStyle, Styler, range_label
from .symbols import Rule

START = "make_datetime(2000, 1, 1, 0, 0, 0)"
# A building stays on the map, and takes its color when the fire comes.
HAS_COME = f'(@map_end_time IS NULL OR "arrive_min" <= minute(age(@map_end_time, {START})))'


class Arrival(RuleStyle):
    def rules(self, table: Table) -> list[Rule]:
        hours = table.columns["arrive_min"] / 60
        if np.isnan(hours).all():
            return Graduated(["clust_size"], LAND).rules(table)
        breaks = class_breaks(hours, len(HEAT) - 1, skewed=False)
        rules = [Rule(tr("Not reached"), "ELSE", NOTHING, 0, 0.6)]
        for color, low, high in zip(HEAT[-2::-1], [None, *breaks], [*breaks, None]):
            tests = [HAS_COME, f'"arrive_min" > {60 * (low or 0)!r}']
            tests += [f'"arrive_min" <= {60 * high!r}'] if high else []
            label = f"{tr('Reached after')} {range_label(low, high)} h"
            rules.append(Rule(label, " AND ".join(tests), color))
        return [*rules, Rule(tr("Ignition"), '"arrive_min" = 0', "#000000")]

    def fit(self, result: Table) -> Styler:
        draw, minutes = super().fit(result), result.columns["arrive_min"]
        hours = np.floor(np.nanmax(minutes, initial=0) / 60) + 1

        def apply(layer: Any) -> None:
            draw(layer)
            time = layer.temporalProperties()
            time.setMode(compat.TIME_FROM_EXPRESSIONS)
            time.setStartExpression(START)
            time.setEndExpression(f"{START} + make_interval(hours:={hours:g})")
            time.setIsActive(not np.isnan(minutes).all())

        return apply
