"""Maps the median shaking of scenario earthquakes, with a band per scenario.

PGA and SA are in g and PGV in cm/s. MMI follows from PGV by Worden et al. (2012). Several
models give their weighted geometric mean. The rasters are in the CRS of the extent.

Check the rupture layer: it shows each rupture from above, with its size, dip and rake.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from shapely.geometry import MultiPoint, Point
from shapely.ops import unary_union

from ...base import memory
from ...base.feedback import span, step
from ...geo.crs import Crs
from ...geo.layer import POLYGONS
from ...geo.raster import Extent, GridFrame
from ...geo.shapes import Shapes
from ...shaking.measures import PGA, PGV, mmi_from_pgv, spectral, unit_of
from ...shaking.regions import SUBDUCTION
from ...shaking.rupture import Rupture
from ...shaking.scenarios import ModeledScenario
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import Grid, GridOutput, Table, TableOutput, stack
from ..spec.parameters import Area, Group, Number, on
from .inputs import earthquakes
from .inputs.ground_motion import read_vs30
from .inputs.raster_labels import COMPONENT, KIND, MODELED

MARGIN_KM, SUBDUCTION_MARGIN_KM = 50.0, 200.0
DEFAULT_CELLS_ACROSS = 400
CELLS_PER_BLOCK = 250_000
CELLS_TO_CHECK = 20_000
OUTLINE_BUFFER_KM = 0.025  # gives a vertical plane or a point something to draw


class Keys(Group):
    shaking = on(None, earthquakes.MODELED_SHAKING)
    EXTENT = Area(
        f"Extent (blank: {MARGIN_KM:g} km around the ruptures, {SUBDUCTION_MARGIN_KM:g} for subduction)"
    )
    CELL_SIZE = Number(
        f"Cell size (m; blank: {DEFAULT_CELLS_ACROSS} cells across)", low=1, high=1e6
    )
    SA_PERIOD = Number("Period of the SA raster (s)", 1.0, low=0.01, high=10, advanced=True)


OUTPUTS = (
    GridOutput("OUTPUT_PGA", "PGA (g)"),
    GridOutput("OUTPUT_PGV", "PGV (cm/s)"),
    GridOutput("OUTPUT_SA", "SA (g)", by_default=False),
    GridOutput("OUTPUT_MMI", "Intensity (MMI)", by_default=False),
    TableOutput("OUTPUT_RUPTURES", "Ruptures", kind=POLYGONS),
)


def run(inputs: Inputs) -> Result:
    scenarios = earthquakes.read_modeled_scenarios(inputs)
    crs = earthquakes.source_crs(inputs)
    ruptures = rupture_table({scenario.name: scenario.rupture for scenario in scenarios}, crs)
    regions = np.array([scenario.region for scenario in scenarios], dtype=object)
    ruptures = replace(ruptures, columns={**ruptures.columns, "region": regions})
    imt_of = {
        "OUTPUT_PGA": PGA,
        "OUTPUT_PGV": PGV,
        "OUTPUT_SA": spectral(inputs[Keys.SA_PERIOD]),
        "OUTPUT_MMI": PGV,
    }
    imt_of = {output: imt for output, imt in imt_of.items() if inputs.wants(output)}
    outputs: dict[str, Any] = {"OUTPUT_RUPTURES": ruptures}
    if imt_of and ruptures.shapes:
        is_wide = any(scenario.region in SUBDUCTION for scenario in scenarios)
        margin_km = SUBDUCTION_MARGIN_KM if is_wide else MARGIN_KM
        extent = inputs[Keys.EXTENT] or Extent.around(ruptures.shapes.xy, margin_km, crs)
        frame = extent.grid(inputs[Keys.CELL_SIZE], crs, len(scenarios), DEFAULT_CELLS_ACROSS)
        medians = _medians(inputs, scenarios, frame, set(imt_of.values()))
        names = [scenario.name for scenario in scenarios]
        metadata = {
            "MAGNITUDES": ",".join(f"{scenario.magnitude:g}" for scenario in scenarios),
            COMPONENT: "as modeled",
            KIND: MODELED,
        }
        for output, imt in imt_of.items():
            is_mmi = output == "OUTPUT_MMI"
            values = mmi_from_pgv(medians[imt]) if is_mmi else medians[imt]
            outputs[output] = Grid(
                frame, values, names, "MMI" if is_mmi else unit_of(imt), metadata
            )
    return Result(outputs)


def _medians(
    inputs: Inputs, scenarios: Sequence[ModeledScenario], frame: GridFrame, imts: set[str]
) -> dict[str, np.ndarray]:
    shape = len(scenarios), frame.rows, frame.columns
    memory.require(
        4.0 * (len(imts) + 2) * np.prod(shape, dtype=float),
        f"The rasters of {len(scenarios):,} scenario(s)",
        "Raise CELL_SIZE, shrink EXTENT, or use fewer scenarios.",
    )
    medians = {imt: np.empty(shape, dtype=np.float32) for imt in imts}
    # Warnings come once, from an even sample of the cells.
    sample = frame.centers(slice(None, None, 1 + frame.rows * frame.columns // CELLS_TO_CHECK))
    sites = sample, read_vs30(inputs, sample)
    for scenario in scenarios:
        earthquakes.checked_shaking(
            inputs, scenario, sites, imts, span(inputs.feedback.progress, 0, 0)
        )
    blocks = frame.row_blocks(CELLS_PER_BLOCK)
    for number, rows in enumerate(blocks):
        lonlat = frame.centers(rows)
        vs30_ms = read_vs30(inputs.quiet(), lonlat)
        for band, scenario in enumerate(scenarios):
            progress = step(
                step(inputs.feedback.progress, number, len(blocks)), band, len(scenarios)
            )
            shaking = scenario.shaking(lonlat, vs30_ms, imts, progress=progress)
            for imt in imts:
                medians[imt][band, rows] = shaking.median(imt).reshape(-1, frame.columns)
    return medians


def rupture_table(ruptures: dict[str, Rupture], crs: Crs) -> Table:
    columns = stack(
        {
            "scenario": name,
            "fault": rupture.fault_name,
            "mw": float(rupture.magnitude),
            "depth_km": float(rupture.hypo_depth_km),
            "rake_deg": float(rupture.rake_deg),
            "dip_deg": np.nan if rupture.is_point else rupture.dip_deg,
            "dip_dir": rupture.dip_direction_deg,
            "length_km": rupture.length_km,
            "width_km": rupture.width_km,
            "ztor_km": float(rupture.ztor_km),
        }
        for name, rupture in ruptures.items()
    )
    outlines = Shapes.concatenate([_outline(rupture) for rupture in ruptures.values()])
    return Table(columns, shapes=outlines, kind=POLYGONS, crs=crs)


def _outline(rupture: Rupture) -> Shapes:
    """The rupture as seen from above."""
    pieces = [MultiPoint(panel[:, :2]).convex_hull for panel in rupture.panels] or [Point(0, 0)]
    outline = unary_union([piece.buffer(OUTLINE_BUFFER_KM, 3) for piece in pieces])
    return Shapes.from_wkb([outline.wkb]).divided(1.0).transformed(rupture.plane.to_lonlat)


JOB = Job(
    "Shaking field",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "PGA, PGV, MMI, scenario, ground motion, rupture",
    shown="EPICENTERS NAME_FIELD MAGNITUDE_FIELD MAGNITUDE REGION FAULTS MODELS VS30 VS30_RASTER "
    "EXTENT CELL_SIZE",
)
