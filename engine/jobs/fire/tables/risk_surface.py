"""The raster of individual risk, and its contours."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ....base.feedback import Progress, Weight, step
from ....fire.simulation import individual_risk
from ....fire.simulation.annual import AnnualRisk, AnnualSimulation
from ....fire.simulation.burning import OPENINGS
from ....fire.wind import Winds
from ....geo.crs import WGS84
from ....geo.isolines import isolines
from ....geo.layer import LINES
from ....geo.raster import MAX_CELLS, Extent, GridFrame
from ....geo.shapes import Shapes
from ....geo.wkb import LINE
from ...gas.inputs.pipes import PIPES
from ...spec.outputs import Grid, Table
from ..inputs.annual import DEFAULT_CELL_M, AnnualKeys
from ..inputs.land import LandKeys
from ..inputs.study import FireStudy

LEVELS = (1e-4, 1e-5, 1e-6)
MAX_DEFAULT_CELLS_ACROSS = 2500
CELLS_PER_ZONE = 3  # with fewer across a typical lethal zone, peaks are averaged away


def risk_frame(study: FireStudy) -> GridFrame:
    inputs, bands = study.inputs, len(study.consequences.variants)
    crs, extent = inputs[PIPES].crs or WGS84, inputs[AnnualKeys.EXTENT] or _default_extent(study)
    if inputs[AnnualKeys.CELL_SIZE]:
        return extent.grid(inputs[AnnualKeys.CELL_SIZE], crs, bands, 0)
    across = min(MAX_DEFAULT_CELLS_ACROSS, int((MAX_CELLS / bands) ** 0.5) - 1)
    coarse = extent.grid(None, crs, bands, across)
    return coarse if coarse.cell_m > DEFAULT_CELL_M else extent.grid(DEFAULT_CELL_M, crs, bands, 0)


def _default_extent(study: FireStudy) -> Extent:
    inputs, segments = study.inputs, study.pipes.segments
    crs, margin_km = (
        inputs[PIPES].crs or WGS84,
        individual_risk.lethal_reach_m(study.releases.footprints) / 1000 + 0.05,
    )
    lonlat, land = (
        np.vstack([segments.start, segments.end]),
        inputs[LandKeys.LANDUSE] or inputs[LandKeys.POPULATION],
    )
    if land:
        within = Extent.around(land.shapes.xy, margin_km, crs).grid(None, crs, 1, 1000)
        at = within.from_lonlat(lonlat)
        inside = ((at >= 0) & (at <= (within.columns, within.rows))).all(axis=1)
        if inside.any() and not inside.all():
            inputs.feedback.info(
                f"Individual risk is mapped around '{land.name}'. EXTENT can widen that."
            )
            lonlat = lonlat[inside]
    return Extent.around(lonlat, margin_km, crs)


def _winds(study: FireStudy) -> Winds:
    winds = study.winds
    if study.inputs[AnnualKeys.ALL_WINDS]:
        return replace(winds, from_deg=winds.from_deg * np.nan)
    if winds.fixed_to_deg is not None:
        study.inputs.feedback.warn(
            f"The wind is always from {winds.from_deg[0]:g}°, so individual risk is too low "
            "upwind of the pipes. Set ALL_WINDS to map it for wind from every direction."
        )
    return winds


def risk_surface(
    study: FireStudy,
    frame: GridFrame,
    simulation: AnnualSimulation,
    risk: AnnualRisk,
    progress: Progress,
) -> dict[str, Any]:
    footprints = study.releases.footprints
    bands, lines, rows, winds = [], [], [], _winds(study)
    for number, (variant, totals) in enumerate(risk.totals.items()):
        period = study.consequences.periods.index(variant.period)
        bits, segment, rates = simulation.places.fire_rates(totals.burning)
        fires = study.releases.of(period, segment[:, None], np.arange(OPENINGS)), rates
        own = step(progress, number, len(risk.totals))
        values = individual_risk.individual_risk(frame, bits, fires, study.releases, winds, own)
        bands.append(values.astype(np.float32))
        width_m = individual_risk.typical_width_m(footprints, *fires)
        if not number and frame.cell_m > width_m / CELLS_PER_ZONE:
            study.inputs.feedback.warn(
                f"Individual risk is the mean over cells of {frame.cell_m:.0f} m, but lethal zones are "
                f"about {width_m:.0f} m wide. Beside the pipes it is higher than the raster and its "
                "contours show. Set a smaller EXTENT and CELL_SIZE.",
                Weight.MINOR,
            )
        for level in LEVELS if study.inputs.wants("OUTPUT_CONTOURS") else ():
            own(1)
            found = isolines(values, level)
            lines += found
            rows += [(*variant, level)] * len(found)
    shapes = Shapes.from_parts(lines, np.arange(len(lines)), LINE, len(lines))
    columns: dict[str, Any] = {
        name: np.array([row[index] for row in rows], dtype=kind)
        for index, (name, kind) in enumerate(
            (("case", object), ("period", object), ("risk", float))
        )
    }
    names = [variant.title for variant in risk.totals]
    return {
        "OUTPUT_INDIVIDUAL_RISK": Grid(frame, np.array(bands), names, "a year"),
        "OUTPUT_CONTOURS": Table(
            columns,
            shapes=shapes.transformed(frame.to_lonlat) if lines else shapes,
            kind=LINES,
            crs=frame.crs,
        ),
    }
