"""The two named sets of assumptions."""

from __future__ import annotations

from typing import Any

from .parameters import Choice

SCREENING, BEST_ESTIMATE = SETS = "screening", "best_estimate"

# A parameter whose default is BY_SET takes its value from here when the user leaves it alone.
# Names in lower case are no parameters: the set alone decides them.
TABLE: dict[str, tuple[Any, Any]] = {
    # name:              (screening,      best_estimate)
    "VARIABILITY":       (False,          True),
    "MAX_PGV":           (None,           300.0),
    "RASTER_COMPONENT":  ("as_given",     "from_metadata"),
    "RASTER_KIND":       ("modeled",      "from_metadata"),
    "RASTER_TAU":        (0.35,           None),
    "DAMAGE_MODEL":      ("hazus",        "orourke_2020"),
    "MODEL_UNCERTAINTY": (False,          True),
    "MATERIAL":          ("brittle",      "steel"),
    "FAULT_OFFSET":      (False,          True),
    "OFFSET_LENGTH":     (100.0,          None),
    "IGNITION":          ("both",         "incident_record"),
    "main_flow":         ("full_bore",    "as_delivered"),
    "JET":               ("horizontal",   "crater"),
    "ellipse_fit":       ("extent",       "area"),
    "WIND_FROM":         (270.0,          None),
    "INDOOR_SHARE":      (0,              None),
}  # fmt: skip
BLANK_MEANS = {
    "MAX_PGV": "no limit",
    "RASTER_TAU": "by kind of raster",
    "OFFSET_LENGTH": "none (one draw per crossing)",
    "WIND_FROM": "not fixed",
    "INDOOR_SHARE": "by period",
}

ASSUMPTIONS = Choice(
    "Assumptions (blank: screening, with a warning)",
    options=(BEST_ESTIMATE, SCREENING),
    name="ASSUMPTIONS",
    note="""
    Assumptions. best_estimate is meant to agree with real earthquakes and accidents. screening is
    the chain of release 1.0, whose cautious choices multiply: at Northridge it gives ten times the
    repairs and thousands of deaths where there were none. A parameter that you leave alone follows
    the set, and one that you set always wins.
    """,
)
UNNAMED = (
    "ASSUMPTIONS was not given, so this is a screening run, as in release 1.0. Its cautious choices "
    "multiply, to many times the damage and deaths of real earthquakes. Set ASSUMPTIONS to "
    "best_estimate, or to screening to keep these numbers without this warning."
)
