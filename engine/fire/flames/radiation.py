"""Heat flux from a flame, summed over tiles of its surface."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from .flame import Flames
from .weather import Weather

RINGS = 14
SECTORS = 12
CAP_RINGS = 2

_angle = (np.arange(SECTORS, dtype=np.float32) + 0.5) * np.pi / SECTORS
_TURN = (1 - np.cos(_angle)).reshape(-1, 1, 1, 1)
# The outline from the middle of the base, along the side, to the middle of the tip.
_side, _cap = np.linspace(0, 1, RINGS + 1), np.linspace(0, 1, CAP_RINGS + 1)[:-1]
_ALONG = np.concatenate([0 * _cap, _side, 1 + 0 * _cap])[:, None]
_OF_BASE = np.concatenate([_cap, 1 - _side, 0 * _cap])[:, None]
_OF_TIP = _OF_BASE[::-1]


def flux_kwm2(
    flames: Flames,
    weather: Weather,
    x_m: Floats,
    y_m: Floats,
    z_m: float,
    facing: tuple[Floats, Floats] | None = None,
) -> Floats:
    """At (flames, points). A receiver turns to the worst angle, or is upright and `facing` (x, y).

    Inside the flame the flux is that of its surface.
    """
    cos, sin = np.cos(flames.axis_rad)[:, None], np.sin(flames.axis_rad)[:, None]
    dx, dz = x_m - flames.base_x_m[:, None], z_m - flames.base_z_m[:, None]
    along, above = dx * cos + dz * sin, dz * cos - dx * sin
    radial = np.hypot(above, y_m)
    flow_along, flow_out = _flow(flames, weather, along, radial)
    if facing is None:
        view = np.hypot(flow_along, flow_out)
    else:
        flow_x = flow_along * cos - flow_out * above / radial * sin
        view = np.maximum(-flow_x * facing[0] - flow_out * y_m / radial * facing[1], 0)

    share = along / flames.frustum_m[:, None]
    width = flames.base_width_m[:, None] * (1 - share) + flames.tip_width_m[:, None] * share
    inside = (share >= 0) & (share <= 1) & (radial <= width / 2)
    return flames.emissive_kwm2[:, None] * np.where(inside, 1.0, np.minimum(2 * view / np.pi, 1))


def _flow(flames: Flames, weather: Weather, along_m: Floats, radial_m: Floats) -> list[Floats]:
    """From one half of the surface, along the axis and away from it, as (flames, points).

    The flame is round, so only a point's distance from the axis matters.
    """
    ring_along, radius, normal_along, normal_out = _rings(flames)
    radial = radial_m.astype(np.float32)
    to_along, to_out = along_m.astype(np.float32) - ring_along, radial - radius
    # These are (sectors, rings, flames, points): the nearest tile's value, changed by the turn.
    squared = _TURN * (2 * radial * radius)
    squared += to_along * to_along + to_out * to_out
    seen = _TURN * (-radial * normal_out)
    seen += to_along * normal_along + to_out * normal_out
    np.maximum(seen, 0, out=seen)
    seen /= squared
    by_path = seen.sum(axis=0)
    seen /= squared
    weight, turned = seen.sum(axis=0), np.einsum("s,srfp->rfp", _TURN.ravel(), seen)
    # Absorption changes slowly with distance, so each ring's mean path serves for its tiles.
    clear = weather.transmissivity(np.sqrt((by_path + 1e-20) / (weight + 1e-20)))
    return [
        (clear * part).sum(axis=0)
        for part in (weight * to_along, weight * to_out + turned * radius)
    ]


def _rings(flames: Flames) -> list[Floats]:
    """Place, radius and a tile's area-weighted normal (along, out), as (rings, flames, 1)."""
    base, tip = flames.base_width_m / 2, flames.tip_width_m / 2
    along, radius = flames.frustum_m * _ALONG, base * _OF_BASE + tip * _OF_TIP
    mid_along, mid_radius = ((a[1:] + a[:-1]) / 2 for a in (along, radius))
    arc = mid_radius * np.pi / SECTORS
    normal = (radius[:-1] - radius[1:]) * arc, (along[1:] - along[:-1]) * arc
    return [column[..., None].astype(np.float32) for column in (mid_along, mid_radius, *normal)]
