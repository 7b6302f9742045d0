"""A ground-motion model that is a table by magnitude, distance and Vs30."""

from __future__ import annotations

from collections.abc import Mapping
from hashlib import sha256
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats
from .model import Context, Motion, Rows


class MotionGrid(NamedTuple):
    """One measure. The axes rise; those of magnitude and distance have two values or more."""

    magnitudes: Floats
    distances_km: Floats
    vs30_ms: Floats
    values: Floats  # (ln median, tau and phi; magnitudes; distances; Vs30)

    def at(self, magnitude: Any, distance_km: Any, vs30_ms: Any) -> Motion:
        """Linear in magnitude and in the logs of the rest.

        The median's last slope goes on beyond the magnitudes, and beyond the farthest distance if
        it falls. All else is held at the table's edge.
        """
        row, by_size = _place(self.magnitudes, magnitude)
        column, by_distance = self._distance_place(distance_km)
        soil, by_soil = _place(np.log(self.vs30_ms), np.log(vs30_ms))
        places = row, column, soil
        inside = [np.clip(share, 0, 1) for share in (by_size, by_distance, by_soil)]
        ln_median, tau, phi = self.values
        at_edge = _blend(ln_median, places, (by_size, *inside[1:]))
        if np.any(by_distance > 1):
            onward = _blend(ln_median, places, (by_size, np.maximum(by_distance, 0), inside[2]))
            at_edge = np.minimum(at_edge, onward)
        return Motion(at_edge, _blend(tau, places, inside), _blend(phi, places, inside))

    def _distance_place(self, distance_km: Any) -> tuple[Any, Any]:
        nearest_km = self.distances_km[self.distances_km > 0][0]

        def scaled(km: Any) -> Any:
            """Zero has no logarithm, so it is linear from there to the first distance."""
            return np.log(np.maximum(km / nearest_km, 1)) + np.minimum(km / nearest_km, 1)

        return _place(scaled(self.distances_km), scaled(distance_km))


def _place(axis: Floats, value: Any) -> tuple[Any, Any]:
    """The step of the axis that is nearest to each value, and how far along it the value is."""
    if len(axis) == 1:
        return 0, np.zeros(np.shape(value))
    step = np.clip(np.searchsorted(axis, value) - 1, 0, len(axis) - 2)
    return step, (value - axis[step]) / np.diff(axis)[step]


def _blend(values: Floats, places: Any, shares: Any) -> Floats:
    total: Any = 0.0
    for corner in product(*(range(min(size, 2)) for size in values.shape)):
        a, b, c = (share if side else 1 - share for side, share in zip(corner, shares))
        total = total + a * c * b * values[tuple(i + side for i, side in zip(places, corner))]
    return total


class Tabulated:
    """A model's formula. Equal tables are equal, so that caches hold across runs and workers."""

    def __init__(self, distance: str, grids: Mapping[str, MotionGrid]) -> None:
        self._distance, self._grids = distance, dict(grids)
        digest = sha256(distance.encode())
        for imt, grid in sorted(grids.items()):
            digest.update(f"{imt}{grid.values.shape}".encode())
            digest.update(b"".join(part.tobytes() for part in grid))
        self._digest = digest.digest()

    def __call__(self, rows: Rows, imt: str, at: Context) -> Motion:
        return self._grids[imt].at(at.magnitude, getattr(at, self._distance), at.vs30_ms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tabulated) and other._digest == self._digest

    def __hash__(self) -> int:
        return hash(self._digest)
