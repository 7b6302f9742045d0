"""Shows how the fire risks will read your layers, in a few seconds and without a simulation.

It lists the km of pipe by material, by your own word for it and by pressure, the people, what is
assumed where a field is blank, and how much of the pipe the other layers cover. The log has the
warnings that a run would give about the same layers. The earthquake may be left out.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...base.arrays import Bools, Floats, Ints
from ...base.feedback import no_progress
from ...base.units import PA_PER_BAR
from ...gas import materials
from ...gas.pipes import Pipes
from ...geo import earth
from ...geo.segments import Segments
from ...geo.shapes import Shapes
from ...geo.spatial import points_in_polygons
from ...shaking.measures import PGV
from ..gas.inputs.material_words import material_words
from ..gas.inputs.network import NetworkKeys
from ..gas.inputs.pipes import (
    ASSUMED_DIAMETER_MM,
    ASSUMED_PRESSURE_PA,
    DIAMETER_MM,
    PIPES,
    PRESSURE_PA,
    MaterialKeys,
    PipeKeys,
    read_pipes,
)
from ..shaking.inputs import earthquakes
from ..shaking.inputs.earthquakes import QuakeKeys
from ..shaking.inputs.ground_motion import Vs30Keys, read_vs30
from ..shaking.inputs.shaking_rasters import has_rasters
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import Table, TableOutput
from ..spec.parameters import Group, folded, on
from .inputs.buildings import BuildingKeys, read_buildings
from .inputs.land import LandKeys, people_fields, read_land
from .inputs.population_raster import Reach
from .inputs.study import read_pressures

MATERIAL, WORD, PRESSURE, PEOPLE, ASSUMED, COVER, SHAKING = (
    "material",
    "word",
    "pressure",
    "people",
    "assumed",
    "cover",
    "shaking",
)
HEADINGS = {
    MATERIAL: "Pipe by material",
    PRESSURE: "Pipe by pressure",
    PEOPLE: "People and buildings",
    ASSUMED: "Assumed where nothing is given",
    COVER: "Pipe that other layers do not cover",
    SHAKING: "Strongest median PGV on the pipes",
}
PRESSURE_CLASSES_BAR = (0.1, 1, 7, 16, 40)
NEAR_M = 500.0  # about the reach of the largest fires
MOST_SCENARIOS = 10


class Keys(Group):
    pipes = PipeKeys
    shaking = on("PIPES", earthquakes.SHAKING)
    land = LandKeys
    buildings = BuildingKeys
    network = folded(NetworkKeys)


OUTPUTS = (TableOutput("OUTPUT", "What was understood", located=False),)


class Fact(NamedTuple):
    topic: str
    item: str
    value: float
    unit: str = "km"
    note: str = ""


def run(inputs: Inputs) -> Result:
    pipes = read_pipes(inputs, pressure_is_stated=not inputs[NetworkKeys.SOURCES])
    facts = [
        *_materials(inputs, pipes),
        *_pressures(inputs, pipes),
        *_assumed(inputs, pipes.segments),
        *_land(inputs, pipes.segments),
        *_shaking(inputs, pipes.segments),
    ]
    columns = {name: np.array(values) for name, values in zip(Fact._fields, zip(*facts))}
    return Result({"OUTPUT": Table(columns)})


def _km_by(kind: Ints, segments: Segments) -> list[tuple[int, float]]:
    return [(own, km) for own, km in enumerate(np.bincount(kind, segments.length_km)) if km]


def _materials(inputs: Inputs, pipes: Pipes) -> Iterator[Fact]:
    for kind, km in _km_by(pipes.material[pipes.segments.pipe], pipes.segments):
        yield Fact(MATERIAL, materials.MATERIALS[kind], km)
    unnamed_km = pipes.segments.length_km.sum()
    if field := inputs[MaterialKeys.MATERIAL_FIELD]:
        given = inputs[MaterialKeys.DAMAGE_MODEL], inputs[MaterialKeys.MATERIAL_MAP]
        words = material_words(inputs[PIPES], field, *given)
        yield from (Fact(WORD, own.word, own.km, note=own.material or "") for own in words)
        unnamed_km = sum(own.km for own in words if not own.material)
    if unnamed_km:
        yield Fact(ASSUMED, "Material", unnamed_km, note=inputs[MaterialKeys.MATERIAL])


def _pressures(inputs: Inputs, pipes: Pipes) -> Iterator[Fact]:
    highest_bar = read_pressures(inputs, pipes, no_progress)[0].max(axis=0) / PA_PER_BAR
    limits = PRESSURE_CLASSES_BAR
    names = [
        "no gas",
        f"up to {limits[0]:g} bar",
        *(f"{low:g} to {high:g} bar" for low, high in zip(limits, limits[1:])),
        f"over {limits[-1]:g} bar",
    ]
    for kind, km in _km_by(np.searchsorted([0, *limits], highest_bar.round(9)), pipes.segments):
        yield Fact(PRESSURE, names[kind], km)


def _assumed(inputs: Inputs, segments: Segments) -> Iterator[Fact]:
    layer = inputs[PIPES]
    quantities = {"Diameter": (DIAMETER_MM, ASSUMED_DIAMETER_MM)}
    if not inputs[NetworkKeys.SOURCES]:
        quantities["Pressure"] = PRESSURE_PA, ASSUMED_PRESSURE_PA
    for name, (quantity, assumed) in quantities.items():
        unit, constant = inputs[quantity.unit], inputs[quantity.constant]
        values = quantity.stated(inputs, layer) * quantity.units[unit]
        is_given = (values >= quantity.valid[0]) & (values <= quantity.valid[1])
        if km := segments.length_km[~is_given[segments.pipe]].sum():
            used = assumed / quantity.units[unit] if constant is None else constant
            yield Fact(ASSUMED, name, km, note=f"{used:.4g} {unit}")


def _land(inputs: Inputs, segments: Segments) -> Iterator[Fact]:
    fields = people_fields(inputs)
    land = read_land(inputs, fields, Reach(segments.middle, NEAR_M))
    raster, population = inputs[LandKeys.POPULATION_RASTER], inputs[LandKeys.POPULATION]
    for period, people in zip(fields or ["All"], land.people):
        yield Fact(
            PEOPLE, period, people.sum(), "people", f"within about {NEAR_M:g} m" * bool(raster)
        )
    if not land.has_people:
        yield Fact(PEOPLE, "People", np.nan, "", "unknown")
    covers = []
    if landuse := inputs[LandKeys.LANDUSE]:
        covers.append((landuse.name, land.parcels))
    if (homes := raster or population) and len(land.home_polygons.xy):
        covers.append((homes.name, land.home_polygons))
    for name, polygons in covers:
        yield _uncovered(name, ~_is_near(segments.middle, polygons), segments)
    if layer := inputs[BuildingKeys.BUILDINGS]:
        buildings = read_buildings(inputs)
        yield Fact(PEOPLE, layer.name, int(layer.shapes.present.sum()), "buildings")
        yield _uncovered(
            layer.name, earth.nearest_m(segments.middle, buildings.lonlat) > NEAR_M, segments
        )


def _is_near(lonlat: Floats, polygons: Shapes) -> Bools:
    """Pipes lie under streets, between the parcels."""
    polygons = polygons.near_longitude(lonlat[0, 0])
    lonlat = Shapes.points(lonlat).near_longitude(lonlat[0, 0]).xy
    is_near = earth.nearest_m(lonlat, polygons.divided_m(NEAR_M / 5).xy) < NEAR_M / 5
    is_near[points_in_polygons(lonlat, polygons)[0]] = True
    return is_near


def _uncovered(name: str, is_outside: Bools, segments: Segments) -> Fact:
    return Fact(COVER, name, segments.length_km[is_outside].sum())


def _shaking(inputs: Inputs, segments: Segments) -> Iterator[Fact]:
    vs30_ms = read_vs30(inputs, segments.middle, inputs[PIPES], segments.pipe)
    if raster := inputs[Vs30Keys.VS30_RASTER]:
        yield _uncovered(raster.name, ~(raster.sample(segments.middle) > 0), segments)
    elif not (inputs[Vs30Keys.VS30_FIELD] or has_rasters(inputs)):
        yield Fact(ASSUMED, "Vs30", segments.length_km.sum(), note=f"{inputs[Vs30Keys.VS30]:g} m/s")
    quakes = QuakeKeys.EPICENTERS, QuakeKeys.faults, QuakeKeys.RUPTURE
    if not (any(inputs[key] for key in quakes) or has_rasters(inputs)):
        return
    for scenario in earthquakes.read_scenarios(inputs)[:MOST_SCENARIOS]:
        sites = segments.middle, vs30_ms
        shaking = earthquakes.checked_shaking(
            inputs, scenario, sites, [PGV], inputs.feedback.progress
        )
        pgv_cms = shaking.median(PGV)
        yield Fact(SHAKING, scenario.name, np.fmax.reduce(pgv_cms), "cm/s")
        if np.isnan(pgv_cms).any():
            yield _uncovered(f"Shaking of {scenario.name}", np.isnan(pgv_cms), segments)


JOB = Job(
    "Check gas inputs",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "gas, pipeline, validate, materials, people",
    shown="ASSUMPTIONS PIPES DIAMETER_FIELD DIAMETER_UNIT PRESSURE_FIELD PRESSURE PRESSURE_UNIT "
    "MATERIAL_FIELD EPICENTERS MAGNITUDE_FIELD MAGNITUDE FAULTS VS30 LANDUSE LANDUSE_FIELD "
    "POPULATION_FIELD",
)
