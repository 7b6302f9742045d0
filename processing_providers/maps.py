"""The style of each output that is a map, by algorithm."""

from __future__ import annotations

from ..engine.fire.spread.city import HOUSE_GAS, OTHER, PIPES
from ..engine.jobs.fire.tables.risk_surface import LEVELS
from ..engine.jobs.shaking import import_shakemap
from ..engine.reports.palette import HEAT, LAND, RATING, SERIES, SHAKING, WATER
from .arrival_style import Arrival
from .styles import ByValue, Categories, Epicenters, Graduated, Priority, Single, Style, Surface
from .styles import FireZones as FireZoneStyle

RISK_STYLES = {
    "OUTPUT_PIPES": Graduated(["people_km", "fires_km"]),
    "OUTPUT_STRETCHES": Graduated(["people_km", "fires_km"]),
    "OUTPUT_LANDUSE": Graduated(["p_reach"], LAND),
    "OUTPUT_SECTIONS": Graduated(["gas_kg"]),
    "OUTPUT_VALVE_PRIORITY": Graduated(["gas_each"]),
    "OUTPUT_BUILDINGS": Graduated(["p_burn"]),
}
BY_SHAKING = Graduated(["pga_g", "pgv_cms", "sa*"], SHAKING[1:], skewed=False)
SITE = Single("Site", SERIES[0])
CROSSING_STYLE = Single("Fault crossing", "#7a1020")
RUPTURE_STYLE = Single("Rupture, seen from above", "#7a1020", 0.15)

STYLES: dict[str, dict[str, Style]] = {
    "firerisk": {
        **RISK_STYLES,
        "OUTPUT_ZONES": FireZoneStyle(),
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
        **RISK_STYLES,
        "OUTPUT_INDIVIDUAL_RISK": Surface(HEAT, limits=(1e-7, 1e-6, 1e-5, 1e-4, 1e-3)),
        "OUTPUT_CONTOURS": Categories(
            "risk",
            {
                level: (f"{level:.0e} a year", color)
                for level, color in zip(LEVELS[::-1], WATER[2:])
            },
            heaviest=0.1,
        ),
    },
    "pipedamage": {"OUTPUT": Graduated(["repairs_km"]), "OUTPUT_CROSSINGS": CROSSING_STYLE},
    "firezones": {"OUTPUT": FireZoneStyle()},
    "firespread": {"OUTPUT": Arrival()},
    "gasflow": {
        "OUTPUT": Graduated(["p_min_bar"], WATER, skewed=False),
        "OUTPUT_UNSUPPLIED": Single("No supply", "#c62828"),
        "OUTPUT_DEMANDS": Graduated(["p_bar"], WATER, skewed=False),
    },
    "retrofitpriority": {"OUTPUT": Priority()},
    "preparecatalog": {"OUTPUT": Epicenters(), "OUTPUT_DROPPED": ByValue("reason", SERIES)},
    "recurrence": {"OUTPUT": Graduated(["b_value"], LAND, skewed=False, opacity=0.45)},
    "importsourcemodel": {
        "OUTPUT_AREAS": Single("Area source", LAND[3], 0.15),
        "OUTPUT_FAULTS": Single("Fault source", "#7a1020"),
        "OUTPUT_POINTS": Single("Point source", LAND[3]),
        "OUTPUT_SURFACES": ByValue("kind", SERIES, opacity=0.4),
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
        "OUTPUT_SITES": Graduated(["mw_mean"], skewed=False),
        "OUTPUT_EPICENTERS": Epicenters(),
    },
    "fosmhazard": {"OUTPUT_VALUES": BY_SHAKING, "OUTPUT_MOMENTS": SITE, "OUTPUT_CURVES": SITE},
    "shakingfield": {
        "OUTPUT_PGA": Surface(),
        "OUTPUT_PGV": Surface(),
        "OUTPUT_SA": Surface(),
        "OUTPUT_MMI": Surface(),
        "OUTPUT_RUPTURES": RUPTURE_STYLE,
    },
    "shakingatassets": {"OUTPUT": Graduated(["pga_g", "pgv_cms"], SHAKING[1:], skewed=False)},
    "importshakemap": {
        **{name: Surface() for name, *_ in import_shakemap.RASTERS},
        "OUTPUT_RUPTURES": RUPTURE_STYLE,
    },
    "groundfailure": {
        "OUTPUT": Graduated(["p_liq", "pgd_m"], skewed=False),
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
    "faulttreefeatures": {"OUTPUT": Graduated(["p_top"])},
    "failuremodes": {"OUTPUT": Graduated(["rpn"], skewed=False)},
}
