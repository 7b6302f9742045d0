"""Fitting ellipses to the contours of a flame's heat flux on the ground."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats
from .flame import Flames
from .radiation import flux_kwm2
from .weather import Weather

STATIONS_UNDER_FLAME = 17
STATIONS_BEYOND = 12
CROSS_SECTIONS = 9
STATIONS_ACROSS = 14
# To measure a contour: a count of rays, and stations along each, with the first ellipse at 1.
RAYS_FOR_UPRIGHT = 6, (0.5, 0.95, 1.06, 1.4)
RAYS_FOR_LEVEL = 15, (0.3, 0.7, 0.82, 0.9, 0.96, 1.02, 1.08, 1.16, 1.3, 1.5)  # it is no ellipse
FLAMES_PER_PASS = 32  # keeps the work arrays to a few MB


class Target(NamedTuple):
    weather: Weather
    thresholds_kwm2: Floats
    height_m: float  # of the receivers
    rays: tuple[int, tuple[float, ...]] | None = None  # with them, ellipses match areas


def heat_ellipses(target: Target, flames: Flames) -> Floats:
    """Semi-axis along, semi-axis across and downwind shift, as (3, thresholds, flames).

    An ellipse has its contour's two ends on the wind's axis and its greatest half-width. It may then
    be scaled to the contour's area.
    """
    weather, thresholds_kwm2, height_m, rays = target

    def flux(x_m: Floats, y_m: Floats) -> Floats:
        passes = [slice(i, i + FLAMES_PER_PASS) for i in range(0, len(x_m), FLAMES_PER_PASS)]
        return np.vstack([flux_kwm2(flames[p], weather, x_m[p], y_m[p], height_m) for p in passes])

    # No flux reaches the lowest threshold farther than this from the flame.
    side_view_m2 = (flames.frustum_m + flames.tip_width_m) * flames.tip_width_m
    far_m = np.sqrt(flames.emissive_kwm2 * side_view_m2 / (np.pi * thresholds_kwm2.min()))
    radius_m = flames.tip_width_m[:, None] / 2
    overhang_m = radius_m * np.sin(flames.axis_rad)[:, None]
    first_m = flames.base_x_m[:, None] - overhang_m / 2
    last_m = (flames.base_x_m + flames.frustum_m * np.cos(flames.axis_rad))[:, None] + overhang_m

    def outward(count: int) -> Floats:
        return (far_m[:, None] + radius_m) * (np.arange(1, count + 1) / count) ** 2

    # Just inside the ends, so that a level flame's end stations count as within it.
    under = first_m + (last_m - first_m) * np.linspace(1e-6, 1 - 1e-6, STATIONS_UNDER_FLAME)
    beyond = outward(STATIONS_BEYOND)
    x_m = np.hstack([first_m - beyond[:, ::-1], under, last_m + beyond])
    on_axis = flux(x_m, np.zeros_like(x_m))
    downwind_m = _last_crossing(x_m, on_axis, thresholds_kwm2)
    upwind_m = _last_crossing(x_m[:, ::-1], on_axis[:, ::-1], thresholds_kwm2)

    # Contours are widest beside the flame; the small hot ones at the peak of the flux.
    sections = first_m + (last_m - first_m) * np.linspace(0.15, 1 - 1e-6, CROSS_SECTIONS - 1)
    sections = np.hstack([sections, np.take_along_axis(x_m, on_axis.argmax(axis=1)[:, None], 1)])
    y_m = np.hstack([np.zeros_like(radius_m), outward(STATIONS_ACROSS - 1)])
    grid_x, grid_y = np.broadcast_arrays(sections[:, :, None], y_m[:, None, :])
    across = flux(*(grid.reshape(len(x_m), -1) for grid in (grid_x, grid_y)))
    half_widths = _last_crossing(grid_y, across.reshape(grid_y.shape), thresholds_kwm2)

    ellipses = np.array(
        [
            (downwind_m - upwind_m) / 2,
            np.nan_to_num(half_widths).max(axis=-1),
            (downwind_m + upwind_m) / 2,
        ]
    )
    ellipses = np.where((ellipses[0] > 0) & (ellipses[1] > 0), ellipses, 0.0)
    if rays:
        for row, threshold in enumerate(thresholds_kwm2):
            ellipses[:2, row] *= _scale_to_equal_area(
                flux, threshold, rays, *ellipses[:, row, :, None]
            )
    return np.where(ellipses[1] > 0, ellipses, 0.0)


def _scale_to_equal_area(
    flux: Callable[[Floats, Floats], Floats],
    threshold_kwm2: float,
    rays: tuple[int, tuple[float, ...]],
    along_m: Floats,
    across_m: Floats,
    shift_m: Floats,
) -> Floats:
    """From where rays out of the ellipse's center leave the contour."""
    count, stations = rays[0], np.array(rays[1])
    angle = np.pi * (np.arange(count)[:, None] + 0.5) / count
    x_m = shift_m + along_m * (np.cos(angle) * stations).ravel()
    found = flux(x_m, across_m * (np.sin(angle) * stations).ravel())
    by_ray = found.reshape(len(x_m), count, -1)
    (reach,) = np.nan_to_num(_last_crossing(stations, by_ray, np.array([threshold_kwm2])))
    return np.sqrt((reach**2).mean(axis=1))


def _last_crossing(position: Floats, flux: Floats, thresholds: Floats) -> Floats:
    """Where the flux last falls below each threshold along the last axis; NaN if never above.

    Between stations, 1/√flux is taken as linear, which is exact for a distant source.
    """
    above = flux >= thresholds.reshape(-1, *[1] * flux.ndim)
    last = np.minimum(flux.shape[-1] - 1 - above[..., ::-1].argmax(axis=-1), flux.shape[-1] - 2)

    def at(values: Floats, index: Floats) -> Floats:
        return np.take_along_axis(np.broadcast_to(values, above.shape), index[..., None], -1)[
            ..., 0
        ]

    remoteness = np.maximum(flux, 1e-9) ** -0.5
    inner, outer = at(remoteness, last), at(remoteness, last + 1)
    wanted = thresholds.reshape(-1, *[1] * (flux.ndim - 1)) ** -0.5
    share = np.clip((wanted - inner) / np.maximum(outer - inner, 1e-12), 0, 1)
    crossing = at(position, last) + share * (at(position, last + 1) - at(position, last))
    return np.where(above.any(axis=-1), crossing, np.nan)
