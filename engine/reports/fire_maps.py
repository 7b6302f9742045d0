"""The maps in the fire reports."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ..fire.exposure.model import Fires
from ..geo import earth
from ..geo.shapes import Shapes
from ..geo.wkb import LINE
from ..jobs.fire.fire_zones import zone_rows
from ..jobs.fire.inputs.study import FireStudy
from ..jobs.gas.inputs.pipes import PIPES
from ..shaking.rupture import Rupture
from . import plots
from .palette import ZONE_COLORS, ZONE_LABELS
from .stretches import StretchRisk

MAX_POLYGONS = 20_000
MAX_FIRE_MARKS = 300
RISK_IN_VIEW = 0.005  # the share of the risk that each edge of the map may cut off
LAND_STYLE = {"facecolor": "#eef1ec", "edgecolor": "#d3d9d0", "linewidth": 0.4, "zorder": 1}


def risk_map(
    found: StretchRisk,
    ruptures: Sequence[Rupture | None] = (),
    fires: Fires | None = None,
    per: str = "",
    is_small: bool = False,
) -> Figure:
    study, risk, stretches = found.study, found.risk, found.study.stretches
    focus = np.vstack([_focus(study, risk), found.middles])
    figure, view = plots.small_map(focus) if is_small else plots.map_panel(focus)
    view.numbered(found.middles)
    land = study.land.home_polygons if len(study.land.home_polygons.xy) else study.land.parcels
    if land.count <= MAX_POLYGONS:
        view.polygons(land, **LAND_STYLE)
    view.graded_lines(stretches.shapes(), risk / found.length_km)
    for rupture in filter(None, ruptures):
        if not rupture.is_point:
            trace = Shapes.uniform(rupture.plane.to_lonlat(rupture.surface_traces_km()), LINE)
            view.lines(trace, np.arange(trace.count), color="#17324d", linewidth=1.2, zorder=4)
            label = "Rupture" if rupture.can_surface.any() else "Buried rupture"
            if view.shows(trace.divided_m(200).xy):
                view.key(label, color="#17324d", linewidth=1.2)
        star = {"marker": "*", "markersize": 12, "color": "#17324d", "linestyle": ""}
        view.axes.plot(*view.km(rupture.plane.origin[None]).T, zorder=6, **star)
        if view.shows(rupture.plane.origin[None]):
            view.key("Epicenter", **star)
    if fires is not None and len(fires):
        largest = np.argsort(-study.releases.footprints.flow_kgs[fires.footprint])[:MAX_FIRE_MARKS]
        ring = {
            "marker": "o",
            "markersize": 4,
            "color": "#1f5fd0",
            "fillstyle": "none",
            "linestyle": "",
        }
        view.axes.plot(*view.km(fires.lonlat[largest]).T, zorder=5, **ring)
        view.key(
            "Fire" if len(fires) == len(largest) else f"The {len(largest)} largest fires", **ring
        )
    view.legend(f"{found.measure.capitalize()}\nper km of pipe{per}")
    return figure


def _focus(study: FireStudy, risk: np.ndarray) -> np.ndarray:
    """The pipes around most of the risk, so that long lines do not shrink the map."""
    segments = study.pipes.segments
    weights = risk[study.stretches.of_segment]
    if not weights.any():
        return segments.middle
    xy = earth.Mercator.around(segments.middle).points_to_map(segments.middle)
    inside = np.ones(len(xy), dtype=bool)
    for axis in xy.T:
        order = np.argsort(axis)
        low, high = np.interp(
            (RISK_IN_VIEW, 1 - RISK_IN_VIEW), np.cumsum(weights[order]) / weights.sum(), axis[order]
        )
        margin = 0.1 * (high - low) + 500
        inside &= (axis >= low - margin) & (axis <= high + margin)
    return segments.middle[inside]


def fire_map(study: FireStudy, fires: Fires) -> Figure:
    footprints, wind_to_deg = study.releases.footprints, fires.wind_to_deg[0]
    largest = int(footprints.flow_kgs[fires.footprint].argmax())
    half_km = max(2.5 * footprints.along_m[:, fires.footprint[largest]].max() / 1000, 0.05)
    plane = earth.LocalPlane(fires.lonlat[largest])
    figure, view = plots.map_panel(
        plane.to_lonlat(half_km * np.array([[-1.4, -1], [1.4, 1]])), 4.2, 0
    )

    def nearby(shapes: Shapes) -> Shapes:
        (west, south), (east, north) = (
            corner.T for corner in shapes.near_longitude(plane.origin[0]).bounds()
        )
        lon, lat, margin = *plane.origin, half_km / 10
        near = (
            (west < lon + margin)
            & (east > lon - margin)
            & (south < lat + margin)
            & (north > lat - margin)
        )
        return shapes.keep_parts(near[shapes.owner])

    for land in (study.land.home_polygons, study.land.parcels):
        view.polygons(nearby(land), **LAND_STYLE)
    pipes = nearby(study.inputs[PIPES].shapes)
    view.lines(pipes, np.arange(len(pipes.owner)), color="#55626e", linewidth=1, zorder=4)
    view.key("Pipe", color="#55626e", linewidth=1)
    _, columns, ellipses = zone_rows(footprints, fires.footprint, fires.lonlat, wind_to_deg)
    ellipses = nearby(ellipses)
    for zone, color in ZONE_COLORS.items():
        own = ellipses.keep_parts(columns["zone"][ellipses.owner] == zone)
        if len(own.owner):
            view.polygons(
                own,
                facecolor="none" if "blast" in zone else color,
                edgecolor=color,
                alpha=0.8,
                zorder=2,
            )
            view.key(ZONE_LABELS[zone], color=color, linewidth=1 if "blast" in zone else 6)
    wind_ms = footprints.wind_ms[fires.footprint[largest]]
    view.legend(f"Wind {wind_ms:.2g} m/s from {(wind_to_deg + 180) % 360:.0f}°")
    return figure
