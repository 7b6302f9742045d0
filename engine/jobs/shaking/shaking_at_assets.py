"""Adds the median shaking of each scenario to the features of any layer.

PGA and SA are in g, PGV in cm/s and distances in km. MMI follows from PGV by Worden et al.
(2012). Several models give their weighted geometric mean. A line is rated at its middle and a
polygon at its center; for pipes use Pipe damage, which integrates along them.
"""

from __future__ import annotations

import numpy as np

from ...base.feedback import step
from ...shaking.measures import PGA, PGV, field_name, mmi_from_pga, mmi_from_pgv, spectral
from ...shaking.scenarios import ModeledScenario
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.limits import require_scenario_rows
from ..spec.outputs import TableOutput
from ..spec.parameters import REQUIRED, Group, Numbers, Source, on
from ..spec.rows import Rows
from .inputs import earthquakes
from .inputs.ground_motion import read_vs30

DISTANCES = ("rjb_km", "rrup_km")


class Keys(Group):
    INPUT = Source("Assets", REQUIRED)
    shaking = on("INPUT", earthquakes.SHAKING)
    SA_PERIODS = Numbers(
        "Periods of SA to add (s), such as 0.3, 1.0", low=0.01, high=10, advanced=True
    )


def run(inputs: Inputs) -> Result:
    assets = inputs[Keys.INPUT]
    scenarios = earthquakes.read_scenarios(inputs)
    lonlat = assets.shapes.anchors()
    vs30_ms = read_vs30(inputs, lonlat, assets)
    periods = {field_name(imt): imt for imt in map(spectral, inputs[Keys.SA_PERIODS] or ())}
    require_scenario_rows(inputs, len(scenarios), assets, columns=7 + len(DISTANCES) + len(periods))
    rows = Rows(assets, aliases={field: f"{imt} (g)" for field, imt in periods.items()})
    for number, scenario in enumerate(scenarios):
        peaks = [imt for imt in (PGA, PGV) if scenario.has(imt)]
        if PGV not in peaks:
            inputs.feedback.warn("This shaking has no PGV, so pgv_cms is NULL and MMI is from PGA.")
        progress = step(inputs.feedback.progress, number, len(scenarios))
        shaking = earthquakes.checked_shaking(
            inputs, scenario, (lonlat, vs30_ms), [*peaks, *periods.values()], progress, DISTANCES
        )
        unknown = np.full(len(assets), np.nan)
        pga_g, pgv_cms = (shaking.median(imt) if imt in peaks else unknown for imt in (PGA, PGV))
        outside = np.isnan([shaking.median(imt) for imt in peaks]).any(axis=0)
        earthquakes.warn_outside(assets, outside)
        is_modeled = isinstance(scenario, ModeledScenario)
        rows.add(
            {
                "scenario": scenario.name,
                "mw": float(scenario.magnitude),
                "pga_g": pga_g,
                "pgv_cms": pgv_cms,
                "mmi": mmi_from_pgv(pgv_cms) if PGV in peaks else mmi_from_pga(pga_g),
                **{field: shaking.median(imt) for field, imt in periods.items()},
                **{name: shaking.distances[name] for name in DISTANCES},
                "vs30_ms": np.where(np.isnan(lonlat[:, 0]), np.nan, vs30_ms)
                if is_modeled
                else unknown,
                "pga_sigma": shaking.motions[PGA].sigma if is_modeled else unknown,
            }
        )
    return Result({"OUTPUT": rows.table()})


JOB = Job(
    "Shaking at assets",
    __doc__,
    Keys,
    (TableOutput("OUTPUT", "Shaking at assets"),),
    run,
    "PGA, PGV, SA, MMI, sites, ground motion",
    shown="INPUT EPICENTERS NAME_FIELD MAGNITUDE_FIELD MAGNITUDE REGION FAULTS SHAKEMAP MODELS "
    "VS30 VS30_RASTER SA_PERIODS",
)
