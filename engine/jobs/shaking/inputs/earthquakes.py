"""Reading the earthquake inputs that every job with shaking shares."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from ....base.arrays import Bools, Floats
from ....base.errors import InputError
from ....base.feedback import Progress, Weight, share
from ....geo.crs import WGS84, Crs
from ....geo.layer import Layer
from ....shaking.measures import PGA
from ....shaking.regions import ACTIVE, STABLE
from ....shaking.rupture import Rupture
from ....shaking.scenarios import MappedScenario, ModeledScenario, Scenario, Shaking
from ...spec.inputs import Inputs
from . import shaking_rasters
from .faults import FAULTS
from .ground_motion import ModelKeys, Vs30Keys, check_depth, check_ranges, read_models
from .quake_keys import QuakeKeys
from .regions import check_magnitude
from .ruptures import read_rupture, read_ruptures
from .shakemaps import SHAKEMAP
from .shaking_rasters import RasterKeys, has_rasters

MAX_SCENARIOS = 1000
RARE_MEDIAN_PGA_G = 1.5  # assumed

MODELED_SHAKING = (*QuakeKeys, *ModelKeys, *Vs30Keys)
SHAKING = (*MODELED_SHAKING, *RasterKeys)


def source_crs(inputs: Inputs) -> Crs:
    layer = inputs[QuakeKeys.EPICENTERS] or inputs[FAULTS]
    return layer.crs if layer and layer.crs else WGS84


def read_scenarios(inputs: Inputs) -> Sequence[Scenario]:
    return _mapped_scenarios(inputs) if has_rasters(inputs) else read_modeled_scenarios(inputs)


def read_modeled_scenarios(inputs: Inputs) -> list[ModeledScenario]:
    layer = inputs[QuakeKeys.EPICENTERS] or inputs[FAULTS]
    if layer and inputs[QuakeKeys.RUPTURE]:
        raise InputError("Give either RUPTURE, or EPICENTERS and FAULTS, not both.")
    if not layer and not inputs[QuakeKeys.RUPTURE]:
        raise InputError(
            "There is no earthquake. Give EPICENTERS, FAULTS or both; or RUPTURE; or, where the "
            "algorithm takes them, SHAKEMAP, or PGA_RASTER and PGV_RASTER."
        )
    if layer and len(layer) > MAX_SCENARIOS:
        raise InputError(
            f"Layer '{layer.name}' would give {len(layer):,} scenarios; the limit is "
            f"{MAX_SCENARIOS:,}. Select or filter the features that you need."
        )
    ruptures = read_ruptures(inputs)
    regions = dict.fromkeys(rupture.region for rupture in ruptures.values())
    models = {region: read_models(inputs, region) for region in regions}
    for name, rupture in ruptures.items():
        inputs.feedback.info(f"Scenario {name}: {describe(rupture)}.")
        depth_km = max(rupture.hypo_depth_km, rupture.ztor_km)
        check_depth(inputs, models[rupture.region], depth_km, f"Scenario {name}")
        check_magnitude(inputs, rupture.region, rupture.magnitude, f"Scenario {name}")
    return [ModeledScenario(name, own, models[own.region]) for name, own in ruptures.items()]


def describe(rupture: Rupture) -> str:
    start = f"Mw {rupture.magnitude:.3g}, depth {rupture.hypo_depth_km:.3g} km, rake {rupture.rake_deg:.0f}°"
    start += f", region {rupture.region}" * (rupture.region != ACTIVE)
    if rupture.is_point:
        return f"{start}, point source"
    toward = rupture.dip_direction_deg
    return (
        f"{start}, {rupture.length_km:.1f} × {rupture.width_km:.1f} km of {rupture.fault_name}, "
        f"dip {rupture.dip_deg:.0f}°{'' if np.isnan(toward) else f' toward {toward:.0f}°'}"
    )


def checked_shaking(
    inputs: Inputs,
    scenario: Scenario,
    sites: tuple[Floats, Floats],
    imts: Collection[str],
    progress: Progress,
    distances: Collection[str] = (),
) -> Shaking:
    """The shaking at (positions, Vs30), with a warning wherever it should not be trusted."""
    lonlat, vs30_ms = sites
    shaking = scenario.shaking(lonlat, vs30_ms, imts, distances, progress)
    if isinstance(scenario, ModeledScenario):
        check_ranges(inputs, scenario.models, np.array([scenario.magnitude]), vs30_ms)
        for model in scenario.models.models:
            distance_km = shaking.distances[model.distances[0]]
            beyond = distance_km > model.max_distance_km
            if beyond.any():
                everywhere = beyond.sum() == np.isfinite(distance_km).sum()
                inputs.feedback.warn(
                    f"Scenario {scenario.name}: {share(beyond)} of the positions are "
                    f"outside the {model.max_distance_km:g} km range of {model.name}."
                    + " The layers do not overlap: check their positions and CRS." * int(everywhere)
                    + model.outside,
                    Weight.GRAVE if everywhere else Weight.MINOR,
                )
            if (nearer := distance_km < model.min_distance_km).any():
                inputs.feedback.warn(
                    f"Scenario {scenario.name}: {share(nearer)} of the positions are nearer than "
                    f"the {model.min_distance_km:g} km where the range of {model.name} starts."
                    + model.outside,
                    Weight.MINOR,
                )
        is_doubted = scenario.region == STABLE and PGA in imts
        if is_doubted and (shaking.median(PGA) > RARE_MEDIAN_PGA_G).any():
            inputs.feedback.warn(
                f"Scenario {scenario.name}: the median PGA is over {RARE_MEDIAN_PGA_G:g} g near the "
                "rupture. Stable crust has hardly any records so near, and its models may overstate it."
            )
    else:
        shaking_rasters.check_values(inputs, scenario, lonlat, shaking)
    return shaking


def warn_outside(layer: Layer, unknown: Bools) -> None:
    """For the features that have a position but no shaking."""
    outside = unknown & layer.shapes.present
    if outside.sum() == layer.shapes.present.sum():
        layer.warn(
            outside, "outside the shaking data, so NULL. The layers do not overlap.", Weight.GRAVE
        )
    else:
        layer.warn(outside, "outside the shaking data, so NULL.", Weight.GRAVE)


def _mapped_scenarios(inputs: Inputs) -> list[MappedScenario]:
    rasters, packed = shaking_rasters.read_rasters(inputs)
    if inputs[QuakeKeys.EPICENTERS] or inputs[FAULTS]:
        source = "the ShakeMap" if inputs.get(SHAKEMAP) else "the rasters"
        inputs.feedback.warn(f"The shaking comes from {source}, not from EPICENTERS or FAULTS.")
    rupture = read_rupture(inputs, packed) if inputs[QuakeKeys.RUPTURE] or packed else None
    return shaking_rasters.mapped_scenarios(inputs, rasters, inputs[QuakeKeys.MAGNITUDE], rupture)
