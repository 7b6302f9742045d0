"""The zones of a fire, as ellipses with one axis along the wind."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...base.arrays import Floats
from ...base.feedback import Progress, no_progress
from ...base.units import PA_PER_PSI
from ...gas import release
from ...geo import earth
from ...geo.shapes import Shapes
from ...geo.wkb import SHELL
from ...parallel.chunks import Runner, Threads
from . import blast, harm, shelter
from .contours import RAYS_FOR_LEVEL, RAYS_FOR_UPRIGHT, Target, heat_ellipses
from .flame import jet_flames
from .weather import Weather

HEAT_KWM2 = {"heat_4": 4.0, "heat_12.5": 12.5, "heat_37.5": 37.5}
LETHALITY = {"death_1": 0.01, "death_10": 0.1, "death_50": 0.5, "death_90": 0.9, "death_99": 0.99}
BLAST = "blast_2psi"
ZONES = (*HEAT_KWM2, "death_1", "death_10", "death_99", BLAST)
HOUSES_IGNITE = "heat_14.7"
CONTOURS = (*ZONES, "death_50", "death_90", HOUSES_IGNITE)  # the last three are not mapped
DEATH_WEIGHTS = dict(zip(LETHALITY, harm.lethality_weights(np.array(list(LETHALITY.values())))))

RECEIVER_HEIGHT_M = 1.5
# The hole's angle above the downwind horizontal, its height, and whether the flame lifts off.
# The two free jets are as in HyRAM's comparisons.
JETS = {"horizontal": (0.0, 1.0, True), "vertical": (90.0, 0.0, True), "crater": (90.0, 0.0, False)}
OUTLINE_VERTICES = 72
RELEASES_PER_CHUNK = 64


@dataclass(frozen=True)
class FireModel:
    weather: Weather = field(default_factory=Weather)
    jet: str = "horizontal"
    discharge_coefficient: float = 0.62
    exposure_s: float = 20.0
    probit: str = "tsao_perry"
    flame_mach: float = blast.flame_mach("high", "open")
    matches_area: bool = False  # else an ellipse has its contour's greatest width
    mains: release.Mains | None = None  # None: they flow as transmission lines do

    @property
    def thresholds_kwm2(self) -> dict[str, float]:
        lethal = harm.lethal_flux_kwm2(list(LETHALITY.values()), self.exposure_s, self.probit)
        lethality = dict(zip(LETHALITY, lethal.tolist()))
        return {**HEAT_KWM2, **lethality, HOUSES_IGNITE: shelter.HOUSE_IGNITES_KWM2}

    def flow_kgs(self, hole_mm: Floats, diameter_mm: Floats, pressure_pa: Floats) -> Floats:
        """A hole of NaN is a break."""
        temperature_k = self.weather.temperature_k
        flow_kgs = np.where(
            np.isnan(hole_mm),
            release.break_flow_kgs(diameter_mm, pressure_pa, temperature_k),
            release.hole_flow_kgs(hole_mm, pressure_pa, temperature_k, self.discharge_coefficient),
        )
        if self.mains is None:
            return flow_kgs
        return np.fmin(flow_kgs, self.mains.delivery_kgs(diameter_mm, pressure_pa, temperature_k))


@dataclass(frozen=True)
class Footprints:
    """Ellipses as (contours, releases), in `CONTOURS` order. Unreached ones have zero axes."""

    along_m: Floats
    across_m: Floats
    shift_m: Floats
    flow_kgs: Floats  # per release
    flame_m: Floats
    wind_ms: Floats
    indoor_weights: Floats  # (contours, releases), as `DEATH_WEIGHTS` are for people outdoors

    @classmethod
    def concatenate(cls, parts: Sequence[Footprints]) -> Footprints:
        return cls(*(np.hstack(own) for own in zip(*(vars(part).values() for part in parts))))

    def death_weights(self, indoor_share: float) -> dict[str, Floats]:
        """Per release, of the contours that count: deaths are their sum times the people inside."""
        weights = {
            name: (1 - indoor_share) * DEATH_WEIGHTS.get(name, 0) + indoor_share * indoors
            for name, indoors in zip(CONTOURS, self.indoor_weights)
        }
        return {name: own for name, own in weights.items() if own.any()}


def footprints(
    model: FireModel,
    flow_kgs: Floats,
    pressure_pa: Floats,
    runner: Runner | None = None,
    progress: Progress = no_progress,
) -> Footprints:
    along_m, across_m, shift_m = ellipses = np.zeros((3, len(CONTOURS), len(flow_kgs)))
    flame_m = np.zeros(len(flow_kgs))
    burning = np.flatnonzero(flow_kgs > 0)
    flames = jet_flames(flow_kgs[burning], pressure_pa[burning], model.weather, *JETS[model.jet])
    flame_m[burning] = flames.length_m

    thresholds = model.thresholds_kwm2
    rows = np.array([CONTOURS.index(name) for name in thresholds])[:, None]
    flux_kwm2 = np.array(list(thresholds.values()))
    rays = RAYS_FOR_UPRIGHT if JETS[model.jet][0] else RAYS_FOR_LEVEL
    target = Target(
        model.weather, flux_kwm2, RECEIVER_HEIGHT_M, rays if model.matches_area else None
    )
    chunks = [slice(i, i + RELEASES_PER_CHUNK) for i in range(0, len(burning), RELEASES_PER_CHUNK)]
    results = (runner or Threads()).map(
        heat_ellipses, target, [flames[c] for c in chunks], progress
    )
    for chunk, result in zip(chunks, results):
        ellipses[:, rows, burning[chunk]] = result

    row = CONTOURS.index(BLAST)
    along_m[row, burning], shift_m[row, burning] = _blast_circle(model, flow_kgs[burning])
    across_m[row] = along_m[row]

    indoors, ascending = np.zeros(along_m.shape), np.argsort(flux_kwm2)
    radius_m = np.sqrt(along_m * across_m)[rows[ascending], burning]
    indoors[rows[ascending], burning] = shelter.indoor_weights(
        flux_kwm2[ascending], radius_m, flames.emissive_kwm2
    )
    wind_ms = np.full(len(flow_kgs), model.weather.wind_ms)
    return Footprints(along_m, across_m, shift_m, flow_kgs, flame_m, wind_ms, indoors)


def _blast_circle(model: FireModel, flow_kgs: Floats) -> tuple[Floats, Floats]:
    """Where the sphere of 2 psi cuts the receivers' height: its radius and its shift."""
    angle_deg, height_m, _ = JETS[model.jet]
    center_m = blast.cloud_center_m(flow_kgs)
    rise_m = height_m + center_m * np.sin(np.radians(angle_deg)) - RECEIVER_HEIGHT_M
    radius_m = blast.blast_radius_m(flow_kgs, model.flame_mach, 2 * PA_PER_PSI)
    shift_m = center_m * np.cos(np.radians(angle_deg)).round(12)
    return np.sqrt(np.maximum(radius_m**2 - rise_m**2, 0)), shift_m


def outlines(
    lonlat: Floats, along_m: Floats, across_m: Floats, shift_m: Floats, wind_to_deg: float
) -> Shapes:
    """Polygons with the area of their ellipses."""
    if not len(lonlat):
        return Shapes.uniform(np.empty((0, 4, 2)), SHELL)
    plane = earth.Mercator.around(lonlat, wind_to_deg)
    turn = 2 * np.pi / OUTLINE_VERTICES
    angle = turn * (np.arange(OUTLINE_VERTICES + 1) % OUTLINE_VERTICES)
    stretch = np.sqrt(turn / np.sin(turn))
    x = shift_m[:, None] + stretch * along_m[:, None] * np.cos(angle)
    y = stretch * across_m[:, None] * np.sin(angle)
    offsets = np.stack([x, y], axis=-1) * plane.scale(lonlat[:, 1])[:, None, None]
    rings = Shapes.uniform(plane.points_to_map(lonlat)[:, None] + offsets, SHELL)
    return rings.transformed(plane.to_lonlat)
