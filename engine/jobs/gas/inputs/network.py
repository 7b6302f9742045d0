"""Reading a gas network's sources, consumers, heights and gas."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ....base.arrays import Floats, Ints, sum_by
from ....base.errors import InputError
from ....base.feedback import Weight
from ....base.unit_text import LONG_KM, METERS, MM, Unit, Units
from ....base.units import M_PER_FOOT, ZERO_CELSIUS_K
from ....gas import network
from ....gas.friction import EQUATIONS, STANDARD_K, Friction, Gas
from ....gas.network import TOUCH_M, Network, Stations
from ....geo import earth
from ....geo.layer import POINTS, Layer
from ....geo.segments import Segments
from ....geo.shapes import Shapes
from ....geo.wkb import LINE
from ...spec import raster_values
from ...spec.inputs import Inputs
from ...spec.parameters import Choice, Field, Fields, Group, Number, RasterSource, Source
from ...spec.quantity import in_picked_unit
from . import heights
from .heights import HEIGHT_RANGE_M
from .pipes import PIPES, PRESSURE_PA, read_pressures_pa

FAR_FROM_PIPE_M = 500.0
COASTAL_M = 20.0  # a network that reaches sea level has other junctions below this
KGS_PER = {"kg/s": 1.0, "kg/h": 1 / 3600}
# Standard volumes are at 15 °C, and normal ones (Nm3) at 0 °C.
STANDARD_M3S_PER = {
    "m3/s": 1.0,
    "m3/h": 1 / 3600,
    "m3/day": 1 / 86_400,
    "Nm3/h": STANDARD_K / ZERO_CELSIUS_K / 3600,
    "scf/h": M_PER_FOOT**3 / 3600,
    "MMscf/day": 1e6 * M_PER_FOOT**3 / 86_400,
}

DEMAND_SPELLINGS = {
    "kg/s": "kg(per)?s(ec)?",
    "kg/h": "kg(per|p)?h(r|our)?",
    "m3/s": "s?m3(per)?s",
    "m3/h": "s?m3(per|p)?h(r|our)?|s?cmh",
    "m3/day": "s?m3(per|p)?d(ay)?|scmd",
    "Nm3/h": "nm3(per|p)?h(r|our)?",
    "scf/h": "(s?cf|ft3)(per)?h(r|our)?",
    "MMscf/day": "mms?cf(per)?d(ay)?",
}

NOTE = """
Flow. Pipes join where an end is within the tolerance of another pipe, or where they share a vertex;
pipes that merely cross do not. Sources and consumers attach to the nearest pipe. The flow is steady
and isothermal, without regulators or compressors. Panhandle B suits large mains (Reynolds numbers
of 4 to 40 million); use colebrook for distribution pipes. Volumes are at 15 °C and 101.325 kPa, and
Nm3 at 0 °C.
"""


class NetworkKeys(Group):
    SOURCES = Source("Gas sources", kind=POINTS)
    SOURCE_PRESSURE_FIELD = Field("Source gauge pressure field", parent="SOURCES")
    SOURCE_PRESSURE = Number("Source pressure where the field gives none", low=0, high=1e5)
    DEMANDS = Source("Gas consumers", kind=POINTS)
    DEMAND_FIELDS = Fields("Demand fields, one per period", parent="DEMANDS")
    DEMAND = Number("Demand where the field gives none", low=0, high=1e9, advanced=True)
    DEMAND_UNIT = Choice("Demand unit", "kg/s", options=(*KGS_PER, *STANDARD_M3S_PER))
    CONSUMERS_FIELD = Field(
        "Consumers per point field (blank: one)", parent="DEMANDS", advanced=True
    )
    EQUATION = Choice("Flow equation", EQUATIONS[0], options=EQUATIONS, note=NOTE)
    TOLERANCE = Number("Snapping tolerance (m)", 1.0, low=0, high=1000, advanced=True)
    LENGTH_FIELD = Field("Pipe length field (km; blank: as drawn)", parent="PIPES", advanced=True)
    ROUGHNESS_FIELD = Field("Roughness field (mm)", parent="PIPES", advanced=True)
    ROUGHNESS = Number("Roughness (mm)", 0.045, low=0, high=10, advanced=True)
    EFFICIENCY = Number(
        "Pipeline efficiency (not for colebrook)", 1.0, low=0.3, high=1.2, advanced=True
    )
    ELEVATION_RASTER = RasterSource("Elevation raster (m; blank: the pipes' Z)", advanced=True)
    FROM_ELEVATION_FIELD = Field(
        "Elevation field of a pipe's start (m)", parent="PIPES", advanced=True
    )
    TO_ELEVATION_FIELD = Field("Elevation field of a pipe's end (m)", parent="PIPES", advanced=True)
    GAS_GRAVITY = Number("Gas gravity (air is 1)", 0.5539, low=0.05, high=2, advanced=True)
    GAS_TEMPERATURE = Number(
        "Gas temperature in the pipes (°C)", 12.0, low=-40, high=80, advanced=True
    )
    COMPRESSIBILITY = Number(
        "Compressibility Z (blank: methane's)", low=0.5, high=1.3, advanced=True
    )
    VISCOSITY = Number("Gas viscosity (µPa s)", 11.0, low=5, high=30, advanced=True)


@dataclass(frozen=True)
class GasSystem:
    network: Network
    friction: Friction
    height_m: Floats  # per node
    source_pa: Floats  # per node; NaN where there is no source
    periods: tuple[str, ...]
    demand_kgs: Floats  # (periods, demand points)
    consumers: Floats  # per demand point
    demand_node: Ints

    def at_nodes(self, of_points: Floats) -> Floats:
        return np.array(
            [sum_by(self.demand_node, row, self.network.node_count) for row in of_points]
        )


def read_system(inputs: Inputs, segments: Segments, diameter_mm: Floats) -> GasSystem:
    pipes, sources = inputs[PIPES], inputs.need(NetworkKeys.SOURCES)
    demands = inputs[NetworkKeys.DEMANDS]
    gas = Gas(
        inputs[NetworkKeys.GAS_GRAVITY],
        inputs[NetworkKeys.GAS_TEMPERATURE] + ZERO_CELSIUS_K,
        inputs[NetworkKeys.VISCOSITY] * 1e-6,
        inputs[NetworkKeys.COMPRESSIBILITY],
    )
    stations, drawn = Stations(segments), _drawn(pipes)
    point_pa = _source_pressures_pa(inputs)[sources.shapes.owner]
    is_source = point_pa > 0
    taps_m = [_attach(stations, sources, is_source)]
    taps_m.append(
        _attach(stations, demands, np.ones(len(demands.shapes.xy), dtype=bool))
        if demands
        else np.empty(0)
    )
    inputs.feedback.progress(0)
    graph = network.build(stations, _shared_corners(drawn), inputs[NetworkKeys.TOLERANCE], taps_m)
    source_pa = np.full(graph.node_count, np.nan)
    np.fmax.at(source_pa, graph.taps[0], point_pa[is_source])
    if (source_pa[graph.taps[0]] > point_pa[is_source]).any():
        inputs.feedback.warn(
            "Sources with different pressures share a junction; the highest was used.", Weight.MINOR
        )

    pipe, drawn_m = graph.pipe, graph.end_m - graph.start_m
    roughness_mm = pipes.numbers(
        inputs[NetworkKeys.ROUGHNESS_FIELD], inputs[NetworkKeys.ROUGHNESS], (0, 10), units=MM
    )
    length_m = drawn_m * _length_factors(inputs, segments)[pipe]
    friction = Friction(
        equation=inputs[NetworkKeys.EQUATION],
        gas=gas,
        efficiency=inputs[NetworkKeys.EFFICIENCY],
        length_m=length_m,
        diameter_m=diameter_mm[pipe] / 1000,
        roughness_m=roughness_mm[pipe] / 1000,
    )
    height_m = _heights_m(inputs, graph, drawn)
    return GasSystem(
        graph, friction, height_m, source_pa, *_read_demands(inputs, gas), graph.taps[1]
    )


def read_bare_network(inputs: Inputs, segments: Segments) -> Network:
    """How the pipes join, without sources or consumers."""
    corners = _shared_corners(_drawn(inputs[PIPES]))
    return network.build(Stations(segments), corners, inputs[NetworkKeys.TOLERANCE], [])


def _source_pressures_pa(inputs: Inputs) -> Floats:
    sources = inputs.need(NetworkKeys.SOURCES)
    quantity = replace(
        PRESSURE_PA, field=NetworkKeys.SOURCE_PRESSURE_FIELD, constant=NetworkKeys.SOURCE_PRESSURE
    )
    if inputs[quantity.constant] is None and not inputs[quantity.field]:
        raise InputError(
            f"The sources in '{sources.name}' need SOURCE_PRESSURE_FIELD or SOURCE_PRESSURE."
        )
    pressures = read_pressures_pa(inputs, sources, quantity)
    sources.warn(~(pressures > 0), "no pressure, so not a source.")
    if not (pressures[sources.shapes.present] > 0).any():
        raise InputError(f"No source in '{sources.name}' has a pressure above zero.")
    return pressures


def _read_demands(inputs: Inputs, gas: Gas) -> tuple[tuple[str, ...], Floats, Floats]:
    """A multipoint's demand and consumers are shared among its points."""
    layer = inputs[NetworkKeys.DEMANDS]
    if not layer:
        inputs.feedback.warn("No DEMANDS were given, so no gas is drawn from the network.")
        return ("",), np.empty((1, 0)), np.empty(0)
    fields, unit = inputs[NetworkKeys.DEMAND_FIELDS] or [""], inputs[NetworkKeys.DEMAND_UNIT]
    if inputs[NetworkKeys.DEMAND] is None and not inputs[NetworkKeys.DEMAND_FIELDS]:
        raise InputError(f"The consumers in '{layer.name}' need DEMAND_FIELDS or DEMAND.")
    sizes = {name: m3s * gas.standard_density_kgm3 for name, m3s in STANDARD_M3S_PER.items()}
    known = {name: Unit(kgs, DEMAND_SPELLINGS[name]) for name, kgs in {**KGS_PER, **sizes}.items()}
    units, to_kgs = Units(unit, known, is_skewed=True), known[unit].size
    stated = [in_picked_unit(inputs, layer, own, NetworkKeys.DEMAND_UNIT, units) for own in fields]
    constant = inputs[NetworkKeys.DEMAND] or 0.0
    demands = np.array([layer.usable(*own, constant, (0, 1e9)) for own in zip(fields, stated)])
    consumers = layer.numbers(inputs[NetworkKeys.CONSUMERS_FIELD], 1.0, (0, 1e8))
    owner = layer.shapes.owner
    points = np.bincount(owner)[owner]
    return tuple(fields), to_kgs * demands[:, owner] / points, consumers[owner] / points


def _attach(stations: Stations, layer: Layer, chosen: Ints) -> Floats:
    station_m, distance_m = stations.nearest(layer.shapes.xy[chosen])
    is_far = np.zeros(len(layer), dtype=bool)
    is_far[layer.shapes.owner[chosen][distance_m > FAR_FROM_PIPE_M]] = True
    layer.warn(
        is_far,
        f"up to {distance_m.max():,.0f} m from the nearest pipe, and attached to it all the same. "
        "Check that the layers overlap.",
    )
    return station_m


def _length_factors(inputs: Inputs, segments: Segments) -> Floats:
    layer = inputs[PIPES]
    stated_km = layer.numbers(
        inputs[NetworkKeys.LENGTH_FIELD],
        None,
        (1e-7, 1e7),
        instead="used the drawn length",
        units=LONG_KM,
    )
    factors = stated_km / segments.per_pipe(segments.length_km)
    if np.isfinite(factors).any() and 100 < np.nanmedian(factors) < 10_000:
        layer.feedback.warn(
            f"'{inputs[NetworkKeys.LENGTH_FIELD]}' is about {np.nanmedian(factors):,.0f} times the drawn "
            "length. LENGTH_FIELD must be in km, not in meters or feet.",
            Weight.GRAVE,
        )
    return np.where(np.isnan(factors), 1.0, factors)


def _drawn(layer: Layer) -> Shapes:
    """The lines with only their own vertices, as longitude, latitude and Z."""
    if not layer.wkb or layer.crs is None:
        return layer.shapes.transformed(lambda xy: np.c_[xy, np.full(len(xy), np.nan)])
    shapes, to_lonlat = Shapes.from_wkb(layer.wkb, with_z=True), layer.crs.to_lonlat
    lines = shapes.keep_parts(shapes.role == LINE)
    return lines.transformed(lambda xyz: np.c_[to_lonlat(xyz[:, :2]), xyz[:, 2]])


def _shared_corners(drawn: Shapes) -> Floats:
    """Inner vertices that two lines have in common. Lines that merely cross are not joined."""
    is_inner = np.ones(len(drawn.xy), dtype=bool)
    is_inner[drawn.starts[:-1]] = is_inner[drawn.starts[1:] - 1] = False
    lonlat = drawn.xy[is_inner, :2]
    pairs = cKDTree(earth.cartesian_m(lonlat), balanced_tree=False).query_pairs(
        TOUCH_M, output_type="ndarray"
    )
    return lonlat[np.unique(pairs[:, 0])]


def _heights_m(inputs: Inputs, graph: Network, drawn: Shapes) -> Floats:
    """From the fields, else the raster, else Z. A node without one takes the nearest known."""
    layer, stations, station_m = inputs[PIPES], graph.stations, graph.node_station_m
    lonlat, segment = stations.lonlat(station_m), stations.segment_at(station_m)
    line = stations.line[segment]
    share = (station_m - stations.line_start_m[line]) / (
        stations.line_end_m - stations.line_start_m
    )[line]
    fields = inputs[NetworkKeys.FROM_ELEVATION_FIELD], inputs[NetworkKeys.TO_ELEVATION_FIELD]
    if any(fields):
        if not all(fields):
            raise InputError("Give both FROM_ELEVATION_FIELD and TO_ELEVATION_FIELD, or neither.")
        ends_m = np.array(
            [layer.numbers(field, None, HEIGHT_RANGE_M, units=METERS) for field in fields]
        )
        height_m = heights.from_ends(layer, drawn, ends_m, stations.segments.line[segment], share)
    elif raster := inputs[NetworkKeys.ELEVATION_RASTER]:
        height_m = raster_values.sample(raster, raster_values.ELEVATION, lonlat, inputs.feedback)
        if not ((height_m != 0) & (np.abs(height_m) < COASTAL_M)).any() and np.nansum(height_m):
            raster_values.warn_of_zeros(raster, height_m, inputs.feedback)
    elif np.nan_to_num(drawn.xy[:, 2]).any():
        inputs.feedback.info(f"The Z values of '{layer.name}' were taken as elevations in meters.")
        height_m = heights.from_z(layer, drawn, stations.segments.line[segment], share)
    else:
        return np.zeros(graph.node_count)
    known = (height_m >= HEIGHT_RANGE_M[0]) & (height_m <= HEIGHT_RANGE_M[1])
    if not known.all():
        inputs.feedback.warn(
            f"{(~known).sum():,} of {len(known):,} junctions have no usable elevation; "
            + (
                "each took that of the nearest."
                if known.any()
                else "the network was taken as level."
            )
        )
    if not known.any():
        return np.zeros(graph.node_count)
    xyz = earth.cartesian_m(lonlat)
    return height_m[known][cKDTree(xyz[known]).query(xyz)[1]]
