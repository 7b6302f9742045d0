"""Reading a user's own ground-motion model from a table."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....base import text
from ....base.arrays import Bools, Floats
from ....base.errors import InputError
from ....base.feedback import Weight, first_few
from ....base.unit_text import LONG_KM
from ....base.units import GRAVITY_CMS2
from ....geo.layer import Layer
from ....shaking import measures
from ....shaking.model import LN_10, Model, Motion
from ....shaking.regions import REGIONS, region_of
from ....shaking.scenarios import IMPLAUSIBLE, IMPLAUSIBLE_SA_G
from ....shaking.tabulated import MotionGrid, Tabulated
from ...spec.parameters import Source
from .raster_labels import LARGER_OVER_MEAN

TABLE = "table"  # its name among the choices of models
NOTE = """
Your own model. MODEL_TABLE has a row for each mw and each rrup_km, rjb_km or rhypo_km, with imt,
median, unit and sigma (ln); or with columns such as pga_g and pga_sigma. tau, phi, vs30, component
and region are optional. It replaces the models of the regions that it serves, unless you choose
table beside them.
"""
MODEL_TABLE = Source(
    "Your own ground-motion model, as a table",
    located=False,
    advanced=True,
    note=NOTE,
    name="MODEL_TABLE",
)
DISTANCES = {"rrup_km": "r_rup", "rjb_km": "r_jb", "rhypo_km": "r_hyp"}
IN_G = {
    "g": 1.0,
    "pctg": 0.01,
    "cms2": 1 / GRAVITY_CMS2,
    "gal": 1 / GRAVITY_CMS2,
    "ms2": 100 / GRAVITY_CMS2,
}
IN_CMS = {"cms": 1.0, "ms": 100.0, "mms": 0.1}
DEVIATIONS = ("sigma", "tau", "phi")
SIGMA_RANGE = (0.01, 2.0)
LEAST_USUAL_SIGMA = 0.4  # in ln; published models in log10 mostly stay below it
_WIDE = re.compile(r"(pga|pgv|p?sa[ _(]*(\d+(?:[._p]\d+)?)(?:s(?![a-z]))?\)?)(.*)")
_MEAN = re.compile(r"|geo(metric)? ?mean|mean|average( horizontal)?|gm|(gm)?rot[di] ?50")


class _Measure(NamedTuple):
    imt: str
    rows: Bools
    median: str  # the names of fields
    deviations: dict[str, str]
    units: list[str]


def read_table_model(layer: Layer, region: str) -> Model | None:
    """None if the table is for other regions."""
    layer = _of_region(layer, region)
    if not layer.in_use.any():
        return None
    distance, axes = _axes(layer)
    found = list(_long(layer) if layer.find("median") else _wide(layer))
    if not found:
        raise InputError(
            f"Table '{layer.name}' needs the fields imt, median, unit and sigma, or such as pga_g "
            f"and pga_sigma. Its fields are: {first_few(list(layer.columns), 40)}."
        )
    grids, are_split = {}, []
    for measure in found:
        own = layer.without(~measure.rows)
        if measure.imt in grids:
            raise InputError(f"Table '{layer.name}' has two fields for the median {measure.imt}.")
        tau, phi, is_split = _deviations(own, measure)
        grids[measure.imt] = _grid(
            own, measure.imt, axes, np.array([_ln_median(own, measure), tau, phi])
        )
        are_split.append(is_split)
    magnitudes, distances_km, vs30_ms = (
        (max(float(axis[0]) for axis in alike), min(float(axis[-1]) for axis in alike))
        for alike in zip(*(grid[:3] for grid in grids.values()))
    )
    if len(axes) < 3:
        layer.feedback.warn(
            f"Table '{layer.name}' has no field vs30, so its shaking is used as it is on every soil."
        )
    return Model(
        name=MODEL_TABLE.name,
        citation=f"your table '{layer.name}' of {', '.join(grids)}, for Mw {magnitudes[0]:g} to "
        f"{magnitudes[1]:g} and {distance} {distances_km[0]:g} to {distances_km[1]:g}. Nearer sites "
        "take the nearest distance's values",
        formula=Tabulated(distance, grids),
        region=region,
        distances=(distance,),
        magnitudes=magnitudes,
        min_distance_km=distances_km[0],
        max_distance_km=distances_km[1],
        max_depth_km=np.inf,
        vs30_ms=vs30_ms if len(axes) == 3 else (0, np.inf),
        total_sigma_only=not all(are_split),
        measures=tuple(grids),
        outside=" Its last slope goes on in magnitude and far away; nearby and in Vs30, its edge is held.",
    )


def _of_region(layer: Layer, region: str) -> Layer:
    labels = layer.labels(field := layer.find("region"))
    if not field:
        return layer
    meaning = {label: region_of(label) for label in set(labels)}
    unknown = sorted(label for label, own in meaning.items() if not own)
    layer.refuse(
        np.isin(labels, unknown),
        f"'{field}' is '{first_few(unknown)}', not one of {', '.join(REGIONS)}.",
    )
    return layer.without(np.array([meaning[label] != region for label in labels]))


def _axes(layer: Layer) -> tuple[str, dict[str, Floats]]:
    """The kind of distance, and by field each row's magnitude, distance and perhaps Vs30."""
    magnitude = layer.find("mw", "mag", "magnitude", "m")
    distances = {
        name: field
        for name, short in DISTANCES.items()
        if (field := layer.find(name, name[:-3], short, f"{short}_km", short.replace("_", "")))
    }
    if not magnitude or len(distances) != 1:
        raise InputError(
            f"Table '{layer.name}' needs a field mw, and just one of {', '.join(DISTANCES)}, whose "
            f"name says how the distance is measured. Its fields are: {first_few(list(layer.columns), 40)}."
        )
    ((distance, field),) = distances.items()
    axes = {
        magnitude: _within(layer, magnitude, 0, 10),
        field: _within(layer, field, 0, 5000, layer.measures(field, LONG_KM)),
    }
    if vs30 := layer.find("vs30", "vs30_ms"):
        axes[vs30] = _within(layer, vs30, 50, 4000)
    return distance, axes


def _within(
    layer: Layer, field: str, low: float, high: float, values: Floats | None = None
) -> Floats:
    values = layer.raw_numbers(field) if values is None else values
    layer.refuse(
        ~((values >= low) & (values <= high)),
        f"'{field}' is not a number from {low:g} to {high:g}.",
    )
    return values


def _long(layer: Layer) -> Iterator[_Measure]:
    """A row for each measure."""
    field = layer.find("imt", "measure")
    labels, units = layer.labels(field or "imt"), layer.labels(layer.find("unit", "units"))
    layer.refuse(np.array(labels) == "", f"'{field}' is blank.")
    imt_of = {label: measures.parse(label.replace(",", ".")) for label in set(labels) - {""}}
    imts = np.array([imt_of.get(label, "") for label in labels])
    for imt in dict.fromkeys(imts[layer.in_use].tolist()):
        yield _Measure(
            imt, imts == imt, layer.find("median") or "", _shared_deviations(layer), units
        )


def _wide(layer: Layer) -> Iterator[_Measure]:
    """Fields for each measure, such as sa0_3_g and sa0_3_sigma."""
    medians, deviations = [], {}
    for field in layer.columns:
        if found := _WIDE.fullmatch(field.lower()):
            period = re.sub("[_p]", ".", found[2] or "")
            if re.fullmatch(r"0\d+|\d\d", period) and "(" not in field:
                raise InputError(
                    f"The period of '{field}' in table '{layer.name}' is unclear. Write such as "
                    "sa0_3_g or sa10_0_g."
                )
            imt, words = measures.parse(f"SA({period})" if period else found[1]), text.key(found[3])
            if words.partition(" ")[0] in DEVIATIONS:
                deviations[imt, words.partition(" ")[0]] = field
            else:
                medians.append((imt, field, found[3] or layer.column_units.get(field, "")))
    for imt, field, unit in medians:
        own = {name: deviations[imt, name] for name in DEVIATIONS if (imt, name) in deviations}
        if (rows := ~layer.blank(field) & layer.in_use).any():
            yield _Measure(imt, rows, field, own or _shared_deviations(layer), [unit] * len(layer))


def _shared_deviations(layer: Layer) -> dict[str, str]:
    found = {name: layer.find(name, f"{name}_ln", f"{name}_log10") for name in DEVIATIONS}
    return {name: field for name, field in found.items() if field}


def _ln_median(layer: Layer, measure: _Measure) -> Floats:
    """In g or cm/s, of the geometric mean of the horizontal components."""
    imt, field = measure.imt, measure.median
    known = IN_CMS if imt == measures.PGV else IN_G
    factor = {
        unit: known.get(
            text.key(unit.replace("%", "pct").replace("/s/s", "/s2")).replace(" ", ""), np.nan
        )
        for unit in set(measure.units)
    }
    factors = np.array([factor[unit] for unit in measure.units])
    layer.refuse(
        np.isnan(factors),
        f"the unit of {imt} is not stated, or is not one of "
        f"{'cm/s, m/s and mm/s' if imt == measures.PGV else 'g, %g, cm/s2 and m/s2'}. Give it in a "
        f"field unit beside median, or in the name of its own field, as in {measures.field_name(imt)}.",
    )
    median = layer.raw_numbers(field) * factors / _over_mean(layer, imt)
    layer.refuse(~(median > 0), f"'{field}' is not a number above 0. Give the median, not its log.")
    highest, unit = IMPLAUSIBLE.get(imt, IMPLAUSIBLE_SA_G), measures.unit_of(imt)
    layer.refuse(median > 10 * highest, f"{imt} is over {10 * highest:g} {unit}. Check its unit.")
    layer.warn(
        median > highest,
        f"{imt} is over {highest:g} {unit}, beyond any record. Check its unit.",
        Weight.GRAVE,
    )
    return np.log(np.where(layer.in_use, median, 1))


def _over_mean(layer: Layer, imt: str) -> Floats:
    labels = layer.labels(layer.find("component"))
    words = {label: text.key(label) for label in set(labels)}
    larger = [label for label, own in words.items() if own.startswith("larger")]
    usable = [label for label, own in words.items() if _MEAN.fullmatch(own)]
    layer.refuse(
        ~np.isin(labels, usable + larger * (imt in LARGER_OVER_MEAN)),
        f"the component of {imt} must be geometric mean or RotD50, or for PGA and PGV larger.",
    )
    is_larger = np.isin(labels, larger) & layer.in_use
    if is_larger.any():
        layer.feedback.info(
            f"Table '{layer.name}' holds the larger component: {imt} was divided by "
            f"{LARGER_OVER_MEAN[imt]:g}."
        )
    return np.where(is_larger, LARGER_OVER_MEAN.get(imt, 1.0), 1.0)


def _deviations(layer: Layer, measure: _Measure) -> tuple[Floats, Floats, bool]:
    """Tau, phi, and whether the table tells them apart."""
    fields = {
        name: field
        for name, field in measure.deviations.items()
        if not layer.blank(field)[layer.in_use].all()
    }
    if "sigma" not in fields and len(fields) < 2:
        raise InputError(f"Table '{layer.name}' needs sigma, or tau and phi, for {measure.imt}.")
    given = {
        name: _within(layer, field, SIGMA_RANGE[0] * (name != "tau"), SIGMA_RANGE[1])
        * (LN_10 if "log10" in field.lower() else 1)
        for name, field in fields.items()
    }
    sigma = given["sigma"] if "sigma" in given else np.hypot(given["tau"], given["phi"])
    if sigma[layer.in_use].max() < LEAST_USUAL_SIGMA:
        layer.feedback.warn(
            f"The sigma of {measure.imt} in '{layer.name}' is small for natural logs. If it is of "
            "log10, end the names of its fields with _log10.",
            Weight.GRAVE,
        )
    if len(given) == 1:
        _, tau, phi = Motion.from_total(sigma, sigma)
        return tau, phi, False
    tau, phi = (
        given.get(name, np.sqrt(np.maximum(sigma**2 - given.get(other, sigma) ** 2, 0)))
        for name, other in (("tau", "phi"), ("phi", "tau"))
    )
    to_total = sigma / np.maximum(np.hypot(tau, phi), 1e-9)
    layer.refuse(np.abs(to_total - 1) > 0.03, f"sigma² of {measure.imt} is not tau² + phi².")
    return tau * to_total, phi * to_total, True


def _grid(layer: Layer, imt: str, axes: dict[str, Floats], values: Floats) -> MotionGrid:
    """Every combination of the axes' values must come exactly once."""
    rows = np.flatnonzero(layer.in_use)
    ticks, places = zip(*(np.unique(own[rows], return_inverse=True) for own in axes.values()))
    shape = tuple(map(len, ticks))
    if min(shape[:2]) < 2:
        raise InputError(
            f"Table '{layer.name}' needs at least two magnitudes and two distances for {imt}."
        )

    def named(cell: int) -> str:
        place = np.unravel_index(cell, shape)
        return ", ".join(f"{field} {own[i]:g}" for field, own, i in zip(axes, ticks, place))

    cells = np.ravel_multi_index(places, shape)
    filled, counts = np.unique(cells, return_counts=True)
    if (counts > 1).any():
        twice, repeats = filled[counts.argmax()], np.zeros(len(layer), dtype=bool)
        repeats[rows] = cells == twice
        layer.refuse(
            repeats,
            f"{imt} comes more than once for {named(twice)}. Only vs30 and region may part such rows.",
        )
    if missing := int(np.prod(shape, dtype=np.int64)) - len(filled):
        first = int((filled == np.arange(len(filled))).sum())
        raise InputError(
            f"Table '{layer.name}' has no {imt} for {named(first)}"
            f"{f', nor for {missing - 1:,} more' * (missing > 1)}. It needs every combination."
        )
    ordered = values[:, rows[np.argsort(cells)]].reshape(3, *shape[:2], -1)
    return MotionGrid(ticks[0], ticks[1], ticks[2] if len(ticks) > 2 else np.ones(1), ordered)
