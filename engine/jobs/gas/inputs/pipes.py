"""Reading gas pipes: their size, pressure and material."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ....base.arrays import Floats, Ints
from ....base.errors import InputError
from ....base.feedback import first_few
from ....base.units import M_PER_INCH, PA_PER_BAR, PA_PER_PSI
from ....gas import materials
from ....gas.damage import REPAIR_MODELS
from ....gas.pipes import SEGMENT_M, Pipes, Segments
from ....geo import overlaps
from ....geo.layer import LINES, Layer
from ...spec.parameters import Choice, Field, Inputs, Number, Parameter, Source

MM_PER = {"mm": 1.0, "in": 1000 * M_PER_INCH}
PA_PER = {"bar": PA_PER_BAR, "kPa": 1e3, "MPa": 1e6, "psi": PA_PER_PSI}
DIAMETER_RANGE_MM = (1.0, 2500.0)
PRESSURE_RANGE_PA = (0.0, 300 * PA_PER_BAR)
LARGEST_USUAL_INCHES = 60
HIGHEST_USUAL_PA = 125 * PA_PER_BAR
# Stand-ins for a city main, used with a warning when the user gives nothing.
ASSUMED_DIAMETER_MM = 300.0
ASSUMED_PRESSURE_PA = 17 * PA_PER_BAR
MAX_LENGTH_KM = 200_000

PIPES = Source("PIPES", "Gas pipes", required=True, kind=LINES)
MATERIAL_PARAMETERS = (
    Field("MATERIAL_FIELD", "Material field", parent="PIPES"),
    Choice(
        "MATERIAL",
        "Material where the field gives none",
        "brittle",
        options=materials.MATERIALS[::-1],
    ),
    Field(
        "YEAR_FIELD", "Year laid field (steel from 1935 is ductile)", parent="PIPES", advanced=True
    ),
    Choice("DAMAGE_MODEL", "Repair rates", "hazus", options=tuple(REPAIR_MODELS), advanced=True),
)


def diameter_parameters(layer: str) -> tuple[Parameter, ...]:
    return (
        Field("DIAMETER_FIELD", "Diameter field", parent=layer),
        Number("DIAMETER", "Diameter where the field gives none", low=0.01, high=1e4),
        Choice("DIAMETER_UNIT", "Diameter unit", "mm", options=tuple(MM_PER)),
    )


PRESSURE_UNIT = Choice("PRESSURE_UNIT", "Pressure unit", "bar", options=tuple(PA_PER))


def pressure_parameters(layer: str) -> tuple[Parameter, ...]:
    return (
        Field("PRESSURE_FIELD", "Gauge pressure field", parent=layer),
        Number("PRESSURE", "Gauge pressure where the field gives none", low=0, high=1e5),
        PRESSURE_UNIT,
    )


REPLACEMENT_MATERIAL = Choice(
    "RETROFIT_MATERIAL",
    "Material of new pipe",
    "ductile",
    options=("ductile", "polyethylene", "welded_steel", "ductile_iron"),
    advanced=True,
)
PIPE_PARAMETERS = (
    PIPES,
    *diameter_parameters("PIPES"),
    *pressure_parameters("PIPES"),
    *MATERIAL_PARAMETERS,
)


def read_pipes(inputs: Inputs, pressure_is_stated: bool = True) -> Pipes:
    layer: Layer = inputs["PIPES"]
    segments = read_segments(layer)
    diameter_mm = read_diameters_mm(inputs, layer)
    pressure_pa = read_pressures_pa(inputs, layer) if pressure_is_stated else np.zeros(len(layer))
    return Pipes(segments, diameter_mm, pressure_pa, _read_materials(inputs, layer))


def read_segments(layer: Layer) -> Segments:
    lengths_km = layer.shapes.lengths_m() / 1000
    if not 0 < lengths_km.sum() <= MAX_LENGTH_KM:
        raise InputError(
            f"Layer '{layer.name}' is {lengths_km.sum():,.0f} km long; it must be more than 0 and "
            f"at most {MAX_LENGTH_KM:,} km. Check its CRS, or run it in parts."
        )
    layer.warn(layer.shapes.present & (lengths_km == 0), "no length, so no result.")
    layer.feedback.info(f"'{layer.name}': {len(layer):,} pipes, {lengths_km.sum():,.1f} km.")
    _warn_of_stacked_pipes(layer)
    return Segments.along(layer.shapes, SEGMENT_M)


def _warn_of_stacked_pipes(layer: Layer) -> None:
    overlap = overlaps.of_lines(layer.shapes)
    layer.warn(
        overlap.involved,
        f"pipes lie on top of each other, so {overlap.amount(1e3)} km "
        f"({overlap.percent} % of the layer's length) is a repeat, and counts as "
        "more pipe. If the layer is a result, with a row per scenario, choose the original pipes. "
        "Otherwise delete the duplicates, unless they are separate pipes drawn on one line.",
    )


def read_diameters_mm(inputs: Inputs, layer: Layer, assume: bool = True) -> Floats:
    """Without `assume`, NaN where the user gives none."""
    assumed = ASSUMED_DIAMETER_MM if assume else None
    diameters = read_quantity(inputs, layer, "DIAMETER", MM_PER, DIAMETER_RANGE_MM, assumed)
    given = layer.raw_numbers(inputs["DIAMETER_FIELD"])
    given = given[given > 0] if (given > 0).any() else diameters
    if inputs["DIAMETER_UNIT"] == "mm" and given.max() <= LARGEST_USUAL_INCHES and given.min() < 40:
        layer.feedback.warn(
            f"No diameter in '{layer.name}' is above {given.max():g} mm, so they look like inches. "
            "If they are, set DIAMETER_UNIT to in."
        )
    return diameters


def read_pressures_pa(inputs: Inputs, layer: Layer, name: str = "PRESSURE") -> Floats:
    assumed = ASSUMED_PRESSURE_PA if name == "PRESSURE" else None
    pressures = read_quantity(
        inputs, layer, name, PA_PER, PRESSURE_RANGE_PA, assumed, "PRESSURE_UNIT"
    )
    layer.warn(
        pressures > HIGHEST_USUAL_PA,
        f"the pressure is above {HIGHEST_USUAL_PA / PA_PER_BAR:g} bar, which is rare. Check PRESSURE_UNIT.",
    )
    return pressures


def read_quantity(
    inputs: Inputs,
    layer: Layer,
    name: str,
    units: dict[str, float],
    valid: tuple[float, float],
    assumed: float | None,
    unit_name: str = "",
    blank_is_usual: bool = True,
) -> Floats:
    """The parameters `name`, `name_FIELD` and `name_UNIT`, in the unit of `valid` and `assumed`."""
    unit_name = unit_name or f"{name}_UNIT"
    field, constant, unit = inputs[f"{name}_FIELD"], inputs[name], inputs[unit_name]
    low, high = (limit / units[unit] for limit in valid)
    if constant is not None and not low <= constant <= high:
        raise InputError(
            f"{name} is {constant:g} {unit}, outside {low:.3g} to {high:.4g}. Check {unit_name}."
        )
    given = layer.raw_numbers(field)
    if (given > high).sum() > (given > 0).sum() / 2 or (given > 0).any() and np.nanmax(given) < low:
        raise InputError(
            f"Layer '{layer.name}', field '{field}': values such as {np.nanmedian(given[given > 0]):g} "
            f"are impossible in {unit}. Set {unit_name} to the field's unit."
        )
    instead = ""
    if constant is None and assumed is not None:
        constant = assumed / units[unit]
        instead = f"assumed {constant:.4g} {unit}. Results depend on it: set {name}"
        if not field:
            layer.feedback.warn(f"No {name.lower()} was given; {instead} or {name}_FIELD.")
    return (
        layer.numbers(
            field,
            constant,
            (low, high),
            instead=instead,
            blank_is_usual=blank_is_usual and constant is None,
        )
        * units[unit]
    )


def _read_materials(inputs: Inputs, layer: Layer) -> Ints:
    field, fallback = inputs["MATERIAL_FIELD"], inputs["MATERIAL"]
    default = materials.MATERIALS.index(fallback)
    material = np.array(layer.choices(field, materials.recognize, default, f"used {fallback}"))
    years = layer.numbers(inputs["YEAR_FIELD"], None, (1800, 2200))
    modern = years >= materials.DUCTILE_STEEL_FROM_YEAR
    material[(material == materials.STEEL) & modern] = materials.WELDED_STEEL
    counts = Counter(material.tolist())
    listed = ", ".join(f"{count:,} {materials.MATERIALS[kind]}" for kind, count in counts.items())
    layer.feedback.info(f"Pipe materials: {listed}.")
    layer.warn(
        (material == materials.STEEL) & np.isnan(years),
        "steel of unknown age and joints counts as brittle, as in Hazus. Name it 'welded steel', "
        "or give YEAR_FIELD.",
    )
    model = inputs["DAMAGE_MODEL"]
    assumed = [materials.MATERIALS[kind] for kind in counts if materials.is_assumed(kind, model)]
    if assumed:
        layer.feedback.warn(
            f"The {model} factor of {first_few(assumed)} is assumed, not published."
        )
    layer.feedback.info(
        "The repair rates were fitted to water pipes; that they hold for gas pipes is unconfirmed."
    )
    if model != "hazus":
        layer.feedback.warn(
            "ALA 2001: the 16 inch limit of large pipes is unconfirmed, and the shares of leaks "
            "and breaks are those of Hazus."
        )
    return material
