"""The style of each output that is a map, by algorithm."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..engine.fire.spread.city import HOUSE_GAS, OTHER, PIPES
from ..engine.jobs.fire.inputs.study import StudyKeys
from ..engine.jobs.fire.tables.earthquake import LEVELS_CMS
from ..engine.jobs.shaking import import_shakemap
from ..engine.jobs.spec.inputs import Inputs
from ..engine.reports.palette import (
    BUILDING,
    HEAT,
    KINDS,
    LAND,
    PIPE,
    RATING,
    SERIES,
    SHAKING,
    WATER,
)
from .arrival_style import Arrival
from .raster_style import LEVELS_G, Surface
from .special_styles import Epicenters, FireZones, Priority, RiskContours, Ruptures, ShakingBands
from .styles import ByValue, Categories, Graduated, Single, Style


def decades(first_power: int, count: int = 4) -> list[float]:
    return [float(f"1e{power}") for power in range(first_power, first_power + count)]


def risk_styles(shift: int, chances: Sequence[float]) -> dict[str, Style]:
    """The same classes in every run, moved by that many powers of ten."""
    by_pipe = Graduated({"people_km": decades(shift - 1), "fires_km": decades(shift - 3)}, PIPE)
    return {
        "OUTPUT_PIPES": by_pipe,
        "OUTPUT_STRETCHES": by_pipe,
        "OUTPUT_LANDUSE": Graduated({"p_reach": chances}, LAND, opacity=0.7),
        "OUTPUT_SECTIONS": Graduated({"gas_kg": decades(shift + 2)}, PIPE),
        "OUTPUT_VALVE_PRIORITY": Graduated({"gas_each": decades(shift + 1)}),
        "OUTPUT_BUILDINGS": Graduated({"p_burn": chances}, BUILDING, opacity=0.95),
    }


BY_SHAKING = Graduated(
    {"pga_g": LEVELS_G, "pgv_cms": LEVELS_CMS, "sa*": LEVELS_G}, SHAKING, skewed=False, opacity=1
)
SITE = Single("Site", SERIES[0])
CROSSING_STYLE = Single("Fault crossing", "#7a1020")

STYLES: dict[str, dict[str, Style]] = {
    "firerisk": {
        **risk_styles(0, (0.001, 0.01, 0.1, 0.5)),
        "OUTPUT_RUPTURES": Ruptures(),
        "OUTPUT_SHAKING": ShakingBands(),
        "OUTPUT_ZONES": FireZones(),
        "OUTPUT_BURNED": Categories(
            "cause",
            {
                OTHER: ("Burned, from other causes", "#4d4d4d"),
                HOUSE_GAS: ("Burned, from gas in buildings", HEAT[1]),
                PIPES: ("Burned, from pipe fires", HEAT[3]),
            },
        ),
        "OUTPUT_CROSSINGS": CROSSING_STYLE,
    },
    "annualfirerisk": {
        **risk_styles(-3, decades(-7)),  # a damaging earthquake comes about once in 1,000 years
        "OUTPUT_INDIVIDUAL_RISK": Surface(HEAT, limits=decades(-7, 5)),
        "OUTPUT_CONTOURS": RiskContours(),
    },
    "pipedamage": {
        "OUTPUT": Graduated({"repairs_km": decades(-3, 5)}, PIPE),
        "OUTPUT_CROSSINGS": CROSSING_STYLE,
    },
    "firezones": {"OUTPUT": FireZones()},
    "firespread": {"OUTPUT": Arrival()},
    "gasflow": {
        "OUTPUT": Graduated({"p_min_bar": ()}, PIPE, skewed=False),
        "OUTPUT_UNSUPPLIED": Single("No supply", "#c62828"),
        "OUTPUT_DEMANDS": Graduated({"p_bar": ()}, WATER, skewed=False),
    },
    "retrofitpriority": {"OUTPUT": Priority()},
    "preparecatalog": {"OUTPUT": Epicenters(), "OUTPUT_DROPPED": ByValue("reason", KINDS)},
    "recurrence": {
        "OUTPUT": Graduated({"b_value": (0.8, 0.9, 1.0, 1.1)}, LAND, skewed=False, opacity=0.45)
    },
    "importsourcemodel": {
        "OUTPUT_AREAS": Single("Area source", LAND[3], 0.15),
        "OUTPUT_FAULTS": Single("Fault source", "#7a1020"),
        "OUTPUT_POINTS": Single("Point source", LAND[3]),
        "OUTPUT_SURFACES": ByValue("kind", KINDS, opacity=0.4),
    },
    "deterministichazard": {"OUTPUT": BY_SHAKING, "OUTPUT_RASTER": Surface()},
    "probabilistichazard": {
        "OUTPUT_VALUES": BY_SHAKING,
        "OUTPUT_QUANTILE_VALUES": BY_SHAKING,
        **{
            f"OUTPUT_{name}": SITE
            for name in ("SPECTRA", "CURVES", "MODEL_CURVES", "SOURCE_CURVES", "QUANTILES")
        },
    },
    "hazardmap": {"OUTPUT": Surface()},
    "disaggregation": {
        "OUTPUT_SITES": Graduated({"mw_mean": (5, 6, 7, 8)}, skewed=False),
        "OUTPUT_EPICENTERS": Epicenters(),
    },
    "fosmhazard": {"OUTPUT_VALUES": BY_SHAKING, "OUTPUT_MOMENTS": SITE, "OUTPUT_CURVES": SITE},
    "shakingfield": {
        "OUTPUT_PGA": Surface(),
        "OUTPUT_PGV": Surface(),
        "OUTPUT_SA": Surface(),
        "OUTPUT_MMI": Surface(),
        "OUTPUT_RUPTURES": Ruptures(),
    },
    "shakingatassets": {"OUTPUT": BY_SHAKING},
    "importshakemap": {
        **{name: Surface() for name, *_ in import_shakemap.RASTERS},
        "OUTPUT_RUPTURES": Ruptures(),
    },
    "groundfailure": {
        "OUTPUT": Graduated({"p_liq": (0.02, 0.05, 0.1, 0.2), "pgd_m": (0.1, 0.2, 0.5, 1)}),
        "OUTPUT_CROSSINGS": CROSSING_STYLE,
    },
    "damrisk": {
        "OUTPUT": Categories(
            "trf_class",
            dict(
                enumerate(
                    zip(("I, low risk", "II, moderate", "III, high", "IV, extreme"), RATING), 1
                )
            ),
        )
    },
    "bridgedamage": {
        "OUTPUT": Categories(
            "traffic",
            {
                name: (name.capitalize(), color)
                for name, color in zip(("open", "restricted", "emergency only", "closed"), RATING)
            },
        )
    },
    "faulttreefeatures": {"OUTPUT": Graduated({"p_top": ()})},
    "failuremodes": {"OUTPUT": Graduated({"rpn": (50, 100, 200, 500)}, skewed=False)},
}


def styles_for(algorithm: str, inputs: Inputs) -> dict[str, Style]:
    """With the run's zone, which the legends name."""
    zone = inputs.get(StudyKeys.ZONE) or ""
    return {
        output: replace(style, zone=zone) if isinstance(style, Graduated) else style
        for output, style in STYLES.get(algorithm, {}).items()
    }
