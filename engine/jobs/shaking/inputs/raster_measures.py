"""Which bands of a shaking raster hold a measure, and in what unit."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from ....base.arrays import Floats
from ....base.errors import InputError
from ....base.feedback import Feedback, Weight, first_few
from ....geo.raster import Raster
from ....geo.stored_raster import SHAKEMAP_FILE
from ....shaking.measures import PGA, PGV, spectral, unit_of
from ....shaking.scenarios import IMPLAUSIBLE
from ...spec import raster_values
from ...spec.raster_values import ACCELERATIONS_G, SPEEDS_MS, SPREAD, Content, Unit

LARGEST_LN = np.log(IMPLAUSIBLE[PGV])  # so a PGV that peaks below it could be a logarithm, or m/s
WEAK_PGA_G = 0.12  # beside which such a PGV is usual
RARE_PGA_G = 2.5
NEGATIVE_SHARE_OF_LOGS = 0.05  # resampling leaves a few negative cells in any raster
BANDS_TO_SURVEY = 4
_MEASURE = re.compile(
    r"(?<![a-z])(?:(pga|pgv|pgd|mmi|vs30|svel)|p?sa[ _(]*(\d+(?:[.p_]\d+)?)s?\)?)(?![a-z])",
    re.IGNORECASE,
)
_HAZARD_BAND = re.compile(r"(PG[AV]|SA\(.*\)), \S+ years")


def measure_in(label: str) -> str | None:
    """As in `PGA, 475 years`, `psa0p3_mean` or `SA10`."""
    found = _MEASURE.search(label)
    if not found or found[1]:
        return found[1].upper() if found else None
    period = re.sub("[pP_]", ".", found[2])
    is_tenths = len(period) == 2 and "(" not in found[0]
    return spectral(float(period) / (10 if is_tenths else 1)) if float(period) else PGA


def read_measures(given: Mapping[str, Raster], feedback: Feedback) -> dict[str, Raster]:
    """Each with only the bands of its measure, in g or cm/s, and in the same order of scenarios."""
    rasters: dict[str, Raster] = {}
    is_weak = False
    for imt, raster in sorted(given.items()):  # PGA comes first, and helps to judge PGV
        bands = _bands_of(imt, raster, feedback)
        if len(bands) != len(next(iter(rasters.values())).band_names if rasters else bands):
            raise InputError(
                "The shaking rasters must have the same number of bands, one per scenario."
            )
        if rasters:
            bands = _paired(raster, bands, next(iter(rasters.values())), feedback)
        units = [_stated_unit(imt, raster, band, feedback) for band in bands]
        content = Content(
            imt, unit_of(imt), SPEEDS_MS if imt == PGV else ACCELERATIONS_G, "", (999, 9999, 99999)
        )
        unstated = [band for band, unit in zip(bands, units) if not unit]
        if unstated:
            values = _survey(raster, unstated)
            inferred = _unit_by_values(imt, raster, values, is_weak and imt == PGV, feedback)
            units = [unit or inferred for unit in units]
        rasters[imt] = raster_values.converted(raster, bands, units, content, feedback)
        if imt == PGA and PGV in given and not units[0].log:
            is_weak = _survey(rasters[imt], list(range(len(bands)))).max(initial=0) < WEAK_PGA_G
    return rasters


def is_shakemap(raster: Raster) -> bool:
    return bool(SHAKEMAP_FILE.search(" ".join([raster.name, raster.file_name, *raster.band_names])))


def _bands_of(imt: str, raster: Raster, feedback: Feedback) -> list[int]:
    names = raster.band_names
    if "MAGNITUDES" in raster.metadata:  # one of our own, whose bands bear the names of scenarios
        return list(range(len(names)))
    held = [measure_in(name) for name in names]
    file_name = raster.file_name or raster.name
    bands = [b for b, name in enumerate(names) if not SPREAD.search(name)]
    if not bands or (
        not any(names) and re.search(r"_(std|stddev|sigma)$", file_name, re.IGNORECASE)
    ):
        raise InputError(
            f"Raster '{raster.name}' holds the standard deviation of the shaking, by its name. Give "
            "the shaking itself: for a ShakeMap, the file that ends in _mean."
        )
    bands = [b for b in bands if held[b] == imt] or [b for b in bands if not held[b]]
    if not bands:
        raise InputError(
            f"Raster '{raster.name}' has no band of {imt}: its bands are {first_few(names)}. Give a "
            f"raster of {imt}."
        )
    if len(bands) < len(names):
        used = first_few([f"{band + 1} '{names[band]}'" for band in bands])
        feedback.info(f"Raster '{raster.name}': of its {len(names)} bands, {imt} is in {used}.")
    named = measure_in(file_name)
    if named not in (None, imt) and not any(held) and imt not in file_name.upper():
        feedback.warn(
            f"Raster '{raster.name}' was given as {imt}, but its name says {named}. Check that the "
            "rasters are not swapped.",
            Weight.GRAVE,
        )
    return bands


def _paired(raster: Raster, bands: list[int], first: Raster, feedback: Feedback) -> list[int]:
    """The bands in the order of the first raster's scenarios."""

    def scenario(name: str) -> str:
        name = re.sub(
            r"[(\[].*[)\]]\s*$", lambda end: end[0] * (not Unit.parse(end[0][1:-1])), name
        )
        return _MEASURE.sub("", name).strip(" ,_-").casefold()

    wanted = [scenario(name) for name in first.band_names]
    own = [scenario(raster.band_names[band]) for band in bands]
    if own == wanted or not all(own + wanted):
        return bands
    if sorted(own) == sorted(wanted) and len(set(own)) == len(own):
        return [bands[own.index(name)] for name in wanted]
    feedback.warn(
        f"The bands of '{raster.name}' ({first_few(own)}) were paired in order with those of "
        f"'{first.name}' ({first_few(wanted)}). Check that they are the same scenarios."
    )
    return bands


def _stated_unit(imt: str, raster: Raster, band: int, feedback: Feedback) -> Unit:
    name = raster.band_names[band]
    if _HAZARD_BAND.fullmatch(name):  # earlier hazard maps gave all bands the unit of the first
        return Unit(unit_of(imt))
    unit = raster_values.stated_unit(raster, band, feedback)
    logged = re.match(r"(ln|log10)[ _(]*(pg[av]|p?sa)", name, re.IGNORECASE)
    return Unit(unit.name, logged[1].lower()) if logged else unit


def _survey(raster: Raster, bands: list[int]) -> Floats:
    """Values from all over the raster, without what may be fill."""
    some = bands[:: -(-len(bands) // BANDS_TO_SURVEY)]
    values = np.concatenate([raster.survey(band) for band in some])
    return values[~np.isin(values, (0, -1, -9, -99, 999, 9999, 99999))]


def _unit_by_values(
    imt: str, raster: Raster, values: Floats, is_weak: bool, feedback: Feedback
) -> Unit:
    """Only a ShakeMap is converted. Any other doubt is left to the user."""
    if not len(values):
        return Unit()
    start, peak, unit = f"Raster '{raster.name}'", values.max(), unit_of(imt)
    is_negative = ((values < 0) & (values > -30)).mean() > NEGATIVE_SHARE_OF_LOGS
    is_low = imt == PGV and peak < LARGEST_LN and not is_weak
    if is_shakemap(raster) and peak < LARGEST_LN and (is_negative or is_low):
        feedback.warn(
            f"{start} has the name and values of a ShakeMap in natural logs, and was converted from "
            f"ln({unit}): it peaks at {np.exp(peak):.3g} {unit}. If it is in another unit, rename it.",
            Weight.MINOR,
        )
        return Unit(unit, "ln")
    if is_negative and peak < LARGEST_LN:
        raise InputError(
            f"{start} holds negative {imt}, down to {values.min():.3g}, so it looks like logarithms. "
            f"Convert it to {unit} with the raster calculator, or set its unit to ln({unit})."
        )
    if is_low:
        feedback.warn(
            f"{start} peaks at only {peak:.3g} cm/s, which does almost no damage. Check its unit: if "
            "it is in m/s or natural logs (ln), convert it to cm/s, or set the band's unit.",
            Weight.GRAVE,
        )
    elif imt == PGA and peak > RARE_PGA_G:
        feedback.warn(
            f"{start} reaches a PGA of {peak:.3g} g, which is hardly ever recorded. Check its unit: "
            "if it is in percent of g or m/s², convert it to g, or set the band's unit.",
            Weight.GRAVE,
        )
    return Unit()
