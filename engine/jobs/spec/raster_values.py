"""Taking from a raster the bands that hold a quantity, in the engine's unit."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.feedback import Feedback, first_few, share
from ...geo.raster import Raster

LENGTHS_M = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048, "in": 0.0254}
SPEEDS_MS = {f"{name}/s": factor for name, factor in LENGTHS_M.items()}
ACCELERATIONS_G = {
    **{f"{name}/s2": factor / 9.80665 for name, factor in LENGTHS_M.items()},
    **{"g": 1.0, "%g": 0.01, "mg": 0.001},
}
KNOWN_UNITS = {*LENGTHS_M, *SPEEDS_MS, *ACCELERATIONS_G, "mmi", "intensity"}
SPREAD = re.compile(
    r"(?<![a-z])(std|stdev|stddev|sd|sigma|uncertainty|variance|deviation)(?![a-z])|^std",
    re.IGNORECASE,
)
_SPELLINGS = (
    (r"(percent|pct|%) ?(of )?g?$", "%g"),
    (r"^gals?$", "cm/s2"),
    (r"^(c?m)ps$", r"\1/s"),
    (r"^cms$", "cm/s"),
    (r"centi(?=met)", "c"),
    (r"milli(?=met)", "m"),
    (r"kilo(?=met)", "k"),
    (r"met(er|re)s?", "m"),
    (r"(us.?)?(survey.?)?(feet|foot|ft)(.?us)?", "ft"),
    (r"inch(es)?", "in"),
    (r"sec(ond)?s?", "s"),
    (r" per ", "/"),
    (r"[\s^*]", ""),
    (r"\.?s-1$", "/s"),
    (r"\.?s-2$|/s/s$|/s²$", "/s2"),
)


@dataclass(frozen=True)
class Unit:
    name: str = ""  # as in KNOWN_UNITS; empty if it is not stated
    log: str = ""  # "ln" or "log10", if the values are logarithms

    @classmethod
    def parse(cls, written: str) -> Unit:
        written = written.strip().lower()
        logged = re.fullmatch(r"(ln|log10)(?![a-z])[ _(]*(.*?)\)?", written)
        name = logged[2] if logged else written
        for pattern, standard in _SPELLINGS:
            name = re.sub(pattern, standard, name)
        return cls(name if name in KNOWN_UNITS else "", logged[1] if logged else "")

    def __bool__(self) -> bool:
        return bool(self.name or self.log)

    def __str__(self) -> str:
        return f"{self.log}({self.name})" if self.log and self.name else self.log or self.name


@dataclass(frozen=True)
class Content:
    """What a raster parameter takes."""

    name: str
    unit: str
    factors: Mapping[str, float]  # of the units that it may come in, to any one of them
    words: str = ""  # a pattern for the description of its band
    placeholders: tuple[float, ...] = (9999, 99999)


VS30 = Content("Vs30", "m/s", SPEEDS_MS, r"vs.?30|svel")
ELEVATION = Content("elevation", "m", LENGTHS_M, r"elev|height|altitude|\bd[et]m\b")
GROUNDWATER = Content(
    "depth to groundwater", "m", LENGTHS_M, r"water|depth|wtd|gwt", (999, 9999, 99999)
)
DISPLACEMENT = Content("displacement", "m", LENGTHS_M, r"pgd|displace", (999, 9999, 99999))


def stated_unit(raster: Raster, band: int, feedback: Feedback) -> Unit:
    """The band's own, else one that ends its description, as in `PGV (m/s)`."""
    written = raster.band_units[band] if raster.band_units else ""
    if written and not Unit.parse(written):
        feedback.warn(
            f"Raster '{raster.name}' gives its unit as '{written}', which is not understood. Its "
            "values were not converted: check that they are in the unit that is asked for."
        )
    ending = re.search(r"[(\[]((?:[^()]|\([^()]*\))+)[)\]]\s*$", raster.band_names[band])
    return Unit.parse(written) or Unit.parse(ending[1] if ending else "")


def converted(
    raster: Raster,
    bands: Sequence[int],
    units: Sequence[Unit],
    content: Content,
    feedback: Feedback,
) -> Raster:
    """Those bands, from those units."""
    for unit in units:
        if unit.name and unit.name not in content.factors:
            raise InputError(
                f"Raster '{raster.name}' has the unit {unit}, but {content.name} is in "
                f"{content.unit}. Check that it is the right raster, or correct its unit."
            )
        if unit and unit != Unit(content.unit):
            feedback.info(f"Raster '{raster.name}' was converted from {unit} to {content.unit}.")

    def read(number: int, rows: slice, columns: slice) -> Floats:
        values, unit = raster.read(bands[number], rows, columns), units[number]
        values = np.where(np.isin(values, content.placeholders), np.nan, values)
        if unit.log:
            # Exactly 0 is the fill around a clip, which would become 1 g.
            exponent = np.where(values == 0, np.nan, np.minimum(values, 100))
            values = (np.e if unit.log == "ln" else 10.0) ** exponent
        return values * (content.factors[unit.name or content.unit] / content.factors[content.unit])

    return replace(
        raster,
        read=read,
        band_names=[raster.band_names[band] for band in bands],
        band_units=[content.unit if unit else "" for unit in units],
    )


def sample(raster: Raster, content: Content, lonlat: Floats, feedback: Feedback) -> Floats:
    """For a parameter that takes one band."""
    names = raster.band_names
    bands = [band for band, name in enumerate(names) if not SPREAD.search(name)]
    bands = [b for b in bands if re.search(content.words, names[b], re.IGNORECASE)] or bands
    if not bands:
        raise InputError(
            f"Raster '{raster.name}' holds an uncertainty ({first_few(names)}), not {content.name}. "
            "Give the raster of the values."
        )
    band = bands[0]
    used = f"band {band + 1}" + f" ({names[band]})" * bool(names[band])
    if len(bands) > 1:
        feedback.warn(
            f"Raster '{raster.name}' has {len(bands)} bands that could be {content.name}, and only "
            f"{used} was used. For another, extract it with 'Rearrange bands'."
        )
    elif len(names) > 1:
        feedback.info(f"Raster '{raster.name}': {content.name} is from {used}.")
    unit = stated_unit(raster, band, feedback)
    return converted(raster, [band], [unit], content, feedback).sample(lonlat)


def warn_of_zeros(raster: Raster, values: Floats, feedback: Feedback) -> None:
    """For values in which 0 is unlikely."""
    if (values == 0).any():
        feedback.warn(
            f"Raster '{raster.name}' is exactly 0 at {share(values == 0)} of the positions, which was "
            "taken as a value. If zero is the fill around a clip, declare it as the no-data value."
        )
