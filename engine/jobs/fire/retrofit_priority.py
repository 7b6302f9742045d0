"""Ranks stretches of pipe by the people that replacing them protects, per km or per cost.

First run Gas fire risk or Annual fire risk with the output 'Risk by stretch of pipe'. With a
budget, the best set within it is marked as selected. The report plots risk against budget.

Each stretch is credited with what replacing it alone would prevent. With gas sources, that is less
the fires that would move down the line, so it can be negative; the measure can then also be the
consumers cut off. The gain of several stretches differs from the sum of their credits. To measure
it, run Gas fire risk with this output as the pipes, the retrofit on, and "selected" = 1 as the
pipes to replace.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base import text
from ...base.arrays import Bools, Floats, Ints, group_rows, sum_by
from ...base.errors import InputError
from ...base.feedback import first_few
from ...base.rounding import number
from ...fire.credit import SAVED_FIELDS
from ...fire.simulation.consequences import RETROFIT
from ...gas import priority
from ...geo.layer import LINES, Layer
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import REPORT, Table, TableOutput, ValueOutput
from ..spec.parameters import REQUIRED, Choice, Field, Group, Number, Source, Text

FIELDS_OF = {  # the risk as built, and what new pipe would prevent
    "people": ("people", SAVED_FIELDS["people"]),
    "deaths": ("deaths", SAVED_FIELDS["deaths"]),
    "fires": ("fires", SAVED_FIELDS["ignitions"]),
    "consumers": ("cut_off", SAVED_FIELDS["cut_off"]),
    "buildings": ("bld_burned", SAVED_FIELDS["bld_burned"]),
}


class Keys(Group):
    INPUT = Source("Risk by stretch (or by pipe), from a fire risk algorithm", REQUIRED, kind=LINES)
    MEASURE = Choice("Risk to reduce", "people", options=tuple(FIELDS_OF))
    BUDGET = Number("Budget (km, or in the cost's unit)", low=0, high=1e15)
    COST_FIELD = Field("Cost field (blank: by length)", parent="INPUT")
    COST = Number("Cost where the field gives none", low=1e-9, high=1e15)
    COST_UNIT = Choice("The cost is", "per_km", options=("per_km", "per_m", "per_feature"))
    SCENARIO = Text("Scenario (blank: the mean of all)", advanced=True)
    PERIOD = Text("Period (blank: the mean of all)", advanced=True)


OUTPUTS = (
    TableOutput("OUTPUT", "Retrofit priority", kind=LINES),
    REPORT,
    ValueOutput("SPENT", "Cost of the selected stretches"),
    ValueOutput("BENEFIT", "Risk that they remove"),
)


@dataclass(frozen=True)
class Plan:
    """The arrays are per stretch, in the order of their ranking."""

    layer: Layer
    rows: Ints
    risk: float  # as built
    benefit: Floats
    cost: Floats
    length_km: Floats
    selected: Bools
    is_by_length: bool
    names: list[str]  # per row of the layer

    @property
    def gain(self) -> float:
        """Of the selected set. On a loop, two stretches can have credit for the same consumers."""
        return min(float(self.benefit[self.selected].sum()), self.risk)


def run(inputs: Inputs) -> Result:
    plan, budget = _plan(inputs), inputs[Keys.BUDGET]
    spent, gained = float(plan.cost[plan.selected].sum()), plan.gain
    if budget is not None:
        bound = priority.benefit_bound(plan.benefit, plan.cost, budget)
        inputs.feedback.info(
            f"Selected {plan.selected.sum():,} stretches for {number(spent)}. They remove "
            f"{number(gained)} of "
            f"{number(plan.risk)} ({inputs[Keys.MEASURE]}); no set in the budget has more credit "
            f"than {number(bound)}."
        )
    if plan.selected.sum() > 1 and plan.layer.find(SAVED_FIELDS["cut_off"]):
        inputs.feedback.warn(
            "Each stretch has the credit of replacing it alone. With gas sources, stretches on one "
            "route depend on each other, so the gain of the set can be far from their sum. Measure "
            'it: run the fire risk on this output with RETROFIT and the filter "selected" = 1.'
        )
    columns = {
        "rank": np.arange(1, len(plan.rows) + 1),
        "benefit": plan.benefit,
        "cost": plan.cost,
        "per_cost": plan.benefit / plan.cost,
        "cum_cost": np.cumsum(plan.cost),
        "risk_left": np.maximum(plan.risk - np.cumsum(plan.benefit), 0),
        "selected": plan.selected,
    }
    return Result(
        {"OUTPUT": Table(columns, plan.layer, plan.rows), "SPENT": spent, "BENEFIT": gained}, plan
    )


def _plan(inputs: Inputs) -> Plan:
    layer = inputs[Keys.INPUT]
    measure, key = inputs[Keys.MEASURE], _key_field(layer)
    if not key or not layer.find(FIELDS_OF[measure][1]):
        raise InputError(
            f"Layer '{layer.name}' has no field '{FIELDS_OF[measure][1]}'. Give the OUTPUT_STRETCHES "
            "or OUTPUT_PIPES of firerisk or annualfirerisk"
            + {
                "consumers": ", run with SOURCES and DEMANDS.",
                "buildings": ", run with BUILDINGS.",
            }.get(measure, ".")
        )
    risk, benefit, length_km = map(layer.raw_numbers, (*FIELDS_OF[measure], "length_km"))
    used, known = _rows_in_use(inputs, layer, key), ~np.isnan(benefit + risk) & (length_km > 0)
    if not (used & known).any():
        raise InputError(
            f"Layer '{layer.name}' has no known {measure}. Simulate with a population, or change MEASURE."
        )
    layer.warn(used & ~known, "the risk is unknown, so it is not ranked.")
    used = np.flatnonzero(used & known)
    names = layer.labels(key)
    # Numbers repeat where the results of several networks were merged, but places do not.
    low, high = (corner[used] for corner in layer.shapes.bounds())
    first, stretch = group_rows(np.array(names)[used], *np.nan_to_num([*low.T, *high.T]))
    risk, benefit = (
        sum_by(stretch, values[used], 0) / np.bincount(stretch) for values in (risk, benefit)
    )
    rows = used[first]
    cost = _costs(inputs, layer, length_km)[rows]
    order = priority.ranking(benefit, cost)
    rows, benefit, cost = rows[order], benefit[order], cost[order]
    is_by_length = inputs[Keys.COST] is None and not inputs[Keys.COST_FIELD]
    selected = priority.best_set(benefit, cost, inputs[Keys.BUDGET] or 0.0)
    return Plan(
        layer=layer,
        rows=rows,
        risk=float(risk.sum()),
        benefit=benefit,
        cost=cost,
        length_km=length_km[rows],
        selected=selected,
        is_by_length=is_by_length,
        names=names,
    )


def _key_field(layer: Layer) -> str | None:
    """The number of the stretch or of the pipe. The user's pipes may have a field of either name.

    A result has the user's fields first, then scenario, case, period and this number.
    """
    names = list(layer.columns)
    found = sorted(filter(None, map(layer.find, ("stretch", "pipe_no"))), key=names.index)
    in_place = [name for name in found if names[names.index(name) - 1] == layer.find("period")]
    return (in_place or found)[-1] if found else None


def _label_field(layer: Layer, name: str, key: str) -> str | None:
    """An annual result has no scenarios, so there a field of that name is the user's."""
    names = list(layer.columns)
    is_annual = layer.find("fires_se") in names[names.index(key) :]
    return None if name == "SCENARIO" and is_annual else layer.find(name)


def _rows_in_use(inputs: Inputs, layer: Layer, key: str) -> Bools:
    used = np.array(layer.labels(layer.find("case"))) != RETROFIT
    for parameter in (Keys.SCENARIO, Keys.PERIOD):
        name, wanted = parameter.name, inputs[parameter]
        labels = layer.labels(_label_field(layer, name, key))
        offered = list(dict.fromkeys(labels))
        if wanted:
            matching = [label for label in offered if text.key(label) == text.key(wanted)]
            if not matching:
                raise InputError(
                    f"Layer '{layer.name}' has no {name.lower()} '{wanted}'. "
                    f"It has: {first_few(offered) if any(offered) else 'none'}."
                )
            used &= np.isin(labels, matching)
        elif len(offered) > 1:
            inputs.feedback.info(
                f"The risk is the mean over each {name.lower()}: {first_few(offered)}."
            )
    return used


def _costs(inputs: Inputs, layer: Layer, length_km: Floats) -> Floats:
    field, unit = inputs[Keys.COST_FIELD], inputs[Keys.COST_UNIT]
    if inputs[Keys.COST] is None and not field:
        return length_km
    costs = layer.numbers(field, inputs[Keys.COST], (1e-9, 1e15))
    layer.refuse(
        np.isnan(costs) & (length_km > 0),
        f"'{field}' gives no cost above zero. Correct it, or set COST.",
    )
    return costs * {"per_km": length_km, "per_m": 1000 * length_km, "per_feature": 1.0}[unit]


JOB = Job(
    "Retrofit priority",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "replacement, budget, cost, benefit, ranking, knapsack",
)
