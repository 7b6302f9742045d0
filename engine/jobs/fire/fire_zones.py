"""The fire ellipses of releases at given points."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.arrays import Floats, Ints, group_rows
from ...fire.flames.weather import Weather
from ...fire.flames.zones import ZONES, Footprints, footprints, outlines
from ...gas.release import impact_radius_m
from ...geo.layer import POINTS, POLYGONS, Layer
from ...geo.shapes import Shapes
from ..gas.inputs import pipes
from ..spec.outputs import Job, Result, Table, TableOutput
from ..spec.parameters import Field, Inputs, Number, Source
from .inputs.fire import FIRE_PARAMETERS, read_fire_model

HOLE_RANGE_MM = (0.1, 2500.0)

PARAMETERS = (
    Source("INPUT", "Release points", required=True, kind=POINTS),
    Field("HOLE_FIELD", "Hole field (mm; blank is a break)", parent="INPUT"),
    Number(
        "HOLE",
        "Hole where there is no field (mm; blank is a break)",
        low=HOLE_RANGE_MM[0],
        high=HOLE_RANGE_MM[1],
    ),
    *pipes.diameter_parameters("INPUT"),
    *pipes.pressure_parameters("INPUT"),
    *FIRE_PARAMETERS,
)


def zone_rows(
    shapes: Footprints, release: Ints, lonlat: Floats, weather: Weather
) -> tuple[Ints, dict[str, Any], Shapes]:
    """A row per fire and reached zone: its fire, its columns and its ellipse."""
    fire, zone = np.nonzero(shapes.across_m[: len(ZONES), release].T)
    column = release[fire]
    axes = {
        name: getattr(shapes, name)[zone, column] for name in ("along_m", "across_m", "shift_m")
    }
    columns = {
        "zone": np.array(ZONES, dtype=object)[zone],
        **axes,
        "flow_kgs": shapes.flow_kgs[column],
        "flame_m": shapes.flame_m[column],
    }
    return fire, columns, outlines(lonlat[fire], weather=weather, **axes)


def run(inputs: Inputs) -> Result:
    layer: Layer = inputs["INPUT"]
    model = read_fire_model(inputs)
    hole_mm, diameter_mm = _read_openings(inputs, layer)
    pressure_pa = pipes.read_pressures_pa(inputs, layer)
    flow_kgs = model.flow_kgs(hole_mm, diameter_mm, pressure_pa)
    first, release = group_rows(flow_kgs, pressure_pa)
    shapes = footprints(
        model, flow_kgs[first], pressure_pa[first], progress=inputs.feedback.progress
    )
    reaches = shapes.across_m[: len(ZONES)].any(axis=0)[release]
    layer.warn(~reaches & layer.shapes.present, "the fire reaches no zone, so it has no ellipse.")
    feature = layer.shapes.owner
    point, columns, ellipses = zone_rows(shapes, release[feature], layer.shapes.xy, model.weather)
    rows = feature[point]
    columns["pir_m"] = impact_radius_m(diameter_mm, pressure_pa)[rows]
    return Result({"OUTPUT": Table(columns, layer, rows, ellipses, POLYGONS)})


def _read_openings(inputs: Inputs, layer: Layer) -> tuple[Floats, Floats]:
    """Holes (NaN for a break) and pipe diameters, which only breaks must have."""
    field = inputs["HOLE_FIELD"]
    hole_mm = layer.numbers(
        field,
        None if field else inputs["HOLE"],
        HOLE_RANGE_MM,
        blank_is_usual=True,
        instead="taken as a break",
    )
    is_break = np.isnan(hole_mm)
    diameter_mm = pipes.read_diameters_mm(inputs, layer, assume=bool(is_break.any()))
    if inputs["DIAMETER"] is not None or inputs["DIAMETER_FIELD"]:
        layer.warn(
            hole_mm > diameter_mm * 1.001,
            "the hole is wider than its pipe, and was used as given. Leave it blank for a break.",
        )
    return hole_mm, diameter_mm


JOB = Job(PARAMETERS, (TableOutput("OUTPUT", "Fire zones", kind=POLYGONS),), run)
