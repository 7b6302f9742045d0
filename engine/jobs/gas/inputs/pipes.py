"""Reading gas pipes: their size, pressure and material."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ....base.arrays import Floats, Ints
from ....base.errors import InputError
from ....base.feedback import Weight, first_few
from ....base.unit_text import BAR, MM
from ....base.units import M_PER_INCH, PA_PER_BAR, PA_PER_PSI
from ....gas import materials
from ....gas.damage import GAS_MODEL, REPAIR_MODELS
from ....gas.pipes import Pipes
from ....geo import overlaps
from ....geo.layer import LINES, Layer
from ....geo.segments import SEGMENT_M, Segments
from ...spec.assumptions import ASSUMPTIONS
from ...spec.inputs import Inputs
from ...spec.parameters import BY_SET, REQUIRED, Choice, Field, Flag, Group, Number, Source, on
from ...spec.quantity import Quantity
from .material_words import material_words
from .status import STATUS_FIELD, with_km

MM_PER = {"mm": 1.0, "in": 1000 * M_PER_INCH}
PA_PER = {"bar": PA_PER_BAR, "kPa": 1e3, "MPa": 1e6, "psi": PA_PER_PSI, "mbar": 100.0}
DIAMETER_RANGE_MM = (1.0, 2500.0)
PRESSURE_RANGE_PA = (0.0, 300 * PA_PER_BAR)
LARGEST_USUAL_INCHES = 60
HIGHEST_USUAL_PA = 125 * PA_PER_BAR
# Stand-ins for a city main, used with a warning when the user gives nothing.
ASSUMED_DIAMETER_MM = 300.0
ASSUMED_PRESSURE_PA = 17 * PA_PER_BAR
MAX_LENGTH_KM = 200_000
YEAR_RANGE, SOLAR_HIJRI_YEARS, HIJRI_TO_GREGORIAN = (1800, 2200), (1300, 1450), 621

PIPES = Source("Gas pipes", REQUIRED, kind=LINES, name="PIPES")


NOTE = """
Damage. O'Rourke (2020), for gas pipes: k exp(-11) PGV^2.5 repairs per km (PGV in cm/s), with k = 1 for
gas-welded steel and cast iron, 0.2 for unshielded and 0.05 for shielded arc welds and polyethylene.
Steel of unknown welds and age is assumed to have 0.2. Hazus: 0.0001 PGV^2.25 for brittle pipe and
plain 'steel', and 0.3 of that for ductile pipe. It and ALA (2001) were fitted to water pipes; their use
for gas is unconfirmed. One repair in five is a break. Names such as cast iron, PE or SMAW are understood,
and coatings and linings are passed over. MATERIAL_MAP gives the meaning of your own words.
"""


class MaterialKeys(Group):
    MATERIAL_FIELD = Field("Material field", parent="PIPES")
    MATERIAL = Choice(
        "Material where the field gives none", BY_SET, options=materials.MATERIALS[::-1]
    )
    MATERIAL_MAP = Source(
        "Table of your words for materials, and ours", located=False, advanced=True
    )
    WELD_FIELD = Field(
        "Weld field of steel (gas, unshielded arc, shielded arc)", parent="PIPES", advanced=True
    )
    YEAR_FIELD = Field("Year laid field (tells the welds of steel)", parent="PIPES", advanced=True)
    DAMAGE_MODEL = Choice(
        "Repair rates", BY_SET, options=tuple(REPAIR_MODELS), advanced=True, note=NOTE
    )


MODEL_UNCERTAINTY = Flag(
    "Sample the uncertainty of the repair rates",
    BY_SET,
    advanced=True,
    name="MODEL_UNCERTAINTY",
    note="""
    Ranges. MODEL_UNCERTAINTY draws the scatter of the repair rates (ALA 2001, unconfirmed) and the welds
    of steel of unknown age anew for each earthquake. It widens the ranges and keeps the mean repairs.
    """,
)


class DiameterKeys(Group):
    DIAMETER_FIELD = Field("Diameter field")
    DIAMETER = Number("Diameter where the field gives none", low=0.01, high=1e4)
    DIAMETER_UNIT = Choice("Diameter unit", "mm", options=tuple(MM_PER))


class PressureKeys(Group):
    PRESSURE_FIELD = Field("Gauge pressure field")
    PRESSURE = Number("Gauge pressure where the field gives none", low=0, high=1e5)
    PRESSURE_UNIT = Choice("Pressure unit", "bar", options=tuple(PA_PER))


REPLACEMENT_MATERIAL = Choice(
    "Material of new pipe",
    "ductile",
    options=("ductile", "polyethylene", "welded_steel", "ductile_iron"),
    advanced=True,
    name="RETROFIT_MATERIAL",
)


DIAMETER_MM = Quantity(
    DiameterKeys.DIAMETER_FIELD,
    DiameterKeys.DIAMETER,
    DiameterKeys.DIAMETER_UNIT,
    MM_PER,
    DIAMETER_RANGE_MM,
    MM,
)
PRESSURE_PA = Quantity(
    PressureKeys.PRESSURE_FIELD,
    PressureKeys.PRESSURE,
    PressureKeys.PRESSURE_UNIT,
    PA_PER,
    PRESSURE_RANGE_PA,
    BAR,
)


class PipeKeys(Group):
    assumptions = ASSUMPTIONS
    pipes = PIPES
    size = on("PIPES", (*DiameterKeys, *PressureKeys))
    material = MaterialKeys
    status = STATUS_FIELD


def read_pipes(inputs: Inputs, pressure_is_stated: bool = True) -> Pipes:
    layer = inputs[PIPES]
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
    layer.warn(layer.shapes.present & (lengths_km == 0), "no length, so no result.", Weight.MINOR)
    layer.feedback.info(
        f"'{layer.name}': {layer.in_use.sum():,} pipes, {lengths_km.sum():,.1f} km."
    )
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
        Weight.GRAVE,
    )


def read_diameters_mm(inputs: Inputs, layer: Layer, assume: bool = True) -> Floats:
    """Without `assume`, NaN where the user gives none."""
    assumed = ASSUMED_DIAMETER_MM if assume else None
    diameters = DIAMETER_MM.read(inputs, layer, assumed)
    given = DIAMETER_MM.stated(inputs, layer)
    given = given[given > 0] if (given > 0).any() else diameters
    if (
        inputs[DiameterKeys.DIAMETER_UNIT] == "mm"
        and given.max() <= LARGEST_USUAL_INCHES
        and given.min() < 40
    ):
        layer.feedback.warn(
            f"No diameter in '{layer.name}' is above {given.max():g} mm, so they look like inches. "
            "If they are, set DIAMETER_UNIT to in.",
            Weight.GRAVE,
        )
    return diameters


def read_pressures_pa(inputs: Inputs, layer: Layer, quantity: Quantity = PRESSURE_PA) -> Floats:
    pressures = quantity.read(
        inputs, layer, ASSUMED_PRESSURE_PA if quantity is PRESSURE_PA else None
    )
    if quantity is PRESSURE_PA and inputs[quantity.field]:
        layer.warn(
            quantity.stated(inputs, layer) == 0,
            f"'{inputs[quantity.field]}' is 0, so no gas escapes there. If 0 is a placeholder for "
            "unknown, clear it.",
            Weight.GRAVE,
        )
    layer.warn(
        pressures > HIGHEST_USUAL_PA,
        f"the pressure is above {HIGHEST_USUAL_PA / PA_PER_BAR:g} bar, which is rare. Check PRESSURE_UNIT.",
        Weight.GRAVE,
    )
    return pressures


def _read_materials(inputs: Inputs, layer: Layer) -> Ints:
    model, named = inputs[MaterialKeys.DAMAGE_MODEL], _named_materials(inputs, layer)
    is_unnamed = named < 0
    material = np.where(is_unnamed, materials.MATERIALS.index(inputs[MaterialKeys.MATERIAL]), named)
    welds = np.array(
        layer.choices(
            inputs[MaterialKeys.WELD_FIELD],
            materials.recognize_weld,
            -1,
            "the welds are unknown",
            blank_is_usual=True,
        )
    )
    # A weld says that the pipe is steel, unless its own material says otherwise.
    may_be_steel = is_unnamed | materials.has_unknown_welds(material)
    material = np.where(may_be_steel & (welds >= 0), welds, material)
    years = _read_years(layer, inputs[MaterialKeys.YEAR_FIELD])
    material = materials.by_year(model, material, years)
    _describe_materials(layer, model, material, years)
    return material


def _named_materials(inputs: Inputs, layer: Layer) -> Ints:
    """-1 where the field does not say."""
    field, table = inputs[MaterialKeys.MATERIAL_FIELD], inputs[MaterialKeys.MATERIAL_MAP]
    if not field:
        if table:
            raise InputError("MATERIAL_MAP needs MATERIAL_FIELD, the field that holds your words.")
        return np.full(len(layer), -1)
    words = material_words(layer, field, inputs[MaterialKeys.DAMAGE_MODEL], table)
    kinds = {own.word: materials.MATERIALS.index(own.material) for own in words if own.material}
    named = np.array([kinds.get(label, -1) for label in layer.labels(field)])
    if read := [
        f"'{own.word}' as {own.material}" for own in words if own.material not in (None, own.word)
    ]:
        layer.feedback.info(f"'{field}' was read: {first_few(read, 20)}.")
    unknown = with_km((own.word, own.km) for own in words if not own.material)
    layer.warn(
        named < 0,
        f"'{field}' is not understood ({unknown}); used {inputs[MaterialKeys.MATERIAL]}. "
        "MATERIAL_MAP can say what these words mean.",
    )
    return named


def _read_years(layer: Layer, field: str | None) -> Floats:
    years = layer.raw_years(field)
    is_hijri = (years >= SOLAR_HIJRI_YEARS[0]) & (years <= SOLAR_HIJRI_YEARS[1])
    if is_hijri.sum() > (years >= YEAR_RANGE[0]).sum():
        layer.warn(
            is_hijri, f"'{field}' was read as years of the Solar Hijri calendar.", Weight.MINOR
        )
        years = years + HIJRI_TO_GREGORIAN * is_hijri
    return layer.usable(field, years, None, YEAR_RANGE)


def _describe_materials(layer: Layer, model: str, material: Ints, years: Floats) -> None:
    counts = Counter(material[layer.in_use].tolist())
    listed = ", ".join(f"{count:,} {materials.MATERIALS[kind]}" for kind, count in counts.items())
    layer.feedback.info(f"Pipe materials: {listed}.")
    assumed = [materials.MATERIALS[kind] for kind in counts if materials.is_assumed(kind, model)]
    if assumed:
        layer.feedback.warn(
            f"The {model} factor of {first_few(assumed)} is assumed, not published.", Weight.MINOR
        )
    if model == GAS_MODEL:
        layer.warn(
            materials.has_unknown_welds(material),
            "steel of unknown welds and age is assumed to have k = 0.2. Modern welds take a quarter "
            "of its damage and gas welds five times as much: give WELD_FIELD or YEAR_FIELD.",
        )
        layer.feedback.info(
            "O'Rourke 2020: the shares of leaks and breaks are those of Hazus, and 1945 as the first "
            "year of shielded arc welds is unconfirmed."
        )
        return
    layer.warn(
        (material == materials.STEEL) & np.isnan(years),
        "steel of unknown age and joints counts as brittle, as in Hazus. Name it 'welded steel', "
        "or give YEAR_FIELD.",
    )
    layer.feedback.info(
        "The repair rates were fitted to water pipes; that they hold for gas pipes is unconfirmed."
    )
    if model == "ala_2001":
        layer.feedback.warn(
            "ALA 2001: the 16 inch limit of large pipes is unconfirmed, and the shares of leaks "
            "and breaks are those of Hazus.",
            Weight.MINOR,
        )
