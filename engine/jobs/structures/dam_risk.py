"""Rates dams by ICOLD's classes and Bureau's Total Risk Factor, and estimates crest settlement.

The National Inventory of Dams is read as it is, in its own units. Without evacuees and downstream
damage, a hazard rating stands in for Bureau's score, and ICOLD's risk class is NULL. An unknown
score takes its highest value and is named in the field 'assumed'. The faults also give the distance
for ICOLD's site class.

Bureau's curves of the predicted damage index could not be confirmed. Give the index as a field or a
curve; otherwise a built-in curve is used and the row has pdi_approx = 1. The signs in Swaisgood's
settlement are unconfirmed too; it is for embankments without liquefaction. A dam of concrete or
masonry gets none, and one of unknown type is taken as an embankment.
"""

from __future__ import annotations

import numpy as np

from ...base import text
from ...base.arrays import Bools, Floats, ranks
from ...base.errors import InputError
from ...base.feedback import Weight
from ...base.unit_text import LONG_KM
from ...geo import earth, placement
from ...geo.layer import Layer
from ...shaking.measures import PGA
from ...structures import dams
from ..shaking.inputs.asset_shaking import (
    asset_shaking_parameters,
    field_parameter,
    read_asset_shaking,
)
from ..shaking.inputs.coverage import LARGEST_CASE_HISTORY
from ..shaking.inputs.faults import FAULTS
from ..shaking.inputs.quake_keys import MAGNITUDE_RANGE, QuakeKeys
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import REPORT, TableOutput, whole_numbers
from ..spec.parameters import REQUIRED, Field, Group, Source, folded, on
from ..spec.rows import Rows
from .inputs.dams import DamKeys, Dams, read_dams

TRACE_STEP_M = 50.0
OVERRIDES = {"crf": "capacity", "hrf": "height", "arf": "age", "dhf": "downstream hazard"}
OVERRIDE_FIELDS = {
    name: Field(f"Field that overrides the {label} score", name=f"{name.upper()}_FIELD")
    for name, label in OVERRIDES.items()
}


class Keys(Group):
    INPUT = Source("Dams", REQUIRED, located=False)
    dam = DamKeys
    shaking = asset_shaking_parameters([PGA])
    MAGNITUDE_FIELD = Field("Magnitude field (of the dams or the epicenters)", parent="INPUT")
    FAULT_KM_FIELD = Field(
        "Distance to an active fault field (km; blank: to the faults)",
        parent="INPUT",
        advanced=True,
    )
    PDI_FIELD = Field("Predicted damage index field", parent="INPUT", advanced=True)
    PDI_CURVE = Source(
        "Or its curve: a table of esi, pdi and optionally type", located=False, advanced=True
    )
    overrides = folded(on("INPUT", OVERRIDE_FIELDS.values()))


def run(inputs: Inputs) -> Result:
    layer = inputs[Keys.INPUT]
    inventory = read_dams(inputs, layer)
    factors, assumed = _factors(inputs, layer, inventory)
    total = dams.icold_sum(
        inventory.capacity_m3, inventory.height_m, inventory.evacuees, inventory.damage_class
    )
    layer.warn(
        np.isnan(total),
        "ICOLD's risk class needs size, evacuees and downstream damage, so it is NULL.",
    )
    fault_km = _fault_km(layer, inputs[Keys.FAULT_KM_FIELD], inputs[FAULTS])
    field, epicenters = inputs[Keys.MAGNITUDE_FIELD], inputs[QuakeKeys.EPICENTERS]
    if epicenters and field and epicenters.find(field) and not inputs[field_parameter(PGA)]:
        field = None
    else:
        inputs = inputs.changed(Keys.MAGNITUDE_FIELD, None)  # it is the dams', not the epicenters'
    inputs.feedback.info(
        "Crest settlement is Swaisgood's (2003), without liquefaction. The order and signs of "
        "its terms are unconfirmed."
    )
    pdi_field, pdi_curve = inputs[Keys.PDI_FIELD], inputs[Keys.PDI_CURVE]
    rows, reported = Rows(layer), []
    for shaking in read_asset_shaking(inputs, PGA, columns=20):
        pga_g = shaking.values[PGA]
        constant = None if np.isnan(shaking.magnitude) else shaking.magnitude
        own_field = field or (layer.find("mw", "mw_mean") if constant is None else None)
        magnitude = layer.numbers(own_field, constant, MAGNITUDE_RANGE)
        if np.isnan(magnitude).all() and not pdi_field:
            raise InputError(
                "The Total Risk Factor needs the magnitude. Set MAGNITUDE or MAGNITUDE_FIELD."
            )
        layer.warn(
            (pga_g > 0.25) & np.isnan(fault_km),
            "site class 3 would be 4 within 10 km of an active fault. Give FAULTS.",
        )
        layer.warn(
            magnitude > LARGEST_CASE_HISTORY,
            f"above Mw {LARGEST_CASE_HISTORY:g}, the severity index and the crest settlement are "
            "extrapolated beyond the case histories behind them.",
        )
        esi = dams.severity_index(pga_g, magnitude)
        pdi, is_approximate = _damage_index(layer, pdi_field, pdi_curve, inventory.types, esi)
        trf = sum(factors[name] for name in OVERRIDES) * 2.5 * pdi
        settlement = np.where(
            inventory.is_embankment, dams.crest_settlement_percent(pga_g, magnitude), np.nan
        )
        layer.warn(
            settlement > 5, "crest settlement is over 5 %, beyond the case histories behind it."
        )
        block = {
            **shaking.labels,
            **({"pga_g": pga_g, "mw": magnitude} if shaking.labels else {}),
            "fault_km": fault_km,
            "site_class": whole_numbers(dams.icold_site_class(pga_g, fault_km)),
            "icold_sum": whole_numbers(total),
            "icold_cls": whole_numbers(dams.icold_risk_class(total)),
            **factors,
            "esi": esi,
            "pdi": pdi,
            "pdi_approx": is_approximate,
            "pdf": 2.5 * pdi,
            "trf": trf,
            "trf_class": whole_numbers(dams.total_risk_class(trf)),
            "trf_rank": whole_numbers(ranks(trf)),
            "assumed": assumed,
            "crest_pct": settlement,
            "crest_m": settlement / 100 * (inventory.height_m + inventory.alluvium_m),
        }
        rows.add(block)
        reported += [(block, pga_g)] * inputs.wants(REPORT.name)
    return Result({"OUTPUT": rows.table()}, reported)


def _factors(inputs: Inputs, layer: Layer, inventory: Dams) -> tuple[dict[str, Floats], list[str]]:
    """Bureau's scores, and for each dam the names of those that are unknown and so the highest."""
    erf, dri = dams.downstream_scores(inventory.evacuees, inventory.damage_class, 1)
    factors = {
        "crf": dams.capacity_factor(inventory.capacity_m3),
        "hrf": dams.height_factor(inventory.height_m),
        "arf": dams.age_factor(inventory.year),
        "erf": erf,
        "dri": dri,
        "dhf": np.where(np.isnan(erf + dri), inventory.hazard_factor, erf + dri),
    }
    unknown = {}
    for name, label in OVERRIDES.items():
        field, valid = inputs[OVERRIDE_FIELDS[name]], (0, dams.HIGHEST[name])
        own = layer.numbers(field, None, valid, blank_is_usual=True, instead="not used")
        score = np.where(np.isnan(own), factors[name], own)
        unknown[name] = np.isnan(score)
        layer.warn(
            unknown[name],
            f"the {label} is unknown, so {name} has its highest score; see the field 'assumed'.",
        )
        factors[name] = np.where(unknown[name], dams.HIGHEST[name], score)
    names, rows = np.array(list(unknown)), np.column_stack(list(unknown.values()))
    return factors, [" ".join(names[row]) for row in rows]


def _fault_km(layer: Layer, field: str | None, faults: Layer | None) -> Floats:
    fault_km = layer.numbers(field, None, (0, 20_000), units=LONG_KM)
    if faults:
        lonlat = (layer if layer.crs else placement.located(layer, None)).shapes.anchors()
        own = np.isnan(fault_km) & ~np.isnan(lonlat[:, 0])
        traces = faults.shapes.divided_m(TRACE_STEP_M).xy
        fault_km[own] = earth.nearest_m(lonlat[own], traces) / 1000
    return fault_km


def _damage_index(
    layer: Layer, field: str | None, table: Layer | None, dam_types: list[str], esi: Floats
) -> tuple[Floats, Bools]:
    """From the field, else the user's curve for the dam's type, else the built-in curve."""
    pdi = layer.numbers(field, None, (0.1, 5), instead="used a curve")
    if table:
        curve = np.array([table.raw_numbers(name) for name in ("esi", "pdi")])
        table.refuse(~(curve > 0).all(axis=0), "esi and pdi must be numbers above 0.")
        kinds = np.array([text.key(label) for label in table.labels(table.find("type"))])
        types = np.array([text.key(label) for label in dam_types])
        for kind in sorted(set(kinds), reverse=True):  # the curve without a type comes last
            own = np.isnan(pdi) & ((types == kind) | (kind == ""))
            curve_esi, curve_pdi = curve[:, kinds == kind]
            pdi[own] = dams.damage_index_from_curve(esi[own], curve_esi, curve_pdi)
            layer.warn(
                own & ((esi < curve_esi.min()) | (esi > curve_esi.max())),
                "its ESI is beyond PDI_CURVE, whose nearest end was used.",
            )
    is_approximate = np.isnan(pdi) & ~np.isnan(esi)
    layer.warn(
        is_approximate,
        "the damage index is from a built-in curve that is unconfirmed and the same for all types of "
        "dam, so trf is approximate (pdi_approx = 1). Give PDI_FIELD or PDI_CURVE.",
        Weight.MINOR,
    )
    return np.where(is_approximate, dams.approximate_damage_index(esi), pdi), is_approximate


JOB = Job(
    "Dam risk",
    __doc__,
    Keys,
    (TableOutput("OUTPUT", "Dam risk"), REPORT),
    run,
    "dams, ICOLD, Total Risk Factor, Bureau, Swaisgood, NID",
    shown="INPUT HEIGHT_FIELD HEIGHT_UNIT CAPACITY_FIELD CAPACITY_UNIT YEAR_FIELD TYPE_FIELD "
    "EVACUEES_FIELD DAMAGE_FIELD PGA_FIELD MAGNITUDE_FIELD MAGNITUDE EPICENTERS FAULTS VS30",
)
