"""A source model as the rows of layers: editable ones where they say all, else outlines to look at."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from shapely.geometry import LineString, MultiPoint, Polygon

from ...base.arrays import Floats
from ...hazard import source_specs as kinds
from ...hazard.area_source import Mechanism
from ...hazard.source_geometry import (
    Geometry,
    GridGeometry,
    SimpleGeometry,
    along_great_circles,
    line_km,
    own_plane,
)
from ...hazard.source_rates import GutenbergRichter, Rates, YoungsCoppersmith
from ...hazard.source_specs import SourceSpec
from ...shaking import traces

EDGE_KM = 10.0  # NRML's edges are great circles, so long ones are divided
MAGNITUDE_STEP = 0.1  # of rates that only a table can hold
MARGIN_KM = 0.3  # around a surface, so that a vertical one shows
POINT_SQUARE_DEG = 0.0005 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
KIND_LABELS = {
    kinds.POINT: "point",
    kinds.MULTI_POINT: "multi-point",
    kinds.AREA: "area",
    kinds.SIMPLE: "simple fault",
    kinds.COMPLEX: "complex fault",
    kinds.KITE: "kite fault",
    kinds.CHARACTERISTIC: "characteristic fault",
    kinds.MULTI_FAULT: "multi-fault",
    kinds.NON_PARAMETRIC: "non-parametric",
}
# What the readers of layers accept.
LIMITS = {
    "upper_km": (0, 700),
    "lower_km": (0.5, 700),
    "aspect": (0.1, 20),
    "dip": (5, 90),
    "a_value": (-20, 20),
    "b_value": (0.01, 4),
    "m_min": (2, 9.6),
    "m_max": (2, 10),
}


class Row(NamedTuple):
    lonlat: Floats
    fields: dict[str, Any]


def editable_rows(spec: SourceSpec) -> list[Row]:
    """As a fault, an area or points. None, if such a layer would give another hazard."""
    if not (spec.sizing and spec.mfd) or spec.sizing.aspects or spec.hypocenters:
        return []
    common = {**_labels(spec), "scaling": spec.sizing.relation, "aspect": spec.sizing.aspect}
    if spec.epicenters:
        lonlat, upper_km, lower_km, mechanisms = spec.epicenters
        if any(mechanism.dip_share != 0.5 for mechanism in mechanisms):
            return []
        common.update(_mechanisms(mechanisms))
        places = [_ring(lonlat)] if spec.kind == kinds.AREA else list(lonlat[:, None])
    elif isinstance(fault := spec.surfaces[0], SimpleGeometry):
        east, north = traces.right_of(line_km(fault.lonlat, own_plane(fault)))
        direction = round(float(np.degrees(np.arctan2(east, north)) % 360), 1)
        common.update(dip=fault.dip_deg, dip_dir=direction, rake=spec.rake_deg)
        places = [along_great_circles(fault.lonlat, EDGE_KM)]
        upper_km, lower_km = fault.upper_km, fault.lower_km
    else:
        return []
    common.update(upper_km=upper_km, lower_km=lower_km)
    if not _fits(common):
        return []
    return [
        Row(own, {**common, **rates}) for own, rates in zip(places, _rates(spec.mfd, len(places)))
    ]


def _labels(spec: SourceSpec) -> dict[str, Any]:
    return {"source_id": spec.id, "name": spec.name, "region": spec.region_name}


def _fits(fields: dict[str, Any]) -> bool:
    return all(low <= fields.get(name, low) <= high for name, (low, high) in LIMITS.items())


def _ring(corners: Floats) -> Floats:
    is_closed = (corners[0] == corners[-1]).all()
    return along_great_circles(corners if is_closed else np.vstack([corners, corners[:1]]), EDGE_KM)


def _rates(mfd: Rates, count: int) -> list[dict[str, Any]]:
    """For each point: the numbers of a law where a layer has it, else a table."""
    laws: list[dict[str, Any]] = []
    if isinstance(mfd, YoungsCoppersmith):
        law = mfd.distribution
        limits = {"m_min": law.m_min, "m_max": law.m_max}
        laws = [{"mfd": "characteristic", "rate": mfd.rate, "b_value": law.b, **limits}]
    elif isinstance(mfd, GutenbergRichter) and mfd.corner_magnitude is None:
        columns = mfd.a, mfd.b, mfd.min_magnitude, mfd.max_magnitude
        rows = zip(*(own.tolist() if np.ndim(own) else [own] * count for own in columns))
        names = "a_value", "b_value", "m_min", "m_max"
        if mfd.bin_width is None or np.all(mfd.bin_width == MAGNITUDE_STEP):
            laws = [{"mfd": "exponential", **dict(zip(names, row))} for row in rows]
    if laws and all(map(_fits, laws)):
        return laws
    tables: list[list[str]] = [[] for _ in range(count)]
    for point, magnitude, rate in zip(*mfd.bins(MAGNITUDE_STEP, np.arange(count))):
        tables[point].append(f"{magnitude:.6g}:{rate:.8g}")
    return [{"mfd": "table", "rates": " ".join(table) or "5:0"} for table in tables]


@lru_cache(maxsize=1000)
def _mechanisms(mechanisms: tuple[Mechanism, ...]) -> dict[str, Any]:
    """Plain fields for a single plane or depth, and a weighted list for several."""
    fields: dict[str, Any] = {}
    for listed, names, own in (
        ("planes", ("strike", "dip", "rake"), slice(1, 4)),
        ("depths", ("depth_km",), slice(4, 5)),
    ):
        weights: Any = Counter()
        for mechanism in mechanisms:
            weights[mechanism[own]] += mechanism.weight
        if len(weights) == 1 and _fits(plain := dict(zip(names, next(iter(weights))))):
            fields.update(plain)
        else:
            fields[listed] = " ".join(
                "/".join(f"{v:g}" for v in values) + f":{weight:g}"
                for values, weight in weights.items()
            )
    return fields


def outline_rows(spec: SourceSpec) -> Iterator[Row]:
    """Each surface seen from above, with the magnitudes and mean rate of the ruptures on it."""
    share = spec.probability * (1 if spec.cluster_rate is None else spec.cluster_rate)
    weights = spec.weights if spec.members and spec.weights else [1.0] * len(spec.members or [0])
    for one, weight in zip(spec.singles(), weights):
        labels = {**_labels(one), "kind": KIND_LABELS[one.kind]}
        labels["in_group"] = spec.name if spec.members else None
        for ring, depths_km, magnitudes, rates in _outlines(one, spec.cluster_rate is not None):
            if len(magnitudes):
                numbers = *depths_km, min(magnitudes), max(magnitudes), sum(rates) * share * weight
                names = "top_km", "bottom_km", "mw_low", "mw_high", "per_year"
                yield Row(ring, {**labels, **dict(zip(names, numbers))})


def _outlines(spec: SourceSpec, in_cluster: bool) -> Iterator[tuple[Floats, Any, Any, Any]]:
    if spec.mfd and spec.epicenters:
        lonlat, *depths_km, _ = spec.epicenters
        rings = [_ring(lonlat)] if spec.kind == kinds.AREA else lonlat[:, None] + POINT_SQUARE_DEG
        for point, ring in enumerate(rings):
            yield (ring, depths_km, *spec.mfd.bins(MAGNITUDE_STEP, np.array([point]))[1:])
        return
    found: dict[Geometry, list[tuple[float, float]]] = {}
    if spec.mfd:
        _, magnitudes, rates = spec.mfd.bins(MAGNITUDE_STEP)
        pairs = list(zip(magnitudes, rates > 0 if in_cluster else rates))
        found = dict.fromkeys(spec.surfaces, pairs)
    for rupture, weight in zip(spec.ruptures, spec.weights or [1.0] * len(spec.ruptures)):
        events = weight * sum(count * chance for count, chance in enumerate(rupture.chances, 1))
        rate = events if in_cluster else events / (spec.years or 1)
        for surface in rupture.surfaces:
            found.setdefault(surface, []).append((rupture.magnitude, rate))
    for surface, pairs in found.items():
        yield (*_outline(surface), *np.transpose(pairs))


def _outline(geometry: Geometry) -> tuple[Floats, tuple[float, float]]:
    plane = own_plane(geometry)
    if isinstance(geometry, GridGeometry):
        points_km = np.column_stack([plane.to_km(geometry.lonlat), geometry.points[:, 2]])
        shape = MultiPoint(points_km[:, :2].tolist()).convex_hull.buffer(MARGIN_KM, 1)
    else:
        if isinstance(geometry, SimpleGeometry):
            panels = geometry.panels_km(plane)
            lines = [np.vstack([panels[:1, a], panels[:, b]]) for a, b in ((0, 1), (3, 2))]
        else:
            lines = [line_km(line, plane) for line in geometry.lines]
        ends, starts = ([line[end] for line in lines] for end in (-1, 0))
        around = np.vstack([lines[0], ends, lines[-1][::-1], starts[::-1]])[:, :2]
        shape, points_km = LineString(around).buffer(MARGIN_KM, 1), np.vstack(lines)
    ring_km = np.array(Polygon(shape.exterior).simplify(MARGIN_KM / 10).exterior.coords)
    depths_km = points_km[:, 2].min(), points_km[:, 2].max()
    return along_great_circles(plane.to_lonlat(ring_km), EDGE_KM), depths_km
