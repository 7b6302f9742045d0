"""Units as people type them beside a number, or put them in the name of a field."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from . import text
from .units import ATMOSPHERE_PA, GRAVITY_MS2, M_PER_FOOT, M_PER_INCH, PA_PER_BAR, PA_PER_PSI

LONGEST_VALUE = 60
_MARKS = (("[\"”“]|′′|''|’’", " in "), ("['′’](?!\\d{3})", " ft "), ("[ø⌀φ∅]", " "))
_TYPED = re.compile(
    r"\s*(?P<before>dn|nps|od|id|da|de|d|dia)?[\s.:=]*?"
    r"(?:(?:(?P<whole>\d+)[ -]+)?(?P<over>\d\d?)/(?P<under>2|4|8|16|32)(?!\d)"
    r"|(?P<number>[+-]?[.,]?\d(?:[\d.,'’]|\s(?=\d{3}))*))(?P<after>.*)"
)
_GLUED = re.compile(r"(psi[ga]?|mbar|barg|kpa|mpa|inch(es)?|feet|(?<=[hmt])ft|(?<=[amr])mm)$")


class Unit(NamedTuple):
    size: float
    spellings: str  # a pattern, in lower case and without spaces or punctuation
    zero: float = 0.0  # where its scale starts, as for absolute pressures


@dataclass(frozen=True)
class Units:
    """The units of one kind of quantity, and the one in which the result is wanted."""

    wanted: str
    known: Mapping[str, Unit]
    is_skewed: bool = False  # one value may well dwarf the others

    def to(self, wanted: str) -> Units:
        return replace(self, wanted=wanted)

    def conversion(self, unit: str) -> tuple[float, float]:
        """The factor and then the addend that bring a value into the wanted unit."""
        own, wanted = self.known[unit], self.known[self.wanted]
        return own.size / wanted.size, (own.zero - wanted.zero) / wanted.size

    def spelled(self, words: str) -> str | None:
        word = text.key(words).replace(" ", "")
        return next(
            (name for name, u in self.known.items() if re.fullmatch(u.spellings, word)), None
        )

    def in_name(self, field: str) -> str | None:
        """The unit in a name such as maop_psig, DiamIn or "Height (ft)"."""
        for name in (field, re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", field)):
            words = text.key(name).split()
            endings = ["".join(words[start:]) for start in range(len(words))][-4:]
            inner = [word for word in words if len(word) > 2 and word not in ("min", "sec", "day")]
            for word in (*endings, *inner):
                if (len(word) > 1 or len(words) > 1) and (unit := self.spelled(word)):
                    return unit
        glued = _GLUED.search(text.key(field))
        return self.spelled(glued[1]) if glued else None

    def split(self, value: str) -> tuple[str, str | None]:
        """The number and its unit, if any. What is not understood comes back as it is."""
        if len(value) > LONGEST_VALUE or text.is_number(value):
            return value, None
        # Unicode's normal form would run 1½ together as 11/2.
        spaced = "".join(f" {c}" if "FRACTION" in unicodedata.name(c, "") else c for c in value)
        words = text.plain(spaced).casefold().replace(" ⁄", "/").replace("⁄", "/")
        for mark, meaning in _MARKS:
            words = re.sub(mark, meaning, words)
        found, is_bore = _TYPED.fullmatch(words), self.known is _BORES
        if not found or (found["before"] or found["over"]) and not is_bore:
            return value, None
        unit = self.spelled(found["after"]) or self.spelled(found["before"] or "")
        if found["after"].strip(" .") and not self.spelled(found["after"]):
            return value, None
        if not found["over"]:
            return found["number"], unit
        share = int(found["over"]) / int(found["under"])
        # Five decimals cannot be taken for thousands.
        return (
            (f"{int(found['whole'] or 0) + share:.5f}", unit or "in")
            if share < 1
            else (value, None)
        )


_METER = Unit(1.0, "m|met(er|re)s?|متر")
_CENTIMETER = Unit(0.01, "cm|centimet(er|re)s?|سانتیمتر")
_BORES = {
    "mm": Unit(0.001, "mm|dn|millimet(er|re)s?|میلیمتر"),
    "in": Unit(M_PER_INCH, "in|inch(es)?|nps|zoll|اینچ"),
    "cm": _CENTIMETER,
    "m": _METER,
}
_LENGTHS = {
    "m": _METER,
    "km": Unit(1000.0, "km|kilomet(er|re)s?|کیلومتر"),
    "ft": Unit(M_PER_FOOT, "ft|feet|foot|فوت"),
    "mi": Unit(5280 * M_PER_FOOT, "mi|miles?"),
    "cm": _CENTIMETER,
}
_GAUGE = "(g|gauge|ü)?"
_WATER = "(wc|wg|h2o|ws|water(column)?)"
_PRESSURES = {
    "bar": Unit(PA_PER_BAR, f"bars?{_GAUGE}|بار"),
    "mbar": Unit(100.0, f"(mbar|mb|millibars?|hpa){_GAUGE}|میلیبار"),
    "Pa": Unit(1.0, "pa"),
    "kPa": Unit(1e3, f"kpa{_GAUGE}"),
    "MPa": Unit(1e6, f"mpa{_GAUGE}"),
    "psi": Unit(PA_PER_PSI, f"(psi|lbs?){_GAUGE}|پوند"),
    "kgf/cm2": Unit(1e4 * GRAVITY_MS2, f"kgf?cm2{_GAUGE}"),
    "inches of water": Unit(1000 * GRAVITY_MS2 * M_PER_INCH, f"(in|inch(es)?)(of)?{_WATER}|iwc"),
    "mm of water": Unit(GRAVITY_MS2, f"mm{_WATER}"),
    "psia": Unit(PA_PER_PSI, "psia(bs)?", -ATMOSPHERE_PA),
    "bara": Unit(PA_PER_BAR, "bara(bs)?", -ATMOSPHERE_PA),
    "kPa absolute": Unit(1e3, "kpaa(bs)?", -ATMOSPHERE_PA),
}
_VOLUMES = {
    "million_m3": Unit(1e6, "(million|mio|mill?|m|h|106|1e6)m3|mcm|میلیونمترمکعب"),
    "thousand m3": Unit(1e3, "(thousand|1000|103)m3"),
    "m3": Unit(1.0, "m3|cubicmet(er|re)s?|مترمکعب"),
    "km3": Unit(1e9, "km3|bcm"),
    "acre_ft": Unit(43_560 * M_PER_FOOT**3, "ac(re)?(ft|feet|foot)|af"),
}
_TIMES = {
    "min": Unit(60.0, "mins?|minutes?|دقیقه"),
    "s": Unit(1.0, "s|secs?|seconds?|ثانیه"),
    "h": Unit(3600.0, "h|hrs?|hours?|ساعت"),
    "days": Unit(86_400.0, "days?|روز"),
}
_SPEEDS = {
    "m/s": Unit(1.0, "ms|mps|msec|ms1"),
    "km/s": Unit(1000.0, "kms|kmsec"),
    "ft/s": Unit(M_PER_FOOT, "fts|fps|ftsec"),
}

MM = Units("mm", _BORES)
METERS = Units("m", _LENGTHS)
KM = METERS.to("km")
LONG_KM = replace(KM, is_skewed=True)
BAR = Units("bar", _PRESSURES)
CUBIC_METERS = Units("m3", _VOLUMES, is_skewed=True)
MINUTES = Units("min", _TIMES)
METERS_PER_SECOND = Units("m/s", _SPEEDS)
