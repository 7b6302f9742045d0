"""The rupture of each scenario: from epicenters, from faults alone, or from a file."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from ....base.feedback import Weight
from ....formats.rupture_file import MAX_HYPOCENTER_MISS_KM, parse_rupture
from ....formats.tables import read_bytes
from ....geo.earth import LocalPlane, wrap_degrees
from ....shaking import scaling
from ....shaking.faults import Fault, whole_rupture
from ....shaking.placement import Earthquake, FaultsAround, about_hypocenter
from ....shaking.regions import ACTIVE, INTERFACE, SUBDUCTION, USUAL
from ....shaking.rupture import Rupture
from ...spec.inputs import Inputs
from .epicenters import Epicenter, depths_km, read_epicenters
from .faults import FAULTS, RAKE, FaultKeys, check_dip, rake_on, read_faults, read_rakes
from .quake_keys import MAGNITUDE_RANGE, QuakeKeys
from .regions import REGION, noticed_regions

POINT_SOURCE_MAX_MAGNITUDE = 6.0  # above this the rupture's extent matters nearby
NOTABLE_DEPTH_CHANGE_KM = 1.0
STEEPEST_INTERFACE_DEG = 40.0  # assumed


def read_ruptures(inputs: Inputs) -> dict[str, Rupture]:
    """By the name of the scenario."""
    if inputs[QuakeKeys.RUPTURE]:
        rupture = read_rupture(inputs)
        return {rupture.fault_name: rupture}
    return _at_epicenters(inputs) if inputs[QuakeKeys.EPICENTERS] else _of_whole_faults(inputs)


def read_rupture(inputs: Inputs, packed: bytes = b"") -> Rupture:
    """MAGNITUDE and RAKE, where the job has them, override the file's.

    Without RUPTURE it is `packed`, the rupture.json in a ShakeMap's ZIP.
    """
    path, region = inputs[QuakeKeys.RUPTURE], inputs.get(REGION) or ACTIVE
    data, name = (read_bytes(path), Path(path).name) if path else (packed, "rupture.json")
    given = inputs.get(QuakeKeys.MAGNITUDE), inputs.get(RAKE)
    return parse_rupture(data, name, inputs.feedback, *given, region)


def _at_epicenters(inputs: Inputs) -> dict[str, Rupture]:
    epicenters = read_epicenters(inputs)
    regions = sorted({epicenter.region for epicenter in epicenters.values()})
    faults = {region: _faults_for(inputs, region) if inputs[FAULTS] else [] for region in regions}
    ruptures = {}
    for name, epicenter in epicenters.items():
        inputs.feedback.progress(0)
        on_fault = _on_fault(inputs, name, epicenter, faults[epicenter.region])
        ruptures[name] = on_fault or _without_fault(inputs, name, epicenter)
    return ruptures


def _faults_for(inputs: Inputs, region: str) -> list[Fault]:
    """Those that can hold an earthquake of that region; all, for one that states none."""
    layer = inputs.need(FAULTS)
    stated = noticed_regions(layer)
    faults = read_faults(inputs, [own or region or ACTIVE for own in stated])
    if region not in SUBDUCTION:
        return [fault for fault in faults.values() if region in ("", fault.region)]
    if region in stated:
        return [fault for i, fault in faults.items() if stated[i] == region]
    unstated = [fault for i, fault in faults.items() if not stated[i]]
    if inputs[REGION] == region and len(faults) == 1:
        return unstated
    thrusts = [
        fault
        for fault in unstated
        if region == INTERFACE
        and 0 < fault.rake_deg < 180
        and fault.dip_for(fault.rake_deg) <= STEEPEST_INTERFACE_DEG
    ]
    if thrusts:
        inputs.feedback.warn(
            f"No fault of '{layer.name}' is marked as an interface, so any gently dipping thrust "
            "could be taken for one. Check the scenarios' faults, or give the layer a field region."
        )
    return thrusts


def _on_fault(
    inputs: Inputs, name: str, epicenter: Epicenter, faults: list[Fault]
) -> Rupture | None:
    feedback, search_km = inputs.feedback, inputs[QuakeKeys.FAULT_DISTANCE]
    if not inputs[FAULTS]:
        return None
    quake = _earthquake(epicenter)
    around = FaultsAround(faults, epicenter.lonlat, search_km, inputs[QuakeKeys.FAULT_GAP])
    placed = around.place(quake)
    if placed is None:
        if not faults:
            why = f"no fault is of its region, {epicenter.region}. Name theirs in a field region"
        else:
            why = f"the nearest fault is {around.nearest_km:.1f} km away, " + (
                f"more than FAULT_DISTANCE ({search_km:g} km)"
                if around.nearest_km > search_km
                else f"but its plane passes too far from a hypocenter {quake.depth_km:g} km deep"
            )
        what = "a point source" if np.isnan(epicenter.dip_direction_deg) else "on no fault"
        feedback.warn(f"Scenario {name} is {what}: {why}.")
        return None
    fault, rupture = placed
    if not epicenter.region and fault.region != ACTIVE:
        feedback.warn(
            f"Scenario {name} states no region, and takes that of {fault.name}: {fault.region}. "
            "Set REGION if it is another."
        )
    rake_deg = rake_on(fault, feedback) if np.isnan(quake.rake_deg) else quake.rake_deg
    _check_hypocenter(inputs, name, rupture, epicenter.depth_km)
    check_dip(fault, rupture.dip_deg, feedback)
    _check_width(inputs, name, rupture)
    needed_km = scaling.length_km(quake.magnitude, rake_deg, fault.region)
    if rupture.length_km < 0.95 * needed_km:
        feedback.warn(
            f"Scenario {name}: Mw {quake.magnitude:g} usually ruptures {needed_km:.0f} km, but the "
            f"fault can be followed for only {rupture.length_km:.1f} km. If it goes on, raise FAULT_GAP."
        )
    return rupture


def _earthquake(epicenter: Epicenter) -> Earthquake:
    usual_km, is_unknown = USUAL[epicenter.region or ACTIVE].depth_km, np.isnan(epicenter.depth_km)
    return Earthquake(
        epicenter.magnitude,
        epicenter.rake_deg,
        usual_km if is_unknown else epicenter.depth_km,
        takes_depth_of_plane=is_unknown and epicenter.region == INTERFACE,
    )


def _without_fault(inputs: Inputs, name: str, epicenter: Epicenter) -> Rupture:
    region, quake, rake_deg = epicenter.region or ACTIVE, _earthquake(epicenter), inputs[RAKE]
    if np.isnan(quake.rake_deg):
        usual_deg = np.nan_to_num(USUAL[region].rake_deg)
        quake = replace(
            quake, rake_deg=float(wrap_degrees(usual_deg if rake_deg is None else rake_deg))
        )
    if region != ACTIVE and not np.isnan(epicenter.dip_direction_deg):
        upper_km, lower_km = inputs[FaultKeys.UPPER_DEPTH], inputs[FaultKeys.LOWER_DEPTH]
        plane = Fault(
            name="a plane about its hypocenter",
            lines=(),
            rake_deg=quake.rake_deg,
            dip_deg=epicenter.dip_deg,
            dip_direction_deg=epicenter.dip_direction_deg,
            upper_km=USUAL[region].upper_km if upper_km is None else upper_km,
            lower_km=lower_km or USUAL[region].lower_km,
            region=region,
        )
        return about_hypocenter(plane, epicenter.lonlat, quake)
    if quake.magnitude > POINT_SOURCE_MAX_MAGNITUDE:
        _warn_of_point(inputs, name, quake, region)
    origin = LocalPlane(epicenter.lonlat)
    return Rupture(quake.magnitude, quake.rake_deg, origin, quake.depth_km, region=region)


def _warn_of_point(inputs: Inputs, name: str, quake: Earthquake, region: str) -> None:
    if region == ACTIVE:
        inputs.feedback.warn(
            f"A point source above Mw {POINT_SOURCE_MAX_MAGNITUDE:g} understates the shaking "
            "along the rupture. Give the fault in FAULTS if you know it."
        )
        return
    size = quake.magnitude, quake.rake_deg, region
    inputs.feedback.warn(
        f"Scenario {name} is a point source, but Mw {quake.magnitude:g} ruptures about "
        f"{scaling.length_km(*size):.0f} × {scaling.width_km(*size):.0f} km. That understates the "
        f"shaking along the rupture{', often several times over' * bool(quake.magnitude >= 8)}. Give "
        f"{'the trench' if region == INTERFACE else 'the fault'} in FAULTS, or set DIP_DIRECTION "
        "for a plane about the hypocenter.",
        Weight.GRAVE,
    )


def _check_width(inputs: Inputs, name: str, rupture: Rupture) -> None:
    """An interface that is cut short down dip lies too far from the land."""
    usual_km = scaling.width_km(rupture.magnitude, rupture.rake_deg, rupture.region)
    if rupture.region == INTERFACE and rupture.width_km < usual_km / 2:
        inputs.feedback.warn(
            f"Scenario {name}: Mw {rupture.magnitude:.3g} is usually {usual_km:.0f} km wide on an "
            f"interface, but the dip and depths of faulting leave only {rupture.width_km:.0f} km. "
            "Check them, since the shaking on land may be understated."
        )


def _check_hypocenter(inputs: Inputs, name: str, rupture: Rupture, depth_km: float) -> None:
    """Says when the fault's plane does not hold the hypocenter as it was given."""
    if np.isnan(depth_km):
        if rupture.region == INTERFACE:
            return
        depth_km = USUAL[rupture.region].depth_km
    miss_km, moved_km = rupture.hypocenter_km(depth_km), abs(rupture.hypo_depth_km - depth_km)
    if miss_km >= 0.1:
        matters = miss_km > MAX_HYPOCENTER_MISS_KM or moved_km > NOTABLE_DEPTH_CHANGE_KM
        (inputs.feedback.warn if matters else inputs.feedback.info)(
            f"Scenario {name}: the hypocenter, {depth_km:g} km deep, is {miss_km:.1f} km from the "
            f"rupture, which keeps to the plane of {rupture.fault_name}."
            + f" Its depth was taken as {rupture.hypo_depth_km:.1f} km."
            * bool(moved_km >= 0.05)
        )


def _of_whole_faults(inputs: Inputs) -> dict[str, Rupture]:
    layer = inputs.need(FAULTS)
    # With faults alone, the scenarios' fields can only be the faults' own.
    names = layer.unique_names(inputs[QuakeKeys.NAME_FIELD] or inputs[FaultKeys.FAULT_NAME_FIELD])
    magnitudes = layer.numbers(
        inputs[QuakeKeys.MAGNITUDE_FIELD], inputs[QuakeKeys.MAGNITUDE], MAGNITUDE_RANGE
    )
    depths = depths_km(inputs, layer, inputs[QuakeKeys.DEPTH_FIELD])
    rakes = read_rakes(layer, inputs[QuakeKeys.RAKE_FIELD])
    ruptures = {}
    for i, fault in read_faults(inputs).items():
        inputs.feedback.progress(0)
        rake_deg = rake_on(fault, inputs.feedback) if np.isnan(rakes[i]) else rakes[i]
        if np.isnan(magnitudes[i]):
            magnitudes[i] = magnitude_of(inputs, fault, fault.length_km, rake_deg)
        depth_km = fault.usual_depth_km if np.isnan(depths[i]) else depths[i]
        ruptures[names[i]] = whole_rupture(fault, magnitudes[i], rake_deg, depth_km)
        check_dip(fault, ruptures[names[i]].dip_deg, inputs.feedback)
        _check_width(inputs, names[i], ruptures[names[i]])
        if fault.region not in SUBDUCTION or not np.isnan(depths[i]):
            _check_hypocenter(inputs, names[i], ruptures[names[i]], depth_km)
    return ruptures


def magnitude_of(inputs: Inputs, fault: Fault, rupture_km: float, rake_deg: float) -> float:
    """From the length that ruptures. A trench can be longer than any earthquake."""
    inputs.feedback.info(f"Magnitudes follow from fault length by {scaling.AUTHORS[fault.region]}.")
    magnitude = float(scaling.magnitude_from_length(rupture_km, rake_deg, fault.region))
    if magnitude > MAGNITUDE_RANGE[1]:
        inputs.feedback.warn(
            f"A rupture of {rupture_km:,.0f} km of {fault.name} is longer than any on record. Its "
            f"Mw was held at {MAGNITUDE_RANGE[1]:g}; cut the line, or give the magnitude."
        )
    return min(magnitude, MAGNITUDE_RANGE[1])
