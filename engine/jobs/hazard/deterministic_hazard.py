"""Finds the shaking of each fault's largest earthquake at sites or on a grid, and which governs.

Each feature is one fault, so join the pieces of a long fault first. Its magnitude follows from
its length, by Wells and Coppersmith (1994) or by Zare's rule in active crust and by its region's
relation elsewhere, and the rupture is placed nearest to the site. The fault with the largest median
governs; the 84th percentile is one sigma above it. Distances are in km; for an interface or a slab,
dist_km is to the plane as seen from above.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.errors import InputError
from ...base.feedback import Progress, span
from ...geo.crs import WGS84
from ...geo.layer import Layer
from ...geo.raster import Extent, GridFrame
from ...hazard import deterministic
from ...hazard.exceedance import Sites
from ...shaking import measures
from ...shaking.faults import Fault
from ...shaking.regions import ACTIVE, SUBDUCTION
from ...shaking.rupture import Rupture
from ..shaking.inputs import faults, ground_motion
from ..shaking.inputs.quake_keys import MAGNITUDE_RANGE
from ..shaking.inputs.regions import REGION, REGION_FIELD, check_magnitude
from ..shaking.inputs.ruptures import magnitude_of
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.limits import require_rows
from ..spec.outputs import Grid, GridOutput, Table, TableOutput, stack
from ..spec.parameters import REQUIRED, Area, Choice, Field, Group, Number, on, with_default
from .inputs import hazard
from .probabilistic_hazard import MAX_ROWS

DEFAULT_CELLS_ACROSS = 300
MAX_CELLS = 4_000_000
SUBDUCTION_REACH_KM = 400.0  # assumed: within it, such an earthquake can still govern


class Keys(Group):
    FAULTS = with_default(faults.FAULTS, REQUIRED)
    sites = hazard.SiteKeys
    SITES = with_default(hazard.SiteKeys.SITES, None)
    EXTENT = Area("Extent of the raster (blank: that of the faults)")
    CELL_SIZE = Number(
        f"Cell size (m; blank: {DEFAULT_CELLS_ACROSS} cells across)", low=1, high=1e6
    )
    MAGNITUDE_RULE = Choice(
        "Magnitude from rupture length",
        "wells_coppersmith",
        options=tuple(deterministic.USUAL_FRACTION),
    )
    RUPTURE_FRACTION = Number(
        "Share of a fault that ruptures (blank: 1, or 0.37 for zare)", low=0.01, high=1
    )
    MAGNITUDE_FIELD = Field("Magnitude field, instead of the rule", parent="FAULTS", advanced=True)
    LENGTH_FIELD = Field("Fault length field (km; blank: as drawn)", parent="FAULTS", advanced=True)
    region = REGION, replace(REGION_FIELD, parent="FAULTS")
    DEPTH = Number("Hypocenter depth (km; blank: 10, or as usual in the region)", low=0, high=700)
    MAX_DISTANCE = Number("Ignore faults beyond (km)", 150.0, low=1, high=1000)
    imt = hazard.IMT
    model = ground_motion.ModelKeys
    vs30 = on("SITES", ground_motion.Vs30Keys)
    rake = faults.RAKE
    fault = faults.FaultKeysByRegion


OUTPUTS = (
    TableOutput("OUTPUT", "Governing fault at sites"),
    TableOutput("OUTPUT_FAULTS", "Shaking by site and fault", located=False),
    GridOutput("OUTPUT_RASTER", "Deterministic hazard map", by_default=False),
)


class _Faults:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self.imt = inputs, measures.parse(inputs[hazard.IMT])
        self._reach_km, depth_km = inputs[Keys.MAX_DISTANCE], inputs[Keys.DEPTH]
        self.median = measures.field_name(self.imt)
        self.p84 = f"p84_{self.median.split('_')[-1]}"
        layer = inputs[Keys.FAULTS]
        lengths = layer.numbers(
            inputs[Keys.LENGTH_FIELD], None, (0.01, 3000), instead="used the drawn length"
        )
        magnitudes = layer.numbers(
            inputs[Keys.MAGNITUDE_FIELD], None, MAGNITUDE_RANGE, instead="used the rule"
        )
        self._planes: list[tuple[Rupture, float]] = []
        for i, fault in faults.read_faults(inputs).items():
            inputs.feedback.progress(0)
            rake_deg = faults.rake_on(fault, inputs.feedback)
            faults.check_dip(fault, fault.dip_for(rake_deg), inputs.feedback)
            length_km = fault.length_km if np.isnan(lengths[i]) else lengths[i]
            magnitude = float(magnitudes[i])
            if np.isnan(magnitude):
                magnitude = self._by_rule(fault, length_km, rake_deg)
            own_km = fault.usual_depth_km if depth_km is None else depth_km
            self._planes.append(
                (deterministic.fault_plane(fault, magnitude, rake_deg, own_km), length_km)
            )
        regions = dict.fromkeys(plane.region for plane, _ in self._planes)
        self._models = {region: ground_motion.read_models(inputs, region) for region in regions}

    def _by_rule(self, fault: Fault, length_km: float, rake_deg: float) -> float:
        rule, fraction = self._inputs[Keys.MAGNITUDE_RULE], self._inputs[Keys.RUPTURE_FRACTION]
        if fault.region != ACTIVE:
            return magnitude_of(self._inputs, fault, (fraction or 1) * length_km, rake_deg)
        rupture_km = (fraction or deterministic.USUAL_FRACTION[rule]) * length_km
        return float(deterministic.largest_magnitude(rule, rupture_km, rake_deg))

    def shaking(self, sites: Sites, progress: Progress) -> Iterator[tuple[Ints, dict[str, Any]]]:
        """For each fault in range of some sites: those sites, and their columns."""
        used, reach_km = [], self._reach_km
        for done, (plane, length_km) in enumerate(self._planes):
            progress(done / len(self._planes))
            xy_km = plane.plane.to_km(sites.lonlat)
            felt_km = max(reach_km, SUBDUCTION_REACH_KM * (plane.region in SUBDUCTION))
            near = np.flatnonzero(np.hypot(*xy_km.T) <= felt_km + np.abs(plane.panels).max() * 1.5)
            trace_km = deterministic.trace_distance_km(plane, xy_km[near])
            if ((trace_km > reach_km) & (trace_km <= felt_km)).any():
                self._inputs.feedback.warn(
                    f"MAX_DISTANCE ({reach_km:g} km) leaves out a subduction fault at places where "
                    f"it could govern. Raise it to {SUBDUCTION_REACH_KM:g}."
                )
            near, trace_km = near[trace_km <= reach_km], trace_km[trace_km <= reach_km]
            if not len(near):
                continue
            context = deterministic.nearest_context(
                plane, xy_km[near], sites.vs30_ms[near], trace_km
            )
            motion = self._models[plane.region].motion(self.imt, context)
            used.append(plane)
            columns = {
                "fault": plane.fault_name,
                "length_km": float(length_km),
                "mw": plane.magnitude,
                "dist_km": trace_km,
                "rjb_km": context.rjb_km,
                "rrup_km": context.rrup_km,
                "rhypo_km": context.rhypo_km,
                self.median: motion.median,
                self.p84: np.exp(motion.ln_median + motion.sigma),
            }
            yield near, columns
        if not used:
            raise InputError(
                "No fault is within MAX_DISTANCE. Check that the layers overlap, or raise it."
            )
        for region, models in self._models.items():
            if own := [plane for plane in used if plane.region == region]:
                inputs, magnitudes = self._inputs, np.array([plane.magnitude for plane in own])
                deepest_km = max(max(plane.hypo_depth_km, plane.ztor_km) for plane in own)
                ground_motion.check_depth(inputs, models, deepest_km, "The deepest earthquake")
                ground_motion.check_ranges(inputs, models, magnitudes, sites.vs30_ms, reach_km)
                check_magnitude(inputs, region, magnitudes.max(), "The largest earthquake")


def run(inputs: Inputs) -> Result:
    layer = inputs[Keys.SITES]
    if not layer and not inputs.wants("OUTPUT_RASTER"):
        raise InputError("Give SITES, or ask for OUTPUT_RASTER.")
    sources, progress = _Faults(inputs), inputs.feedback.progress
    outputs: dict[str, Table | Grid] = {}
    if layer:
        names, sites = hazard.read_sites(inputs, layer)
        outputs.update(_tables(sources, layer, names, sites, span(progress, 0, 0.3)))
    if inputs.wants("OUTPUT_RASTER"):
        traces, crs = inputs[Keys.FAULTS].shapes, inputs[Keys.FAULTS].crs or WGS84
        extent = inputs[Keys.EXTENT] or Extent.around(traces.xy, 30, crs)
        frame = extent.grid(inputs[Keys.CELL_SIZE], crs, 2, DEFAULT_CELLS_ACROSS, MAX_CELLS)
        cells = hazard.read_cells(inputs, frame)
        outputs["OUTPUT_RASTER"] = _raster(sources, frame, cells, span(progress, 0.3, 1))
    return Result(outputs)


def _tables(
    sources: _Faults, layer: Layer, names: list[str], sites: Sites, progress: Progress
) -> dict[str, Table]:
    blocks, count = [], 0
    for near, columns in sources.shaking(sites, progress):
        blocks.append({"row": near, **columns})
        count += len(near)
        require_rows(
            count, len(columns), "sites and faults", "Lower MAX_DISTANCE, or use fewer sites."
        )
        if count > MAX_ROWS:
            raise InputError(
                f"There are over {MAX_ROWS:,} pairs of site and fault. Lower MAX_DISTANCE, or use the raster."
            )
    table = stack(blocks)
    order = np.lexsort((-table[sources.median], table["row"]))
    table = {name: values[order] for name, values in table.items()}
    row = table.pop("row")
    governs = np.diff(row, prepend=-1) > 0
    at_sites = {}
    for name, values in table.items():
        unknown = None if name == "fault" else np.nan
        at_sites[name] = np.full(len(layer), unknown, dtype=values.dtype)
        at_sites[name][row[governs]] = values[governs]
    layer.warn(
        np.isnan(at_sites["mw"]) & layer.shapes.present, "no fault within MAX_DISTANCE, so NULL."
    )
    unit = measures.unit_of(sources.imt)
    aliases = {
        sources.median: f"Median {sources.imt} ({unit})",
        sources.p84: f"84th percentile ({unit})",
    }
    by_fault = {"site": np.array(names, dtype=object)[row], **table, "governs": governs}
    return {
        "OUTPUT": Table({"site": names, **at_sites}, layer, aliases=aliases),
        "OUTPUT_FAULTS": Table(by_fault, aliases=aliases),
    }


def _raster(sources: _Faults, frame: GridFrame, cells: Sites, progress: Progress) -> Grid:
    largest: Floats = np.full((2, len(cells.lonlat)), np.nan)
    for near, columns in sources.shaking(cells, progress):
        governs = ~(largest[0, near] >= columns[sources.median])
        largest[:, near[governs]] = columns[sources.median][governs], columns[sources.p84][governs]
    values = largest.reshape(2, frame.rows, frame.columns)
    return Grid(frame, values, ("median", "84th percentile"), measures.unit_of(sources.imt))


JOB = Job(
    "Deterministic hazard",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "DSHA, maximum credible earthquake, governing fault",
    shown="FAULTS MAGNITUDE_FIELD MAGNITUDE_RULE RUPTURE_FRACTION REGION MODELS VS30 VS30_RASTER "
    "IMT SITES NAME_FIELD EXTENT CELL_SIZE",
)
