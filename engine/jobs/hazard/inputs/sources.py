"""Reading fault, area and point sources for probabilistic hazard."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from shapely.ops import linemerge

from ....base.arrays import Floats
from ....base.errors import InputError
from ....geo import earth
from ....geo.layer import POINTS, POLYGONS, Layer
from ....hazard.area_cells import fill
from ....hazard.area_source import AreaSource, Mechanism
from ....hazard.fault_source import FaultSource
from ....hazard.magnitudes import SHAPES
from ....hazard.rupture_layout import SCALINGS, Sizing
from ....hazard.sources import Source as QuakeSource
from ....shaking import traces
from ....shaking.faults import TRACE_TOLERANCE_KM, Fault, usual_dip_deg
from ...shaking.inputs.faults import (
    FAULTS,
    RAKE,
    FaultKeys,
    check_dip,
    rake_on,
    read_faults,
    read_rakes,
)
from ...spec.inputs import Inputs
from ...spec.parameters import Choice, Field, Flag, Group, Number, Source
from .activity import QUANTITIES, Activity, weighted_list

MAX_SEPARATE_POINTS = 50


NOTE = """
Sources. A source's rate comes from its field rate (a year, from m_min up), a_value, or for faults
slip_mmyr; else from the constants. Other fields that are read when present: name, mfd (exponential,
characteristic or single), b_value, m_min, m_max, rake, dip, upper_km and lower_km; dip_dir for
faults; strike and depth_km for areas and points. The outputs of Recurrence and Import source model,
and GEM's fault fields, work as they are.
"""


class SourceKeys(Group):
    faults = replace(FAULTS, label="Fault sources", may_be_empty=True)
    AREAS = Source("Area sources", kind=POLYGONS, may_be_empty=True)
    POINTS = Source("Point sources", kind=POINTS, may_be_empty=True, advanced=True)
    DISTRIBUTION = Choice(
        "Magnitude distribution where field mfd gives none", SHAPES[0], options=SHAPES[:3]
    )
    quantities = tuple(
        Number(label, default, low=low, high=high, name=name)
        for name, label, _, default, (low, high) in QUANTITIES
    )
    faults_keys = tuple(
        Field(
            f"Faults: field instead of {usual[0]}",
            parent="FAULTS",
            advanced=True,
            name=f"{name}_FIELD",
        )
        for name, _, usual, *_ in QUANTITIES
    )
    area_ = tuple(
        Field(
            f"Areas: field instead of {usual[0]}",
            parent="AREAS",
            advanced=True,
            name=f"AREA_{name}_FIELD",
        )
        for name, _, usual, *_ in QUANTITIES[:-1]
    )
    rake = RAKE
    fault = FaultKeys
    TRACE_IS_TOP_EDGE = Flag("Traces mark the top of faulting, not the surface", advanced=True)
    DEPTH = Number("Hypocenter depth in areas (km)", 10.0, low=0, high=200, advanced=True)
    SCALING = Choice(
        "Rupture area from magnitude", SCALINGS[0], options=SCALINGS, advanced=True, note=NOTE
    )
    ASPECT = Number("Rupture length over width", 1.5, low=0.1, high=20, advanced=True)


def read_sources(inputs: Inputs, magnitude_step: float, cell_km: float) -> list[QuakeSource]:
    found: list[QuakeSource] = [*_fault_sources(inputs, magnitude_step)] if inputs[FAULTS] else []
    for layer in filter(None, (inputs[SourceKeys.AREAS], inputs[SourceKeys.POINTS])):
        found += _gathered(list(_area_sources(inputs, layer, magnitude_step, cell_km)), layer.name)
    if not found:
        raise InputError(
            "There is no source of earthquakes. Give FAULTS, AREAS or POINTS with rates above zero."
        )
    rate = sum(source.rates.sum() for source in found)
    inputs.feedback.info(f"{len(found):,} sources, with {rate:.4g} earthquakes a year in all.")
    return found


def _fault_sources(inputs: Inputs, step: float) -> Iterator[FaultSource]:
    activity = Activity(inputs, inputs[FAULTS], "", step)
    for i, fault in read_faults(inputs).items():
        inputs.feedback.progress(0)
        rake_deg = rake_on(fault, inputs.feedback)
        dip_deg = fault.dip_for(rake_deg)
        check_dip(fault, dip_deg, inputs.feedback)
        plane = earth.LocalPlane(fault.middle)
        tops_km = [_top_edge_km(inputs, fault, line, dip_deg) for line in _joined_km(fault, plane)]
        lengths_km = np.array([traces.stations_km(top)[-1] for top in tops_km])
        width_km = (fault.lower_km - fault.upper_km) / np.sin(np.radians(dip_deg))
        magnitudes, rates = activity.of(i, lengths_km.sum() * width_km, rake_deg)
        for top_km, share in zip(tops_km, lengths_km / lengths_km.sum()) if len(rates) else ():
            geometry = top_km, fault.upper_km, fault.lower_km, dip_deg, rake_deg, fault.is_blind
            yield FaultSource(
                fault.name, plane, magnitudes, rates * share, activity.sizings[i], *geometry
            )


def _joined_km(fault: Fault, plane: earth.LocalPlane) -> list[Floats]:
    lines = [plane.to_km(line) for line in fault.lines]
    if len(lines) > 1:
        joined = linemerge([line.tolist() for line in lines])
        lines = [np.array(line.coords) for line in getattr(joined, "geoms", [joined])]
    return [traces.simplified(line, TRACE_TOLERANCE_KM) for line in lines]


def _top_edge_km(inputs: Inputs, fault: Fault, trace_km: Floats, dip_deg: float) -> Floats:
    trace_km = fault.dipping_right(trace_km)
    shift_km = (
        0 if inputs[SourceKeys.TRACE_IS_TOP_EDGE] else fault.upper_km / np.tan(np.radians(dip_deg))
    )
    return trace_km + shift_km * traces.right_of(trace_km)


def _area_sources(
    inputs: Inputs, layer: Layer, step: float, cell_km: float
) -> Iterator[AreaSource]:
    activity = Activity(inputs, layer, "AREA_", step)

    def numbers(field: str, constant: float | None, low: float, high: float) -> Floats:
        return layer.numbers(layer.find(field), constant, (low, high), blank_is_usual=True)

    upper, lower = (
        numbers("upper_km", inputs[FaultKeys.UPPER_DEPTH], 0, 700),
        numbers("lower_km", inputs[FaultKeys.LOWER_DEPTH], 0, 700),
    )
    layer.refuse(upper >= lower, "the top of faulting is not above its bottom. Check the depths.")
    depth = numbers("depth_km", inputs[SourceKeys.DEPTH], 0, 700)
    strike, dip = numbers("strike", None, 0, 360), numbers("dip", inputs[FaultKeys.DIP], 5, 90)
    rake = read_rakes(layer, layer.find("rake"))
    rake[np.isnan(rake)] = earth.wrap_degrees(inputs[RAKE] or 0)
    names, planes, depths = (
        layer.labels(layer.find(field)) for field in ("name", "planes", "depths")
    )
    for i in np.flatnonzero(layer.shapes.present):
        inputs.feedback.progress(0)
        magnitudes, rates = activity.of(i)
        angles = (
            weighted_list(layer, i, "planes", planes[i], 3)
            if planes[i]
            else _planes(strike[i], dip[i], rake[i], activity.sizings[i])
        )
        levels = (
            weighted_list(layer, i, "depths", depths[i], 1)
            if depths[i]
            else (depth[i : i + 1, None], np.ones(1))
        )
        activity.refuse(
            i,
            not (
                angles[1].sum()
                and levels[1].sum()
                and ((angles[0][:, 1] > 0) & (angles[0][:, 1] <= 90)).all()
            ),
            "its planes or depths are impossible.",
        )
        activity.refuse(
            i,
            ((levels[0] < upper[i]) | (levels[0] > lower[i])).any(),
            "the hypocenter is outside the depths of faulting. Check DEPTH and LOWER_DEPTH.",
        )
        mechanisms = tuple(
            Mechanism(
                a_weight / angles[1].sum() * d_weight / levels[1].sum(), *plane_deg, *depth_km
            )
            for plane_deg, a_weight in zip(*angles)
            for depth_km, d_weight in zip(*levels)
        )
        shape = layer.shapes.feature(i)
        plane = earth.LocalPlane(earth.center(shape.xy))
        shape = shape.transformed(plane.to_km)
        is_points = shape.dimension[0] == POINTS
        xy_km, shares, size_km = (
            (shape.xy, np.full(len(shape.xy), 1 / len(shape.xy)), cell_km)
            if is_points
            else fill(shape, cell_km)
        )
        if len(rates):
            name = names[i] or f"{'point' if is_points else 'area'} {layer.ids[i]}"
            yield AreaSource(
                name,
                plane,
                magnitudes,
                rates,
                activity.sizings[i],
                xy_km,
                shares,
                upper[i],
                lower[i],
                mechanisms,
                size_km,
                None if is_points else shape,
            )


def _planes(
    strike_deg: float, dip_deg: float, rake_deg: float, sizing: Sizing
) -> tuple[Floats, Floats]:
    """Without a strike, ruptures take several in turn."""
    dip_deg = usual_dip_deg(rake_deg) if np.isnan(dip_deg) else dip_deg
    every = (
        [0.0]
        if sizing.relation == "PointMSR"
        else np.arange(0, 180, 45)
        if dip_deg == 90
        else np.arange(0, 360, 72)
    )
    strikes = every if np.isnan(strike_deg) else [strike_deg]
    return np.array([(strike, dip_deg, rake_deg) for strike in strikes]), np.ones(len(strikes))


def _gathered(found: list[AreaSource], name: str) -> list[AreaSource]:
    """Many points that differ only in their rate become one source, which is far faster."""
    points = [source for source in found if len(source.shares) == 1]
    if len(points) <= MAX_SEPARATE_POINTS:
        return found
    alike: dict[Any, list[AreaSource]] = {}
    for source in points:
        shape = np.round(np.log(source.rates / source.rates.sum()), 3)
        key = (
            *source.magnitudes,
            *shape,
            source.sizing,
            source.upper_km,
            source.lower_km,
            source.mechanisms,
        )
        alike.setdefault(key, []).append(source)
    gathered = [source for source in found if len(source.shares) > 1]
    for members in alike.values():
        lonlat, rate = (
            np.array([_position(member) for member in members]),
            np.array([m.rates.sum() for m in members]),
        )
        plane, rates = (
            earth.LocalPlane(earth.center(lonlat)),
            np.sum([m.rates for m in members], axis=0),
        )
        gathered.append(
            replace(
                members[0],
                name=f"points of {name}",
                plane=plane,
                rates=rates,
                points_km=plane.to_km(lonlat),
                shares=rate / rate.sum(),
                polygon_km=None,
            )
        )
    return gathered


def _position(source: AreaSource) -> Floats:
    """Of a source of one point, which is its plane's origin unless it stands for a tiny polygon."""
    plane = source.plane
    return plane.origin if source.polygon_km is None else plane.to_lonlat(source.points_km[0])
