"""Turns a USGS ShakeMap (grid.xml, version 3.5 or 4, zipped or not) into rasters.

PGA and SA come out in g and PGV in cm/s, ready to stand in for the earthquake in the other
algorithms. They keep ShakeMap's values, and remember the magnitude, that they hold the larger
horizontal component, and whether the earthquake is real. A rupture.json, given here or found in the
ZIP, gives the rupture's outline. To model shaking or fault offset from it, give it as RUPTURE there.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...formats.rupture_file import parse_rupture
from ...formats.shakemap import parse_grid, unpack
from ...formats.tables import read_bytes
from ...geo.crs import WGS84
from ...geo.layer import POLYGONS
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import Grid, GridOutput, TableOutput, ValueOutput
from ..spec.parameters import REQUIRED, File, Group
from .inputs.raster_labels import COMPONENT, KIND, LARGER, MODELED, RECORDED
from .inputs.ruptures import read_rupture
from .shaking_field import rupture_table

# The output, its label, the ShakeMap's field and the unit.
RASTERS = (
    ("OUTPUT_PGA", "PGA (g)", "PGA", "g"),
    ("OUTPUT_PGV", "PGV (cm/s)", "PGV", "cm/s"),
    ("OUTPUT_SA03", "SA at 0.3 s (g)", "PSA03", "g"),
    ("OUTPUT_SA10", "SA at 1.0 s (g)", "PSA10", "g"),
    ("OUTPUT_SA30", "SA at 3.0 s (g)", "PSA30", "g"),
    ("OUTPUT_MMI", "Intensity (MMI)", "MMI", "MMI"),
    ("OUTPUT_VS30", "Vs30 (m/s)", "SVEL", "m/s"),
)


class Keys(Group):
    INPUT = File("ShakeMap grid.xml, zipped or not", REQUIRED, patterns="*.xml *.zip *.gz *.json")
    RUPTURE = File("Its rupture.json", patterns="*.json")


OUTPUTS = (
    *(GridOutput(name, label, field in ("PGA", "PGV")) for name, label, field, _ in RASTERS),
    TableOutput("OUTPUT_RUPTURES", "Rupture", by_default=False, kind=POLYGONS),
    ValueOutput("MAGNITUDE", "Magnitude"),
)


def run(inputs: Inputs) -> Result:
    name = Path(inputs[Keys.INPUT]).name
    grid, rupture_json = unpack(read_bytes(inputs[Keys.INPUT]), name)
    outputs: dict[str, Any] = {}
    if inputs[Keys.RUPTURE] or rupture_json:
        rupture = (
            read_rupture(inputs)
            if inputs[Keys.RUPTURE]
            else parse_rupture(rupture_json, name, inputs.feedback)
        )
        outputs["OUTPUT_RUPTURES"] = rupture_table({rupture.fault_name: rupture}, WGS84)
        outputs["MAGNITUDE"] = float(rupture.magnitude)
    if grid or not rupture_json:
        shakemap = parse_grid(grid, name)
        inputs.feedback.info(f"ShakeMap of {shakemap.title}, magnitude {shakemap.magnitude:g}.")
        outputs["MAGNITUDE"] = shakemap.magnitude
        kind = RECORDED if shakemap.is_recorded else MODELED
        of_event = {"MAGNITUDES": f"{shakemap.magnitude:g}", KIND: kind}
        for output, _, field, unit in RASTERS:
            if field in shakemap.fields:
                metadata = {**of_event, COMPONENT: LARGER} if field.startswith("P") else of_event
                outputs[output] = Grid(
                    shakemap.frame, shakemap.fields[field][None], [shakemap.title], unit, metadata
                )
    for declared in OUTPUTS:
        if inputs.wants(declared.name) and declared.name not in outputs:
            inputs.feedback.warn(
                f"'{name}' has no {declared.label}, so {declared.name} was not written."
            )
    return Result(outputs)


JOB = Job(
    "Import ShakeMap",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "USGS, grid.xml, rupture.json, PGA, PGV, real event",
)
