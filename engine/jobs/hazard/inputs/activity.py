"""Reading how often a source gives earthquakes of each magnitude."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ....base import text
from ....base.arrays import Floats
from ....geo.layer import Layer
from ....hazard.magnitudes import SHAPES, Distribution
from ....hazard.rupture_layout import SCALINGS, Sizing
from ....shaking import scaling
from ...spec.inputs import Inputs

# The parameter, its label, the usual field names, the default and the valid range.
QUANTITIES = (
    ("RATE", "Annual rate from the least magnitude up", ("rate",), None, (0, 1e5)),
    ("A_VALUE", "a-value (annual, log10)", ("a_value",), None, (-20, 20)),
    ("B_VALUE", "b-value", ("b_value",), 1.0, (0.01, 4)),
    ("MMIN", "Least magnitude", ("m_min",), 5.0, (2, 9.6)),
    ("MMAX", "Largest magnitude (faults: blank is from their area)", ("m_max",), None, (2, 10)),
    (
        "SLIP_RATE",
        "Slip rate of faults (mm a year)",
        ("slip_mmyr", "slip_rate", "net_slip_rate", "net_slip_r"),
        None,
        (0, 300),
    ),
)


class Activity:
    """The magnitudes and rates of each feature of one layer."""

    def __init__(self, inputs: Inputs, layer: Layer, prefix: str, step: float) -> None:
        self._inputs, self._layer, self._step = inputs, layer, step
        self._own = {
            name: layer.numbers(
                inputs.get(f"{prefix}{name}_FIELD") or layer.find(*usual),
                None,
                valid,
                blank_is_usual=True,
                instead=f"used {name}",
            )
            for name, _, usual, _, valid in QUANTITIES
        }
        self._tables = layer.labels(layer.find("rates"))
        self._shapes = _named(layer, "mfd", (*SHAPES, "table"), inputs["DISTRIBUTION"])
        self._normal = [layer.raw_numbers(layer.find(name)) for name in ("m_mean", "m_sigma")]
        relations = _named(layer, "scaling", SCALINGS, inputs["SCALING"])
        aspects = layer.numbers(
            layer.find("aspect"), inputs["ASPECT"], (0.1, 20), blank_is_usual=True
        )
        self.sizings = list(map(Sizing, relations, aspects))
        kinds = ("RATE", "A_VALUE") if prefix else ("RATE", "A_VALUE", "SLIP_RATE")
        self._kind = np.select(
            [~np.isnan(self._own[kind]) for kind in kinds],
            kinds,
            next((k for k in kinds if inputs[k] is not None), ""),
        )
        is_listed = np.array([bool(table) for table in self._tables])
        layer.refuse(
            (self._kind == "") & ~is_listed & layer.shapes.present,
            f"no rate of earthquakes. Give one of {', '.join(kinds)}, as a field or as a constant "
            "(0 leaves them out).",
        )
        self._needs_m_max = np.isnan(self._own["MMAX"]) & (inputs["MMAX"] is None) & ~is_listed
        if prefix:
            layer.refuse(
                self._needs_m_max & layer.shapes.present,
                "no largest magnitude. Set MMAX, or fill the field m_max.",
            )

    def of(
        self, i: int, area_km2: float = np.nan, rake_deg: float = np.nan
    ) -> tuple[Floats, Floats]:
        if self._tables[i]:
            magnitudes, rates = weighted_list(self._layer, i, "rates", self._tables[i], 1)
            self.refuse(
                i,
                not ((magnitudes > 0) & (magnitudes <= 10)).all(),
                "'rates' has an impossible magnitude.",
            )
            return magnitudes[rates > 0, 0], rates[rates > 0]
        value = {
            name: self._inputs[name] if np.isnan(own[i]) else own[i]
            for name, own in self._own.items()
        }
        shape, m_min, m_max = self._shapes[i], value["MMIN"], value["MMAX"]
        if self._needs_m_max[i]:
            self._layer.feedback.info(
                "Largest magnitudes follow from fault area by Wells and Coppersmith."
            )
            m_max = float(scaling.magnitude_from_area(area_km2, rake_deg))
            if m_max <= m_min:
                self._layer.feedback.warn("Faults too small for the least magnitude were left out.")
                return np.empty(0), np.empty(0)
        mean, sigma = (column[i] for column in self._normal)
        self.refuse(
            i,
            shape != "single" and m_max <= m_min,
            f"the largest magnitude is not above the least, {m_min:g}.",
        )
        self.refuse(i, shape == "table", "its mfd is 'table' but its field 'rates' is empty.")
        self.refuse(
            i,
            shape == "normal" and not (sigma > 0 and 0 < mean < 10),
            "a normal mfd needs m_mean and m_sigma.",
        )
        distribution, kind = (
            Distribution(shape, m_min, m_max, value["B_VALUE"], mean, sigma),
            self._kind[i],
        )
        if kind == "SLIP_RATE":
            magnitudes, rates = distribution.from_slip(value[kind], area_km2, self._step)
        else:
            magnitudes, rates = (
                distribution.from_rate if kind == "RATE" else distribution.from_a_value
            )(value[kind], self._step)
        return magnitudes[rates > 0], rates[rates > 0]

    def refuse(self, i: int, is_wrong: Any, problem: str) -> None:
        if is_wrong:
            self._layer.refuse(np.arange(len(self._layer)) == i, problem)


def _named(layer: Layer, field: str, options: tuple[str, ...], fallback: str) -> list[str]:
    by_key = {text.key(option): option for option in options}
    return layer.choices(
        layer.find(field),
        lambda label: by_key.get(text.key(label)),
        fallback,
        f"used {fallback}",
        blank_is_usual=True,
    )


def weighted_list(
    layer: Layer, i: int, field: str, written: str, width: int
) -> tuple[Floats, Floats]:
    """Items such as `290/60/90:0.5`, apart by spaces: their values, and the numbers after the colons."""
    items = [re.split("[/:]", item) for item in re.split(r"[\s;,]+", text.plain(written)) if item]
    table = np.array(
        [
            text.numbers(item) if len(item) == width + 1 else np.full(width + 1, np.nan)
            for item in items
        ]
    )
    if not len(table) or np.isnan(table).any() or (table[:, -1] < 0).any():
        example = "/".join("x" * width)
        layer.refuse(
            np.arange(len(layer)) == i,
            f"'{field}' must be a list such as {example}:0.4 {example}:0.6.",
        )
    return table[:, :-1], table[:, -1]
