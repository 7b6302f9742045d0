"""Reading what the probabilistic jobs share: sites, sources, models, measures and levels."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....base import memory
from ....base.arrays import Floats
from ....base.errors import InputError
from ....geo.layer import Layer
from ....geo.raster import GridFrame
from ....hazard.area_source import CELL_PER_STEP
from ....hazard.exceedance import Exceedance, Sites, Truncation
from ....hazard.probabilistic import Hazard
from ....hazard.rupture_layout import Spacing
from ....shaking import measures
from ...shaking.inputs.ground_motion import ModelKeys, read_vs30
from ...spec.inputs import Inputs
from ...spec.parameters import REQUIRED, Choice, Field, Group, Number, Numbers, Source, Text
from .logic_tree import read_tree
from .model_tree import ModelTreeKeys
from .source_tree import Reach
from .sources import SourceKeys

DEFAULT_LEVELS_G = np.array([float(f"{level:.3g}") for level in np.geomspace(0.001, 6, 40)])
CMS_PER_G_OF_LEVELS = 100  # puts the default levels of PGV in its range
BYTES_PER_SITE = 120
MAX_LEVELS, MAX_MEASURES = 200, 40
MEDIAN_ONLY_REFINEMENT = 20, 10  # without scatter, curves are steps that need a finer mesh

MAX_DISTANCE = Number(
    "Ignore earthquakes beyond (km)", 300.0, low=1, high=1000, advanced=True, name="MAX_DISTANCE"
)
MAGNITUDE_STEP = Number(
    "Magnitude step", 0.1, low=0.005, high=0.5, advanced=True, name="MAGNITUDE_STEP"
)
RETURN_PERIODS = Numbers(
    "Return periods (years)", "475, 2475", low=0.1, high=1e8, name="RETURN_PERIODS"
)
IMT = Text("Intensity measure: PGA, PGV or such as SA(1.0)", "PGA", name="IMT")


class HazardKeys(Group):
    sources = SourceKeys
    model = ModelKeys
    model_tree = ModelTreeKeys
    TRUNCATION = Number(
        "Truncate ground motion at (sigmas; 0: the median only)",
        3.0,
        low=0,
        high=1000,
        advanced=True,
    )
    TAILS = Choice("Tails to truncate", "both", options=("both", "upper"), advanced=True)
    max_distance = MAX_DISTANCE
    magnitude_step = MAGNITUDE_STEP
    RUPTURE_SPACING = Number(
        "Finest spacing of ruptures on faults (km)", 1.0, low=0.05, high=10, advanced=True
    )


class SiteKeys(Group):
    SITES = Source("Sites", REQUIRED)
    NAME_FIELD = Field("Site name field", parent="SITES")


class CurveKeys(Group):
    IMTS = Text("Intensity measures, such as PGA, SA(0.2), SA(1.0)", "PGA")
    LEVELS = Numbers(
        "Levels (g, or cm/s for PGV; blank: 40 from 0.001 g to 6 g)",
        low=1e-9,
        high=1e4,
        advanced=True,
    )
    YEARS = Number("Years that probabilities refer to", 50.0, low=0.01, high=1e5)
    return_periods = RETURN_PERIODS
    CODE_VALUE = Number(
        "Code PGA to mark in the report (g; Standard 2800 has 0.35)", low=0.001, high=5
    )


def read_sites(inputs: Inputs, layer: Layer) -> tuple[list[str], Sites]:
    names, lonlat = layer.unique_names(inputs[SiteKeys.NAME_FIELD]), layer.shapes.anchors()
    return names, Sites(lonlat, read_vs30(inputs, lonlat, layer))


def read_cells(inputs: Inputs, frame: GridFrame) -> Sites:
    memory.require(
        frame.rows * frame.columns * BYTES_PER_SITE,
        f"The hazard in {frame.columns:,} × {frame.rows:,} cells",
        "Raise CELL_SIZE or shrink EXTENT.",
    )
    lonlat = frame.centers(slice(None))
    return Sites(lonlat, read_vs30(inputs, lonlat))


def read_measures(written: str) -> list[str]:
    imts = list(dict.fromkeys(measures.parse(item) for item in measures.split(written)))
    if not 0 < len(imts) <= MAX_MEASURES:
        raise InputError(f"Give 1 to {MAX_MEASURES} intensity measures, such as PGA, SA(1.0).")
    return imts


def read_levels(inputs: Inputs, imts: Sequence[str]) -> dict[str, Floats]:
    given = inputs.get(CurveKeys.LEVELS)
    if not given:
        return {
            imt: DEFAULT_LEVELS_G * (CMS_PER_G_OF_LEVELS if imt == measures.PGV else 1)
            for imt in imts
        }
    if len(given) > MAX_LEVELS:
        raise InputError(f"LEVELS has {len(given)} values; the limit is {MAX_LEVELS}.")
    if measures.PGV in imts and len(imts) > 1:
        inputs.feedback.warn(
            "LEVELS are read as cm/s for PGV and as g for the rest. Run PGV on its own."
        )
    return dict.fromkeys(imts, np.unique(given))


def read_hazard(inputs: Inputs, imts: Sequence[str], sites: Sites) -> Hazard:
    truncation = Truncation(inputs[HazardKeys.TRUNCATION], inputs[HazardKeys.TAILS] == "both")
    in_space, in_magnitude = (1, 1) if truncation.sigmas else MEDIAN_ONLY_REFINEMENT
    spacing_km, max_km = inputs[HazardKeys.RUPTURE_SPACING], inputs[MAX_DISTANCE]
    step = inputs[MAGNITUDE_STEP] / in_magnitude
    reach = Reach(sites.lonlat, max_km, step, CELL_PER_STEP * spacing_km)
    exceedance = Exceedance(
        levels=read_levels(inputs, imts),
        truncation=truncation,
        max_distance_km=max_km,
        spacing=Spacing(spacing_km / in_space, widens=bool(truncation.sigmas)),
    )
    return Hazard(read_tree(inputs, imts, reach, sites.vs30_ms), exceedance)
