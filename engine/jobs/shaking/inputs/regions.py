"""Reading the tectonic region of each earthquake, fault or source."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ....base.feedback import Feedback, Weight, first_few
from ....geo.layer import Layer
from ....shaking.regions import ACTIVE, INTERFACE, REGIONS, USUAL, region_of, words_of
from ...spec.inputs import Inputs
from ...spec.parameters import Choice, Field

NOTE = """
Region. Active crust, stable crust, subduction interfaces and slabs each have their own models and
rupture sizes; deep earthquakes outside subduction zones count as slab. The region comes from the
field that you pick, else REGION, else a field named region, tectonic_region or trt, or the slip
type Subduction Thrust. Without any it is active.
"""
REGION = Choice(
    "Tectonic region (blank: from a field, else active)", options=REGIONS, note=NOTE, name="REGION"
)
REGION_FIELD = Field(
    "Tectonic region field", parent="EPICENTERS", advanced=True, name="REGION_FIELD"
)
LARGEST_OFF_INTERFACE = 8.5
TECTONIC_FIELDS = ("tectonic_region", "tectonicregion", "tectonic_r", "tectonicre", "trt")
# In a field named region, Deep Springs or Canadian Shield may be no more than a place.
_PLAINLY_TECTONIC = re.compile(
    r".*\b(subduction|interface|megathrust|(in|intra)?slab|craton(ic)?|crust(al)?)\b.*"
    r"|((non|active|stable|shallow|deep|continental|default|region|volcanic|[as][sc][cr])\b ?)+"
)
WITHOUT_MODELS = re.compile(r"\b(volcan\w+|geothermal|induced|oceanic)\b")
_HINTS = re.compile(r"\b(intraplate|inactive|intermediate)\b")


def read_regions(inputs: Inputs, layer: Layer, field: str | None = None) -> list[str]:
    """Per feature: from the picked field, else REGION, else a field that we notice, else active."""
    return [region or ACTIVE for region in stated_regions(inputs, layer, field)]


def stated_regions(inputs: Inputs, layer: Layer, field: str | None = None) -> list[str]:
    """Like `read_regions`, but blank where nothing states the region."""
    constant = inputs.get(REGION) or ""
    if field:
        return _from_field(layer, field, constant)
    if not constant:
        return noticed_regions(layer)
    noticed = noticed_regions(layer, quiet=True)
    others = sorted(set(noticed) - {"", constant})
    layer.warn(
        np.isin(noticed, others),
        f"its fields say {' or '.join(others)}, but REGION is {constant}, which was used. Leave "
        "REGION blank to use the fields.",
    )
    return [constant] * len(layer)


def noticed_regions(layer: Layer, quiet: bool = False) -> list[str]:
    """From fields with the usual names; blank where they do not tell."""
    layer = replace(layer, feedback=Feedback()) if quiet else layer
    field = layer.find(*TECTONIC_FIELDS) or _tectonic_region_field(layer)
    regions = _from_field(layer, field, "") if field else [""] * len(layer)
    slip_types = layer.labels(layer.find("slip_type"))
    interfaces = {own for own in set(slip_types) if "subduction" in words_of(own)}
    if interfaces:
        layer.feedback.info(f"The slip type {first_few(sorted(interfaces))} is an interface.")
    return [own or INTERFACE * (slip in interfaces) for own, slip in zip(regions, slip_types)]


def check_fit(inputs: Inputs, region: str, depth_km: float, of: str) -> None:
    """Warns of a hypocenter whose depth suggests another region. `of` names its owner."""
    least_km, most_km = USUAL[region].hypocenters_km
    if least_km <= depth_km <= most_km + 1e-6:
        return
    if depth_km < least_km:
        advice = "Check the depth, or choose active or interface"
    elif depth_km <= USUAL[INTERFACE].hypocenters_km[1]:
        advice = "Choose interface if it is a thrust between the plates, and else slab"
    else:
        advice = "Choose slab"
    inputs.feedback.warn(
        f"{of}: a depth of {depth_km:.3g} km does not fit the region {region}, whose earthquakes "
        f"lie from {least_km:g} to about {most_km:g} km. {advice}, in REGION or a region field.",
        Weight.GRAVE,
    )


def check_magnitude(inputs: Inputs, region: str, magnitude: float, of: str) -> None:
    if region != INTERFACE and magnitude > LARGEST_OFF_INTERFACE:
        inputs.feedback.warn(
            f"{of} has the region {region}, but nearly all earthquakes above Mw "
            f"{LARGEST_OFF_INTERFACE:g} are on a subduction interface. If it is one, "
            "set REGION to interface.",
            Weight.GRAVE,
        )


def _tectonic_region_field(layer: Layer) -> str | None:
    """The field named region, unless it holds provinces."""
    field = layer.find("region")
    labels = layer.labels(field)
    words = {label: words_of(label) for label in set(labels)}
    if any(map(_PLAINLY_TECTONIC.fullmatch, words.values())):
        return field
    hints = sorted(
        label
        for label, own in words.items()
        if region_of(label) not in (None, ACTIVE)
        or _HINTS.search(own)
        or WITHOUT_MODELS.search(own)
    )
    layer.warn(
        np.isin(labels, hints),
        f"'{field}' ({first_few(hints)}) was taken as a place, not as a tectonic region. If they "
        "are not of active crust, set REGION or pick the region field.",
    )
    return None


def _from_field(layer: Layer, field: str, fallback: str) -> list[str]:
    regions = layer.choices(
        field,
        region_of,
        fallback,
        f"taken as {fallback or 'not stated, which by default is active'}. Write one of {', '.join(REGIONS)}",
        blank_is_usual=bool(fallback),
    )
    meanings = {label: region for label in set(layer.labels(field)) if (region := region_of(label))}
    if meanings:
        pairs = [
            f"{label} is {region}" for label, region in sorted(meanings.items()) if label != region
        ]
        layer.feedback.info(
            f"The regions of '{layer.name}' are from '{field}'{': ' * bool(pairs)}{first_few(pairs, 12)}."
        )
    if apart := sorted(own for own in meanings if WITHOUT_MODELS.search(words_of(own))):
        layer.feedback.warn(
            f"QuakeLine has no models for {first_few(apart)}; those of {meanings[apart[0]]} "
            "earthquakes can be far off there."
        )
    return regions
