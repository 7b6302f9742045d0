"""A quantity of each feature: from a field, else a constant, in a unit that the user picks."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...geo.layer import Layer
from .inputs import Inputs
from .parameters import Choice, Field, Number


@dataclass(frozen=True)
class Quantity:
    field: Field
    constant: Number
    unit: Choice[str]
    units: Mapping[str, float]  # their sizes in the unit of `valid` and of the result
    valid: tuple[float, float]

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
        given = layer.raw_numbers(field)
        given = given[given > 0]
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
        return size * layer.numbers(
            field, constant, (low, high), instead=instead, blank_is_usual=is_usual
        )
