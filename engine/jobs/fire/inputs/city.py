"""Reading the city that burns in a simulation: its buildings, residents and fire service."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ....base.arrays import Floats, Ints, sum_by
from ....base.feedback import Feedback, Progress
from ....fire.exposure.land import Land
from ....fire.spread.buildings import Buildings
from ....fire.spread.city import ENGINES_PER_FIRE, GAS_SHARE, City
from ....fire.wind import Winds
from ....geo.spatial import points_in_polygons
from ...spec.inputs import Inputs
from ...spec.parameters import Count, Group, folded
from .buildings import BuildingKeys, read_spread_model

LEAST_FLOOR_M2_PER_PERSON = 8.0
ADDRESS_REACH_M = 30.0  # an address is often drawn at the gate, not on the roof
NOTE = f"""
Buildings. Shaking starts fires in them by Hazus (Scawthorn 2009), of which {GAS_SHARE:g} are taken to
be from house gas. That was fitted to US earthquakes, and is 3 to 5 times low on Loma Prieta. A pipe
fire lights what gets 14.7 kW/m², which is unconfirmed. A building is put down to the pipes only if
it would have stood without their fires. {ENGINES_PER_FIRE} engines hold one fire.
"""


class CityKeys(Group):
    buildings = folded(BuildingKeys, BuildingKeys.BUILDINGS, BuildingKeys.FLOORS_FIELD)
    FIRE_ENGINES = Count(
        "Fire engines with water (0: nobody fights the fires)",
        0,
        low=0,
        high=100_000,
        advanced=True,
        note=NOTE,
    )


def read_city(
    inputs: Inputs, buildings: Buildings, land: Land, winds: Winds, progress: Progress
) -> City:
    strongest_ms, engines = float(winds.speed_ms.max()), inputs[CityKeys.FIRE_ENGINES]
    inputs.feedback.info(fire_service(engines))
    inputs.feedback.info("That a pipe fire lights buildings at 14.7 kW/m² is unconfirmed.")
    graph = buildings.graph(read_spread_model(inputs, strongest_ms), strongest_ms, progress)
    return City(buildings, graph, _residents(buildings, land, inputs.feedback), engines)


def fire_service(engines: int) -> str:
    if engines < ENGINES_PER_FIRE:
        return (
            f"Nobody fights the fires (FIRE_ENGINES is below {ENGINES_PER_FIRE}). That overstates the "
            "loss wherever engines and water are left."
        )
    return (
        f"{engines:,} engines hold {engines // ENGINES_PER_FIRE:,} fires to the buildings first lit: "
        "fires in buildings first, and then those of pipes. The rest spread freely."
    )


def _residents(buildings: Buildings, land: Land, feedback: Feedback) -> Floats:
    """The people of each polygon, shared among the buildings in it by their floor area.

    Those of a point live in the building that it is in or beside.
    """
    if not land.has_people:
        return np.empty((0, len(buildings)))
    building, home = points_in_polygons(
        buildings.center_m, land.home_polygons.on_map(buildings.plane)
    )
    people = land.people
    if land.points[1].size:
        point, at_point = _addresses(buildings, land, feedback)
        building, home = np.append(building, at_point), np.append(home, land.homes.count + point)
        people = np.hstack([people, land.points[1]])
    floor_m2 = buildings.floor_m2[building]
    per_m2 = people / np.maximum(sum_by(home, floor_m2, people.shape[1]), 1e-9)
    # A polygon that the footprints cover only in part would put all its people into those few.
    capped = np.minimum(per_m2, 1 / LEAST_FLOOR_M2_PER_PERSON)
    residents = np.array([sum_by(building, row[home] * floor_m2, len(buildings)) for row in capped])
    left_out = ((per_m2 - capped)[:, home] @ floor_m2).max()
    feedback.info(f"The buildings hold {residents.sum(axis=1).max():,.0f} residents.")
    if left_out > 0.05 * residents.sum(axis=1).max():
        feedback.warn(
            f"{left_out:,.0f} people are not counted as residents, since they would have under "
            f"{LEAST_FLOOR_M2_PER_PERSON:g} m² of floor each. Check the floors, and that BUILDINGS "
            "covers the polygons of people whole."
        )
    outside = 1 - len(np.unique(building)) / buildings.footprints.present.sum()
    if outside > 0.05:
        feedback.warn(
            f"{100 * outside:.0f} % of the buildings are outside the people's data, and have no residents."
        )
    return residents


def _addresses(buildings: Buildings, land: Land, feedback: Feedback) -> tuple[Ints, Ints]:
    """(point, building) pairs."""
    lonlat, people = land.points
    xy, footprints = buildings.plane.points_to_map(lonlat), buildings.on_map
    point, building = points_in_polygons(xy, footprints)
    outside = np.setdiff1d(np.arange(len(xy)), point)
    walls = footprints.divided(ADDRESS_REACH_M / 10)
    away, vertex = cKDTree(walls.xy, balanced_tree=False).query(xy[outside])
    is_near = away <= ADDRESS_REACH_M * buildings.plane.scale(lonlat[outside, 1])
    in_town = ((xy >= walls.xy.min(axis=0)) & (xy <= walls.xy.max(axis=0))).all(axis=1)
    unhoused = people[:, outside[~is_near & in_town[outside]]].sum(axis=1).max()
    if unhoused > 0.05 * people[:, in_town].sum(axis=1).max():
        feedback.warn(
            f"{unhoused:,.0f} people are at points over {ADDRESS_REACH_M:g} m from any building, "
            "and are not counted as residents. Check that BUILDINGS is complete."
        )
    beside = walls.owner[walls.vertex_parts()[vertex[is_near]]]
    return np.append(point, outside[is_near]), np.append(building, beside)
