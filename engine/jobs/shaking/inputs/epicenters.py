"""Reading a layer of epicenters."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....base.arrays import Floats
from ....base.errors import InputError
from ....base.unit_text import KM
from ....geo.layer import Layer
from ....geo.shapes import Shapes
from ....shaking.regions import ACTIVE, USUAL
from ...spec.inputs import Inputs
from ...spec.parameters import Field, Number
from .faults import RAKE, USUAL_FIELDS, FaultKeys, read_dip_directions, read_rakes
from .quake_keys import MAGNITUDE_RANGE, QuakeKeys
from .regions import REGION_FIELD, stated_regions

MAGNITUDE_NAMES = ("mw", "mag", "magnitude")
DEPTH_NAMES = ("depth_km", "depth", "depthkm", "depth_m", "focal_depth", "hypo_depth", "عمق")
RAKE_NAMES = ("rake_deg", "rake")
# Models and scripts from release 1 pass this depth without meaning it.
FORMER_DEFAULT_DEPTH_KM = USUAL[ACTIVE].depth_km


class Epicenter(NamedTuple):
    """Numbers are NaN, and the region is blank, where nothing states them."""

    lonlat: Floats
    magnitude: float
    region: str
    depth_km: float
    rake_deg: float
    dip_deg: float
    dip_direction_deg: float


def read_epicenters(inputs: Inputs) -> dict[str, Epicenter]:
    layer = inputs.need(QuakeKeys.EPICENTERS)
    magnitude_field, name_field = inputs[QuakeKeys.MAGNITUDE_FIELD], inputs[QuakeKeys.NAME_FIELD]
    is_automatic = inputs[QuakeKeys.MAGNITUDE] is None and not magnitude_field
    depth_field, rake_field = (
        inputs[key] or _noticed(inputs, layer.find(*usual), key, constant, is_automatic or is_unset)
        for key, usual, constant, is_unset in (
            (QuakeKeys.DEPTH_FIELD, DEPTH_NAMES, QuakeKeys.DEPTH, _leaves_depth(inputs)),
            (QuakeKeys.RAKE_FIELD, RAKE_NAMES, RAKE, inputs[RAKE] is None),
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
    regions = stated_regions(inputs, layer, inputs[REGION_FIELD])
    depths, rakes = _depths_km(inputs, layer, depth_field), read_rakes(layer, rake_field)
    planes = _planes(inputs, layer.without(np.isin(regions, ("", ACTIVE))))
    names, epicenters = layer.unique_names(name_field), {}
    for point, i in enumerate(shapes.owner):
        several = shapes.first_part[i + 1] - shapes.first_part[i] > 1
        name = f"{names[i]}.{point - shapes.first_part[i] + 1}" if several else names[i]
        source = magnitudes[i], regions[i], depths[i], rakes[i]
        epicenters[name] = Epicenter(shapes.xy[point], *source, *planes[i])
    return epicenters


def _leaves_depth(inputs: Inputs) -> bool:
    return inputs[QuakeKeys.DEPTH] in (None, FORMER_DEFAULT_DEPTH_KM)


def _noticed(
    inputs: Inputs, field: str | None, key: Field, constant: Number[None], is_left_alone: bool
) -> str | None:
    """A field with a usual name is used, unless the user set the constant."""
    if not field or is_left_alone:
        return field
    inputs.feedback.warn(
        f"The epicenters' field '{field}' was not used, since {constant} is {inputs[constant]:g}. "
        f"Set {key} to use it."
    )
    return None


def depths_km(inputs: Inputs, layer: Layer, field: str | None) -> Floats:
    """From the field, else DEPTH; NaN leaves it to the region."""
    constant = inputs[QuakeKeys.DEPTH]
    return layer.numbers(field, constant, (0, 700), units=KM, instead=f"used {_fallback(inputs)}")


def _fallback(inputs: Inputs) -> str:
    constant = inputs[QuakeKeys.DEPTH]
    usual = f"the region's usual depth ({USUAL[ACTIVE].depth_km:g} km in crust)"
    return usual if constant is None else f"{constant:g} km"


def _depths_km(inputs: Inputs, layer: Layer, field: str | None) -> Floats:
    """From the field, else from Z in ComCat's GeoJSON. Any other Z may be a height, or in meters."""
    depths = depths_km(inputs, layer, field)
    points = Shapes.from_wkb(() if field else layer.wkb, with_z=True)
    if not np.nan_to_num(points.xy[:, 2]).any():
        return depths
    if layer.find("magType") and _leaves_depth(inputs):
        inputs.feedback.info(
            f"The Z of '{layer.name}' was read as depth in km, as ComCat gives it."
        )
        z = np.full(len(layer), np.nan)
        z[points.owner] = points.xy[points.starts[:-1], 2]
        is_usable = (z >= 0) & (z <= 700)
        layer.warn(~is_usable, f"Z is not a depth from 0 to 700 km; used {_fallback(inputs)}.")
        return np.where(is_usable, z, depths)
    inputs.feedback.warn(
        f"The points of '{layer.name}' have a Z, which was not used: the depth is "
        f"{_fallback(inputs)}. If Z is the depth, copy it to a field in km and set DEPTH_FIELD."
    )
    return depths


def _planes(inputs: Inputs, layer: Layer) -> Floats:
    """Each feature's dip and dip direction, from its own fields or else the constants."""
    if not layer.in_use.any():
        return np.full((len(layer), 2), np.nan)
    dip_field, direction_field = (
        layer.find(*USUAL_FIELDS[key])
        for key in (FaultKeys.DIP_FIELD, FaultKeys.DIP_DIRECTION_FIELD)
    )
    strike_field = None if direction_field else layer.find("strike", "strike_deg")
    if fields := list(filter(None, (dip_field, direction_field, strike_field))):
        inputs.feedback.info(f"Without a fault, planes follow the fields {', '.join(fields)}.")
    dips = layer.numbers(dip_field, inputs[FaultKeys.DIP], (5, 90), blank_is_usual=True)
    strikes = layer.numbers(strike_field, None, (0, 360), blank_is_usual=True)
    directions = read_dip_directions(inputs, layer, direction_field)
    return np.column_stack([dips, np.where(np.isnan(strikes), directions, (strikes + 90) % 360)])
