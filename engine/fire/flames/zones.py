"""The zones of a fire, as ellipses with one axis along the wind."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...base.arrays import Floats
from ...base.feedback import Progress, no_progress
from ...base.units import PA_PER_PSI
from ...gas import release
from ...geo import earth
from ...geo.shapes import SHELL, Shapes
from ...parallel.chunks import Runner, Threads
from . import blast, harm
from .contours import heat_ellipses
from .flame import jet_flames
from .weather import Weather

HEAT_KWM2 = {"heat_4": 4.0, "heat_12.5": 12.5, "heat_37.5": 37.5}
LETHALITY = {"death_1": 0.01, "death_10": 0.1, "death_50": 0.5, "death_90": 0.9, "death_99": 0.99}
BLAST = "blast_2psi"
ZONES = (*HEAT_KWM2, "death_1", "death_10", "death_99", BLAST)
CONTOURS = (*ZONES, "death_50", "death_90")  # the last two serve only to count deaths
DEATH_WEIGHTS = dict(zip(LETHALITY, harm.lethality_weights(np.array(list(LETHALITY.values())))))

RECEIVER_HEIGHT_M = 1.5
# The hole's angle above the downwind horizontal, and its height, as in HyRAM's comparisons.
JETS = {"horizontal": (0.0, 1.0), "vertical": (90.0, 0.0)}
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

    @property
    def thresholds_kwm2(self) -> dict[str, float]:
        lethal = harm.lethal_flux_kwm2(list(LETHALITY.values()), self.exposure_s, self.probit)
        return {**HEAT_KWM2, **dict(zip(LETHALITY, lethal.tolist()))}

    def flow_kgs(self, hole_mm: Floats, diameter_mm: Floats, pressure_pa: Floats) -> Floats:
        """A hole of NaN is a break."""
        temperature_k = self.weather.temperature_k
        return np.where(
            np.isnan(hole_mm),
            release.break_flow_kgs(diameter_mm, pressure_pa, temperature_k),
            release.hole_flow_kgs(hole_mm, pressure_pa, temperature_k, self.discharge_coefficient),
        )


@dataclass(frozen=True)
class Footprints:
    """Ellipses as (contours, releases), in `CONTOURS` order. Unreached ones have zero axes."""

    along_m: Floats
    across_m: Floats
    shift_m: Floats
    flow_kgs: Floats  # per release
    flame_m: Floats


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
    shared = model.weather, np.array(list(thresholds.values())), RECEIVER_HEIGHT_M
    chunks = [slice(i, i + RELEASES_PER_CHUNK) for i in range(0, len(burning), RELEASES_PER_CHUNK)]
    results = (runner or Threads()).map(
        heat_ellipses, shared, [flames[c] for c in chunks], progress
    )
    for chunk, result in zip(chunks, results):
        ellipses[:, rows, burning[chunk]] = result

    row = CONTOURS.index(BLAST)
    along_m[row, burning], shift_m[row, burning] = _blast_circle(model, flow_kgs[burning])
    across_m[row] = along_m[row]
    return Footprints(along_m, across_m, shift_m, flow_kgs, flame_m)


def _blast_circle(model: FireModel, flow_kgs: Floats) -> tuple[Floats, Floats]:
    """Where the sphere of 2 psi cuts the receivers' height: its radius and its shift."""
    angle_deg, height_m = JETS[model.jet]
    center_m = blast.cloud_center_m(flow_kgs)
    rise_m = height_m + center_m * np.sin(np.radians(angle_deg)) - RECEIVER_HEIGHT_M
    radius_m = blast.blast_radius_m(flow_kgs, model.flame_mach, 2 * PA_PER_PSI)
    shift_m = center_m * np.cos(np.radians(angle_deg)).round(12)
    return np.sqrt(np.maximum(radius_m**2 - rise_m**2, 0)), shift_m


def outlines(
    lonlat: Floats, along_m: Floats, across_m: Floats, shift_m: Floats, weather: Weather
) -> Shapes:
    """Polygons with the area of their ellipses."""
    if not len(lonlat):
        return Shapes.uniform(np.empty((0, 4, 2)), SHELL)
    plane = earth.Mercator.around(lonlat, weather.downwind_deg)
    turn = 2 * np.pi / OUTLINE_VERTICES
    angle = turn * (np.arange(OUTLINE_VERTICES + 1) % OUTLINE_VERTICES)
    stretch = np.sqrt(turn / np.sin(turn))
    x = shift_m[:, None] + stretch * along_m[:, None] * np.cos(angle)
    y = stretch * across_m[:, None] * np.sin(angle)
    offsets = np.stack([x, y], axis=-1) * plane.scale(lonlat[:, 1])[:, None, None]
    rings = Shapes.uniform(plane.points_to_map(lonlat)[:, None] + offsets, SHELL)
    return rings.transformed(plane.to_lonlat)
