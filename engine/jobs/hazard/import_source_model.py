"""Shows an OpenQuake source model (NRML) on the map, and turns what it can into editable layers.

Areas, points, multi-points and simple faults become layers that the hazard algorithms take. All
other sources, and those that depend on each other, are drawn as surfaces to look at. To compute
with those, give the file itself as SOURCE_MODEL. The log names every source that cannot be read.
Save long lists of rates to GeoPackage: a Shapefile cannot hold them. Of a logic tree, the files
of the heaviest branches are read.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...base.errors import InputError
from ...base.feedback import Feedback, first_few
from ...formats.nrml import read_source_models
from ...formats.nrml.layer_rows import POINT_SQUARE_DEG, Row, editable_rows, outline_rows
from ...formats.nrml.logic_trees import content_of, linked_paths, read_source_tree
from ...geo.crs import WGS84
from ...geo.layer import LINES, POINTS, POLYGONS
from ...geo.shapes import Shapes
from ...hazard.source_specs import AREA, SourceSpec
from ...shaking.regions import ACTIVE, region_of
from ..shaking.inputs.ground_motion import KEYS_OF_REGION
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import Table, TableOutput, ValueOutput
from ..spec.parameters import REQUIRED, File, Group

LABEL_FIELDS = ("source_id", "name", "region")
RATE_FIELDS = ("mfd", "rates", "rate", "a_value", "b_value", "m_min", "m_max")
COMMON_FIELDS = (*LABEL_FIELDS, *RATE_FIELDS, "upper_km", "lower_km", "scaling", "aspect")
TEXT_FIELDS = (*LABEL_FIELDS, "mfd", "rates", "scaling", "planes", "depths", "kind", "in_group")
FAULT_FIELDS = (*COMMON_FIELDS, "slip_mmyr", "dip", "dip_dir", "rake", "left_out")
AREA_FIELDS = (*COMMON_FIELDS, "strike", "dip", "rake", "depth_km", "planes", "depths", "left_out")
SURFACE_FIELDS = (
    *LABEL_FIELDS,
    "kind",
    "in_group",
    "top_km",
    "bottom_km",
    "mw_low",
    "mw_high",
    "per_year",
)
MAX_NAMED = 30


class Keys(Group):
    INPUT = File(
        "OpenQuake source model or its logic tree (NRML)",
        REQUIRED,
        patterns="*.xml",
        linked=linked_paths,
    )


OUTPUTS = (
    TableOutput("OUTPUT_AREAS", "Area sources", kind=POLYGONS),
    TableOutput("OUTPUT_FAULTS", "Fault sources", kind=LINES),
    TableOutput("OUTPUT_POINTS", "Point sources", kind=POINTS),
    TableOutput("OUTPUT_SURFACES", "Other sources, to look at", kind=POLYGONS),
    ValueOutput("SKIPPED", "Sources that could not be read"),
    ValueOutput("SHOWN_ONLY", "Sources that are only shown"),
)


def run(inputs: Inputs) -> Result:
    path, feedback = Path(inputs[Keys.INPUT]), inputs.feedback
    skipped: list[str] = []
    specs = read_source_models(_files(path, feedback), feedback.progress, skipped)
    if not specs:
        raise InputError(f"'{path.name}' has no source that can be read. {first_few(skipped)}")
    faults: list[Row] = []
    areas: list[Row] = []
    points: list[Row] = []
    surfaces: list[Row] = []
    shown: list[SourceSpec] = []
    for number, spec in enumerate(specs):
        feedback.progress(number / len(specs))
        if rows := editable_rows(spec):
            (faults if spec.surfaces else areas if spec.kind == AREA else points).extend(rows)
        else:
            surfaces += outline_rows(spec)
            shown += spec.singles()
    for reason in skipped[:MAX_NAMED]:
        feedback.warn(f"Not read: {reason}.")
    if skipped:
        feedback.warn(
            f"{len(skipped):,} source(s) were not read, so these layers give too little hazard."
        )
    if shown:
        feedback.warn(
            f"{len(shown):,} source(s) are only shown, in OUTPUT_SURFACES: {first_few(shown)}. The "
            "fault, area and point layers give too little hazard without them. To compute with all "
            "of them, give the file as SOURCE_MODEL."
        )
    for name in sorted({spec.region_name for spec in specs} - {""}):
        if (region := region_of(name)) == ACTIVE:
            feedback.info(f"The region '{name}' takes the models for active crust.")
        elif region:
            feedback.warn(
                f"The sources of '{name}' are shaken by {KEYS_OF_REGION[region][0]}, not by MODELS. "
                "Keep the field region, or they will count as active crust."
            )
        else:
            feedback.warn(
                f"The region '{name}' does not tell which models fit it. Write active, stable, "
                "interface or slab in the field region."
            )
    if points and not inputs.wants("OUTPUT_POINTS"):
        feedback.info("Without OUTPUT_POINTS, the point sources became very small areas.")
        areas += [Row(lonlat + POINT_SQUARE_DEG, fields) for lonlat, fields in points]
    for row in (*faults, *areas, *points):
        row.fields["left_out"] = len(skipped) + len(shown)
    return Result(
        {
            "OUTPUT_FAULTS": _table(faults, FAULT_FIELDS, LINES),
            "OUTPUT_AREAS": _table(areas, AREA_FIELDS, POLYGONS),
            "OUTPUT_POINTS": _table(points, AREA_FIELDS, POINTS),
            "OUTPUT_SURFACES": _table(surfaces, SURFACE_FIELDS, POLYGONS),
            "SKIPPED": len(skipped),
            "SHOWN_ONLY": len(shown),
        }
    )


def _files(path: Path, feedback: Feedback) -> list[Path]:
    """Of a tree, one path's: alternatives in one layer would count as if all were true."""
    if content_of(path) != "logicTree":
        return [path]
    sets = read_source_tree(path, feedback)
    files: list[Path] = []
    taken: dict[int, int] = {}
    for number, own in enumerate(sets):
        if own.fork.is_met_by(taken):
            taken[number] = int(own.fork.weights[:, 0].argmax())
            files += own.files[taken[number]] if own.files else ()
    if any(len(own.files) != 1 for own in sets):
        feedback.warn(
            f"Only the tree's heaviest branches were read, without its changes to rates: "
            f"{first_few([file.name for file in files])}. For the tree's hazard, give it as SOURCE_MODEL."
        )
    return files


def _table(rows: list[Row], names: tuple[str, ...], kind: int) -> Table:
    types = {name: object if name in TEXT_FIELDS else float for name in names}
    columns = {name: np.array([own.get(name) for _, own in rows], types[name]) for name in names}
    shapes = Shapes.from_parts([lonlat for lonlat, _ in rows], range(len(rows)), kind, len(rows))
    return Table(columns, shapes=shapes, kind=kind, crs=WGS84)


JOB = Job(
    "Import source model", __doc__, Keys, OUTPUTS, run, "OpenQuake, NRML, XML, seismic sources"
)
