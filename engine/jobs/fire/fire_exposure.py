"""Measures the land (m²) and the people inside fire zones, by zone and land-use class.

The zones can be those of Fire zones or Gas fire risk, or any polygons with a field 'zone'. Where
land-use polygons overlap, the ground counts for the smaller one.

The scenarios, cases, periods and examples of Gas fire risk are counted apart. Other zones burn
together, unless you name fields to count them apart by. Each band of a population raster is a period;
zones that have a period meet the band of that name.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ...base import text
from ...base.errors import InputError
from ...base.feedback import Weight, step
from ...fire.exposure.overlay import Overlay
from ...fire.flames.zones import ZONES
from ...fire.simulation.consequences import AS_BUILT, RETROFIT
from ...fire.simulation.summary import EXAMPLES
from ...geo.layer import POLYGONS, Layer
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import Table, TableOutput, stack
from ..spec.parameters import REQUIRED, Field, Fields, Group, Source
from .inputs.land import LandKeys, people_fields, read_land, warn_of_unpeopled
from .inputs.population_raster import Reach

# Zones that differ in these fields of firerisk's ellipses never burn together.
ALTERNATIVE_FIELDS = ("scenario", "case", "period", "example")
OWN_FIELDS = ("zone", "class", "area_m2", "people")


class Keys(Group):
    ZONES = Source("Fire zones", REQUIRED, kind=POLYGONS, may_be_empty=True)
    ZONE_FIELD = Field("Zone name field (blank: zone)", parent="ZONES", advanced=True)
    GROUP_FIELDS = Fields(
        "Count apart by (blank: the alternatives of Gas fire risk)", parent="ZONES", advanced=True
    )
    land = LandKeys


def run(inputs: Inputs) -> Result:
    zones = inputs.get(Keys.ZONES)
    if zones is None:  # a model goes on after an earthquake without fires
        inputs.feedback.warn(
            "ZONES has no features, so nothing is exposed. Check its filter or selection."
        )
        return Result({"OUTPUT": Table(stack([dict(zip(OWN_FIELDS, ("all", "", 0.0, 0.0)))]))})
    periods = people_fields(inputs)
    if len(periods) > 1 and not inputs[LandKeys.POPULATION_RASTER]:
        raise InputError("Fire exposure takes one POPULATION_FIELD. Run it once for each period.")
    land = read_land(inputs, periods, Reach.of_polygons(zones.shapes))
    fields, groups = _groups(inputs, zones)
    fields = _output_names(zones, fields)
    fields, tasks = _by_period(fields, groups, periods)
    overlays = [
        Overlay(replace(land, people=land.people[band : band + 1]), zones.shapes)
        for band in range(len(periods) or 1)
    ]
    blocks = []
    on_land_m2 = unpeopled_m2 = total_m2 = 0.0
    for number, ((*labels, zone), members, band) in enumerate(tasks):
        progress = step(inputs.feedback.progress, number, len(tasks))
        area_m2, people, unpeopled = overlays[band].expose(members, progress)
        people = people if land.has_people else people * np.nan
        shown = (area_m2 > 0) & bool(land.class_names)
        blocks.append(
            {
                **dict(zip(fields, labels)),
                "zone": zone,
                "class": ["", *np.array(land.classes)[shown]],
                "area_m2": np.append(area_m2.sum(), area_m2[shown]),
                "people": np.append(people.sum(), people[shown]),
            }
        )
        on_land_m2 += area_m2[:-1].sum()
        unpeopled_m2 += unpeopled
        total_m2 += area_m2.sum()
    if land.class_names and not on_land_m2:
        inputs.feedback.warn(
            f"'{zones.name}' and '{inputs.need(LandKeys.LANDUSE).name}' do not overlap.",
            Weight.GRAVE,
        )
    if land.has_people:
        warn_of_unpeopled(inputs, unpeopled_m2, total_m2, f"Layer '{zones.name}'")
    return Result({"OUTPUT": Table(stack(blocks))})


def _groups(inputs: Inputs, zones: Layer) -> tuple[list[str], dict[tuple[Any, ...], list[int]]]:
    """The grouping fields, and the features for each of their values and each zone."""
    zone_field = inputs[Keys.ZONE_FIELD] or zones.find("zone")
    if not zone_field:
        inputs.feedback.warn(f"Layer '{zones.name}' has no field 'zone'; it counts as one zone.")
    fields = inputs[Keys.GROUP_FIELDS] or _alternatives(inputs, zones)
    fields = [name for name in fields if name != zone_field]
    if fields:
        inputs.feedback.info(f"Zones are counted apart by {', '.join(fields)}.")
    names, zone_of = zones.classes(zone_field, "all")
    names = [name.lower() if name.lower() in ZONES else name for name in names]
    labels = [zones.labels(name) for name in fields]
    groups: dict[tuple[Any, ...], list[int]] = {}
    for feature in np.flatnonzero(zones.shapes.present):
        key = *(column[feature] for column in labels), names[zone_of[feature]]
        groups.setdefault(key, []).append(feature)
    return fields, groups


def _by_period(
    fields: list[str], groups: dict[tuple[Any, ...], list[int]], periods: list[str]
) -> tuple[list[str], list[tuple[tuple[Any, ...], list[int], int]]]:
    """The grouping fields, and what to measure: its labels, its features and its band of people."""
    if len(periods) < 2:
        return fields, [(key, members, 0) for key, members in groups.items()]
    names, bands = list(map(text.key, fields)), list(map(text.key, periods))
    if "period" not in names:
        return [*fields, "period"], [
            ((*key[:-1], periods[band], key[-1]), groups[key], band)
            for band, key in product(range(len(periods)), groups)
        ]
    at, tasks = names.index("period"), []
    for key, members in groups.items():
        if key[at] and text.key(key[at]) not in bands:
            raise InputError(
                f"The zones have the period '{key[at]}', but the bands of POPULATION_RASTER are "
                f"{', '.join(periods)}. Name the bands after the periods, or give one band."
            )
        for band in [bands.index(text.key(key[at]))] if key[at] else range(len(periods)):
            tasks.append(((*key[:at], periods[band], *key[at + 1 :]), members, band))
    return fields, tasks


def _alternatives(inputs: Inputs, zones: Layer) -> list[str]:
    """A user's own fields can have the same names, so those of firerisk are known by their values."""
    found = [name for name in ALTERNATIVE_FIELDS if zones.find(name)]
    for name, values in (("example", EXAMPLES), ("case", (AS_BUILT, RETROFIT))):
        if name in found and set(zones.labels(name)) <= set(values):
            return found
    if varying := [name for name in found if len(set(zones.labels(name))) > 1]:
        inputs.feedback.warn(
            f"The zones in '{zones.name}' differ in {', '.join(varying)}, and are counted as burning "
            "together. If they are alternatives, name those fields in GROUP_FIELDS."
        )
    return []


def _output_names(zones: Layer, fields: list[str]) -> list[str]:
    """The grouping fields, renamed where they clash with the result's own."""
    renamed = Table(dict.fromkeys(OWN_FIELDS, ()), zones).source_names()
    return [
        renamed[zones.find(name) or name] if name.casefold() in (*OWN_FIELDS, "fid") else name
        for name in fields
    ]


JOB = Job(
    "Fire exposure",
    __doc__,
    Keys,
    (TableOutput("OUTPUT", "Exposure", located=False),),
    run,
    "land use, population, overlay, people",
)
