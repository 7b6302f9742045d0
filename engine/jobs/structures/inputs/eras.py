"""Matching years to groups that are named for a design era, such as "1996-present"."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....base import text
from ....base.arrays import Floats, Ints
from ....base.errors import InputError
from ....base.feedback import first_few
from ....geo.layer import Layer

LAST_SOLAR_HIJRI_YEAR = 1500  # bridges are newer than this in the Gregorian calendar
_YEAR = re.compile(r"(?<!\d)((?:1\d|2[01])\d\d)(?!\d)(['’]?s\b)?")
_SHORT_RANGE = re.compile(r"(?<!\d)(\d{4})\s*(?:[-/]|to)\s*(\d\d)(?!\d)")
_NOT_ABOUT_TIME = re.compile(r"(pre|post)[- ]?(stress|tension|cast|fab)\w*")
# Which side of a year is meant, and whether the year itself is left out. The first match counts.
UP_TO, BEFORE, FROM, AFTER = (-1, 0), (-1, 1), (1, 0), (1, 1)
_LEADING = (
    (UP_TO, r"<=|=<|≤|\b(or before|not? later than|not after)\b"),
    (FROM, r">=|=>|≥|\b(or after|not? earlier than|not before|since)\b"),
    (BEFORE, r"<|\b(before|pre|prior|earlier|older|less than|lt)\b|قبل|پیش از"),
    (AFTER, r">|\b(after|post|later|newer|greater than|gt)\b|بعد|پس از"),
    (UP_TO, r"\b(to|upto|until|till?|through|thru|by|le|تا)[- ]*$|^(-|\.\.+) *$"),
    (FROM, r"\b(from|starting|ge|از)( in| سال)?[- ]*$"),
)
_TRAILING = (
    (UP_TO, r"^\W*(and|or)?\W*(earlier|before|older|prior|below|less)\b|^ *(>=|≥)|(و|به) (ما)?قبل"),
    (FROM, r"^\W*(and|or)?\W*(later|after|newer|above|up|beyond|on|onwards?|forwards?|plus)\b"),
    (FROM, r"^\W*(to|until|till?|through)?\W*(the )?(present|pres|now|today|date|current)\b"),
    (FROM, r"^ *(\+|<=|≤)|^ *(-|\.\.+)[ )\]]*$|(و|به) بعد|کنون"),
    (AFTER, r"^ *<"),
    (BEFORE, r"^ *>"),
)
_JOINT = re.compile(
    r"(\W|\b(to|and|but|until|till?|through|thru|up|before|pre|prior|year|built|yr|y|x|تا|الی)\b)*"
)
_AGE_WORDS = (  # oldest first
    "oldest|earliest",
    "pre|old|older|early|before|conventional|non|no|قدیم|قدیمی",
    "low",
    "mid|middle|moderate|medium|intermediate|transition|transitional|میانی",
    "post|new|newer|late|after|modern|recent|high|seismic|جدید",
    "newest|latest|current",
)


class Era(NamedTuple):
    """Both years belong to it. An open end is infinite."""

    first: float
    last: float


def era_of(name: str) -> Era | None:
    words = text.plain(name).casefold().replace("_", " ").replace("—", "-").replace("…", "..")
    words = _SHORT_RANGE.sub(_in_full, _NOT_ABOUT_TIME.sub("", words))
    parts = _YEAR.split(words)
    around, starts = parts[::3], [float(year) for year in parts[1::3]]
    ends = [year + 9 * bool(is_decade) for year, is_decade in zip(starts, parts[2::3])]
    lead = _side(_LEADING, around[0])
    if len(starts) == 2 and _JOINT.fullmatch(around[1]) and lead not in (UP_TO, BEFORE):
        joint, brackets = around[1].strip(), around[0].strip()[-1:] + around[2].strip()[:1]
        after = lead == AFTER or bool(re.match("<(?!=).", joint)) or brackets == "(]"
        before = bool(re.search(r"<$|before|pre|prior", joint)) or brackets == "[)"
        return Era(min(starts) + after, max(ends) - before)
    if len(starts) != 1:
        return None
    sides = [side for side in (lead, _side(_TRAILING, around[1])) if side]
    if not sides:
        return Era(starts[0], ends[0]) if ends != starts else None
    direction, is_left_out = sides[0]
    if direction != sides[-1][0]:
        return None
    if direction < 0:
        return Era(-np.inf, starts[0] - 1 if is_left_out else ends[0])
    return Era(ends[0] + 1 if is_left_out else starts[0], np.inf)


def _in_full(short: re.Match[str]) -> str:
    first = int(short[1])
    return f"{first}-{first + (int(short[2]) - first) % 100}"


def _side(patterns: Sequence[tuple[tuple[int, int], str]], words: str) -> tuple[int, int] | None:
    return next((side for side, pattern in patterns if re.search(pattern, words)), None)


def group_key(name: str) -> tuple[str, str, Era | None]:
    """The form in which group names are compared. It keeps "<1971" apart from ">1971"."""
    return text.key(name), "".join(re.findall("[<>≤≥]", text.plain(name))), era_of(name)


def by_names(layer: Layer, year: Floats, names: Sequence[str], eras: Sequence[Era]) -> Ints:
    """Each feature's group, or -1. Of "before 1971" and "before 1996", the narrower counts."""
    _check_calendar(layer, year, np.ravel(eras))
    group, order = np.full(len(year), -1), sorted(range(len(eras)), key=eras.__getitem__)
    for earlier, later in zip([None, *order], order):
        first, last = eras[later]
        if earlier is not None:
            other = eras[earlier]
            if first == other.first == -np.inf and last > other.last:
                first = other.last + 1
            elif other.last > first and not (last == other.last == np.inf and first > other.first):
                raise InputError(
                    f"The years of the groups '{names[earlier]}' and '{names[later]}' overlap. "
                    "Rename them, or give CLASS_FIELD."
                )
            layer.warn(
                (year == first) & (year == other.last),
                f"built in a year of both '{names[earlier]}' and '{names[later]}'; took the later.",
            )
        group[(year >= first) & (year <= last)] = later
    return group


def by_first_years(
    layer: Layer, year: Floats, names: Sequence[str], first_years: Sequence[float]
) -> Ints:
    """Each feature's group, or -1, given the years at which all but the oldest begin."""
    limits = np.sort(first_years)
    _check_calendar(layer, year, limits)
    slots = [Era(a, b - 1) for a, b in zip([-np.inf, *limits], [*limits, np.inf])]
    order, is_sure = _oldest_first(names, limits)
    shown = first_few([f"'{names[i]}' {_shown(slot)}" for i, slot in zip(order, slots)], 20)
    if not is_sure:
        layer.feedback.warn(
            f"The groups' names do not say which is oldest, so ERAS was read as: {shown}. If that "
            "is wrong, put their years in their names."
        )
    elif any(era_of(names[i]) not in (None, slot) for i, slot in zip(order, slots)):
        layer.feedback.warn(f"ERAS differs from the years in the groups' names. Used: {shown}.")
    else:
        layer.feedback.info(f"Groups by year: {shown}.")
    return np.where(np.isnan(year), -1, np.array(order)[np.searchsorted(limits, year, "right")])


def _oldest_first(names: Sequence[str], limits: Floats) -> tuple[list[int], bool]:
    """By years in the names, else by words such as old and new, else by numbers or as listed."""
    dated = {i: era for i, name in enumerate(names) if (era := era_of(name) or _lone_year(name))}
    if len(set(dated.values())) < len(dated):
        raise InputError(
            f"Some of the groups {first_few(names)} are of the same years. Give CLASS_FIELD."
        )
    rest = [i for i in range(len(names)) if i not in dated]
    ages = {i: _age(names[i]) for i in rest}
    is_sure = len(rest) < 2 or len({*ages.values()} - {-1}) == len(rest)
    numbers = {i: [int(digits) for digits in re.findall(r"\d{1,9}", names[i])] for i in rest}
    if is_sure:
        rest.sort(key=ages.__getitem__)
    elif all(numbers.values()):
        rest.sort(key=numbers.__getitem__)
    for i in sorted(dated, key=dated.__getitem__):
        ends = [end for end in dated[i] if np.isfinite(end)]
        slot = int(np.searchsorted(limits, np.mean(ends), "right"))
        placed = [at + 1 for at, other in enumerate(rest) if other in dated]
        rest.insert(max([slot, *placed]), i)
    return rest, is_sure


def _lone_year(name: str) -> Era | None:
    years = _YEAR.findall(text.plain(name))
    return Era(float(years[0][0]), float(years[0][0])) if len(years) == 1 else None


def _age(name: str) -> int:
    words = set(text.key(_NOT_ABOUT_TIME.sub("", name.casefold())).split())
    return next((age for age, known in enumerate(_AGE_WORDS) if words & {*known.split("|")}), -1)


def _shown(era: Era) -> str:
    if np.isinf(era.first):
        return f"up to {era.last:g}"
    return f"from {era.first:g}" + ("" if np.isinf(era.last) else f" to {era.last:g}")


def _check_calendar(layer: Layer, year: Floats, limits: Floats) -> None:
    built, named = (own[np.isfinite(own)] < LAST_SOLAR_HIJRI_YEAR for own in (year, limits))
    if len(built) and (built.all() and not named.any() or named.all() and not built.any()):
        raise InputError(
            f"The years in '{layer.name}' and those of the groups seem to be in different "
            "calendars. Give both as Gregorian, or both as Solar Hijri."
        )
