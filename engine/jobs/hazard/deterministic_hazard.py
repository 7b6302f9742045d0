"""Finds the shaking of each fault's largest earthquake at sites or on a grid, and which governs.

Each feature is one fault, so join the pieces of a long fault first. Its magnitude follows from
its length, by Wells and Coppersmith (1994) or by Zare's rule, and the rupture is placed
nearest to the site. The fault with the largest median governs; the 84th percentile is one
sigma above it. Distances are in km.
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
from ...geo.raster import Extent
from ...hazard import deterministic
from ...hazard.probabilistic import Sites
from ...shaking import measures
from ...shaking.rupture import Rupture
from ..shaking.inputs import faults
from ..shaking.inputs.earthquakes import MAGNITUDE_RANGE
from ..shaking.inputs.faults import FAULTS, RAKE
from ..shaking.inputs.ground_motion import (
    ModelKeys,
    Vs30Keys,
    check_depth,
    check_ranges,
    read_models,
    read_vs30,
)
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import Grid, GridOutput, Table, TableOutput, stack
from ..spec.parameters import REQUIRED, Area, Choice, Field, Group, Number, on, with_default
from .inputs.hazard import IMT, MAX_DISTANCE
from .probabilistic_hazard import MAX_ROWS, SiteKeys, read_sites

DEFAULT_CELLS_ACROSS = 300
MAX_CELLS = 4_000_000


class Keys(Group):
    faults_keys = with_default(faults.FAULTS, REQUIRED)
    sites = with_default(SiteKeys.SITES, None)
    sites_keys = SiteKeys.NAME_FIELD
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
    DEPTH = Number("Hypocenter depth (km)", 10.0, low=0, high=200)
    max_distance = replace(
        MAX_DISTANCE, label="Ignore faults beyond (km)", default=150.0, advanced=False
    )
    imt = IMT
    model = ModelKeys
    vs30 = on("SITES", Vs30Keys)
    rake = RAKE
    fault = faults.FaultKeys


OUTPUTS = (
    TableOutput("OUTPUT", "Governing fault at sites"),
    TableOutput("OUTPUT_FAULTS", "Shaking by site and fault", located=False),
    GridOutput("OUTPUT_RASTER", "Deterministic hazard map", by_default=False),
)


class _Faults:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self.imt, self._models = (
            inputs,
            measures.parse(inputs[IMT]),
            read_models(inputs),
        )
        self.median, self.p84 = (
            measures.field_name(self.imt),
            f"p84_{measures.field_name(self.imt).split('_')[-1]}",
        )
        layer, rule = inputs[FAULTS], inputs[Keys.MAGNITUDE_RULE]
        fraction = inputs[Keys.RUPTURE_FRACTION] or deterministic.USUAL_FRACTION[rule]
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
            by_rule = deterministic.largest_magnitude(rule, fraction * length_km, rake_deg)
            magnitude = float(by_rule if np.isnan(magnitudes[i]) else magnitudes[i])
            self._planes.append(
                (
                    deterministic.fault_plane(fault, magnitude, rake_deg, inputs[Keys.DEPTH]),
                    length_km,
                )
            )

    def shaking(self, sites: Sites, progress: Progress) -> Iterator[tuple[Ints, dict[str, Any]]]:
        """For each fault in range of some sites: those sites, and their columns."""
        magnitudes, deepest_km = [], self._inputs["DEPTH"]
        for done, (plane, length_km) in enumerate(self._planes):
            progress(done / len(self._planes))
            xy_km = plane.plane.to_km(sites.lonlat)
            reach_km = self._inputs[MAX_DISTANCE]
            near = np.flatnonzero(np.hypot(*xy_km.T) <= reach_km + np.abs(plane.panels).max() * 1.5)
            trace_km = deterministic.trace_distance_km(plane, xy_km[near])
            near, trace_km = near[trace_km <= reach_km], trace_km[trace_km <= reach_km]
            if len(near):
                context = deterministic.nearest_context(
                    plane, xy_km[near], sites.vs30_ms[near], trace_km
                )
                motion = self._models.motion(self.imt, context)
                magnitudes.append(plane.magnitude)
                deepest_km = max(deepest_km, plane.ztor_km)
                yield (
                    near,
                    {
                        "fault": plane.fault_name,
                        "length_km": float(length_km),
                        "mw": plane.magnitude,
                        "dist_km": trace_km,
                        "rjb_km": context.rjb_km,
                        "rrup_km": context.rrup_km,
                        "rhypo_km": context.rhypo_km,
                        self.median: motion.median,
                        self.p84: np.exp(motion.ln_median + motion.sigma),
                    },
                )
        if not magnitudes:
            raise InputError(
                "No fault is within MAX_DISTANCE. Check that the layers overlap, or raise it."
            )
        check_depth(self._inputs, self._models, deepest_km, "The deepest earthquake")
        check_ranges(
            self._inputs,
            self._models,
            np.array(magnitudes),
            sites.vs30_ms,
            self._inputs[MAX_DISTANCE],
        )


def run(inputs: Inputs) -> Result:
    if not inputs[SiteKeys.SITES] and not inputs.wants("OUTPUT_RASTER"):
        raise InputError("Give SITES, or ask for OUTPUT_RASTER.")
    sources, progress = _Faults(inputs), inputs.feedback.progress
    outputs: dict[str, Any] = (
        _tables(inputs, sources, span(progress, 0, 0.3)) if inputs[SiteKeys.SITES] else {}
    )
    if inputs.wants("OUTPUT_RASTER"):
        outputs["OUTPUT_RASTER"] = _raster(inputs, sources, span(progress, 0.3, 1))
    return Result(outputs)


def _tables(inputs: Inputs, sources: _Faults, progress: Progress) -> dict[str, Table]:
    layer, names, sites = read_sites(inputs)
    blocks, count = [], 0
    for near, columns in sources.shaking(sites, progress):
        blocks.append({"row": near, **columns})
        count += len(near)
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
        at_sites[name] = np.full(
            len(layer), None if name == "fault" else np.nan, dtype=values.dtype
        )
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


def _raster(inputs: Inputs, sources: _Faults, progress: Progress) -> Grid:
    layer = inputs["FAULTS"]
    crs = layer.crs or WGS84
    extent = inputs["EXTENT"] or Extent.around(layer.shapes.xy, 30, crs)
    frame = extent.grid(inputs["CELL_SIZE"], crs, 2, DEFAULT_CELLS_ACROSS, MAX_CELLS)
    lonlat = frame.centers(slice(None))
    largest: Floats = np.full((2, len(lonlat)), np.nan)
    for near, columns in sources.shaking(Sites(lonlat, read_vs30(inputs, lonlat)), progress):
        governs = ~(largest[0, near] >= columns[sources.median])
        largest[:, near[governs]] = columns[sources.median][governs], columns[sources.p84][governs]
    return Grid(
        frame,
        largest.reshape(2, frame.rows, frame.columns),
        ("median", "84th percentile"),
        measures.unit_of(sources.imt),
    )


JOB = Job(
    "Deterministic hazard",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "DSHA, maximum credible earthquake, governing fault",
)
