"""The boxes of the panel's form, by parameter, and how they are laid out."""

from __future__ import annotations

from typing import Any

from ..engine.jobs.gas.inputs import pipes
from ..engine.jobs.spec.assumptions import BEST_ESTIMATE, SCREENING
from ..engine.shaking.regions import REGIONS
from ..processing_providers.compat import tr
from .boxes import BySetBox, ChoiceBox, FieldBox, FieldsBox, FileBox, FlagBox, LayerBox, NumberBox

Rows = dict[str, dict[str, Any]]  # by label, then by parameter. A row without boxes is a heading


def form_rows() -> Rows:
    """A layer comes before its fields, and a unit is set before its number."""
    none, sets = tr("None"), {BEST_ESTIMATE: tr("Best estimate")}
    sets[SCREENING] = tr("Screening (very cautious)")
    regions: dict[Any, str] = {
        None: tr("From the layer, else active crust"),
        **{name: name for name in REGIONS},
    }
    return {
        tr("Assumptions"): {"ASSUMPTIONS": ChoiceBox(sets)},
        tr("Earthquakes"): {},
        tr("Epicenter"): {"EPICENTERS": LayerBox("point", tr("Click on the map"))},
        tr("Magnitude (Mw)"): {
            "MAGNITUDE_FIELD": FieldBox(),
            "MAGNITUDE": NumberBox(7.0, 2, 9.6, step=0.1),
        },
        tr("Name"): {"NAME_FIELD": FieldBox()},
        tr("Faults"): {"FAULTS": LayerBox("line", none)},
        tr("Area sources"): {"AREAS": LayerBox("polygon", none)},
        tr("Source model"): {"SOURCE_MODEL": FileBox("*.xml")},
        tr("Region"): {"REGION": ChoiceBox(regions)},
        tr("Or a ShakeMap"): {"SHAKEMAP": FileBox("*.xml *.zip *.gz")},
        tr("Vs30"): {
            "VS30_RASTER": LayerBox("raster", tr("No raster")),
            "VS30": NumberBox(760.0, 50, 4000, " m/s", step=10),
        },
        tr("Gas network"): {},
        tr("Pipes"): {"PIPES": LayerBox("line", tr("Choose a layer"))},
        tr("Diameter"): {
            "DIAMETER_FIELD": FieldBox(),
            "DIAMETER": NumberBox(pipes.ASSUMED_DIAMETER_MM, 0.1, 2500),
            "DIAMETER_UNIT": ChoiceBox({unit: unit for unit in pipes.MM_PER}),
        },
        tr("Pressure"): {
            "PRESSURE_FIELD": FieldBox(),
            "PRESSURE": NumberBox(pipes.ASSUMED_PRESSURE_PA / pipes.PA_PER["bar"], 0, 100_000),
            "PRESSURE_UNIT": ChoiceBox({unit: unit for unit in pipes.PA_PER}),
        },
        tr("Material"): {
            "MATERIAL_FIELD": FieldBox(),
            "MATERIAL": BySetBox({name: name for name in pipes.MaterialKeys.MATERIAL.options}),
        },
        tr("Year, status"): {"YEAR_FIELD": FieldBox(), "STATUS_FIELD": FieldBox()},
        tr("Valves"): {"VALVES": LayerBox("point", none), "VALVE_TYPE_FIELD": FieldBox()},
        tr("What fires reach"): {},
        tr("Land use"): {"LANDUSE": LayerBox("polygon", none), "LANDUSE_FIELD": FieldBox()},
        tr("People"): {
            "POPULATION": LayerBox("points or polygons", tr("In the land use")),
            "POPULATION_FIELD": FieldsBox(tr("Unknown")),
        },
        tr("Or a raster"): {"POPULATION_RASTER": LayerBox("raster", none)},
        tr("Buildings"): {"BUILDINGS": LayerBox("polygon", none), "FLOORS_FIELD": FieldBox()},
        tr("Wind, from"): {
            "WIND_SPEED": NumberBox(4.0, 0, 40, " m/s"),
            "WIND_FROM": NumberBox(-1.0, 0, 360, "°"),
        },
        tr("Or a record"): {"WIND_RECORD": FileBox("*.csv *.epw *.txt *.xlsx")},
        tr("Simulation"): {},
        tr("Shaking"): {"VARIABILITY": BySetBox({True: tr("sampled"), False: tr("median")})},
        tr("Iterations"): {"ITERATIONS": NumberBox(10_000, 1, 1_000_000, step=1000)},
        tr("Sampled"): {
            "EARTHQUAKES": NumberBox(20_000, 100, 1_000_000, f" {tr('earthquakes')}", step=1000)
        },
        tr("Or precision"): {"PRECISION": NumberBox(0.0, 0.1, 50, " %", blank=none)},
        tr("Retrofit"): {"RETROFIT": FlagBox(tr("Compare with new pipe"))},
    }
