"""Ground-motion residuals: one between-event draw, and a correlated within-event field.

Sites are gathered into cells that share a residual. Fields are (cells, draws), in float32, and have
unit variance: the caller scales them by a model's tau and phi.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree
from scipy.special import ndtr, ndtri

from ..base.arrays import Floats, Ints, group_rows, sum_by
from ..base.errors import present
from ..geo import earth

# Jayaram and Baker (2009): correlation exp(-3 h / range). PGV takes the range of SA(1.0).
PGV_RANGE_KM = 25.7
PGA_RANGE_KM = 8.5
PGA_RANGE_CLUSTERED_KM = 40.7
PGA_PGV_CORRELATION = 0.73  # Bradley (2012)
NEIGHBORS = 16
CELL_M = 250.0
MAX_CELLS = 20_000
DOUBLINGS = 5  # of a cell where little happens, so up to 8 km
LARGEST_SHARE = 1 / 500  # of all that happens, in a cell that is larger than the least
# Drawn grids of pipes put points exactly on a map's axes and equally far from each other. These keep
# a platform's rounding from deciding such ties, and with them all later random numbers.
OFF_CENTER, NUDGE_KM = 0.318, 0.002
REMOTE_SIGMAS = 3.5  # a limit beyond this is reached too seldom to reshape the distribution


def cells(lonlat: Floats, size_m: float = CELL_M, limit: int = MAX_CELLS) -> tuple[Ints, Floats]:
    """Groups sites that share a residual: each site's cell, and each cell's center (km, 3D)."""
    plane = earth.Mercator.around(lonlat)
    xy = plane.points_to_map(lonlat)
    while True:
        first, cell = group_rows(*np.floor(xy / size_m + OFF_CENTER).T)
        if len(first) <= limit:
            break
        size_m *= 1.5
    return cell, _centers_km(lonlat, cell)


def cells_by_weight(lonlat: Floats, weights: Floats) -> tuple[Ints, Floats]:
    """Like `cells`, but larger where little weight lies.

    Sharing a residual changes no mean. It adds variance only within a cell, and so next to none.
    """
    at = np.floor(earth.Mercator.around(lonlat).points_to_map(lonlat) / CELL_M + OFF_CENTER)
    first, least = group_rows(*at.T)
    at, weights = at[first], sum_by(least, weights, len(first))
    size = np.ones(len(at))
    for doubled in 2.0 ** np.arange(1, DOUBLINGS + 1):
        _, merged = group_rows(*np.floor(at / doubled).T)
        size[sum_by(merged, weights, 0)[merged] <= LARGEST_SHARE * weights.sum()] = doubled
    cell = group_rows(size, *np.floor(at.T / size))[1][least]
    return cell, _centers_km(lonlat, cell)


def _centers_km(lonlat: Floats, cell: Ints) -> Floats:
    sums = [sum_by(cell, axis, 0) for axis in earth.cartesian_m(lonlat).T]
    return np.column_stack(sums) / np.bincount(cell)[:, None] / 1000


class CorrelatedField:
    """A unit Gaussian field, drawn point by point given the nearest points drawn before.

    This is Vecchia's approximation: a draw takes time and memory linear in the points. Points
    that do not depend on each other form a level, which is one sparse product.
    """

    def __init__(self, xyz_km: Floats, range_km: float) -> None:
        count = len(xyz_km)
        nudged = xyz_km + NUDGE_KM * np.random.default_rng(0).random((count, 3))
        order = _coarse_to_fine(nudged)
        parents = _earlier_neighbors(nudged[order])
        weights, spread = _kriging(xyz_km[order], parents, range_km)
        known = parents >= 0
        rows = np.broadcast_to(order[:, None], parents.shape)[known]
        matrix = sparse.csr_matrix(
            (weights[known].astype(np.float32), (rows, order[parents[known]])), (count, count)
        )
        self._spread = np.empty((count, 1), dtype=np.float32)
        self._spread[order, 0] = spread
        # A point's level is one more than its parents' highest; those of level 1 need no weights.
        level = np.zeros(count + 1, dtype=int)  # the extra entry stands for "no parent"
        for point, own in enumerate(parents):
            level[point] = level[own].max() + 1
        members = [order[level[:-1] == number] for number in range(2, level.max() + 1)]
        self._levels = [(points, matrix[points]) for points in members]

    def correlate(self, noise: Floats) -> Floats:
        """Turns independent unit normals (points, draws) into draws of the field."""
        field = noise * self._spread
        for points, weights in self._levels:
            field[points] += weights @ field
        return field

    def slopes_in_noise(self, slopes: Floats) -> Floats:
        """From the slopes of anything in the field's points."""
        slopes = slopes.astype(float)
        for points, weights in reversed(self._levels):
            slopes += weights.T @ slopes[points]
        return slopes * self._spread[:, 0]


def _coarse_to_fine(xyz: Floats) -> Ints:
    """Each point is the farthest from those before it, so that the first carry the long range."""
    x, y, z = np.ascontiguousarray((xyz - xyz.mean(axis=0)).T, dtype=np.float32)
    order = np.zeros(len(xyz), dtype=int)
    squared = np.full(len(xyz), np.inf, dtype=np.float32)
    for position in range(1, len(xyz)):
        last = order[position - 1]
        np.minimum(
            squared, (x - x[last]) ** 2 + (y - y[last]) ** 2 + (z - z[last]) ** 2, out=squared
        )
        squared[last] = -1
        order[position] = squared.argmax()
    return order


def _earlier_neighbors(xyz: Floats) -> Ints:
    """For each point the nearest ones before it; -1 where there are too few."""
    parents = np.full((len(xyz), NEIGHBORS), -1)
    start = 1
    while start < len(xyz):
        stop = min(2 * start, len(xyz))
        asked = list(range(1, min(4 * NEIGHBORS, stop) + 1))
        _, found = cKDTree(xyz[:stop]).query(xyz[start:stop], asked)
        found = np.where(found < np.arange(start, stop)[:, None], found, -1)
        best = np.argsort(found < 0, axis=1, kind="stable")[:, :NEIGHBORS]
        parents[start:stop, : best.shape[1]] = np.take_along_axis(found, best, axis=1)
        start = stop
    return parents


def _kriging(xyz_km: Floats, parents: Ints, range_km: float) -> tuple[Floats, Floats]:
    """Each point's weights on its parents, and the deviation that they leave."""
    known = parents >= 0
    near = xyz_km[parents] - xyz_km[:, None]
    apart = np.sqrt(
        sum((axis[:, :, None] - axis[:, None]) ** 2 for axis in near.transpose(2, 0, 1))
    )
    among = np.exp(-3 * apart / range_km) * (known[:, :, None] & known[:, None])
    among[:, np.arange(NEIGHBORS), np.arange(NEIGHBORS)] = 1 + 1e-9  # coincident points
    toward = np.exp(-3 * np.linalg.norm(near, axis=2) / range_km) * known
    weights = np.linalg.solve(among, toward[..., None])[..., 0]
    return weights, np.sqrt(np.maximum(1 - (weights * toward).sum(axis=1), 0))


def with_projection(normals: Floats, direction: Floats, values: Floats) -> Floats:
    """Changes columns of unit normals so that they have these values along the direction.

    If the values are unit normals too, the distribution is the same as before.
    """
    unit = (direction / np.sqrt((direction**2).sum())).astype(normals.dtype)
    missing = values - np.einsum("i,ij->j", unit, normals)  # BLAS would vary with its threads
    normals += unit[:, None] * missing.astype(normals.dtype)
    return normals


def truncated(residual: Floats, sigma: Floats, room: Floats) -> Floats:
    """Normal residuals, each moved to its own quantile of the normal that ends at `room`.

    So none piles up at the limit, and the order of the draws is kept. The limit is at least 0.
    """
    residual, sigma, room = np.broadcast_arrays(residual, sigma, np.maximum(room, 0))
    result, near = np.minimum(residual, room), room < REMOTE_SIGMAS * sigma
    sigma = sigma[near]
    moved = sigma * ndtri(ndtr(residual[near] / sigma) * ndtr(room[near] / sigma))
    result[near] = np.minimum(moved, result[near])
    return result


def mean_gain(sigma: Floats, room: Floats | float) -> Floats:
    """The mean of exp(residual), for a normal that ends at `room`."""
    limit = np.maximum(room, 0) / np.maximum(sigma, 1e-9)
    return np.exp(sigma**2 / 2) * ndtr(limit - sigma) / ndtr(limit)


class Residual(NamedTuple):
    """Unit normals: `between` per draw, `within` per cell and draw."""

    between: Floats
    within: Floats


class ResidualSampler:
    """PGA and PGV residuals together, since one drives ignition and the other damage."""

    def __init__(
        self, cell_xyz_km: Floats, vs30_clustered: bool = False, with_pga: bool = True
    ) -> None:
        self.cell_count = len(cell_xyz_km)
        pga_range_km = PGA_RANGE_CLUSTERED_KM if vs30_clustered else PGA_RANGE_KM
        self._pga = CorrelatedField(cell_xyz_km, pga_range_km) if with_pga else None
        self._pgv = CorrelatedField(cell_xyz_km, PGV_RANGE_KM)

    def direction(self, between: float, within: Floats) -> Floats:
        """In which anything rises fastest that has these slopes in the residuals of PGV."""
        return np.append(between, self._pgv.slopes_in_noise(within))

    def draw(
        self, rng: np.random.Generator, draws: int, steer: tuple[Floats, Floats] | None = None
    ) -> tuple[Residual | None, Residual]:
        """For PGA and for PGV. `steer` is a `direction`, and each draw's unit normal along it."""
        pgv = rng.standard_normal((self.cell_count + 1, draws), dtype=np.float32)
        pgv = with_projection(pgv, *steer) if steer else pgv
        of_pga = None
        if self._pga:
            pga = _pga_noise(rng, pgv)
            of_pga = Residual(pga[0], self._pga.correlate(pga[1:]))
        return of_pga, Residual(pgv[0], self._pgv.correlate(pgv[1:]))

    def mirrored(self, rng: np.random.Generator, pgv_between: Floats) -> tuple[Residual, Residual]:
        """With `within` as (draws, cells). Each field serves again with its sign turned, which
        halves the work. The two are not independent, but their errors tend to cancel.
        """
        count, pgv_between = len(pgv_between), pgv_between.astype(np.float32)
        drawn, found = self.draw(rng, -(-count // 2)), []
        for own, between in zip(drawn, (_pga_noise(rng, pgv_between), pgv_between)):
            within = np.empty((count + count % 2, self.cell_count), dtype=np.float32)
            within[::2] = present(own).within.T
            np.negative(within[::2], out=within[1::2])
            found.append(Residual(between, within[:count]))
        return found[0], found[1]


def _pga_noise(rng: np.random.Generator, of_pgv: Floats) -> Floats:
    noise = rng.standard_normal(of_pgv.shape, dtype=np.float32)
    noise *= (1 - PGA_PGV_CORRELATION**2) ** 0.5
    noise += PGA_PGV_CORRELATION * of_pgv
    return noise
