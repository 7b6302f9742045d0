"""Reading how often a source gives earthquakes of each magnitude."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ....base import text
from ....base.arrays import Bools, Floats
from ....geo.layer import Layer
from ....hazard.magnitudes import SHAPES, Distribution
from ....hazard.rupture_layout import SCALINGS, Sizing
from ....shaking import scaling
from ....shaking.regions import ACTIVE
from ...spec.inputs import Inputs
from ...spec.parameters import Choice, Default, Field, Group, Number

LARGEST_FROM_AREA = 10.0
SLIP_FIELDS = ("slip_mmyr", "slip_rate", "net_slip_rate", "net_slip_r")
_RATE_REMEDY = "Give one of RATE, A_VALUE, as a field or as a constant (0 leaves them out)."


def _field(parent: str, usual: str) -> Field:
    return Field(f"{parent.capitalize()}: field instead of {usual}", parent=parent, advanced=True)


class ActivityKeys(Group):
    DISTRIBUTION = Choice(
        "Magnitude distribution where field mfd gives none", SHAPES[0], options=SHAPES[:3]
    )
    RATE = Number("Annual rate from the least magnitude up", low=0, high=1e5)
    A_VALUE = Number("a-value (annual, log10)", low=-20, high=20)
    B_VALUE = Number("b-value", 1.0, low=0.01, high=4)
    MMIN = Number("Least magnitude", 5.0, low=2, high=9.6)
    MMAX = Number("Largest magnitude (faults: blank is from their area)", low=2, high=10)
    SLIP_RATE = Number("Slip rate of faults (mm a year)", low=0, high=300)
    RATE_FIELD = _field("FAULTS", "rate")
    A_VALUE_FIELD = _field("FAULTS", "a_value")
    B_VALUE_FIELD = _field("FAULTS", "b_value")
    MMIN_FIELD = _field("FAULTS", "m_min")
    MMAX_FIELD = _field("FAULTS", "m_max")
    SLIP_RATE_FIELD = _field("FAULTS", SLIP_FIELDS[0])
    AREA_RATE_FIELD = _field("AREAS", "rate")
    AREA_A_VALUE_FIELD = _field("AREAS", "a_value")
    AREA_B_VALUE_FIELD = _field("AREAS", "b_value")
    AREA_MMIN_FIELD = _field("AREAS", "m_min")
    AREA_MMAX_FIELD = _field("AREAS", "m_max")


class SizingKeys(Group):
    SCALING = Choice(
        "Rupture area from magnitude (blank: by region)", options=SCALINGS, advanced=True
    )
    ASPECT = Number("Rupture length over width", 1.5, low=0.1, high=20, advanced=True)


class Activity:
    """The magnitudes and rates of each feature of one layer."""

    def __init__(
        self, inputs: Inputs, layer: Layer, step: float, regions: Sequence[str], *, of_faults: bool
    ) -> None:
        self._layer, self._step, self._regions, keys = layer, step, regions, ActivityKeys

        def own(
            key: Number[Default], on_faults: Field, on_areas: Field | None, *usual: str
        ) -> Floats:
            picked = inputs[on_faults] if of_faults else inputs[on_areas] if on_areas else None
            field, valid = picked or layer.find(*usual), (key.low, key.high)
            return layer.numbers(field, None, valid, blank_is_usual=True, instead=f"used {key}")

        rate = own(keys.RATE, keys.RATE_FIELD, keys.AREA_RATE_FIELD, "rate")
        a_value = own(keys.A_VALUE, keys.A_VALUE_FIELD, keys.AREA_A_VALUE_FIELD, "a_value")
        b_value = own(keys.B_VALUE, keys.B_VALUE_FIELD, keys.AREA_B_VALUE_FIELD, "b_value")
        m_min = own(keys.MMIN, keys.MMIN_FIELD, keys.AREA_MMIN_FIELD, "m_min")
        m_max = own(keys.MMAX, keys.MMAX_FIELD, keys.AREA_MMAX_FIELD, "m_max")
        slip = own(keys.SLIP_RATE, keys.SLIP_RATE_FIELD, None, *SLIP_FIELDS)
        self._b = np.nan_to_num(b_value, nan=inputs[keys.B_VALUE])
        self._m_min = np.nan_to_num(m_min, nan=inputs[keys.MMIN])
        self._m_max = np.nan_to_num(m_max, nan=inputs[keys.MMAX] or np.nan)
        self._tables = layer.labels(layer.find("rates"))
        self._shapes = _named(layer, "mfd", (*SHAPES, "table"), inputs[keys.DISTRIBUTION])
        self._normal = [layer.raw_numbers(layer.find(name)) for name in ("m_mean", "m_sigma")]
        stated = _named(layer, "scaling", SCALINGS, inputs[SizingKeys.SCALING] or "")
        relations = [own or scaling.default_relation(of) for own, of in zip(stated, regions)]
        for region in sorted({of for own, of in zip(stated, regions) if not own} - {ACTIVE}):
            layer.feedback.info(
                f"Ruptures of {region} sources are sized by {scaling.default_relation(region)}."
            )
        aspect = inputs[SizingKeys.ASPECT]
        aspects = layer.numbers(layer.find("aspect"), aspect, (0.1, 20), blank_is_usual=True)
        self.sizings = list(map(Sizing, relations, aspects))

        # A feature's activity is the first of its own that it has, else the first constant.
        kinds = [keys.RATE, keys.A_VALUE, keys.SLIP_RATE][: 3 if of_faults else 2]
        constants = [np.full(len(layer), inputs[kind], dtype=float) for kind in kinds]
        offered = np.array([rate, a_value, slip][: len(kinds)] + constants)
        first = np.isnan(offered).argmin(axis=0)
        self._kinds = [kinds[number % len(kinds)] for number in first]
        self._amounts = offered[first, np.arange(len(layer))]
        unlisted = layer.shapes.present & np.array([not table for table in self._tables])
        lacking = unlisted & np.isnan(self._amounts)
        remedy = _slip_remedy(layer, lacking) if of_faults else _RATE_REMEDY
        layer.refuse(lacking, f"no rate of earthquakes. {remedy}")
        layer.refuse(
            unlisted & np.isnan(self._m_max) & (not of_faults),
            "no largest magnitude. Set MMAX, or fill the field m_max.",
        )

    def of(
        self, i: int, area_km2: float = np.nan, rake_deg: float = np.nan
    ) -> tuple[Floats, Floats]:
        layer, shape, m_min, m_max = self._layer, self._shapes[i], self._m_min[i], self._m_max[i]
        if self._tables[i]:
            magnitudes, rates = weighted_list(layer, i, "rates", self._tables[i], 1)
            if not ((magnitudes > 0) & (magnitudes <= 10)).all():
                refuse_one(layer, i, "'rates' has an impossible magnitude.")
            return magnitudes[rates > 0, 0], rates[rates > 0]
        if np.isnan(m_max):
            relation = self.sizings[i].relation
            if relation in ("PeerMSR", scaling.POINT):  # they stand for no real earthquakes
                relation = scaling.default_relation(self._regions[i])
            by = "Wells and Coppersmith" if relation == scaling.WC1994 else relation
            layer.feedback.info(f"Largest magnitudes follow from fault area by {by}.")
            m_max = float(scaling.magnitude_from_area(area_km2, rake_deg, relation))
            if m_max > LARGEST_FROM_AREA:
                refuse_one(layer, i, f"its area gives Mw {m_max:.1f}, above any known. Set m_max.")
            if m_max <= m_min:
                layer.feedback.warn("Faults too small for the least magnitude were left out.")
                return np.empty(0), np.empty(0)
        mean, sigma = (column[i] for column in self._normal)
        if shape != "single" and m_max <= m_min:
            refuse_one(layer, i, f"the largest magnitude is not above the least, {m_min:g}.")
        if shape == "table":
            refuse_one(layer, i, "its mfd is 'table' but its field 'rates' is empty.")
        if shape == "normal" and not (sigma > 0 and 0 < mean < 10):
            refuse_one(layer, i, "a normal mfd needs m_mean and m_sigma.")
        law = Distribution(shape, m_min, m_max, b=self._b[i], m_mean=mean, m_sigma=sigma)
        if self._kinds[i] is ActivityKeys.RATE:
            magnitudes, rates = law.from_rate(self._amounts[i], self._step)
        elif self._kinds[i] is ActivityKeys.A_VALUE:
            magnitudes, rates = law.from_a_value(self._amounts[i], self._step)
        else:
            magnitudes, rates = law.from_slip(self._amounts[i], area_km2, self._step)
        return magnitudes[rates > 0], rates[rates > 0]


def _slip_remedy(layer: Layer, lacking: Bools) -> str:
    count, total = (lacking & layer.in_use).sum(), (layer.shapes.present & layer.in_use).sum()
    if count < total:
        return (
            f"A slip rate is missing for {count:,} of {total:,} faults. Fill theirs in (mm a year), "
            "or set SLIP_RATE, which applies only to them. SLIP_RATE 0 leaves them out, and so "
            "understates the hazard near them."
        )
    return (
        f"No fault has a slip rate. Add the field {SLIP_FIELDS[0]} (mm a year), pick yours as "
        "SLIP_RATE_FIELD, or set one SLIP_RATE, RATE or A_VALUE for all. Without any rates, fit "
        "area sources to a catalog with Recurrence, or run a scenario (Gas fire risk, Deterministic "
        "hazard), which needs none. The manual's page 'Where to get data' lists sources of slip rates."
    )


def refuse_one(layer: Layer, i: int, problem: str) -> None:
    layer.refuse(np.arange(len(layer)) == i, problem)


def _named(layer: Layer, field: str, options: tuple[str, ...], fallback: str) -> list[str]:
    def recognize(label: str) -> str | None:
        if options is SCALINGS and scaling.is_relation(label):
            return label
        return next((option for option in options if text.key(option) == text.key(label)), None)

    return layer.choices(
        layer.find(field),
        recognize,
        fallback,
        f"used {fallback or 'the usual one'}",
        blank_is_usual=True,
    )


def weighted_list(
    layer: Layer, i: int, field: str, written: str, width: int
) -> tuple[Floats, Floats]:
    """Items such as `290/60/90:0.5`, apart by spaces: their values, and the numbers after the colons."""
    items = [re.split("[/:]", item) for item in re.split(r"[\s;,]+", text.plain(written)) if item]
    is_whole = all(len(item) == width + 1 for item in items)
    table = np.array([text.numbers(item) for item in items if is_whole])
    if not len(table) or np.isnan(table).any() or (table[:, -1] < 0).any():
        example = "/".join("x" * width)
        refuse_one(layer, i, f"'{field}' must be a list such as {example}:0.4 {example}:0.6.")
    return table[:, :-1], table[:, -1]
