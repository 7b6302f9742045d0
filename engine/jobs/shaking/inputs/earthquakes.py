"""Reading the earthquake inputs that every job with shaking shares."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ....base.arrays import Bools, Floats
from ....base.errors import InputError
from ....base.feedback import Progress, share
from ....base.unit_text import KM
from ....formats.rupture_file import MAX_HYPOCENTER_MISS_KM, parse_rupture
from ....formats.tables import read_bytes
from ....geo.crs import WGS84, Crs
from ....geo.earth import LocalPlane, wrap_degrees
from ....geo.layer import POINTS, Layer
from ....geo.shapes import Shapes
from ....shaking import scaling
from ....shaking.faults import Fault, whole_rupture
from ....shaking.placement import Earthquake, FaultsAround
from ....shaking.rupture import Rupture
from ....shaking.scenarios import MappedScenario, ModeledScenario, Scenario, Shaking
from ...spec.inputs import Inputs
from ...spec.parameters import Field, File, Group, Number, Source
from . import shaking_rasters
from .faults import FAULTS, RAKE, FaultKeys, check_dip, rake_on, read_faults, read_rakes
from .ground_motion import ModelKeys, Vs30Keys, check_depth, check_ranges, read_models
from .shaking_rasters import RasterKeys, has_rasters

MAGNITUDE_RANGE = (2.0, 9.6)
MAX_SCENARIOS = 1000
POINT_SOURCE_MAX_MAGNITUDE = 6.0  # above this the rupture's extent matters nearby
NOTABLE_DEPTH_CHANGE_KM = 1.0
MAGNITUDE_NAMES = ("mw", "mag", "magnitude")
DEPTH_NAMES = ("depth_km", "depth", "depthkm", "depth_m", "focal_depth", "hypo_depth", "عمق")
RAKE_NAMES = ("rake_deg", "rake")


NOTE = """
Earthquake. Each epicenter is a scenario. Near a fault it ruptures a stretch of it, sized by Wells
and Coppersmith (1994) and placed under the epicenter; elsewhere, or if the fault's plane cannot
hold it, it is a point source. Faults without epicenters rupture whole. Dip, dip direction, rake and
depths are read from the fault fields that you pick or that have the usual or GEM names, and else
from the constants.
"""


class QuakeKeys(Group):
    EPICENTERS = Source("Epicenters (each is a scenario)", kind=POINTS, note=NOTE)
    NAME_FIELD = Field("Scenario name field", parent="EPICENTERS")
    MAGNITUDE = Number("Magnitude (Mw)", low=MAGNITUDE_RANGE[0], high=MAGNITUDE_RANGE[1])
    MAGNITUDE_FIELD = Field("Magnitude field", parent="EPICENTERS")
    DEPTH = Number("Depth (km)", 10.0, low=0, high=700, advanced=True)
    DEPTH_FIELD = Field("Depth field (km)", parent="EPICENTERS", advanced=True)
    rake = RAKE
    RAKE_FIELD = Field("Rake field", parent="EPICENTERS", advanced=True)
    faults = FAULTS
    RUPTURE = File("ShakeMap rupture.json", patterns="*.json", advanced=True)
    fault = FaultKeys
    FAULT_DISTANCE = Number(
        "An epicenter ruptures a fault within (km)", 5.0, low=0, high=200, advanced=True
    )
    FAULT_GAP = Number(
        "A rupture jumps gaps between traces of up to (km)", 1.0, low=0.001, high=20, advanced=True
    )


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
            "algorithm takes them, PGA_RASTER and PGV_RASTER."
        )
    if layer and len(layer) > MAX_SCENARIOS:
        raise InputError(
            f"Layer '{layer.name}' would give {len(layer):,} scenarios; the limit is "
            f"{MAX_SCENARIOS:,}. Select or filter the features that you need."
        )
    models = read_models(inputs)
    if inputs[QuakeKeys.RUPTURE]:
        rupture = read_rupture(inputs)
        ruptures = {rupture.fault_name: rupture}
    else:
        ruptures = (
            _epicenter_ruptures(inputs) if inputs[QuakeKeys.EPICENTERS] else _fault_ruptures(inputs)
        )
    for name, rupture in ruptures.items():
        inputs.feedback.info(f"Scenario {name}: {describe(rupture)}.")
        depth_km = max(rupture.hypo_depth_km, rupture.ztor_km)
        check_depth(inputs, models, depth_km, f"Scenario {name}")
    return [ModeledScenario(name, rupture, models) for name, rupture in ruptures.items()]


def read_rupture(inputs: Inputs) -> Rupture:
    """MAGNITUDE and RAKE, where the job has them, override the file's."""
    path, given = inputs.need(QuakeKeys.RUPTURE), map(inputs.get, (QuakeKeys.MAGNITUDE, RAKE))
    return parse_rupture(read_bytes(path), Path(path).name, inputs.feedback, *given)


def describe(rupture: Rupture) -> str:
    start = f"Mw {rupture.magnitude:.3g}, depth {rupture.hypo_depth_km:.3g} km, rake {rupture.rake_deg:.0f}°"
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
                    + " The layers do not overlap: check their positions and CRS."
                    * int(everywhere)
                )
    else:
        shaking_rasters.check_values(inputs, scenario, lonlat, shaking)
    return shaking


def warn_outside(layer: Layer, unknown: Bools) -> None:
    """For the features that have a position but no shaking."""
    outside = unknown & layer.shapes.present
    if outside.sum() == layer.shapes.present.sum():
        layer.warn(outside, "outside the shaking data, so NULL. The layers do not overlap.")
    else:
        layer.warn(outside, "outside the shaking data, so NULL.")


def _epicenter_ruptures(inputs: Inputs) -> dict[str, Rupture]:
    layer = inputs.need(QuakeKeys.EPICENTERS)
    magnitude_field, name_field = inputs[QuakeKeys.MAGNITUDE_FIELD], inputs[QuakeKeys.NAME_FIELD]
    is_automatic = inputs[QuakeKeys.MAGNITUDE] is None and not magnitude_field
    depth_field, rake_field = (
        inputs[key] or _noticed(inputs, layer.find(*usual), key, constant, is_automatic)
        for key, usual, constant in (
            (QuakeKeys.DEPTH_FIELD, DEPTH_NAMES, QuakeKeys.DEPTH),
            (QuakeKeys.RAKE_FIELD, RAKE_NAMES, RAKE),
        )
    )
    if is_automatic:
        magnitude_field, name_field = layer.find(*MAGNITUDE_NAMES), name_field or layer.find("name")
        if not magnitude_field:
            raise InputError(f"The epicenters in '{layer.name}' need MAGNITUDE or MAGNITUDE_FIELD.")
    if fields := list(filter(None, (magnitude_field, depth_field, rake_field, name_field))):
        inputs.feedback.info(f"Epicenter fields in use: {', '.join(fields)}.")
    shapes = layer.shapes
    magnitudes = layer.numbers(magnitude_field, inputs[QuakeKeys.MAGNITUDE], MAGNITUDE_RANGE)
    layer.refuse(
        np.isnan(magnitudes) & shapes.present,
        f"'{magnitude_field}' gives no magnitude. Correct it, or set MAGNITUDE.",
    )
    depths = _depths_km(inputs, layer, depth_field)
    rakes = read_rakes(layer, rake_field)
    names = layer.unique_names(name_field)
    faults = list(read_faults(inputs).values()) if inputs[FAULTS] else []
    ruptures = {}
    for point, i in enumerate(shapes.owner):
        inputs.feedback.progress(0)
        several = shapes.first_part[i + 1] - shapes.first_part[i] > 1
        name = f"{names[i]}.{point - shapes.first_part[i] + 1}" if several else names[i]
        source = magnitudes[i], rakes[i], depths[i]
        ruptures[name] = _rupture_at(inputs, name, shapes.xy[point], *source, faults)
    return ruptures


def _noticed(
    inputs: Inputs, field: str | None, key: Field, constant: Number[Any], is_automatic: bool
) -> str | None:
    """A field with a usual name is used, unless the user changed the constant from its default."""
    if not field or is_automatic or inputs[constant] == constant.default:
        return field
    inputs.feedback.warn(
        f"The epicenters' field '{field}' was not used, since {constant} is {inputs[constant]:g}. "
        f"Set {key} to use it."
    )
    return None


def _depths_km(inputs: Inputs, layer: Layer, field: str | None) -> Floats:
    """From the field, else from Z in ComCat's GeoJSON. Any other Z may be a height, or in meters."""
    constant = inputs[QuakeKeys.DEPTH]
    depths = layer.numbers(field, constant, (0, 700), units=KM)
    points = Shapes.from_wkb(() if field else layer.wkb, with_z=True)
    if not np.nan_to_num(points.xy[:, 2]).any():
        return depths
    if layer.find("magType") and constant == QuakeKeys.DEPTH.default:
        inputs.feedback.info(
            f"The Z of '{layer.name}' was read as depth in km, as ComCat gives it."
        )
        z = np.full(len(layer), np.nan)
        z[points.owner] = points.xy[points.starts[:-1], 2]
        is_usable = (z >= 0) & (z <= 700)
        layer.warn(~is_usable, f"Z is not a depth from 0 to 700 km; used {constant:g}.")
        return np.where(is_usable, z, constant)
    inputs.feedback.warn(
        f"The points of '{layer.name}' have a Z, which was not used: the depth is {constant:g} km. "
        "If Z is the depth, copy it to a field in km and set DEPTH_FIELD."
    )
    return depths


def _rupture_at(
    inputs: Inputs,
    name: str,
    epicenter: Floats,
    magnitude: float,
    rake_deg: float,
    depth_km: float,
    faults: Sequence[Fault],
) -> Rupture:
    feedback = inputs.feedback
    search_km = inputs[QuakeKeys.FAULT_DISTANCE]
    around = FaultsAround(faults, epicenter, search_km, inputs[QuakeKeys.FAULT_GAP])
    placed = around.place(Earthquake(magnitude, rake_deg, depth_km))
    if placed is None:
        if faults:
            why = (
                f"more than FAULT_DISTANCE ({search_km:g} km)"
                if around.nearest_km > search_km
                else f"but its plane passes too far from a hypocenter {depth_km:g} km deep"
            )
            feedback.warn(
                f"Scenario {name} is a point source: the nearest fault is {around.nearest_km:.1f} km "
                f"away, {why}."
            )
        if magnitude > POINT_SOURCE_MAX_MAGNITUDE:
            feedback.warn(
                f"A point source above Mw {POINT_SOURCE_MAX_MAGNITUDE:g} understates the shaking "
                "along the rupture. Give the fault in FAULTS if you know it."
            )
        rake_deg = float(wrap_degrees(inputs[RAKE] or 0)) if np.isnan(rake_deg) else rake_deg
        return Rupture(magnitude, rake_deg, LocalPlane(epicenter), depth_km)
    fault, rupture = placed
    rake_deg = rake_on(fault, feedback) if np.isnan(rake_deg) else rake_deg
    _check_hypocenter(inputs, name, rupture, depth_km)
    check_dip(fault, rupture.dip_deg, feedback)
    needed_km = scaling.length_km(magnitude, rake_deg)
    if rupture.length_km < 0.95 * needed_km:
        feedback.warn(
            f"Scenario {name}: Mw {magnitude:g} usually ruptures {needed_km:.0f} km, but the fault "
            f"can be followed for only {rupture.length_km:.1f} km. If it goes on, raise FAULT_GAP."
        )
    return rupture


def _check_hypocenter(inputs: Inputs, name: str, rupture: Rupture, depth_km: float) -> None:
    """Says when the fault's plane does not hold the hypocenter as it was given."""
    miss_km, moved_km = rupture.hypocenter_km(depth_km), abs(rupture.hypo_depth_km - depth_km)
    if miss_km >= 0.1:
        matters = miss_km > MAX_HYPOCENTER_MISS_KM or moved_km > NOTABLE_DEPTH_CHANGE_KM
        (inputs.feedback.warn if matters else inputs.feedback.info)(
            f"Scenario {name}: the hypocenter, {depth_km:g} km deep, is {miss_km:.1f} km from the "
            f"rupture, which keeps to the plane of {rupture.fault_name}."
            + f" Its depth was taken as {rupture.hypo_depth_km:.1f} km."
            * bool(moved_km >= 0.05)
        )


def _fault_ruptures(inputs: Inputs) -> dict[str, Rupture]:
    layer = inputs.need(FAULTS)
    # With faults alone, the scenarios' fields can only be the faults' own.
    names = layer.unique_names(inputs[QuakeKeys.NAME_FIELD] or inputs[FaultKeys.FAULT_NAME_FIELD])
    magnitudes = layer.numbers(
        inputs[QuakeKeys.MAGNITUDE_FIELD], inputs[QuakeKeys.MAGNITUDE], MAGNITUDE_RANGE
    )
    depths = layer.numbers(
        inputs[QuakeKeys.DEPTH_FIELD], inputs[QuakeKeys.DEPTH], (0, 700), units=KM
    )
    rakes = read_rakes(layer, inputs[QuakeKeys.RAKE_FIELD])
    ruptures = {}
    for i, fault in read_faults(inputs).items():
        inputs.feedback.progress(0)
        rake_deg = rake_on(fault, inputs.feedback) if np.isnan(rakes[i]) else rakes[i]
        if np.isnan(magnitudes[i]):
            inputs.feedback.info("Magnitudes follow from fault length by Wells and Coppersmith.")
            magnitudes[i] = scaling.magnitude_from_length(fault.length_km, rake_deg)
        ruptures[names[i]] = whole_rupture(fault, magnitudes[i], rake_deg, depths[i])
        check_dip(fault, ruptures[names[i]].dip_deg, inputs.feedback)
        _check_hypocenter(inputs, names[i], ruptures[names[i]], depths[i])
    return ruptures


def _mapped_scenarios(inputs: Inputs) -> list[MappedScenario]:
    if inputs[QuakeKeys.EPICENTERS] or inputs[FAULTS]:
        inputs.feedback.warn("The shaking comes from the rasters, not from EPICENTERS or FAULTS.")
    rupture = read_rupture(inputs) if inputs[QuakeKeys.RUPTURE] else None
    return shaking_rasters.mapped_scenarios(inputs, inputs[QuakeKeys.MAGNITUDE], rupture)
