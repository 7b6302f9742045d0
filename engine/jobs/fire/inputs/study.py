"""Setting up what follows an earthquake on a gas network, from the user's inputs."""

from __future__ import annotations

import numpy as np

from ....base import text
from ....base.arrays import Floats
from ....base.errors import InputError
from ....base.feedback import Progress, Weight, span
from ....fire.exposure.model import ExposureModel
from ....fire.flames import releases
from ....fire.flames.zones import ZONES
from ....fire.simulation.consequences import Consequences, Replacement
from ....fire.simulation.totals import BY_ZONE
from ....gas import materials, release
from ....gas.pipes import Pipes, Stretches
from ....gas.supply import Supply
from ....geo import earth
from ....geo.segments import SEGMENT_M
from ....parallel.chunks import Threads
from ...gas.gas_flow import solve_periods
from ...gas.inputs.network import NetworkKeys, read_system
from ...gas.inputs.pipes import PIPES, REPLACEMENT_MATERIAL, MaterialKeys, read_pipes
from ...gas.pipe_damage import ShakenPipes
from ...shaking.inputs.ground import GroundKeys, PipeGroundKeys
from ...spec.inputs import Inputs
from ...spec.parameters import Choice, Condition, Flag, Group, Number, folded
from ...spec.running import SEED, RunnerKeys
from .buildings import BuildingKeys, read_buildings
from .city import CityKeys, read_city
from .fire import FireKeys, IgnitionKeys, read_fire_model, read_ignition
from .land import LandKeys, people_fields, read_land
from .population_raster import Reach
from .shelter import INDOOR_SHARE, read_indoor_shares
from .valves import ValveKeys, read_valves
from .wind import read_winds

MAX_ITERATIONS = 1_000_000
OVERLAP_SHARE_TO_WARN = 0.001


class StudyKeys(Group):
    land = LandKeys
    indoor_share = INDOOR_SHARE
    city = CityKeys
    valves = ValveKeys
    fire = FireKeys
    ignition = IgnitionKeys
    RETROFIT = Flag("Compare with ductile replacement")
    RETROFIT_FILTER = Condition("Pipes to replace (blank: all)", parent="PIPES")
    replacement_material = REPLACEMENT_MATERIAL
    pipe_ground = folded(
        PipeGroundKeys,
        GroundKeys.LIQUEFACTION,
        GroundKeys.LIQUEFACTION_FIELD,
        GroundKeys.FAULT_OFFSET,
    )
    network = folded(NetworkKeys)
    ZONE = Choice(
        "Zone for the people per pipe and per polygon", ZONES[0], options=ZONES, advanced=True
    )
    STRETCH_LENGTH = Number(
        "Length of the stretches of pipe (m)", 500.0, low=SEGMENT_M, high=1e6, advanced=True
    )
    seed = SEED
    runner = RunnerKeys


class FireStudy:
    def __init__(self, inputs: Inputs, progress: Progress) -> None:
        self.inputs = inputs
        self.pipes = read_pipes(inputs, pressure_is_stated=not inputs[NetworkKeys.SOURCES])
        segments = self.pipes.segments
        self.pressure_pa, supply, demand_periods = read_pressures(
            inputs, self.pipes, span(progress, 0, 0.1)
        )
        self.valves = read_valves(inputs, self.pipes, self.pressure_pa, supply)
        periods, fields = _match_periods(demand_periods, people_fields(inputs))
        fire_model, self.winds = read_fire_model(inputs), read_winds(inputs)
        self.shaken = ShakenPipes(inputs, self.pipes)
        self.stretches = Stretches.along(segments, inputs[StudyKeys.STRETCH_LENGTH] / 1000)
        self.releases = releases.tabulate(
            fire_model,
            self.pipes.diameter_mm[segments.pipe],
            self.pressure_pa,
            self.winds.class_speeds_ms,
            Threads(inputs[RunnerKeys.THREADS]),
            span(progress, 0.2, 0.5),
        )
        zones = self.releases.footprints
        reach_m = (np.abs(zones.shift_m) + np.maximum(zones.along_m, zones.across_m)).max()
        buildings = read_buildings(inputs) if inputs[BuildingKeys.BUILDINGS] else None
        near = Reach(segments.middle, reach_m + SEGMENT_M)
        self.land = read_land(
            inputs, fields, near.with_points(buildings.lonlat) if buildings else near
        )
        self.city = (
            read_city(inputs, buildings, self.land, self.winds, span(progress, 0.5, 0.8))
            if buildings
            else None
        )
        to_deg = self.winds.fixed_to_deg
        self.plane = earth.Mercator.around(segments.middle, 90 if to_deg is None else to_deg)
        exposure = ExposureModel(
            land=self.land,
            footprints=self.releases.footprints,
            plane=self.plane,
            sites=segments.middle,
            margin_m=SEGMENT_M,
            mapped_zone=inputs[StudyKeys.ZONE],
            indoor_shares=read_indoor_shares(inputs, periods, fire_model.jet)
            if self.land.has_people
            else [0],
            by_parcel=inputs.wants("OUTPUT_LANDUSE") and bool(inputs[LandKeys.LANDUSE]),
            progress=span(progress, 0.8, 1),
        )
        self.consequences = Consequences(
            pipes=self.pipes,
            stretch=self.stretches.of_segment,
            releases=self.releases,
            winds=self.winds,
            ignition=read_ignition(inputs),
            exposure=exposure,
            periods=periods,
            replacement=self._replacement(),
            supply=supply,
            city=self.city,
            valves=self.valves,
            credits_stretches=inputs.wants("OUTPUT_STRETCHES", "OUTPUT_REPORT"),
            credits_pipes=inputs.wants("OUTPUT_PIPES"),
        )
        self._check_overlaps()

    @property
    def impact_radius_m(self) -> Floats:
        """Of each pipe, at its highest pressure."""
        highest_pa = np.zeros(len(self.pipes.diameter_mm))
        np.maximum.at(highest_pa, self.pipes.segments.pipe, self.pressure_pa.max(axis=0))
        radius_m = release.impact_radius_m(self.pipes.diameter_mm, highest_pa)
        return np.where(self.inputs[PIPES].in_use, radius_m, np.nan)

    def key_of(self, metric: str) -> tuple[str, str]:
        """Of its series: in the chosen zone, or from all causes."""
        return metric, self.inputs[StudyKeys.ZONE] * (metric in BY_ZONE)

    def _replacement(self) -> Replacement:
        inputs, pipes, chosen = self.inputs, self.pipes, self.inputs[StudyKeys.RETROFIT_FILTER]
        new = np.full_like(pipes.material, materials.as_new(inputs[REPLACEMENT_MATERIAL]))
        before, after = (
            np.array(materials.factors(inputs[MaterialKeys.DAMAGE_MODEL], m, pipes.diameter_mm))
            for m in (pipes.material, new)
        )
        from_shaking, from_ground = after / before
        at_faults = materials.is_continuous(new) & ~materials.is_continuous(pipes.material)
        at_faults &= (
            self.shaken.vulnerability.has_offset and self.shaken.vulnerability.breaks_at_crossings
        )
        if not inputs[StudyKeys.RETROFIT]:
            if chosen is not None:
                inputs.feedback.warn(
                    "RETROFIT_FILTER plays no part unless RETROFIT is set.", Weight.MINOR
                )
            return Replacement(from_shaking, from_ground, at_faults, None)
        improves = (np.minimum(from_shaking, from_ground) < 1) | at_faults
        chosen = improves & (True if chosen is None else chosen)
        length_km = pipes.segments.length_km[chosen[pipes.segments.pipe]].sum()
        say = inputs.feedback.info if chosen.any() else inputs.feedback.warn
        say(
            f"The retrofit replaces {chosen.sum():,} pipes, {length_km:,.1f} km, that new pipe would improve."
        )
        return Replacement(from_shaking, from_ground, at_faults, chosen)

    def _check_overlaps(self) -> None:
        inputs, index = self.inputs, self.consequences.exposure.index
        power_lines = self.consequences.ignition.power_lines
        near = {
            LandKeys.LANDUSE: index.reaches_parcels,
            LandKeys.POPULATION: index.reaches_homes,
            IgnitionKeys.POWER_LINES: power_lines
            and np.any(power_lines.near(self.pipes.segments.middle, SEGMENT_M / 2)),
        }
        for key, is_near in near.items():
            if (layer := inputs[key]) and not is_near:
                inputs.feedback.warn(
                    f"'{layer.name}' and '{inputs[PIPES].name}' do not overlap: "
                    "check their positions and CRS.",
                    Weight.GRAVE,
                )
        if (raster := inputs[LandKeys.POPULATION_RASTER]) and not index.reaches_homes:
            inputs.feedback.warn(
                f"'{raster.name}' and '{inputs[PIPES].name}' do not overlap: check their positions and CRS.",
                Weight.GRAVE,
            )
        if index.overlap_share > OVERLAP_SHARE_TO_WARN:
            inputs.feedback.warn(
                f"The polygons of '{inputs.need(LandKeys.LANDUSE).name}' overlap by "
                f"{100 * index.overlap_share:.1f} % of their area near the pipes. That ground "
                "counts once, for the smaller polygon."
            )


def read_pressures(
    inputs: Inputs, pipes: Pipes, progress: Progress
) -> tuple[Floats, Supply | None, tuple[str, ...]]:
    """Gauge pressures as (periods, segments), the supply if there is a network, and its periods."""
    segments = pipes.segments
    if not inputs[NetworkKeys.SOURCES]:
        if inputs[NetworkKeys.DEMANDS]:
            raise InputError("DEMANDS needs SOURCES: without them the flow cannot be solved.")
        return pipes.pressure_pa[None, segments.pipe], None, ("",)
    inputs.feedback.info("Pressures come from the flow solution, not from the pipes' own.")
    system = read_system(inputs, segments, pipes.diameter_mm)
    network = system.network
    edge, share = network.locate(np.arange(len(segments)), 0.5)
    pressure_pa = [
        flow.gauge_along(network, edge, share) for flow in solve_periods(inputs, system, progress)
    ]
    consumers = system.at_nodes(system.consumers * (system.demand_kgs > 0))
    supply = Supply(network, network.taps[0], system.at_nodes(system.demand_kgs), consumers)
    return np.fmax(pressure_pa, 0.0), supply, system.periods


def _match_periods(demand: tuple[str, ...], people: list[str]) -> tuple[tuple[str, ...], list[str]]:
    """The periods' names and their fields of people: paired by name if they can be, else in order."""
    if len(people) < 2:
        return demand, people
    if len(demand) < 2:
        return tuple(people), people
    if len(demand) != len(people):
        raise InputError(
            f"There are {len(demand)} DEMAND_FIELDS but {len(people)} fields of people. Give one "
            "field of people, or one for each period."
        )
    by_key = {text.key(field): field for field in people}
    if by_key.keys() == set(map(text.key, demand)):
        return demand, [by_key[text.key(period)] for period in demand]
    return demand, people
