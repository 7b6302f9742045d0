"""Reading the rasters that stand in for an earthquake."""

from __future__ import annotations

import numpy as np

from ....base import text
from ....base.arrays import Floats
from ....base.errors import InputError
from ....base.feedback import Weight
from ....geo.raster import Raster
from ....shaking.measures import PGA, PGV
from ....shaking.rupture import Rupture
from ....shaking.scenarios import MappedScenario, Shaking
from ...spec.inputs import Inputs
from ...spec.parameters import BY_SET, Group, Number, RasterSource
from ...spec.raster_values import warn_of_zeros
from . import raster_labels, raster_measures
from .regions import REGION
from .shakemaps import FIELD_OF, SHAKEMAP, read_shakemap

MODELED_RASTER_TAU = 0.35  # typical of the ground-motion models
# PGV over PGA in records is about 30 to 300 cm/s per g.
PLAUSIBLE_CMS_PER_G = 12.0, 700.0

RASTER_NOTE = """
Rasters of PGA (g) and PGV (cm/s), with a band per scenario, can stand in for the earthquake. What
lies outside them gets NULL. Bands that name another measure are passed over, and a unit that the
file states is converted.
"""


class RasterKeys(Group):
    shakemap = SHAKEMAP
    PGA_RASTER = RasterSource("PGA raster (g), instead of epicenters and faults")
    PGV_RASTER = RasterSource(
        "PGV raster (cm/s), instead of epicenters and faults", note=RASTER_NOTE
    )


class SpreadKeys(Group):
    kind = raster_labels.KindKeys
    RASTER_TAU = Number(
        "Between-event sigma of raster shaking (ln)", BY_SET, low=0, high=1, advanced=True
    )
    RASTER_PHI = Number(
        "Within-event sigma of raster shaking (ln)", 0.55, low=0, high=1, advanced=True
    )


RASTER_OF = {
    PGA: RasterKeys.PGA_RASTER,
    PGV: RasterKeys.PGV_RASTER,
    "SA(0.3)": RasterSource("Or SA(0.3) raster (g)", name="SA03_RASTER"),
    "SA(1.0)": RasterSource("Or SA(1.0) raster (g)", name="SA10_RASTER"),
}


def has_rasters(inputs: Inputs) -> bool:
    """Also in a ShakeMap."""
    return inputs.get(SHAKEMAP) is not None or any(map(inputs.get, RASTER_OF.values()))


def read_rasters(inputs: Inputs) -> tuple[dict[str, Raster], bytes]:
    """By measure, and the rupture.json that came with them, if any."""
    given = {imt: raster for imt, key in RASTER_OF.items() if (raster := inputs.get(key))}
    path = inputs.get(SHAKEMAP)
    if not path:
        return given, b""
    if given:
        names = " and ".join(RASTER_OF[imt].name for imt in given)
        raise InputError(f"Give either SHAKEMAP or {names}, not both.")
    taken = {parameter.name for parameter in inputs.parameters}
    imts = [imt for imt, key in RASTER_OF.items() if key.name in taken]
    return read_shakemap(path, FIELD_OF if "SA_PERIODS" in inputs.given else imts, inputs.feedback)


def mapped_scenarios(
    inputs: Inputs, given: dict[str, Raster], magnitude: float | None, rupture: Rupture | None
) -> list[MappedScenario]:
    rasters = raster_measures.read_measures(given, inputs.feedback)
    first = next(iter(rasters.values()))
    names = [name or str(band) for band, name in enumerate(first.band_names, 1)]
    if len(set(names)) < len(names):
        names = [f"{name} ({band})" for band, name in enumerate(names, 1)]
    magnitudes = text.numbers(first.metadata.get("MAGNITUDES", "").split(","))
    if magnitude is not None or len(magnitudes) != len(names):
        magnitudes = np.full(len(names), magnitude or np.nan)
    if rupture:
        magnitudes[np.isnan(magnitudes)] = rupture.magnitude
    divisors = raster_labels.read_divisors(inputs, rasters)
    is_recorded = raster_labels.is_recorded(inputs, rasters.get(PGV, first))
    tau, phi = inputs.get(SpreadKeys.RASTER_TAU), inputs.get(SpreadKeys.RASTER_PHI) or 0.0
    if tau is None:
        tau = 0.0 if is_recorded else MODELED_RASTER_TAU
    return [
        MappedScenario(
            name=name,
            rasters=rasters,
            band=band,
            magnitude=magnitudes[band],
            tau=tau,
            phi=phi,
            rupture=rupture,
            divisors=divisors,
            is_recorded=is_recorded,
            region=inputs.get(REGION),
        )
        for band, name in enumerate(names)
    ]


def check_values(
    inputs: Inputs, scenario: MappedScenario, lonlat: Floats, shaking: Shaking
) -> None:
    """Warns of fill, and of PGA and PGV that do not fit each other, even if only one is needed."""
    medians = {imt: shaking.median(imt) for imt in shaking.motions}
    for imt, values in medians.items():
        warn_of_zeros(scenario.rasters[imt], values, inputs.feedback)
    if not (scenario.has(PGA) and scenario.has(PGV)):
        return
    pga_g, pgv_cms = (
        medians[imt] if imt in medians else scenario.rasters[imt].sample(lonlat, scenario.band)
        for imt in (PGA, PGV)
    )
    both = (pga_g > 0.02) & (pgv_cms > 0)
    if not both.any():
        return
    ratio = np.median(pgv_cms[both] / pga_g[both])
    if ratio < PLAUSIBLE_CMS_PER_G[0]:
        inputs.feedback.warn(
            "PGV_RASTER is very small for the PGA beside it. Check the units: PGV must be in "
            "cm/s, not m/s, and PGA in g, not m/s².",
            Weight.GRAVE,
        )
    elif ratio > PLAUSIBLE_CMS_PER_G[1]:
        inputs.feedback.warn(
            "PGV_RASTER is very large for the PGA beside it. Check the units: PGV must be in "
            "cm/s, not mm/s.",
            Weight.GRAVE,
        )
