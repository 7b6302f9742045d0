"""A rupture as a point or as flat panels, and its distances from sites."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..base.arrays import Bools, Floats
from ..geo.earth import LocalPlane
from .model import Context
from .regions import ACTIVE, SUBDUCTION

ALL_DISTANCES = ("rjb_km", "rrup_km", "rx_km", "ry0_km", "rhypo_km")
# Both assumed. Faults that break the ground are often modeled from up to 1 km down.
BLIND_BELOW_KM = 1.0
BURIED_BELOW_KM = 10.0  # a rupture with a deeper top stays underground on any fault


@dataclass(frozen=True)
class Rupture:
    """Positions are km east, north and down on `plane`, whose origin is the epicenter.

    A panel's corners are top start, top end, bottom end, bottom start, and it dips to the right
    of its top edge. A point source has no panels.
    """

    magnitude: float
    rake_deg: float
    plane: LocalPlane
    hypo_depth_km: float
    panels: Floats = field(default_factory=lambda: np.empty((0, 4, 3)))
    fault_name: str = ""
    is_blind: Bools | bool = False  # whether the fault ends below the ground; per panel or for all
    region: str = ACTIVE

    @property
    def is_point(self) -> bool:
        return not len(self.panels)

    @property
    def length_km(self) -> float:
        return float(self._panel_lengths_km.sum())

    @property
    def ztor_km(self) -> float:
        return self.hypo_depth_km if self.is_point else float(self.panels[..., 2].min())

    @property
    def width_km(self) -> float:
        return float(np.linalg.norm(self._down_dip_km))

    @property
    def dip_deg(self) -> float:
        east, north, down = self._down_dip_km
        return 90.0 if self.is_point else float(np.degrees(np.arctan2(down, np.hypot(east, north))))

    @property
    def dip_direction_deg(self) -> float:
        """NaN for a point or a vertical plane."""
        east, north, _ = self._down_dip_km
        return float(np.degrees(np.arctan2(east, north)) % 360) if self.dip_deg < 89.9 else np.nan

    @property
    def can_surface(self) -> Bools:
        """Per panel. An interface comes up at its trench, under the sea."""
        is_shallow = self.panels[..., 2].min(axis=1) <= BURIED_BELOW_KM
        return ~np.asarray(self.is_blind) & is_shallow & (self.region not in SUBDUCTION)

    @property
    def epicenter_km(self) -> float:
        """How far the epicenter is from the rupture, seen from above."""
        return float(self._rjb_km(np.zeros(1), np.zeros(1))[0])

    def hypocenter_km(self, depth_km: float) -> float:
        """How far the place at that depth below the epicenter is from the panels."""
        x = y = np.zeros(1)
        squared = (squared_to_panel(x, y, panel - (0, 0, depth_km))[0] for panel in self.panels)
        return float(np.sqrt(min(squared, default=0.0)))

    @property
    def _panel_lengths_km(self) -> Floats:
        return np.linalg.norm(self.panels[:, 1, :2] - self.panels[:, 0, :2], axis=1)

    @property
    def _down_dip_km(self) -> Floats:
        if self.is_point:
            return np.zeros(3)
        sides = self.panels[:, 3] - self.panels[:, 0]
        return np.average(sides, axis=0, weights=self._panel_lengths_km)

    def surface_traces_km(self) -> Floats:
        """Where each panel, continued upward, meets the ground: (panels, 2 ends, 2)."""
        top, bottom = self.panels[:, :2], self.panels[:, :1:-1]
        rise = top[..., 2:] / np.maximum(bottom[..., 2:] - top[..., 2:], 1e-9)
        return (top - (bottom - top) * rise)[..., :2]

    def context(
        self, xy_km: Floats, vs30_ms: Any, distances: Collection[str] = ALL_DISTANCES
    ) -> Context:
        """For sites on `plane`. Only the named distances are computed."""
        x, y = np.ascontiguousarray(xy_km.T)
        measured: dict[str, Any] = {name: getattr(self, f"_{name}")(x, y) for name in distances}
        return Context(
            magnitude=self.magnitude,
            rake_deg=self.rake_deg,
            vs30_ms=vs30_ms,
            dip_deg=self.dip_deg,
            ztor_km=self.ztor_km,
            width_km=self.width_km,
            hypo_depth_km=self.hypo_depth_km,
            **measured,
        )

    def _rhypo_km(self, x: Floats, y: Floats) -> Floats:
        return np.sqrt(x * x + y * y + self.hypo_depth_km**2)

    def _rjb_km(self, x: Floats, y: Floats) -> Floats:
        squared = x * x + y * y if self.is_point else np.full(len(x), np.inf)
        for panel in self.panels:
            np.minimum(squared, squared_to_quad(x, y, panel[:, :2]), out=squared)
        return np.sqrt(squared)

    def _rrup_km(self, x: Floats, y: Floats) -> Floats:
        if self.is_point:
            return self._rhypo_km(x, y)
        squared = np.full(len(x), np.inf)
        for panel in self.panels:
            np.minimum(squared, squared_to_panel(x, y, panel), out=squared)
        return np.sqrt(squared)

    def _rx_km(self, x: Floats, y: Floats) -> Floats:
        """The T coordinate of Spudich and Chiou (2015), which is smooth around bends."""
        if self.is_point:
            return np.full(len(x), -1.0)  # a point has no hanging wall
        weighted, total = np.zeros((2, len(x)))
        for panel, length in zip(self.panels, self._panel_lengths_km):
            east, north = (panel[1, :2] - panel[0, :2]) / length
            dx, dy = x - panel[0, 0], y - panel[0, 1]
            along, right = dx * east + dy * north, dx * north - dy * east
            angle, weight = strike_weights(along, right, length)
            weighted += angle
            total += weight
        return weighted / total

    def _ry0_km(self, x: Floats, y: Floats) -> Floats:
        if self.is_point:
            return np.zeros(len(x))
        edges = self.panels[:, 1, :2] - self.panels[:, 0, :2]
        # A panel that dips the other way runs backward.
        strike = np.sign(edges @ edges[self._panel_lengths_km.argmax()]) @ edges
        strike /= np.hypot(*strike)
        ends, along = self.panels[:, :2, :2] @ strike, x * strike[0] + y * strike[1]
        return np.abs(along - np.clip(along, ends.min(), ends.max()))


def strike_weights(along: Floats, right: Floats, length: Any) -> tuple[Floats, Floats]:
    """One straight edge's terms in Rx: its weight times the distance to its right, and the weight."""
    right = np.where(np.abs(right) < 1e-6, 1e-6, right)
    angle = np.arctan2(length * right, right**2 + along * (along - length))
    return angle, angle / right


def squared_to_segment(x: Floats, y: Floats, start: Floats, end: Floats) -> Floats:
    east, north = end - start
    dx, dy = x - start[0], y - start[1]
    share = np.clip((dx * east + dy * north) / max(east * east + north * north, 1e-18), 0, 1)
    return (dx - share * east) ** 2 + (dy - share * north) ** 2


def squared_to_quad(x: Floats, y: Floats, corners: Floats) -> Floats:
    """Squared distance to a convex quadrilateral, which may have collapsed to a line."""
    if np.abs(corners[:2] - corners[:1:-1]).max() < 1e-9:
        return squared_to_segment(x, y, corners[0], corners[1])
    squared = np.full(len(x), np.inf)
    turns = np.zeros(len(x))
    for start, end in zip(corners, corners[[1, 2, 3, 0]]):
        np.minimum(squared, squared_to_segment(x, y, start, end), out=squared)
        east, north = end - start
        turns += np.sign(east * (y - start[1]) - north * (x - start[0]))
    squared[np.abs(turns) == 4] = 0
    return squared


def squared_to_panel(x: Floats, y: Floats, panel: Floats) -> Floats:
    """Squared distance from the ground at (x, y), measured in the panel's own axes."""
    along, side = panel[1] - panel[0], panel[3] - panel[0]
    along = along / np.linalg.norm(along)
    down = side - (side @ along) * along
    down /= np.linalg.norm(down)
    axes = np.array([along, down, np.cross(along, down)])
    dx, dy, dz = x - panel[0, 0], y - panel[0, 1], -panel[0, 2]
    u, v, w = (dx * axis[0] + dy * axis[1] + dz * axis[2] for axis in axes)
    return w * w + squared_to_quad(u, v, (panel - panel[0]) @ axes[:2].T)
