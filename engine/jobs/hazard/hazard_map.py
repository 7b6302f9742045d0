"""Maps the shaking at return periods, with a band for each measure and return period.

475 and 2,475 years are 10 % and 2 % in 50 years. Each cell is a full probabilistic
calculation, so start with a coarse grid.
"""

from __future__ import annotations

import numpy as np

from ...base.errors import InputError
from ...geo.crs import WGS84
from ...geo.raster import Extent
from ...hazard.hazard_curves import DesignHazard
from ...hazard.tree_mean import TreeMean
from ...shaking.measures import unit_of
from ..shaking.inputs.faults import FAULTS
from ..shaking.inputs.ground_motion import Vs30Keys
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import Grid, GridOutput
from ..spec.parameters import Area, Group, Number, on, without
from ..spec.running import RunnerKeys
from .inputs import hazard as reading
from .inputs.hazard import RETURN_PERIODS, CurveKeys
from .inputs.source_tree import model_positions
from .inputs.sources import SourceKeys
from .probabilistic_hazard import solve_by_block, warn_of_gaps

DEFAULT_CELLS_ACROSS = 60
MAX_SITES = 1_000_000
NO_SOURCES = "There is no source of earthquakes. Give FAULTS, AREAS, POINTS or a SOURCE_MODEL."


class Keys(Group):
    EXTENT = Area("Extent (blank: that of the sources)")
    CELL_SIZE = Number(
        f"Cell size (m; blank: {DEFAULT_CELLS_ACROSS} cells across)", low=1, high=1e6
    )
    hazard = reading.HazardKeys
    vs30 = on(None, Vs30Keys)
    curves = without(CurveKeys, CurveKeys.CODE_VALUE)
    runner = RunnerKeys


OUTPUTS = (GridOutput("OUTPUT", "Hazard map"),)


def run(inputs: Inputs) -> Result:
    imts, periods = reading.read_measures(inputs[CurveKeys.IMTS]), inputs[RETURN_PERIODS]
    given = inputs[FAULTS], inputs[SourceKeys.AREAS], inputs[SourceKeys.POINTS]
    layers = [layer for layer in given if layer]
    crs, extent = (layers and layers[0].crs) or WGS84, inputs[Keys.EXTENT]
    if not extent:
        places = [*(layer.shapes.xy for layer in layers), *model_positions(inputs)]
        if not places:
            raise InputError(NO_SOURCES)
        extent = Extent.around(np.vstack(places), 10, crs)
    bands = [f"{imt}, {years:g} years" for imt in imts for years in periods]
    frame = extent.grid(inputs[Keys.CELL_SIZE], crs, len(bands), DEFAULT_CELLS_ACROSS, MAX_SITES)
    sites, unreached = reading.read_cells(inputs, frame), 0
    hazard = reading.read_hazard(inputs, imts, sites)
    design = DesignHazard(hazard, TreeMean(hazard.tree), inputs[CurveKeys.YEARS], periods)
    values = np.empty((len(imts), len(periods), len(sites.lonlat)), dtype=np.float32)
    for block, found in solve_by_block(inputs, design, sites, np.zeros(len(sites.lonlat), bool)):
        values[:, :, block] = found.values.transpose(2, 0, 1)
        unreached += int((~found.mean.any(axis=(1, 2))).sum())
    off_curve = np.isnan(values).any(axis=(0, 1)).sum() - unreached
    warn_of_gaps(inputs.feedback, unreached, off_curve, "cell")
    unit = unit_of(imts[0]) if len(set(map(unit_of, imts))) == 1 else ""
    grid = Grid(frame, values.reshape(-1, frame.rows, frame.columns), bands, unit)
    return Result({"OUTPUT": grid})


JOB = Job(
    "Hazard map",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "PSHA, raster, return period, 475 years",
    shown="FAULTS SLIP_RATE AREAS RATE B_VALUE MMAX SOURCE_MODEL MODEL_TREE MODELS VS30 "
    "VS30_RASTER IMTS RETURN_PERIODS EXTENT CELL_SIZE",
)
