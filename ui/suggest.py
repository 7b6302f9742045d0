"""Guessing fields and units from a layer. The panel shows every guess, so the user can change it."""

from __future__ import annotations

import re

from qgis.core import QgsVectorLayer

from ..engine.base import text
from ..engine.base.placeholders import DOUBTFUL
from ..engine.base.unit_text import BAR, MM
from ..engine.jobs.gas.inputs.pipes import LARGEST_USUAL_INCHES, PA_PER

VALUES_TO_LOOK_AT = 500
# The likeliest first.
PATTERNS = {
    "DIAMETER_FIELD": ("^diameter$", "diam|^dn$|^size$|قطر"),
    "PRESSURE_FIELD": ("press|maop|^mop$|فشار",),
    "MATERIAL_FIELD": ("^material$", "material|^mat$|جنس"),
    "STATUS_FIELD": ("^status$", "status|life ?cycle|وضعیت"),
    "YEAR_FIELD": ("^year( laid)?$", "install|laid|built|vintage"),
    "LANDUSE_FIELD": ("^(land ?)?use$", "land ?use|plan name|zoning|^class|کاربری"),
    "POPULATION_FIELD": ("^population$", r"^pop|people|persons|inhab|resid|جمعیت"),
    "FLOORS_FIELD": ("^floors$", "floors|stor(ie|ey)s|levels|طبقات"),
    "VALVE_TYPE_FIELD": ("^(valve )?type$", "actuat|operation|control"),
    "MAGNITUDE_FIELD": ("^mw$", "^mag(nitude)?$"),
    "DEPTH_FIELD": ("^depth( km)?$",),
    "NAME_FIELD": ("^name$",),
}


def field_for(parameter: str, layer: QgsVectorLayer | None) -> str:
    names = layer.fields().names() if layer else []
    matches = (
        name
        for pattern in PATTERNS[parameter]
        for name in names
        if re.search(pattern, text.key(name))
    )
    return next(matches, "")


def diameter_unit(layer: QgsVectorLayer | None, field: str) -> str:
    named = MM.in_name(field)
    if not layer or not field or named:
        return "in" if named == "in" else "mm"
    values = layer.uniqueValues(layer.fields().indexOf(field), VALUES_TO_LOOK_AT)
    typed = [MM.split(str(value).replace(",", ".")) for value in values]
    bare = [text.number(number) for number, unit in typed if unit is None]
    if sizes := [size for size in bare if size > 0 and size not in DOUBTFUL]:
        return "in" if max(sizes) <= LARGEST_USUAL_INCHES else "mm"
    return "in" if {unit for _, unit in typed} - {None} == {"in"} else "mm"


def pressure_unit(field: str) -> str:
    named = BAR.in_name(field)
    return named if named and named in PA_PER else "bar"
