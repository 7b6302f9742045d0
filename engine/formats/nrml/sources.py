"""Reading one source of any kind."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Optional

import numpy as np

from ...hazard import source_specs as kinds
from ...hazard.area_source import Mechanism
from ...hazard.fault_source import Hypocenter
from ...hazard.rupture_layout import Sizing
from ...hazard.source_geometry import Geometry, own_plane
from ...hazard.source_specs import Epicenters, RuptureSpec, SourceSpec
from ...shaking import scaling
from ..xml import Element
from . import geometry, rates
from .elements import (
    DEPTHS_KM,
    Unreadable,
    attribute,
    check_content,
    child,
    number,
    numbers,
    only,
    rake_deg,
    shares,
)

Sections = Mapping[str, tuple[Geometry, ...]]
Written = tuple[tuple[Optional[str], ...], ...]
ASPECTS = 0.001, 1000
_SIZING = "magScaleRel ruptAspectRatio aspectRatioFunction type mag_points mag_point"
_DEPTHS = "hypoDepthDist hypoDepth"
_SCATTERED = f"{_SIZING} {_DEPTHS} upperSeismoDepth lowerSeismoDepth nodalPlaneDist nodalPlane"
_FLOATING = f"{_SIZING} {rates.TAGS} rake"
_RUPTURE = "multiPlanesRupture magnitude rake hypocenter"
_TAGS = {
    kind: frozenset(tags.split())
    for kind, tags in {
        kinds.POINT: f"{_SCATTERED} {rates.TAGS} pointGeometry Point pos",
        kinds.MULTI_POINT: f"{_SCATTERED} {rates.MULTI_TAGS} multiPointGeometry posList",
        kinds.AREA: f"{_SCATTERED} {rates.TAGS} areaGeometry Polygon exterior LinearRing posList",
        # No model here has directivity, so a slipList changes nothing.
        kinds.SIMPLE: f"{_FLOATING} {geometry.SIMPLE_TAGS} {_DEPTHS} hypoList hypo slipList slip",
        kinds.COMPLEX: f"{_FLOATING} {geometry.COMPLEX_TAGS}",
        kinds.KITE: f"{_FLOATING} {geometry.KITE_TAGS} {geometry.SIMPLE_TAGS}",
        kinds.CHARACTERISTIC: f"{rates.TAGS} rake surface {geometry.SURFACE_TAGS}",
        kinds.NON_PARAMETRIC: f"{_RUPTURE} {_SIZING} {geometry.SURFACE_TAGS} singlePlaneRupture "
        "simpleFaultRupture complexFaultRupture griddedRupture",
        kinds.MULTI_FAULT: f"{_RUPTURE} sectionIndexes faults fault",
    }.items()
}


def read_source(
    source: Element, region_name: str, years: float | None, sections: Sections
) -> SourceSpec:
    kind, source_id = source.tag, source.get("id", "").strip()
    if kind not in _TAGS:
        raise Unreadable("this kind of source is not supported")
    check_content(source, _TAGS[kind])
    if kind in (kinds.NON_PARAMETRIC, kinds.MULTI_FAULT):
        fields = _listed(source, years, sections)
    elif kind in (kinds.POINT, kinds.MULTI_POINT, kinds.AREA):
        fields = _scattered(source)
    else:
        fields = _fault(source)
    name = source.get("name", "").strip() or source_id or kind
    return SourceSpec(source_id, name, kind, region_name, **fields)


def _scattered(source: Element) -> dict[str, Any]:
    kind = source.tag
    lonlat = geometry.read_positions(source, 2, "pos" if kind == kinds.POINT else "posList")
    if kind == kinds.POINT and len(lonlat) > 1:
        raise Unreadable("it has more than one position")
    if kind == kinds.AREA:
        geometry.check_size(lonlat, "outline")
        if len(np.unique(lonlat, axis=0)) < 3:
            raise Unreadable("its outline has fewer than three corners")
    layer_km = geometry.read_layer_km(source)
    planes = _written(source, "nodalPlane", "probability", "strike", "dip", "rake")
    mechanisms = _mechanisms(planes, _written_depths(source), *layer_km)
    is_multi = kind == kinds.MULTI_POINT
    return {
        "mfd": rates.read_multi_rates(source, len(lonlat))
        if is_multi
        else rates.read_rates(source),
        "sizing": _sizing(source),
        "epicenters": Epicenters(lonlat, *layer_km, mechanisms),
    }


def _written(source: Element, tag: str, *names: str) -> Written:
    return tuple(tuple(map(element.get, names)) for element in source.iter(tag))


def _written_depths(source: Element) -> Written:
    return _written(source, "hypoDepth", "probability", "depth", "fixedDipFrac")


def _weights(written: Written, tag: str) -> tuple[float, ...]:
    if not written:
        raise Unreadable(f"it has no {tag}")
    weights = [number(row[0], f"weight of a {tag}", 0, 1) for row in written]
    return shares(weights, f"weights of {tag}")


def _depths(written: Written, no_share: float) -> list[tuple[float, float, float]]:
    return [
        (
            weight,
            number(depth, "hypoDepth", *DEPTHS_KM),
            no_share if share is None else number(share, "fixedDipFrac", 0, 1),
        )
        for weight, (_, depth, share) in zip(_weights(written, "hypoDepth"), written)
    ]


@lru_cache(maxsize=1000)  # most points of a model have the same, and then share one copy
def _mechanisms(
    planes: Written, depths: Written, upper_km: float, lower_km: float
) -> tuple[Mechanism, ...]:
    hypocenters = _depths(depths, 0.5)
    if not all(upper_km <= depth_km <= lower_km for _, depth_km, _ in hypocenters):
        raise Unreadable("a hypoDepth is not between its upperSeismoDepth and lowerSeismoDepth")
    angles = [
        (number(strike, "strike", 0, 360), number(dip, "dip", 0.01, 90), rake_deg(rake))
        for _, strike, dip, rake in planes
    ]
    return tuple(
        Mechanism(weight * share, *plane_deg, depth_km, dip_share)
        for weight, plane_deg in zip(_weights(planes, "nodalPlane"), angles)
        for share, depth_km, dip_share in hypocenters
        if weight * share
    )


def _sizing(source: Element) -> Sizing:
    written = only(source, "magScaleRel").text or ""
    function = source.find("aspectRatioFunction")
    if function is None:
        return _plain_sizing(written, child(source, "ruptAspectRatio", *ASPECTS))
    shape = (function.findtext("type") or "linear_piecewise").strip()
    points = sorted(
        (attribute(point, "mag", *rates.MAGNITUDES), attribute(point, "aratio", *ASPECTS))
        for point in function.iter("mag_point")
    )
    if shape != "linear_piecewise" or not points or source.find("ruptAspectRatio") is not None:
        raise Unreadable(f"its aspectRatioFunction '{shape}' is not supported as it is written")
    return Sizing(_plain_sizing(written, 1.0).relation, points[0][1], tuple(points))


@lru_cache(maxsize=1000)
def _plain_sizing(written: str, aspect: float) -> Sizing:
    if not scaling.is_relation(relation := "".join(written.split())):
        raise Unreadable(f"its scaling relation '{relation[:60]}' is not supported")
    return Sizing(relation, aspect)


def _fault(source: Element) -> dict[str, Any]:
    floats = source.tag != kinds.CHARACTERISTIC
    surfaces = geometry.read_surfaces(source if floats else only(source, "surface"))
    if floats and len(surfaces) > 1:
        raise Unreadable("it has more than one geometry")

    def area_km2() -> float:
        return sum(one.whole(own_plane(one)).area_km2 for one in surfaces)

    return {
        "mfd": rates.read_rates(source, area_km2),
        "sizing": _sizing(source) if floats else None,
        "surfaces": surfaces,
        "rake_deg": rake_deg(only(source, "rake").text),
        "hypocenters": _hypocenters(source),
    }


def _hypocenters(source: Element) -> tuple[Hypocenter, ...]:
    places = _written(source, "hypo", "weight", "alongStrike", "downDip")
    if depths := _written_depths(source):
        if places:
            raise Unreadable("it has both a hypoList and a hypoDepthDist")
        return tuple(Hypocenter(w, 0.5, down, km) for w, km, down in _depths(depths, np.nan) if w)
    return tuple(
        Hypocenter(weight, number(along, "alongStrike", 0, 1), number(down, "downDip", 0, 1))
        for weight, (_, along, down) in zip(_weights(places, "hypo") if places else (), places)
    )


def _listed(source: Element, years: float | None, sections: Sections) -> dict[str, Any]:
    elements = [own for own in source if own.tag != "faults"]
    if not elements:
        raise Unreadable("its ruptures are in an .hdf5 file, which is not supported")
    if years is None:
        raise Unreadable("its sourceModel has no investigation_time, which probs_occur refers to")
    ruptures = tuple(_rupture(own, sections) for own in elements)
    weights: tuple[float, ...] = ()
    if "rup_weights" in source.attrib:
        weights = tuple(numbers(source.get("rup_weights"), "rup_weights", 0, 1).tolist())
    return {"ruptures": ruptures, "years": years, "weights": weights}


def _rupture(element: Element, sections: Sections) -> RuptureSpec:
    written = element.get("probs_occur", "").replace(",", " ").split()
    chances = shares([number(own, "probs_occur", 0, 1) for own in written or [""]], "probs_occur")
    if element.find("sectionIndexes") is None:
        surfaces = geometry.read_surfaces(element)
    else:
        ids = only(element, "sectionIndexes").get("indexes", "").replace(",", " ").split() or [""]
        if missing := [own for own in ids if own not in sections]:
            raise Unreadable(
                f"its section '{missing[0][:60]}' is in no geometryModel that was given; give the "
                "logic tree that names both files"
            )
        surfaces = tuple(surface for own in ids for surface in sections[own])
    hypocenter = element.find("hypocenter")
    return RuptureSpec(
        magnitude=child(element, "magnitude", *rates.MAGNITUDES),
        rake_deg=rake_deg(only(element, "rake").text),
        surfaces=surfaces,
        chances=chances[1:] or (0.0,),
        hypocenter=() if hypocenter is None else geometry.read_corner(hypocenter),
    )
