"""How every report ends: its assumptions, the inputs that played a part, and how to repeat it."""

from __future__ import annotations

from collections.abc import Collection
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from ..base.resources import version
from ..base.rounding import counted
from ..geo.layer import Layer
from ..geo.raster import Extent, Raster
from ..jobs.spec import parameters as p
from ..jobs.spec.assumptions import ASSUMPTIONS
from ..jobs.spec.inputs import Inputs
from ..jobs.spec.job import Job
from ..jobs.spec.running import RunnerKeys
from .names import isolated
from .page import MAX_ROWS, Page
from .repeat import Command, exact, local_file, without_private

_RASTERS = "PGA_RASTER", "PGV_RASTER", "SA03_RASTER", "SA10_RASTER"
# Some values are read, and then play no part: these unless the job has one of the others set…
NEEDS = {
    "RASTER_*": _RASTERS,
    "POWER_LINE_DISTANCE": ("POWER_LINES",),
    "RETROFIT_FILTER": ("RETROFIT",),
    "OFFSET_LENGTH": ("FAULT_OFFSET",),
    "MAX_PGV": ("VARIABILITY",),
    "FAULT_DISTANCE": ("FAULTS",),
    "FAULT_GAP": ("FAULTS",),
    "GROUNDWATER_DEPTH": ("LIQUEFACTION",),
    "COST_UNIT": ("COST", "COST_FIELD"),
}
# …and these where it has.
REPLACED_BY = {"WIND_SPEED": "WIND_RECORD", "WIND_FROM": "WIND_RECORD"}
IGNITIONS_THAT_USE = {
    "IGNITION_CURVE": ("both", "release_rate"),
    **dict.fromkeys(
        ("POWER_LINES", "POWER_LINE_DISTANCE", "POWER_COMPONENTS", "SPARK_PROBABILITY"),
        ("both", "power_lines"),
    ),
}


def is_idle(inputs: Inputs, name: str) -> bool:
    values = {own.name: inputs.peek(own) for own in inputs.parameters}

    def is_set(other: str) -> bool:
        return values.get(other) is not None and values[other] is not False

    if name in IGNITIONS_THAT_USE and values["IGNITION"] not in IGNITIONS_THAT_USE[name]:
        return True
    if name.startswith("ZARE_"):
        return not any("zare" in model.lower() for model in values.get("MODELS") or ["zare"])
    needed = next((own for pattern, own in NEEDS.items() if fnmatchcase(name, pattern)), ())
    lacks = any(other in values for other in needed) and not any(map(is_set, needed))
    return lacks or is_set(REPLACED_BY.get(name, ""))


def add(page: Page, job: Job, inputs: Inputs, read: Collection[str]) -> None:
    """`read` names the parameters that the job looked at."""
    page.heading("Methods and assumptions")
    page.bullets(page.assumptions)
    # The set of assumptions has a table of its own.
    if notes := [own for own in inputs.feedback.notes if not own.startswith("Assumptions: ")]:
        page.heading("What the run noted", 3)
        page.bullets(notes[:MAX_ROWS], "note")

    present = [o for o in inputs.parameters if inputs.peek(o) is not None and o not in RunnerKeys]
    used = [
        own
        for own in present
        if (own.name in read or own.name == ASSUMPTIONS.name) and not is_idle(inputs, own.name)
    ]
    page.heading("Inputs")
    page.table(
        ("Input", "Value", "Name in scripts"),
        [(own.label, _value(inputs, own), own.name) for own in used if _is_chosen(inputs, own)],
    )
    defaults = [
        own
        for own in used
        if not (_is_chosen(inputs, own) or own.default is p.BY_SET or own.name in inputs.replaced)
    ]
    if defaults:
        page.heading("Left at their defaults", 3)
        page.bullets((f"{own.label}: {_value(inputs, own)}" for own in defaults), "note columns")

    # A dialog hands over every default. The command keeps those that the job looked at.
    unused = {own.name for own in present if own not in used and not _is_chosen(inputs, own)}
    command = Command(job, inputs, unused)
    page.heading("How to repeat it")
    page.text(
        f"With QuakeLine {version()}, this gives the same numbers in a folder that holds the input "
        "files. On Debian 12 the program is qgis_process.bin. On Windows, run it in Git Bash or "
        "write it on one line with double quotes."
    )
    if command.steps:
        page.bullets(command.steps)
    page.code(command.text)


def _is_chosen(inputs: Inputs, parameter: p.AnyParameter) -> bool:
    if parameter.name not in inputs.given:
        return False
    default = parameter.default
    has_none = default is None or isinstance(default, p.Marker)
    return has_none or bool(parameter.clean(default) != inputs.peek(parameter))


def _value(inputs: Inputs, parameter: p.AnyParameter) -> str:
    value, origin = inputs.peek(parameter), inputs.origins.get(parameter.name, "")
    if isinstance(parameter, (p.File, p.Files)):
        return _describe(
            [Path(own).name for own in (value if isinstance(value, list) else [value])]
        )
    if isinstance(parameter, p.Condition):
        return f"{origin}: " * bool(origin) + f"{value.sum():,} of {counted(len(value), 'feature')}"
    if isinstance(value, (Layer, Raster)):
        file = local_file(origin)
        name = file[1] if file else without_private(value.name, inputs)
        crs = value.crs if isinstance(value, Layer) else value.frame.crs
        facts = [counted(len(value), "feature")] if isinstance(value, Layer) else []
        facts += [crs.name] if crs else []
        return f"{isolated(name)} ({', '.join(facts)})"
    return _describe(value)


def _describe(value: Any) -> str:
    if isinstance(value, Extent):
        return f"{value.west:.8g} to {value.east:.8g}, {value.south:.8g} to {value.north:.8g}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ", ".join(map(_describe, value)) if isinstance(value, list) else isolated(exact(value))
