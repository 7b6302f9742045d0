"""Turns an OpenQuake source model (NRML) into fault, area and point layers that you can edit.

Area, point and simple-fault sources are converted, with Gutenberg-Richter, Youngs-Coppersmith,
incremental or arbitrary rates, and WC1994, PeerMSR or PointMSR scaling. The log names every
source that is not. Save long lists of rates to GeoPackage: a Shapefile cannot hold them.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.feedback import first_few
from ...formats.nrml import parse_source_model
from ...formats.tables import read_bytes
from ...geo.crs import WGS84
from ...geo.layer import LINES, POINTS, POLYGONS
from ...geo.shapes import Shapes
from ..shaking.inputs.regions import warn_of_regions
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import Table, TableOutput, ValueOutput
from ..spec.parameters import REQUIRED, File, Group

LABEL_FIELDS = ("source_id", "name", "region")
RATE_FIELDS = ("mfd", "rates", "rate", "a_value", "b_value", "m_min", "m_max")
COMMON_FIELDS = (*LABEL_FIELDS, *RATE_FIELDS, "upper_km", "lower_km", "scaling", "aspect")
TEXT_FIELDS = (*LABEL_FIELDS, "mfd", "rates", "scaling", "planes", "depths")
FAULT_FIELDS = (*COMMON_FIELDS, "slip_mmyr", "dip", "dip_dir", "rake")
AREA_FIELDS = (*COMMON_FIELDS, "strike", "dip", "rake", "depth_km", "planes", "depths")
POINT_SQUARE_DEG = 0.0005 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
MAX_NAMED = 30


class Keys(Group):
    INPUT = File("OpenQuake source model (NRML)", REQUIRED, patterns="*.xml")


OUTPUTS = (
    TableOutput("OUTPUT_AREAS", "Area sources", kind=POLYGONS),
    TableOutput("OUTPUT_FAULTS", "Fault sources", kind=LINES),
    TableOutput("OUTPUT_POINTS", "Point sources", kind=POINTS),
    ValueOutput("SKIPPED", "Sources that could not be converted"),
)


def run(inputs: Inputs) -> Result:
    name, feedback = Path(inputs[Keys.INPUT]).name, inputs.feedback
    model = parse_source_model(read_bytes(inputs[Keys.INPUT]), name)
    faults, areas, points = model.rows.values()
    if not (faults or areas or points):
        raise InputError(
            f"'{name}' has no source that can be converted. {first_few(model.skipped)}"
        )
    for reason in model.skipped[:MAX_NAMED]:
        feedback.warn(f"Not converted: {reason}.")
    if model.skipped:
        feedback.warn(
            f"{len(model.skipped):,} source(s) were not converted, so these layers give too little hazard."
        )
    warn_of_regions(feedback, model.regions)
    if points and not inputs.wants("OUTPUT_POINTS"):
        feedback.info("Without OUTPUT_POINTS, the point sources became very small areas.")
        areas = areas + [(lonlat + POINT_SQUARE_DEG, fields) for lonlat, fields in points]
    return Result(
        {
            "OUTPUT_FAULTS": _table(faults, FAULT_FIELDS, LINES),
            "OUTPUT_AREAS": _table(areas, AREA_FIELDS, POLYGONS),
            "OUTPUT_POINTS": _table(points, AREA_FIELDS, POINTS),
            "SKIPPED": len(model.skipped),
        }
    )


def _table(rows: list[tuple[Floats, dict[str, Any]]], names: tuple[str, ...], kind: int) -> Table:
    types = {name: object if name in TEXT_FIELDS else float for name in names}
    columns = {name: np.array([own.get(name) for _, own in rows], types[name]) for name in names}
    shapes = Shapes.from_parts([lonlat for lonlat, _ in rows], range(len(rows)), kind, len(rows))
    return Table(columns, shapes=shapes, kind=kind, crs=WGS84)


JOB = Job(
    "Import source model", __doc__, Keys, OUTPUTS, run, "OpenQuake, NRML, XML, seismic sources"
)
