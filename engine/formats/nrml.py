"""Reading OpenQuake's source models (NRML 0.4 and 0.5) as rows of our source layers."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError
from ..geo import earth
from ..hazard.magnitudes import CHARACTERISTIC_WIDTH, Distribution, moment_nm
from ..hazard.rupture_layout import SCALINGS
from ..shaking import traces
from ..shaking.scaling import signed_rake_deg
from .xml import parse_xml

GEOMETRY_OF = {
    "simpleFaultSource": "simpleFaultGeometry",
    "areaSource": "areaGeometry",
    "pointSource": "pointGeometry",
}
EDGE_KM = 10.0  # NRML's edges are great circles, so long ones are divided


class Unconvertible(ValueError):
    pass


@dataclass
class SourceModel:
    rows: dict[str, list[tuple[Floats, dict[str, Any]]]] = field(
        default_factory=lambda: {tag: [] for tag in GEOMETRY_OF}
    )
    skipped: list[str] = field(default_factory=list)
    regions: set[str] = field(default_factory=set)


def parse_source_model(data: bytes, name: str) -> SourceModel:
    root, model = parse_xml(data, name), SourceModel()
    if root.find("sourceModel") is None:
        raise InputError(
            f"'{name}' is not an NRML source model. For a logic tree, give one of the files that it lists."
        )
    for group in (*root.iter("sourceModel"), *root.iter("sourceGroup")):
        for source in (child for child in group if child.tag != "sourceGroup"):
            try:
                if source.tag not in GEOMETRY_OF:
                    raise Unconvertible("this kind of source is not supported")
                links = group.get("src_interdep"), group.get("rup_interdep")
                if "mutex" in links or group.get("cluster") == "true":
                    raise Unconvertible("its group's sources are not independent")
                region = source.get("tectonicRegion") or group.get("tectonicRegion") or ""
                lonlat, fields = _source(source)
                model.rows[source.tag].append((lonlat, {**fields, "region": region}))
                model.regions.add(region)
            except Unconvertible as reason:
                model.skipped.append(
                    f"{source.tag} '{source.get('id', '')}' ({source.get('name', '')}): {reason}"
                )
    return model


def _numbers(element: Element | None, what: str, attribute: str | None = None) -> Floats:
    written = None if element is None else element.get(attribute) if attribute else element.text
    try:
        values = np.array((written or "").split(), dtype=float)
    except ValueError:
        values = np.empty(0)
    if not len(values) or not np.isfinite(values).all():
        raise Unconvertible(f"its {what} is missing or not a number")
    return values


def _child(element: Element, tag: str) -> float:
    return float(_numbers(element.find(f".//{tag}"), tag)[0])


def _attribute(element: Element, name: str) -> float:
    value = _numbers(element, name, name)[0]
    return float(signed_rake_deg(value) if name == "rake" else value)


def _source(source: Element) -> tuple[Floats, dict[str, Any]]:
    relation = (source.findtext("magScaleRel") or "").strip()
    if relation not in SCALINGS:
        raise Unconvertible(
            f"its scaling relation '{relation}' is not one of {', '.join(SCALINGS)}"
        )
    fields = {
        "source_id": source.get("id", ""),
        "name": source.get("name") or source.get("id", ""),
        **_distribution(source),
        "upper_km": _child(source, "upperSeismoDepth"),
        "lower_km": _child(source, "lowerSeismoDepth"),
        "scaling": relation,
        "aspect": _child(source, "ruptAspectRatio"),
    }
    lonlat = _positions(source)
    if source.tag != "simpleFaultSource":
        return lonlat, {**fields, **_mechanisms(source)}
    east, north = traces.right_of(earth.LocalPlane(earth.center(lonlat)).to_km(lonlat))
    direction = round(float(np.degrees(np.arctan2(east, north)) % 360), 1)
    dip, rake = _child(source, "dip"), float(signed_rake_deg(_child(source, "rake")))
    return lonlat, {**fields, "dip": dip, "dip_dir": direction, "rake": rake}


def _positions(source: Element) -> Floats:
    is_point, is_area = source.tag == "pointSource", source.tag == "areaSource"
    values = _numbers(
        source.find(f"{GEOMETRY_OF[source.tag]}//{'pos' if is_point else 'posList'}"), "geometry"
    )
    lonlat = values[: len(values) // 2 * 2].reshape(-1, 2)
    enough = len(np.unique(lonlat, axis=0)) >= (1 if is_point else 3 if is_area else 2)
    if len(values) % 2 or not enough or (np.abs(lonlat) > (360, 90)).any():
        raise Unconvertible("its geometry is not a list of longitudes and latitudes")
    lonlat = np.vstack([lonlat, lonlat[:1]]) if is_area else lonlat
    pieces = [lonlat[:1]]
    for start, end in zip(lonlat, lonlat[1:]):
        plane = earth.LocalPlane(start)
        end_km = plane.to_km(end)
        count = int(np.ceil(np.hypot(*end_km) / EDGE_KM))
        if count:
            pieces += [plane.to_lonlat(np.outer(np.arange(1, count) / count, end_km)), end[None]]
    return np.vstack(pieces[:1] if is_point else pieces)


def _distribution(source: Element) -> dict[str, Any]:
    mfd = next((child for child in source if child.tag.endswith("MFD")), Element("missing MFD"))
    if mfd.tag == "truncGutenbergRichterMFD":
        names = {"a_value": "aValue", "b_value": "bValue", "m_min": "minMag", "m_max": "maxMag"}
        values = {ours: _attribute(mfd, theirs) for ours, theirs in names.items()}
        return {"mfd": "exponential", **values}
    if mfd.tag == "YoungsCoppersmithMFD":
        return _characteristic(mfd)
    if mfd.tag not in ("incrementalMFD", "arbitraryMFD"):
        raise Unconvertible(f"its {mfd.tag} is not supported")
    rates = _numbers(mfd.find("occurRates"), "occurRates")
    if mfd.tag == "arbitraryMFD":
        magnitudes = _numbers(mfd.find("magnitudes"), "magnitudes")
    else:
        magnitudes = _attribute(mfd, "minMag") + _attribute(mfd, "binWidth") * np.arange(len(rates))
    if len(magnitudes) != len(rates):
        raise Unconvertible("it has unequal numbers of magnitudes and rates")
    listed = " ".join(f"{m:.6g}:{rate:.8g}" for m, rate in zip(magnitudes, rates))
    return {"mfd": "table", "rates": listed}


def _characteristic(mfd: Element) -> dict[str, Any]:
    m_min, b = _attribute(mfd, "minMag"), _attribute(mfd, "bValue")
    m_max = _attribute(mfd, "characteristicMag") + CHARACTERISTIC_WIDTH / 2
    if not (0 < m_min < m_max - CHARACTERISTIC_WIDTH < 10 and 0 < b < 5):
        raise Unconvertible("its magnitudes or b-value are impossible")
    shape = Distribution("characteristic", m_min, m_max, b)
    if mfd.get("characteristicRate"):
        flat = Distribution("characteristic", m_max - CHARACTERISTIC_WIDTH, m_max, b)
        ratio = shape.from_a_value(0, 0.01)[1].sum() / flat.from_a_value(0, 0.01)[1].sum()
        rate = _attribute(mfd, "characteristicRate") * ratio
    else:
        magnitudes, shares = shape.from_rate(1, 0.01)
        rate = _attribute(mfd, "totalMomentRate") / (shares @ moment_nm(magnitudes))
    return {
        "mfd": "characteristic",
        "rate": float(rate),
        "b_value": b,
        "m_min": m_min,
        "m_max": m_max,
    }


def _mechanisms(source: Element) -> dict[str, Any]:
    """Plain fields for a single plane or depth, and a weighted list for several."""
    fields: dict[str, Any] = {}
    for tag, listed, names in (
        ("nodalPlane", "planes", {"strike": "strike", "dip": "dip", "rake": "rake"}),
        ("hypoDepth", "depths", {"depth_km": "depth"}),
    ):
        options = [
            ([_attribute(one, name) for name in names.values()], _attribute(one, "probability"))
            for one in source.iter(tag)
        ]
        if not options:
            raise Unconvertible(f"it has no {tag}")
        if len(options) == 1:
            fields.update(zip(names, options[0][0]))
        else:
            fields[listed] = " ".join(
                "/".join(f"{v:g}" for v in values) + f":{weight:g}" for values, weight in options
            )
    return fields
