"""Maps the shaking at return periods, with a band for each measure and return period.

475 and 2,475 years are 10 % and 2 % in 50 years. Each cell is a full probabilistic
calculation, so start with a coarse grid.
"""

from __future__ import annotations

import numpy as np

from ...geo.raster import Extent
from ...hazard.probabilistic import Sites
from ...shaking.measures import unit_of
from ..shaking.inputs.faults import FAULTS
from ..shaking.inputs.ground_motion import Vs30Keys, check_ranges, read_vs30
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import Grid, GridOutput
from ..spec.parameters import Area, Group, Number, on
from ..spec.running import RunnerKeys
from .inputs import hazard as reading
from .inputs.hazard import IMTS, RETURN_PERIODS
from .inputs.sources import SourceKeys
from .probabilistic_hazard import solve_by_block, warn_of_gaps

DEFAULT_CELLS_ACROSS = 60
MAX_SITES = 1_000_000


class Keys(Group):
    EXTENT = Area("Extent (blank: that of the sources)")
    CELL_SIZE = Number(
        f"Cell size (m; blank: {DEFAULT_CELLS_ACROSS} cells across)", low=1, high=1e6
    )
    hazard = reading.HazardKeys
    vs30 = on(None, Vs30Keys)
    imts = reading.IMTS
    levels = reading.LEVELS
    years = reading.YEARS
    return_periods = reading.RETURN_PERIODS
    runner = RunnerKeys


def run(inputs: Inputs) -> Result:
    imts, periods = reading.read_measures(inputs[IMTS]), inputs[RETURN_PERIODS]
    hazard = reading.read_hazard(inputs, imts, np.empty(0))
    layers = [
        layer
        for layer in (inputs[FAULTS], inputs[SourceKeys.AREAS], inputs[SourceKeys.POINTS])
        if layer
    ]
    extent = inputs[Keys.EXTENT] or Extent.around(
        np.vstack([layer.shapes.xy for layer in layers]), 10, layers[0].crs
    )
    bands = [f"{imt}, {years:g} years" for imt in imts for years in periods]
    frame = extent.grid(
        inputs[Keys.CELL_SIZE], layers[0].crs, len(bands), DEFAULT_CELLS_ACROSS, MAX_SITES
    )
    lonlat = frame.centers(slice(None))
    sites = Sites(lonlat, read_vs30(inputs, lonlat))
    check_ranges(inputs, hazard.models, np.empty(0), sites.vs30_ms)
    values, unreached = np.empty((len(imts), len(periods), len(lonlat)), dtype=np.float32), 0
    for block, (rates, own_values) in solve_by_block(inputs, hazard, sites, periods):
        values[:, :, block] = own_values.transpose(2, 0, 1)
        unreached += int((~rates.any(axis=(0, 1, 3, 4))).sum())
    warn_of_gaps(inputs, unreached, np.isnan(values).any(axis=(0, 1)).sum() - unreached, "cell")
    return Result(
        {
            "OUTPUT": Grid(
                frame, values.reshape(-1, frame.rows, frame.columns), bands, unit_of(imts[0])
            )
        }
    )


JOB = Job(
    "Hazard map",
    __doc__,
    Keys,
    (GridOutput("OUTPUT", "Hazard map"),),
    run,
    "PSHA, raster, return period, 475 years",
)
