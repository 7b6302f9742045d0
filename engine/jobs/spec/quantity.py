"""A quantity of each feature: from a field, else a constant, in a unit that the user picks."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.feedback import Weight
from ...base.placeholders import NINES
from ...base.unit_text import Units
from ...geo.layer import Layer
from .inputs import Inputs
from .parameters import Choice, Field, Number


def in_picked_unit(
    inputs: Inputs, layer: Layer, field: str | None, key: Choice[str], spellings: Units
) -> Floats:
    """The unit in a field's name holds unless the user picked one, or could not pick that one."""
    picked = inputs[key]
    units = spellings.to(picked)
    named = layer.named_unit(field, units) if field else None
    if named is None or named == picked:
        return layer.measures(field, units, picked)
    if picked == key.default and (key.name not in inputs.given or named not in key.options):
        layer.feedback.warn(
            f"'{field}' was read in {named}, as its name says. Constants are still in {picked}, "
            f"the unit of {key}.",
            Weight.MINOR,
        )
        return layer.measures(field, units, named)
    remedy = f"set {key} to {named}" if named in key.options else f"leave {key} at {key.default}"
    layer.feedback.warn(
        f"The name of '{field}' says {named}, but it was read in {picked}, the unit of {key}. "
        f"If the name is right, {remedy}.",
        Weight.GRAVE,
    )
    return layer.measures(field, units, picked)


@dataclass(frozen=True)
class Quantity:
    field: Field
    constant: Number
    unit: Choice[str]
    units: Mapping[str, float]  # their sizes in the unit of `valid` and of the result
    valid: tuple[float, float]
    spellings: Units

    def stated(self, inputs: Inputs, layer: Layer) -> Floats:
        """What the field holds, in the unit that the user picked."""
        return in_picked_unit(inputs, layer, inputs[self.field], self.unit, self.spellings)

    def read(
        self,
        inputs: Inputs,
        layer: Layer,
        assumed: float | None = None,
        blank_is_usual: bool = True,
    ) -> Floats:
        """Where the user gives nothing, `assumed` with a warning, or else NaN."""
        field, constant, unit = inputs[self.field], inputs[self.constant], inputs[self.unit]
        name, size = self.constant.name, self.units[unit]
        low, high = (limit / size for limit in self.valid)
        if constant is not None and not low <= constant <= high:
            raise InputError(
                f"{name} is {constant:g} {unit}, outside {low:.3g} to {high:.4g}. Check {self.unit}."
            )
        values = self.stated(inputs, layer)
        given = values[(values > 0) & layer.in_use & ~np.isin(values, NINES)]
        if (given > high).sum() > len(given) / 2 or len(given) and given.max() < low:
            raise InputError(
                f"Layer '{layer.name}', field '{field}': values such as {np.median(given):g} "
                f"are impossible in {unit}. Set {self.unit} to the field's unit."
            )
        instead = ""
        if constant is None and assumed is not None:
            constant = assumed / size
            instead = f"assumed {constant:.4g} {unit}. Results depend on it: set {name}"
            if not field:
                layer.feedback.warn(f"No {name.lower()} was given; {instead} or {self.field}.")
        is_usual = blank_is_usual and constant is None
        return size * layer.usable(
            field, values, constant, (low, high), instead=instead, blank_is_usual=is_usual
        )
