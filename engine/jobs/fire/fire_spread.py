"""Gives each building its cluster, and the minute at which fire from your ignitions reaches it.

A cluster is the buildings that gaps of at most GAP join: what one unfought fire can burn in weak
wind. Strong wind carries fire over wider gaps, into other clusters. Nobody fights the fires.

The result is styled by the time of arrival. To play it, open the Temporal Controller, turn on
animated navigation and set it to the full range; the earthquake is at midnight. If you open the file
later, load its .qml style again, since QGIS turns a layer's time off as it opens it.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Ints
from ...base.errors import InputError
from ...base.feedback import span
from ...fire.spread.buildings import Buildings
from ...geo.layer import POINTS, POLYGONS, Layer
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import Table, TableOutput, ValueOutput, whole_numbers
from ..spec.parameters import REQUIRED, Group, Number, Source, with_default, without
from .inputs.buildings import BuildingKeys, read_buildings, read_spread_model
from .inputs.wind import WindKeys


class Keys(Group):
    BUILDINGS = with_default(BuildingKeys.BUILDINGS, REQUIRED)
    IGNITIONS = Source("Ignitions (blank: only the clusters)", kind=POINTS)
    wind_speed = WindKeys.WIND_SPEED
    WIND_FROM = Number("Wind from (degrees from true north)", 270.0, low=0, high=360)
    buildings = without(BuildingKeys, BuildingKeys.BUILDINGS)


OUTPUTS = (
    TableOutput("OUTPUT", "Fire spread", kind=POLYGONS),
    ValueOutput("BUILDINGS_BURNED", "Buildings burned"),
    ValueOutput("FLOOR_BURNED", "Floor area burned (m²)"),
)
LEAST_REACH_M = 12.0  # of an ignition point beside its building


def run(inputs: Inputs) -> Result:
    layer, progress, wind_ms = (
        inputs[Keys.BUILDINGS],
        inputs.feedback.progress,
        inputs[WindKeys.WIND_SPEED],
    )
    buildings, model = read_buildings(inputs), read_spread_model(inputs, wind_ms)
    points = inputs[Keys.IGNITIONS]
    lit = (
        _lit(points, buildings, max(model.gap_m, LEAST_REACH_M))
        if points
        else np.empty(0, dtype=int)
    )
    graph = buildings.graph(model, wind_ms * bool(points), span(progress, 0, 0.9))
    wind = np.array([wind_ms]), np.array([inputs[Keys.WIND_FROM] + 180])
    burned = graph.spread((0 * lit, lit), *wind, progress=span(progress, 0.9, 1))
    minutes = np.full(len(buildings), np.nan)
    minutes[burned.building] = burned.minutes.round(2)
    floor_m2 = float(buildings.floor_m2[burned.building].sum())
    inputs.feedback.info(
        f"In {model.hours:g} hours {len(burned.building):,} buildings burn, "
        f"with {floor_m2:,.0f} m² of floors."
    )
    # Numbered by their first building. One that cannot burn is a cluster of its own.
    _, first, cluster, size = np.unique(
        graph.cluster, return_index=True, return_inverse=True, return_counts=True
    )
    unknown = np.where(layer.shapes.present, 0, np.nan)
    columns = {
        "cluster": whole_numbers(np.argsort(np.argsort(first))[cluster] + 1 + unknown),
        "clust_size": whole_numbers(size[cluster] + unknown),
        "arrive_min": minutes,
        "floor_m2": buildings.floor_m2 + unknown,
    }
    return Result(
        {
            "OUTPUT": Table(columns, layer, aliases={"cluster": "Cluster"}),
            "BUILDINGS_BURNED": len(burned.building),
            "FLOOR_BURNED": floor_m2,
        }
    )


def _lit(points: Layer, buildings: Buildings, within_m: float) -> Ints:
    lit, feature = buildings.nearest(points.shapes.xy, within_m), points.shapes.owner
    if (lit < 0).all():
        raise InputError(
            f"No point of '{points.name}' is on or within {within_m:g} m of a building. Move them onto "
            "buildings, and check the CRS of both layers."
        )
    for chosen, problem in (
        (lit < 0, f"more than {within_m:g} m from any building"),
        ((lit >= 0) & ~buildings.combustible[lit], "at a building that cannot burn"),
    ):
        points.warn(
            np.isin(np.arange(len(points)), feature[chosen]), f"{problem}, so no fire starts."
        )
    return lit[lit >= 0]


JOB = Job(
    "Fire spread",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "buildings, conflagration, Hamada, urban fire, cluster, time",
    shown="BUILDINGS FLOORS_FIELD COMBUSTIBLE_FIELD IGNITIONS WIND_SPEED WIND_FROM GAP HOURS",
)
