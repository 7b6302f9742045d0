"""The parameters of FOSM, and the earthquakes around each site: from a catalog, or as moments."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....base.arrays import Bools, Floats
from ....base.errors import InputError
from ....geo import earth
from ....geo.layer import POINTS, Layer
from ....hazard import fosm
from ....hazard.fosm import Events, Moments
from ....shaking.regions import ACTIVE, REGIONS, USUAL
from ...shaking.inputs.faults import RAKE
from ...shaking.inputs.ground_motion import ModelKeys, Vs30Keys
from ...shaking.inputs.regions import REGION, REGION_FIELD, read_regions
from ...spec.inputs import Inputs
from ...spec.parameters import Choice, Count, Flag, Group, Number, Source, on, with_default
from .catalog import CatalogKeys, read_catalog, usable_mainshocks
from .hazard import RETURN_PERIODS, CurveKeys, SiteKeys, read_sites

LEAST_EVENTS = 5


class FosmKeys(Group):
    sites = SiteKeys
    SITES = with_default(SiteKeys.SITES, None)
    CATALOG = Source("Prepared catalog", kind=POINTS)
    RADIUS = Number("Use events within (km)", 200.0, low=1, high=2000)
    MIN_MAGNITUDE = Number("Least Mw", 4.0, low=0, high=9)
    START_YEAR = Count("First year (blank: of the first event)", low=-3000, high=3000)
    END_YEAR = Count("Last year (blank: of the last event)", low=-3000, high=3000)
    METHOD = Choice("Method of the curves and values", "fosm", options=fosm.METHODS)
    region = REGION, replace(REGION_FIELD, parent="CATALOG")
    model = ModelKeys
    vs30 = on("SITES", Vs30Keys)
    curves = CurveKeys.YEARS, RETURN_PERIODS, CurveKeys.CODE_VALUE, CurveKeys.LEVELS
    MEAN_MAGNITUDE = Number("Without a catalog: mean Mw", low=2, high=9, advanced=True)
    SD_MAGNITUDE = Number("Its standard deviation", low=0, high=1.5, advanced=True)
    MEAN_DISTANCE = Number("Mean hypocentral distance (km)", low=1, high=1000, advanced=True)
    SD_DISTANCE = Number("Its standard deviation (km)", low=0, high=500, advanced=True)
    CORRELATION = Number("Their correlation", 0.0, low=-1, high=1, advanced=True)
    RATE = Number("Earthquakes a year (blank: from the catalog)", low=1e-9, high=1e5, advanced=True)
    COVARIANCE = Flag(
        "Use the catalog's correlation of magnitude and distance", True, advanced=True
    )
    DEPTH = Number(
        "Depth where the catalog gives none (km; blank: 10, or as usual in the region)",
        low=0,
        high=700,
        advanced=True,
    )
    rake = RAKE
    catalog = on("CATALOG", CatalogKeys)


_GIVEN = (
    FosmKeys.MEAN_MAGNITUDE,
    FosmKeys.SD_MAGNITUDE,
    FosmKeys.MEAN_DISTANCE,
    FosmKeys.SD_DISTANCE,
    FosmKeys.RATE,
)
GIVEN = [key.name for key in _GIVEN]


@dataclass(frozen=True)
class Seismicity:
    events: Events
    moments: Moments
    rate: float
    count: int | None = None  # of the catalog's events


class Surroundings(NamedTuple):
    """A site and its earthquakes."""

    row: int
    name: str
    vs30_ms: float
    whole: Seismicity
    by_region: dict[str, Seismicity]


def read_surroundings(inputs: Inputs) -> Iterator[Surroundings]:
    catalog = inputs[FosmKeys.CATALOG]
    return _from_catalog(inputs, catalog) if catalog else _from_moments(inputs)


def _usual_depth_km(inputs: Inputs, region: str) -> float:
    given = inputs[FosmKeys.DEPTH]
    return USUAL[region].depth_km if given is None else given


def _from_moments(inputs: Inputs) -> Iterator[Surroundings]:
    missing = [key.name for key in _GIVEN if inputs[key] is None]
    if missing:
        raise InputError(
            f"Give CATALOG and SITES, or else the moments; these are missing: {', '.join(missing)}."
        )
    m_mean, m_sd, r_mean, r_sd, rate = (inputs.need(key) for key in _GIVEN)
    region = inputs[REGION] or ACTIVE
    moments = Moments(
        m_mean, m_sd, r_mean, r_sd, inputs[FosmKeys.CORRELATION], _usual_depth_km(inputs, region)
    )
    around = Seismicity(Events.normal(moments), moments, rate)
    names, soils = ["1"], [inputs[Vs30Keys.VS30]]
    if layer := inputs[FosmKeys.SITES]:
        names, sites = read_sites(inputs, layer)
        soils = list(sites.vs30_ms)
    for row, (name, vs30_ms) in enumerate(zip(names, soils)):
        yield Surroundings(row, name, vs30_ms, around, {region: around})


def _from_catalog(inputs: Inputs, given: Layer) -> Iterator[Surroundings]:
    if not (layer := inputs[FosmKeys.SITES]):
        raise InputError("CATALOG needs SITES, from which the distances are measured.")
    names, sites = read_sites(inputs, layer)
    catalog, least = read_catalog(inputs, given), inputs[FosmKeys.MIN_MAGNITUDE]
    usable = usable_mainshocks(inputs, given, catalog)
    catalog, regions = (
        catalog[usable],
        np.array(read_regions(inputs, given, inputs[REGION_FIELD]))[usable],
    )
    year, start, end = (
        np.floor(catalog.year),
        inputs[FosmKeys.START_YEAR],
        inputs[FosmKeys.END_YEAR],
    )
    first = year.min(initial=np.inf) if start is None else start
    last = year.max(initial=-np.inf) if end is None else end
    kept = (year >= first) & (year <= last) & (catalog.magnitude >= least - 1e-9)
    catalog, regions = catalog[kept], regions[kept]
    if start is None and not inputs[FosmKeys.RATE]:
        inputs.feedback.warn(
            f"The catalog was taken as complete from {first:g} at Mw {least:g}. "
            "If it is not, the rate is too low: set START_YEAR and MIN_MAGNITUDE."
        )
    members = {region: regions == region for region in REGIONS}
    usual_km = np.select(list(members.values()), [_usual_depth_km(inputs, own) for own in members])
    depth_km = np.maximum(np.where(np.isnan(catalog.depth_km), usual_km, catalog.depth_km), 0)

    def seismicity(own: Bools, distance_km: Floats, rate_of_one: float) -> Seismicity:
        count = int(own.sum())
        events = Events(
            catalog.magnitude[own], distance_km[own], depth_km[own], np.full(count, 1 / count)
        )
        return Seismicity(
            events, events.moments(inputs[FosmKeys.COVARIANCE]), count * rate_of_one, count
        )

    too_few = np.zeros(len(layer), dtype=bool)
    for row in np.flatnonzero(layer.shapes.present):
        inputs.feedback.progress(row / len(layer))
        epicentral_km = earth.distance_m(catalog.lonlat, sites.lonlat[row]) / 1000
        own = epicentral_km <= inputs[FosmKeys.RADIUS]
        count = int(own.sum())
        too_few[row] = count < LEAST_EVENTS
        if not too_few[row]:
            rate = inputs[FosmKeys.RATE] or count / (last - first + 1)
            seen = np.hypot(epicentral_km, depth_km), rate / count
            by_region = {
                region: seismicity(own & member, *seen)
                for region, member in members.items()
                if (own & member).any()
            }
            yield Surroundings(
                row, names[row], sites.vs30_ms[row], seismicity(own, *seen), by_region
            )
    layer.warn(too_few, f"fewer than {LEAST_EVENTS} mainshocks within RADIUS, so no result.")
