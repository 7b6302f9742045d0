"""Gives assets the chance and size of liquefaction, landslide and fault offset.

Displacements are in meters, given that the ground fails; pgd_m is the largest of them. A line
gets the mean along its known part. Lines that cross the rupture get its offset, and the
crossings can be a layer.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.arrays import Floats, Ints, sum_by
from ...base.errors import InputError
from ...base.feedback import step
from ...geo.layer import LINES, POINTS, Layer
from ...geo.segments import Segments
from ...geo.shapes import Shapes
from ...ground.offset import Crossings, crossings
from ...shaking.measures import PGA
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.limits import require_scenario_rows
from ..spec.outputs import Table, TableOutput, stack
from ..spec.parameters import REQUIRED, Group, Source, on
from ..spec.rows import Rows
from .inputs import earthquakes, ground
from .inputs.coverage import warn_of_limits
from .inputs.ground import GroundKeys
from .inputs.ground_motion import read_vs30


class Keys(Group):
    INPUT = Source("Pipes or other assets", REQUIRED)
    ground_keys = GroundKeys
    FAULT_OFFSET = replace(GroundKeys.FAULT_OFFSET, default=True)
    shaking = on("INPUT", earthquakes.SHAKING)


CROSSINGS = TableOutput("OUTPUT_CROSSINGS", "Fault crossings", by_default=False, kind=POINTS)
GIVEN = {"spread_m": "p_liq", "settle_m": "p_liq", "slide_m": "p_slide"}
FIELDS = ("p_liq", "spread_m", "settle_m", "p_slide", "slide_m", "given_m")


def run(inputs: Inputs) -> Result:
    layer = inputs[Keys.INPUT]
    scenarios = earthquakes.read_scenarios(inputs)
    require_scenario_rows(inputs, len(scenarios), layer, columns=len(FIELDS) + 4)
    is_line = layer.shapes.dimension == LINES
    segments = Segments.along(layer.shapes.keep_parts(is_line))
    anchors = layer.shapes.keep_parts(~is_line).anchors()
    others = np.flatnonzero(~np.isnan(anchors[:, 0]))
    lonlat, feature = (
        np.vstack([segments.middle, anchors[others]]),
        np.append(segments.pipe, others),
    )
    weights = np.append(segments.length_km, np.ones(len(others)))
    sites = lonlat, read_vs30(inputs, lonlat, layer, feature)
    soil = ground.read_ground(inputs, lonlat)
    with_offset = inputs[GroundKeys.FAULT_OFFSET] and any(
        s.rupture and not s.rupture.is_point for s in scenarios
    )
    if soil is None and not with_offset:
        raise InputError(
            "Nothing can fail here. Give LIQUEFACTION, LANDSLIDE or PGD_RASTER, or a fault that ruptures."
        )

    def mean(values: Floats, by: Floats | float = 1.0) -> Floats:
        return _mean(feature, values, weights, by, len(layer))

    rows, crossed = Rows(layer), {}
    for number, scenario in enumerate(scenarios):
        ground.require_magnitude(inputs, scenario.magnitude)
        warn_of_limits(inputs, scenario.region, scenario.magnitude)
        progress = step(inputs.feedback.progress, number, len(scenarios))
        pga_g = earthquakes.checked_shaking(inputs, scenario, sites, [PGA], progress).median(PGA)
        at_sites = (
            {**soil.failure(pga_g, scenario.magnitude), "given_m": soil.given_pgd_m} if soil else {}
        )
        columns = {name: np.full(len(layer), np.nan) for name in (*FIELDS, "offset_m")}
        columns.update(
            {
                name: mean(v, at_sites[GIVEN[name]] if name in GIVEN else 1.0)
                for name, v in at_sites.items()
            }
        )
        crossed[scenario.name] = found = crossings(
            scenario.rupture if with_offset else None, segments
        )
        ground.warn_if_buried(inputs, scenario)
        if with_offset and scenario.rupture and not scenario.rupture.is_point:
            columns["offset_m"][segments.pipe] = 0.0
            columns["offset_m"][segments.pipe[found.touching]] = found.offset_m
        modeled = np.fmax.reduce([columns[name] for name in GIVEN])
        pgd_m = np.where(np.isnan(columns["given_m"]), modeled, columns["given_m"])
        # Not crossing the fault says nothing about ground that is otherwise unknown.
        pgd_m = np.where(
            (columns["offset_m"] > 0) | (soil is None), np.fmax(pgd_m, columns["offset_m"]), pgd_m
        )
        earthquakes.warn_outside(layer, np.isnan(mean(pga_g)))
        rows.add({"scenario": scenario.name, "pga_g": mean(pga_g), **columns, "pgd_m": pgd_m})
    return Result(
        {
            "OUTPUT": rows.table(),
            CROSSINGS.name: crossing_table(layer, segments, crossed),
        }
    )


def _mean(feature: Ints, values: Floats, weights: Floats, by: Floats | float, count: int) -> Floats:
    """Over the known part of each feature, weighted by length and `by`; NaN where none is known."""
    known = ~np.isnan(values)
    weights = (weights * by)[known]
    total = sum_by(feature[known], weights, count)
    means = sum_by(feature[known], weights * values[known], count) / np.where(total > 0, total, 1)
    return np.where(sum_by(feature[known], None, count) > 0, means, np.nan)


def crossing_table(layer: Layer, segments: Segments, by_scenario: dict[str, Crossings]) -> Table:
    blocks: Sequence[dict[str, Any]] = [
        {
            "scenario": name,
            "offset_m": found.offset_m,
            "p_surface": found.probability,
            "angle_deg": found.angle_deg,
        }
        for name, found in by_scenario.items()
    ]
    segment, fraction = (
        np.concatenate([getattr(found, name) for found in by_scenario.values()])
        for name in ("segment", "fraction")
    )
    points = Shapes.points(segments.position(segment, fraction))
    return Table(stack(blocks), layer, segments.pipe[segment], points, POINTS)


JOB = Job(
    "Ground failure",
    __doc__,
    Keys,
    (TableOutput("OUTPUT", "Ground failure"), CROSSINGS),
    run,
    "liquefaction, landslide, lateral spread, settlement, PGD, fault crossing, Hazus",
    shown="INPUT EPICENTERS MAGNITUDE_FIELD MAGNITUDE FAULTS SHAKEMAP VS30 VS30_RASTER "
    "LIQUEFACTION LIQUEFACTION_FIELD GROUNDWATER_DEPTH LANDSLIDE LANDSLIDE_FIELD "
    "FAULT_OFFSET",
)
