"""The style of a spreading fire, which the Temporal Controller plays."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..engine.jobs.spec.outputs import Table
from ..engine.reports.palette import BUILDING, HEAT, NOTHING, class_breaks
from . import compat
from .compat import tr
from .styles import Graduated, RuleStyle, Styler, classes
from .symbols import Legend, Look, Rule

START = "make_datetime(2000, 1, 1, 0, 0, 0)"
# A building stays on the map, and takes its color when the fire comes.
HAS_COME = f'(@map_end_time IS NULL OR "arrive_min" <= minute(age(@map_end_time, {START})))'


class Arrival(RuleStyle):
    def legend(self, table: Table) -> Legend:
        hours = table.columns["arrive_min"] / 60
        if np.isnan(hours).all():
            return Graduated({"clust_size": (2, 10, 100, 1000)}, BUILDING, skewed=False).legend(
                table
            )
        breaks = class_breaks(hours, len(HEAT) - 1, skewed=False)
        rules = [Rule(tr("Not reached"), "ELSE", NOTHING, look=Look.ZERO)]
        for low, high, color, span in classes(breaks, HEAT[-2::-1], "h"):
            tests = [HAS_COME, f'"arrive_min" > {60 * (low or 0)!r}']
            tests += [f'"arrive_min" <= {60 * high!r}'] if high else []
            label = span if breaks else tr("Reached")
            rules.append(Rule(label, " AND ".join(tests), color))
        rules.append(Rule(tr("Ignition"), '"arrive_min" = 0', "#000000"))
        return Legend(rules, tr("Time until the fire arrives"))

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
