"""Reading a ShakeMap, for the job that imports it and for those that take it as the earthquake."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

import numpy as np

from ....base.arrays import Floats
from ....base.errors import InputError
from ....base.feedback import Feedback
from ....formats.shakemap import parse_grid, unpack
from ....formats.tables import read_bytes
from ....geo.raster import Raster
from ....shaking.measures import PGA, PGV
from ...spec.outputs import Grid
from ...spec.parameters import File
from .raster_labels import COMPONENT, KIND, LARGER, MODELED, RECORDED

NOTE = """
ShakeMap. A USGS grid.xml, zipped or not, gives the same numbers as the rasters of Import ShakeMap.
A rupture.json in its ZIP serves as RUPTURE, unless that is given. It replaces the shaking from
epicenters and faults, with a warning, and is refused together with shaking rasters.
"""

SHAKEMAP = File(
    "ShakeMap (grid.xml, zipped or not), instead of epicenters and faults",
    patterns="*.xml *.zip *.gz",
    note=NOTE,
    name="SHAKEMAP",
)
FIELD_OF = {PGA: "PGA", PGV: "PGV", "SA(0.3)": "PSA03", "SA(1.0)": "PSA10", "SA(3.0)": "PSA30"}
_UNITS = {"PGV": "cm/s", "MMI": "MMI", "SVEL": "m/s"}  # the others are in g


def read_grids(grid_xml: bytes, name: str, feedback: Feedback) -> tuple[dict[str, Grid], float]:
    """By the ShakeMap's field, and its magnitude."""
    shakemap = parse_grid(grid_xml, name)
    feedback.info(f"ShakeMap of {shakemap.title}, magnitude {shakemap.magnitude:g}.")
    kind = RECORDED if shakemap.is_recorded else MODELED
    of_event = {"MAGNITUDES": f"{shakemap.magnitude:g}", KIND: kind}
    grids = {
        field: Grid(
            shakemap.frame,
            values[None],
            [shakemap.title],
            _UNITS.get(field, "g"),
            {**of_event, COMPONENT: LARGER} if field.startswith("P") else of_event,
        )
        for field, values in shakemap.fields.items()
    }
    return grids, shakemap.magnitude


def read_shakemap(
    path: str, imts: Collection[str], feedback: Feedback
) -> tuple[dict[str, Raster], bytes]:
    """Those of the measures that it has, and the rupture.json in its ZIP, if any."""
    name = Path(path).name
    grid_xml, rupture_json = unpack(read_bytes(path), name)
    if rupture_json and not grid_xml:
        raise InputError(f"'{name}' is no ShakeMap grid. If it is a rupture, give it as RUPTURE.")
    grids, _ = read_grids(grid_xml, name, feedback)
    rasters = {imt: _raster(name, grids[FIELD_OF[imt]]) for imt in imts if FIELD_OF[imt] in grids}
    if not rasters:
        raise InputError(
            f"'{name}' has no {' or '.join(imts)}. Download the event's full grid.xml."
        )
    return rasters, rupture_json


def _raster(name: str, grid: Grid) -> Raster:
    # Rounded as in a written raster, so that both ways give the very same numbers.
    values = grid.values.astype(np.float32)

    def read(band: int, rows: slice, columns: slice) -> Floats:
        return values[band, rows, columns].astype(float)

    return Raster(
        name=name,
        frame=grid.frame,
        band_names=grid.band_names,
        read=read,
        metadata=grid.metadata,
        band_units=[grid.unit],
    )
