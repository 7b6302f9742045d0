"""Splits the hazard at sites by magnitude, distance and epsilon, and finds what controls it.

Distance is to the rupture, in km. Epsilon is the number of sigmas by which the exceeding motion
lies above its median, and eps_mean is its mean; eps_needed is the mean number that just reaches the
level. The controlling earthquake is from the magnitude and distance bin that contributes most; its
layer serves as the epicenters of Gas fire risk.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.feedback import step
from ...geo.layer import POINTS
from ...geo.shapes import Shapes
from ...hazard.disaggregation import EPSILON_EDGES, Contributions, disaggregate
from ...hazard.exceedance import Sites
from ...hazard.probabilistic import Hazard
from ...hazard.return_periods import levels_at
from ...shaking import measures
from ..shaking.inputs.ground_motion import Vs30Keys
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.limits import require_rows
from ..spec.outputs import REPORT, Table, TableOutput, stack
from ..spec.parameters import Group, Number, on
from .inputs import hazard as reading

MAX_SITES = 1000
COLUMNS_PER_BIN = 100  # a bin has several rows, and keeps an example earthquake
MEANS = ("mw_mean", "r_mean_km", "eps_mean", "eps_needed")
LEVEL_TOLERANCE = 3e-4  # near the truncation, the rate changes a hundred times faster


class Keys(Group):
    sites = reading.SiteKeys
    hazard = reading.HazardKeys
    vs30 = on("SITES", Vs30Keys)
    imt = reading.IMT
    RETURN_PERIOD = Number("Return period (years)", 475.0, low=0.1, high=1e8)
    LEVEL = Number("Or a level (g, or cm/s for PGV)", low=1e-6, high=1e4)
    MAGNITUDE_BIN = Number("Magnitude bin", 0.5, low=0.1, high=2, advanced=True)
    DISTANCE_BIN = Number("Distance bin (km)", 10.0, low=1, high=200, advanced=True)


OUTPUTS = (
    TableOutput("OUTPUT", "Disaggregation", located=False),
    TableOutput("OUTPUT_SITES", "Mean earthquake at sites"),
    TableOutput("OUTPUT_EPICENTERS", "Controlling earthquakes", kind=POINTS),
    REPORT,
)


@dataclass(frozen=True)
class SiteShares:
    row: int
    name: str
    level: float
    found: Contributions

    @property
    def means(self) -> dict[str, float]:
        return dict(zip(MEANS, self.found.moments / self.found.total))


def run(inputs: Inputs) -> Result:
    layer = inputs[reading.SiteKeys.SITES]
    names, sites = reading.read_sites(inputs, layer)
    if len(layer) > MAX_SITES:
        raise InputError(
            f"Layer '{layer.name}' has {len(layer):,} sites; the limit is {MAX_SITES:,}. Select some."
        )
    imt = measures.parse(inputs[reading.IMT])
    steps = inputs[Keys.MAGNITUDE_BIN], inputs[Keys.DISTANCE_BIN]
    hazard, results = reading.read_hazard(inputs, [imt], sites), []
    for row in np.flatnonzero(layer.shapes.present):
        site = Sites(sites.lonlat[[row]], sites.vs30_ms[[row]])
        level = inputs[Keys.LEVEL] or _level(hazard, site, imt, inputs[Keys.RETURN_PERIOD])
        if level > 0:
            progress = step(inputs.feedback.progress, row, len(layer))
            found = disaggregate(hazard, site, imt, level, steps, progress)
            if found.total > 0:
                results.append(SiteShares(row, names[row], level, found))
                bins = sum(len(result.found.by_bin) for result in results) / len(results)
                require_rows(
                    bins * len(layer),
                    COLUMNS_PER_BIN,
                    "bins",
                    "Use fewer sites, or raise MAGNITUDE_BIN and DISTANCE_BIN.",
                )
    if not results:
        raise InputError(
            "No source reaches that level or return period at any site. Check that the layers overlap."
        )
    rows = [result.row for result in results]
    unreached = layer.shapes.present & ~np.isin(np.arange(len(layer)), rows)
    layer.warn(unreached, "no source reaches that level or return period.")

    quakes = [result.found.controlling() for result in results]
    epicenters = stack(
        {
            "name": f"{result.name}: {quake.source}",
            "site": result.name,
            "source": quake.source,
            "mw": quake.magnitude,
            "depth_km": quake.depth_km,
            "rake_deg": float(quake.rake_deg),
            "rrup_km": quake.distance_km,
            "region": quake.region,
        }
        for result, quake in zip(results, quakes)
    )
    at_sites = np.full((2 + len(MEANS), len(layer)), np.nan)
    at_sites.T[rows] = [(r.level, 1 / r.found.total, *r.means.values()) for r in results]
    means = dict(zip(("level", "return_yr", *MEANS), at_sites))
    points = Shapes.points(np.array([quake.lonlat for quake in quakes]))
    outputs = {
        "OUTPUT": Table(stack(block for result in results for block in _bins(result))),
        "OUTPUT_SITES": Table({"site": names, **means}, layer),
        "OUTPUT_EPICENTERS": Table(epicenters, shapes=points, kind=POINTS, crs=layer.crs),
    }
    return Result(outputs, (hazard, results))


def _level(hazard: Hazard, site: Sites, imt: str, return_period: float) -> float:
    """Of the weighted mean rate."""

    def rates_at(levels: Floats) -> Floats:
        return hazard.at_levels(levels).expected_rates(site)

    levels = hazard.levels[imt][None]
    return levels_at([return_period], levels, rates_at(levels), rates_at, LEVEL_TOLERANCE).item()


def _bins(result: SiteShares) -> list[dict[str, Any]]:
    steps = result.found.steps
    return [
        {
            "site": result.name,
            "mw_low": m * steps[0],
            "mw_high": (m + 1) * steps[0],
            "r_low_km": r * steps[1],
            "r_high_km": (r + 1) * steps[1],
            "eps_low": EPSILON_EDGES[:-1][rates > 0],
            "eps_high": EPSILON_EDGES[1:][rates > 0],
            "rate": rates[rates > 0],
            "share": rates[rates > 0] / result.found.total,
        }
        for (m, r), rates in sorted(result.found.by_bin.items())
    ]


JOB = Job(
    "Disaggregation",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "deaggregation, controlling earthquake, scenario, epsilon",
    shown="SITES NAME_FIELD FAULTS SLIP_RATE AREAS RATE B_VALUE MMAX SOURCE_MODEL MODELS VS30 "
    "VS30_RASTER IMT RETURN_PERIOD LEVEL",
)
