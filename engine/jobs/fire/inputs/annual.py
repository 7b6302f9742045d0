"""The parameters that only the annual risk has."""

from __future__ import annotations

from dataclasses import replace

from ....fire.simulation.annual import REPLICATES
from ....geo.layer import POINTS
from ...hazard.inputs import hazard as reading
from ...shaking.inputs.ground_motion import VARIABILITY, VS30_CLUSTERED
from ...spec.parameters import Area, Count, Field, Flag, Group, Number, Source, with_default
from .criterion import CriterionKeys
from .study import MAX_ITERATIONS

DEFAULT_CELL_M = 10.0


class AnnualKeys(Group):
    EARTHQUAKES = Count("Earthquakes to sample", 20_000, low=5 * REPLICATES, high=MAX_ITERATIONS)
    RETURN_PERIODS = with_default(reading.RETURN_PERIODS, "100, 475, 2475")
    EXTENT = Area("Extent of the individual risk (blank: the pipes within the land layer)")
    CELL_SIZE = Number(
        f"Its cell size (m; blank: {DEFAULT_CELL_M:g} if that fits)", low=2, high=1e5
    )
    ALL_WINDS = Flag("Individual risk for wind from all directions alike", False)
    criterion = CriterionKeys
    variability = replace(VARIABILITY, default=True, advanced=True)
    vs30_clustered = VS30_CLUSTERED
    max_distance = reading.MAX_DISTANCE
    magnitude_step = reading.MAGNITUDE_STEP
    SITES = Source("Sites at which to give the sampled shaking", kind=POINTS, advanced=True)
    NAME_FIELD = Field("Site name field", parent="SITES", advanced=True)
