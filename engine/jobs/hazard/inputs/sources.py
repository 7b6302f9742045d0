"""Reading fault, area and point sources for probabilistic hazard."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace

import numpy as np
from shapely.ops import linemerge

from ....base.arrays import Floats
from ....base.errors import InputError
from ....formats.nrml.logic_trees import linked_paths
from ....geo import earth
from ....geo.layer import POINTS, POLYGONS, Layer
from ....hazard.area_cells import fill
from ....hazard.area_source import AreaSource, Mechanism
from ....hazard.fault_source import FaultSource
from ....hazard.rupture_layout import Sizing
from ....hazard.source_building import MAX_SEPARATE_POINTS
from ....hazard.sources import Source as QuakeSource
from ....shaking import traces
from ....shaking.faults import TRACE_TOLERANCE_KM, Fault, usual_dip_deg
from ....shaking.regions import ACTIVE, SLAB, USUAL, region_of
from ...shaking.inputs import faults
from ...shaking.inputs.faults import FAULTS, RAKE, FaultKeys
from ...shaking.inputs.regions import REGION, REGION_FIELD, TECTONIC_FIELDS, read_regions
from ...spec.inputs import Inputs
from ...spec.parameters import Field, File, Flag, Group, Number, Source
from .activity import Activity, ActivityKeys, SizingKeys, refuse_one, weighted_list

DEPTHS = "upper_km", "lower_km", "depth_km"
NOTE = """
Sources. A source's rate comes from its field rate (a year, from m_min up), a_value, or for faults
slip_mmyr; else from the constants. Other fields that are read when present: name, region, mfd (exponential,
characteristic or single), b_value, m_min, m_max, rake, dip, upper_km and lower_km; dip_dir for
faults; strike and depth_km for areas and points. The outputs of Recurrence and Import source model,
and GEM's fault fields, work as they are.
"""
MODEL_NOTE = """
A source model is an OpenQuake file (NRML 0.4 or 0.5), with sources of any kind. It is added to the
layers, and takes nothing from their fields and constants. What cannot be read is refused by name.
"""


class SourceKeys(Group):
    traces = replace(FAULTS, label="Fault sources", may_be_empty=True)
    AREAS = Source("Area sources", kind=POLYGONS, may_be_empty=True, note=NOTE)
    POINTS = Source("Point sources", kind=POINTS, may_be_empty=True, advanced=True)
    SOURCE_MODEL = File(
        "Source model or its logic tree (NRML)",
        patterns="*.xml",
        note=MODEL_NOTE,
        linked=linked_paths,
    )
    region = replace(REGION, advanced=True), replace(REGION_FIELD, parent="FAULTS")
    AREA_REGION_FIELD = Field("Areas: tectonic region field", parent="AREAS", advanced=True)
    activity = ActivityKeys
    rake = RAKE
    fault = faults.FaultKeysByRegion
    TRACE_IS_TOP_EDGE = Flag("Traces mark the top of faulting, not the surface", advanced=True)
    DEPTH = Number(
        "Hypocenter depth in areas (km; blank: by region)", low=0, high=700, advanced=True
    )
    sizing = SizingKeys


LAYERS = FAULTS, SourceKeys.AREAS, SourceKeys.POINTS


def read_source_layers(inputs: Inputs, magnitude_step: float, cell_km: float) -> list[QuakeSource]:
    found: list[QuakeSource] = []
    if layer := inputs[FAULTS]:
        found += _fault_sources(inputs, layer, magnitude_step)
    for layer in filter(None, (inputs[SourceKeys.AREAS], inputs[SourceKeys.POINTS])):
        found += _gathered(list(_area_sources(inputs, layer, magnitude_step, cell_km)), layer.name)
    if not found:
        raise InputError(
            "There is no source of earthquakes. Give FAULTS, AREAS or POINTS with rates above "
            "zero, or a SOURCE_MODEL."
        )
    for layer in filter(None, (inputs[key] for key in LAYERS)):
        if (left_out := np.nan_to_num(layer.raw_numbers(layer.find("left_out"))).max()) > 0:
            inputs.feedback.warn(
                f"The layers imported from a source model lack {left_out:,.0f} of its sources, so "
                "they give too little hazard. Give the model's file as SOURCE_MODEL instead."
            )
    rate = sum(source.rates.sum() for source in found)
    inputs.feedback.info(f"{len(found):,} sources, with {rate:.3g} earthquakes a year in all.")
    return found


def _regions(inputs: Inputs, layer: Layer, field: str | None) -> tuple[list[str], list[str]]:
    """Each feature's region, and the name that its field gives that."""
    is_imported = layer.find("source_id") and layer.find("scaling")
    if not field and not inputs[REGION]:
        field = layer.find(*TECTONIC_FIELDS) or (layer.find("region") if is_imported else None)
    regions, names = read_regions(inputs, layer, field), layer.labels(field or layer.find("region"))
    return regions, [
        name * bool(field or region_of(name) == of) for name, of in zip(names, regions)
    ]


def _fault_sources(inputs: Inputs, layer: Layer, step: float) -> Iterator[FaultSource]:
    regions, region_names = _regions(inputs, layer, inputs[REGION_FIELD])
    activity = Activity(inputs, layer, step, regions, of_faults=True)
    is_top_edge = inputs[SourceKeys.TRACE_IS_TOP_EDGE]
    for i, fault in faults.read_faults(inputs, regions).items():
        inputs.feedback.progress(0)
        if fault.region == SLAB and fault.lower_km == USUAL[SLAB].lower_km:
            refuse_one(
                layer, i, "a fault in a slab needs its depths. Set UPPER_DEPTH and LOWER_DEPTH."
            )
        rake_deg = faults.rake_on(fault, inputs.feedback)
        dip_deg = fault.dip_for(rake_deg)
        faults.check_dip(fault, dip_deg, inputs.feedback)
        plane = earth.LocalPlane(fault.middle)
        shift_km = 0 if is_top_edge else fault.upper_km / np.tan(np.radians(dip_deg))
        traces_km = map(fault.dipping_right, _joined_km(fault, plane))
        tops_km = [trace_km + shift_km * traces.right_of(trace_km) for trace_km in traces_km]
        lengths_km = np.array([traces.stations_km(top)[-1] for top in tops_km])
        width_km = (fault.lower_km - fault.upper_km) / np.sin(np.radians(dip_deg))
        magnitudes, rates = activity.of(i, lengths_km.sum() * width_km, rake_deg)
        for top_km, share in zip(tops_km, lengths_km / lengths_km.sum()) if len(rates) else ():
            yield FaultSource(
                name=fault.name,
                plane=plane,
                magnitudes=magnitudes,
                rates=rates * share,
                sizing=activity.sizings[i],
                top_km=top_km,
                upper_km=fault.upper_km,
                lower_km=fault.lower_km,
                dip_deg=dip_deg,
                rake_deg=rake_deg,
                mapped_as_blind=fault.is_blind,
                region=regions[i],
                region_name=region_names[i],
            )


def _joined_km(fault: Fault, plane: earth.LocalPlane) -> list[Floats]:
    lines = [plane.to_km(line) for line in fault.lines]
    if len(lines) > 1:
        joined = linemerge([line.tolist() for line in lines])
        lines = [np.array(line.coords) for line in getattr(joined, "geoms", [joined])]
    return [traces.simplified(line, TRACE_TOLERANCE_KM) for line in lines]


def _area_sources(
    inputs: Inputs, layer: Layer, step: float, cell_km: float
) -> Iterator[AreaSource]:
    picked = inputs[SourceKeys.AREA_REGION_FIELD] if layer is inputs[SourceKeys.AREAS] else None
    regions, region_names = _regions(inputs, layer, picked)
    activity = Activity(inputs, layer, step, regions, of_faults=False)

    def numbers(field: str, constant: float | None, low: float, high: float) -> Floats:
        return layer.numbers(layer.find(field), constant, (low, high), blank_is_usual=True)

    def or_usual(values: Floats, name: str) -> Floats:
        usual = np.array([getattr(USUAL[region], name) for region in regions])
        return np.where(np.isnan(values), usual, values)

    constants = (
        inputs[FaultKeys.UPPER_DEPTH],
        inputs[FaultKeys.LOWER_DEPTH],
        inputs[SourceKeys.DEPTH],
    )
    upper, lower, depth = (numbers(name, own, 0, 700) for name, own in zip(DEPTHS, constants))
    lacks_depth = (
        np.isnan(depth) & layer.blank(field) if (field := layer.find("depths")) else np.isnan(depth)
    )
    for region in sorted(set(np.array(regions)[np.isnan(upper + lower) | lacks_depth]) - {ACTIVE}):
        usual = USUAL[region]
        inputs.feedback.warn(
            f"Where no depths are given, {region} areas and points are assumed to rupture from "
            f"{usual.upper_km:g} to {usual.lower_km:g} km, starting at {usual.depth_km:g} km."
        )
    upper, lower, depth = map(or_usual, (upper, lower, depth), DEPTHS)
    layer.refuse(upper >= lower, "the top of faulting is not above its bottom. Check the depths.")
    strike, dip = numbers("strike", None, 0, 360), numbers("dip", inputs[FaultKeys.DIP], 5, 90)
    rake = faults.read_rakes(layer, layer.find("rake"))
    rake[np.isnan(rake)] = np.nan if inputs[RAKE] is None else earth.wrap_degrees(inputs[RAKE] or 0)
    dip, rake = or_usual(dip, "dip_deg"), np.nan_to_num(or_usual(rake, "rake_deg"))
    names, planes, depths = map(layer.labels, map(layer.find, ("name", "planes", "depths")))
    for i in np.flatnonzero(layer.shapes.present):
        inputs.feedback.progress(0)
        magnitudes, rates = activity.of(i)
        angles_deg, angle_weights = _planes(strike[i], dip[i], rake[i], activity.sizings[i])
        depths_km, depth_weights = depth[[i], None], np.ones(1)
        if planes[i]:
            angles_deg, angle_weights = weighted_list(layer, i, "planes", planes[i], 3)
        if depths[i]:
            depths_km, depth_weights = weighted_list(layer, i, "depths", depths[i], 1)
        has_dips = ((angles_deg[:, 1] > 0) & (angles_deg[:, 1] <= 90)).all()
        if not (angle_weights.sum() and depth_weights.sum() and has_dips):
            refuse_one(layer, i, "its planes or depths are impossible.")
        if ((depths_km < upper[i]) | (depths_km > lower[i])).any():
            problem = (
                "the hypocenter is outside the depths of faulting. Check DEPTH and LOWER_DEPTH."
            )
            refuse_one(layer, i, problem)
        mechanisms = tuple(
            Mechanism(share * weight / depth_weights.sum(), *plane_deg, *depth_km)
            for plane_deg, share in zip(angles_deg, angle_weights / angle_weights.sum())
            for depth_km, weight in zip(depths_km, depth_weights)
        )
        shape = layer.shapes.feature(i)
        plane = earth.LocalPlane(earth.center(shape.xy))
        shape = shape.transformed(plane.to_km)
        is_points = shape.dimension[0] == POINTS
        as_drawn = shape.xy, np.full(len(shape.xy), 1 / len(shape.xy)), cell_km
        points_km, shares, size_km = as_drawn if is_points else fill(shape, cell_km)
        if len(rates):
            yield AreaSource(
                name=names[i] or f"{'point' if is_points else 'area'} {layer.ids[i]}",
                plane=plane,
                magnitudes=magnitudes,
                rates=rates,
                sizing=activity.sizings[i],
                points_km=points_km,
                shares=shares,
                upper_km=upper[i],
                lower_km=lower[i],
                mechanisms=mechanisms,
                cell_km=size_km,
                polygon_km=None if is_points else shape,
                region=regions[i],
                region_name=region_names[i],
            )


def _planes(
    strike_deg: float, dip_deg: float, rake_deg: float, sizing: Sizing
) -> tuple[Floats, Floats]:
    """Without a strike, ruptures take several in turn."""
    dip_deg = usual_dip_deg(rake_deg) if np.isnan(dip_deg) else dip_deg
    around = range(0, 180, 45) if dip_deg == 90 else range(0, 360, 72)
    every = [0.0] if sizing.relation == "PointMSR" else around
    strikes = every if np.isnan(strike_deg) else [strike_deg]
    return np.array([(strike, dip_deg, rake_deg) for strike in strikes]), np.ones(len(strikes))


def _gathered(found: list[AreaSource], name: str) -> list[AreaSource]:
    """Many points that differ only in their rate become one source, which is far faster."""
    points = [source for source in found if len(source.shares) == 1]
    if len(points) <= MAX_SEPARATE_POINTS:
        return found
    alike: dict[Hashable, list[AreaSource]] = {}
    for source in points:
        shape = np.round(np.log(source.rates / source.rates.sum()), 3)
        ruptures = source.sizing, source.upper_km, source.lower_km, source.mechanisms
        region = source.region, source.region_name
        alike.setdefault((*source.magnitudes, *shape, ruptures, region), []).append(source)
    gathered = [source for source in found if len(source.shares) > 1]
    for members in alike.values():
        lonlat = np.array([_position(member) for member in members])
        rate = np.array([member.rates.sum() for member in members])
        plane = earth.LocalPlane(earth.center(lonlat))
        gathered.append(
            replace(
                members[0],
                name=f"points of {name}",
                plane=plane,
                rates=np.sum([member.rates for member in members], axis=0),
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
