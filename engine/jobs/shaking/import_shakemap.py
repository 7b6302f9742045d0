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
from ...formats.shakemap import unpack
from ...formats.tables import read_bytes
from ...geo.crs import WGS84
from ...geo.layer import POLYGONS
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import GridOutput, TableOutput, ValueOutput
from ..spec.parameters import REQUIRED, File, Group
from .inputs.ruptures import read_rupture
from .inputs.shakemaps import read_grids
from .shaking_field import rupture_table

# The output, its label and the ShakeMap's field.
RASTERS = (
    ("OUTPUT_PGA", "PGA (g)", "PGA"),
    ("OUTPUT_PGV", "PGV (cm/s)", "PGV"),
    ("OUTPUT_SA03", "SA at 0.3 s (g)", "PSA03"),
    ("OUTPUT_SA10", "SA at 1.0 s (g)", "PSA10"),
    ("OUTPUT_SA30", "SA at 3.0 s (g)", "PSA30"),
    ("OUTPUT_MMI", "Intensity (MMI)", "MMI"),
    ("OUTPUT_VS30", "Vs30 (m/s)", "SVEL"),
)


class Keys(Group):
    INPUT = File("ShakeMap grid.xml, zipped or not", REQUIRED, patterns="*.xml *.zip *.gz *.json")
    RUPTURE = File("Its rupture.json", patterns="*.json")


OUTPUTS = (
    *(GridOutput(name, label, field in ("PGA", "PGV")) for name, label, field in RASTERS),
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
        grids, outputs["MAGNITUDE"] = read_grids(grid, name, inputs.feedback)
        outputs.update({output: grids[field] for output, _, field in RASTERS if field in grids})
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
