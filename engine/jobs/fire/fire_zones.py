"""Draws the seven zones of a gas fire at each release point, as ellipses along the wind.

A point with a hole (mm) is a leak; one without is a full break of the pipe. along_m and
across_m are the semi-axes, and shift_m is how far downwind the center lies. A zone that is
never reached has no ellipse. Of a wind record, the mean speed and prevailing direction are drawn.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...base.arrays import Floats, Ints, group_rows
from ...base.unit_text import MM
from ...fire.flames.zones import ZONES, FireModel, Footprints, footprints, outlines
from ...gas.release import impact_radius_m
from ...geo.layer import POINTS, POLYGONS, Layer
from ...geo.shapes import Shapes
from ..gas.inputs import pipes
from ..gas.inputs.pipes import DiameterKeys
from ..spec.assumptions import ASSUMPTIONS
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.limits import require_room
from ..spec.outputs import TableOutput
from ..spec.parameters import REQUIRED, Field, Group, Number, Source, on
from ..spec.rows import Rows
from .inputs.fire import FireKeys, read_fire_model
from .inputs.wind import read_winds

HOLE_RANGE_MM = (0.1, 2500.0)

VALUES_PER_ELLIPSE = 170
POINTS_AT_ONCE = 1000


class Keys(Group):
    assumptions = ASSUMPTIONS
    INPUT = Source("Release points", REQUIRED, kind=POINTS)
    HOLE_FIELD = Field("Hole field (mm; blank is a break)", parent="INPUT")
    HOLE = Number(
        "Hole where there is no field (mm; blank is a break)",
        low=HOLE_RANGE_MM[0],
        high=HOLE_RANGE_MM[1],
    )
    diameter = on("INPUT", pipes.DiameterKeys)
    pressure = on("INPUT", pipes.PressureKeys)
    fire = FireKeys


def zone_rows(
    shapes: Footprints, release: Ints, lonlat: Floats, wind_to_deg: float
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
        "wind_ms": shapes.wind_ms[column],
        "wind_from": np.full(len(column), (wind_to_deg + 180) % 360),
    }
    return fire, columns, outlines(lonlat[fire], wind_to_deg=wind_to_deg, **axes)


def run(inputs: Inputs) -> Result:
    layer = inputs[Keys.INPUT]
    model, wind_to_deg = _in_one_wind(inputs)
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
    require_room(
        inputs,
        {"OUTPUT": (len(feature) * len(ZONES), VALUES_PER_ELLIPSE)},
        f"The zones of {len(feature):,} points",
        "Select fewer points in each run.",
    )
    rows, radius_m = Rows(layer, kind=POLYGONS), impact_radius_m(diameter_mm, pressure_pa)
    for start in range(0, len(feature) or 1, POINTS_AT_ONCE):
        inputs.feedback.progress(1)
        own = slice(start, start + POINTS_AT_ONCE)
        point, columns, ellipses = zone_rows(
            shapes, release[feature[own]], layer.shapes.xy[own], wind_to_deg
        )
        source = feature[own][point]
        rows.add({**columns, "pir_m": radius_m[source]}, source, ellipses)
    return Result({"OUTPUT": rows.table()})


def _in_one_wind(inputs: Inputs) -> tuple[FireModel, float]:
    model, winds = read_fire_model(inputs), read_winds(inputs)
    speed_ms, to_deg = winds.prevailing()
    to_deg = 90.0 if to_deg is None else to_deg
    if winds.fixed_to_deg is None:
        inputs.feedback.info(
            f"Zones are drawn for one wind: {speed_ms:.2g} m/s from {(to_deg + 180) % 360:g}°. "
            "WIND_SPEED and WIND_FROM, without a record, choose another."
        )
    return replace(model, weather=replace(model.weather, wind_ms=speed_ms)), to_deg


def _read_openings(inputs: Inputs, layer: Layer) -> tuple[Floats, Floats]:
    """Holes (NaN for a break) and pipe diameters, which only breaks must have."""
    field = inputs[Keys.HOLE_FIELD]
    hole_mm = layer.numbers(
        field,
        None if field else inputs[Keys.HOLE],
        HOLE_RANGE_MM,
        units=MM,
        blank_is_usual=True,
        instead="taken as a break",
    )
    is_break = np.isnan(hole_mm)
    diameter_mm = pipes.read_diameters_mm(inputs, layer, assume=bool(is_break.any()))
    if inputs[DiameterKeys.DIAMETER] is not None or inputs[DiameterKeys.DIAMETER_FIELD]:
        layer.warn(
            hole_mm > diameter_mm * 1.001,
            "the hole is wider than its pipe, and was used as given. Leave it blank for a break.",
        )
    return hole_mm, diameter_mm


JOB = Job(
    "Fire zones",
    __doc__,
    Keys,
    (TableOutput("OUTPUT", "Fire zones", kind=POLYGONS),),
    run,
    "gas, jet fire, radiation, blast, Chamberlain, ellipse",
)
