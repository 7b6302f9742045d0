"""Hazus highway bridges: their classes from inventory codes, and their fragility."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Bools, Floats
from ..base.resources import read_column
from .fragility import STATES, Curve

TABLE = "tables/hazus_bridges.csv"
CLASS_COUNT = 28
TRAFFIC = ("open", "open", "restricted", "emergency only", "closed")  # from no damage to complete


def hazus_class(
    code: Floats, spans: Floats, longest_m: Floats, year: Floats, in_california: Bools
) -> Floats:
    """`code` is the inventory's material × 100 + type. An unknown year is not seismic design."""
    seismic, short = year >= np.where(in_california, 1975, 1990), longest_m < 20

    def among(first: int, last: int) -> Bools:
        return (code >= first) & (code <= last)

    # The first that fits decides: the condition, the conventional class and the seismic one.
    rules = (
        (longest_m > 150, 1, 2),
        (spans == 1, 3, 4),
        (among(101, 106), 5 + in_california, 7),
        (among(205, 206), 8, 9),
        (among(201, 206), 10, 11),
        (among(301, 306), np.where(short, 24, 12) + in_california, 14),
        (among(402, 410), np.where(short, 26 + in_california, 15), 16),
        (among(501, 506), 17 + in_california, 19),
        (among(605, 606), 20, 21),
        (among(601, 607), 22, 23),
        (code >= 0, 28, 28),
    )
    return np.select(
        [rule[0] for rule in rules], [np.where(seismic, rule[2], rule[1]) for rule in rules], np.nan
    )


def hazus_curves(
    number: Floats, spans: Floats, skew_deg: Floats, sa10_g: Floats, sa03_g: Floats
) -> Curve:
    """Medians of SA(1.0) in g, as (bridges, states). Unknown spans or SA(0.3) leave their factor out."""
    row = np.nan_to_num(number, nan=1).astype(int) - 1
    a, b, has_shape, beta = (
        read_column(TABLE, name)[row] for name in ("k3d_a", "k3d_b", "i_shape", "beta")
    )
    arching = np.where(spans > 1, 1 + a / np.maximum(spans - b, 1), 1)
    shape = np.where(has_shape > 0, np.fmin(1, 2.5 * sa10_g / np.maximum(sa03_g, 1e-12)), 1)
    worse = np.sqrt(np.cos(np.radians(skew_deg))) * arching
    median = np.column_stack([read_column(TABLE, f"{state}_g")[row] for state in STATES])
    median *= np.column_stack([np.maximum(shape, 1e-6), worse, worse, worse])
    return Curve(np.where(np.isnan(number)[:, None], np.nan, median), beta[:, None])
