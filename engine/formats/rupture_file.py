"""Reading ShakeMap's rupture.json."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from ..base import text
from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.feedback import Feedback
from ..geo.earth import LocalPlane, wrap_degrees
from ..shaking.regions import ACTIVE, SUBDUCTION, USUAL
from ..shaking.rupture import BLIND_BELOW_KM, Rupture
from ..shaking.scaling import RAKE_RANGE_DEG, signed_rake_deg
from .tables import decode

RAKE_OF_MECHANISM = {"SS": 0.0, "RS": 90.0, "NM": -90.0}
MAX_DEPTH_KM = 700
MAX_HYPOCENTER_MISS_KM = 5.0  # about the error of a well-located earthquake


def parse_rupture(
    data: bytes,
    name: str,
    feedback: Feedback,
    magnitude: float | None = None,
    rake_deg: float | None = None,
    region: str = ACTIVE,
) -> Rupture:
    """A magnitude or rake that is given overrides the file's."""
    content = decode(data, name, feedback)
    try:
        return _rupture(json.loads(content), feedback, magnitude, rake_deg, region)
    except KeyError as error:
        raise InputError(f"'{name}' is not a ShakeMap rupture: it has no {error}.") from error
    except (
        ValueError,
        TypeError,
        IndexError,
        AttributeError,
        RecursionError,
        OverflowError,
    ) as error:
        raise InputError(f"'{name}' is not a ShakeMap rupture: {error}.") from error


def _rupture(
    document: Any, feedback: Feedback, magnitude: float | None, rake_deg: float | None, region: str
) -> Rupture:
    event = document["metadata"]
    lon, lat, depth_km = text.numbers([event[key] for key in ("lon", "lat", "depth")])
    magnitude = magnitude or text.number(event["mag"])
    if not (
        abs(lon) <= 360
        and abs(lat) <= 90
        and -10 <= depth_km <= MAX_DEPTH_KM
        and 0 < magnitude < 10
    ):
        raise ValueError("its lon, lat, depth or mag is impossible")
    plane = LocalPlane(np.array([lon, lat]))
    panels = [np.empty((0, 4, 3))]
    for geometry in (feature["geometry"] for feature in document["features"]):
        if geometry["type"] != "Point":
            polygons = (
                [geometry["coordinates"]]
                if geometry["type"] == "Polygon"
                else geometry["coordinates"]
            )
            # Each ring is a plane of its own, never a hole.
            panels += [
                _panels(np.array(ring, float), plane) for rings in polygons for ring in rings
            ]
    title = text.label(event.get("locstring") or event.get("id")) or "1"
    corners = np.concatenate(panels)
    is_blind = corners[..., 2].min(axis=1) > BLIND_BELOW_KM
    depth_km = max(depth_km, 0)
    rake_deg = _rake(event, feedback, region) if rake_deg is None else float(wrap_degrees(rake_deg))
    rupture = Rupture(magnitude, rake_deg, plane, depth_km, corners, title, is_blind, region)
    miss_km = rupture.hypocenter_km(depth_km)
    if miss_km > MAX_HYPOCENTER_MISS_KM:
        feedback.warn(
            f"The hypocenter of rupture {title} is {miss_km:.1f} km from its planes. Both were "
            "used as given; check the file."
        )
    return rupture


def _panels(ring: Floats, plane: LocalPlane) -> Floats:
    """A ring runs along the top edge and back along the bottom, as lon, lat and km down."""
    if ring.ndim != 2 or ring.shape[1] != 3 or len(ring) < 5 or len(ring) % 2 == 0:
        raise ValueError("a ring must be a top and a bottom edge of equal length, with depths")
    if not (np.abs(ring) <= (360, 90, MAX_DEPTH_KM)).all():
        raise ValueError("positions must be in degrees, and depths in km")
    xyz = np.column_stack([plane.to_km(ring[:-1, :2]), ring[:-1, 2]])
    top, bottom = xyz[: len(xyz) // 2], xyz[: len(xyz) // 2 - 1 : -1]
    if not (top[:, 2] < bottom[:, 2]).all():
        raise ValueError("a ring's first edge must lie above its second, with depth positive down")
    strike, down = top[-1] - top[0], (bottom - top).mean(axis=0)
    if strike[0] * down[1] - strike[1] * down[0] > 1e-3 * np.hypot(
        *strike[:2]
    ):  # it dips to the left
        top, bottom = top[::-1], bottom[::-1]
    panels = np.stack([top[:-1], top[1:], bottom[1:], bottom[:-1]], axis=1)
    return panels[np.hypot(*np.diff(top[:, :2], axis=0).T) > 1e-6]


def _rake(event: Any, feedback: Feedback, region: str) -> float:
    stated = text.number(event.get("rake"))
    if stated and RAKE_RANGE_DEG[0] <= stated <= RAKE_RANGE_DEG[1]:
        return float(signed_rake_deg(stated))
    if abs(stated) > 0:
        feedback.warn(f"The rupture's rake of {stated:g} is impossible, and was not used.")
    mechanism = str(event.get("mech")).strip().upper()
    if mechanism not in RAKE_OF_MECHANISM and region in SUBDUCTION:
        return USUAL[region].rake_deg
    if mechanism not in RAKE_OF_MECHANISM:
        feedback.warn(
            "The rupture's rake is missing or a placeholder; it was taken as strike-slip. "
            "Set RAKE where you compute its shaking."
        )
    return RAKE_OF_MECHANISM.get(mechanism, 0.0)
