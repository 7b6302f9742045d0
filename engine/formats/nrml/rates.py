"""Reading the rates of a source's magnitudes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...base.arrays import Floats, expand
from ...hazard.magnitudes import CHARACTERISTIC_WIDTH, Distribution, moment_nm
from ...hazard.source_rates import (
    MAX_MAGNITUDE,
    GutenbergRichter,
    ListedRates,
    Rates,
    YoungsCoppersmith,
    a_value_from_slip,
)
from ..xml import Element
from .elements import Unreadable, attribute, numbers, only

TAGS = (
    "truncGutenbergRichterMFD taperedGutenbergRichterMFD YoungsCoppersmithMFD incrementalMFD "
    "arbitraryMFD occurRates magnitudes"
)
MULTI_TAGS = "multiMFD min_mag max_mag a_val b_val bin_width lengths occurRates magnitudes"
MAGNITUDES, RATES, A_VALUES, B_VALUES = (0, MAX_MAGNITUDE), (0, 1e10), (-300, 30), (0.001, 10)
BIN_WIDTHS = 0.001, 10


def read_rates(source: Element, area_km2: Callable[[], float] | None = None) -> Rates:
    found = [child for child in source if child.tag.endswith("MFD")]
    if len(found) != 1:
        raise Unreadable("it needs one element of rates, such as truncGutenbergRichterMFD")
    mfd = found[0]
    if mfd.tag == "YoungsCoppersmithMFD":
        return _characteristic(mfd)
    if mfd.tag.endswith("GutenbergRichterMFD"):
        return _gutenberg_richter(mfd, area_km2)
    rates = _list(mfd, "occurRates", RATES)
    if mfd.tag == "arbitraryMFD":
        return _listed(_list(mfd, "magnitudes", MAGNITUDES), rates)
    first, width = attribute(mfd, "minMag", *MAGNITUDES), attribute(mfd, "binWidth", 0, 10)
    return _listed(first + width * np.arange(len(rates)), rates)


def _list(mfd: Element, tag: str, limits: tuple[float, float]) -> Floats:
    return numbers(only(mfd, tag).text, tag, *limits)


def _listed(magnitudes: Floats, rates: Floats, lengths: Any = None) -> ListedRates:
    if len(magnitudes) != len(rates):
        raise Unreadable("it has unequal numbers of magnitudes and rates")
    if magnitudes.max() > MAX_MAGNITUDE:
        raise Unreadable(f"it has a magnitude above {MAX_MAGNITUDE:g}")
    return ListedRates(magnitudes.round(6), rates, lengths)


def _checked(rates: GutenbergRichter) -> GutenbergRichter:
    if not rates.is_possible:
        raise Unreadable("its largest magnitude is not above its least, or its a-value is too high")
    return rates


def _gutenberg_richter(mfd: Element, area_km2: Callable[[], float] | None) -> GutenbergRichter:
    b = attribute(mfd, "bValue", *B_VALUES)
    low, high = attribute(mfd, "minMag", *MAGNITUDES), attribute(mfd, "maxMag", 0.1, MAX_MAGNITUDE)
    if "slipRate" not in mfd.attrib:
        a = attribute(mfd, "aValue", *A_VALUES)
    elif area_km2 and b < 1.5:
        slip_mm, gpa = attribute(mfd, "slipRate", 1e-9, 1000), attribute(mfd, "rigidity", 1, 200)
        a = a_value_from_slip(gpa * 1e9 * area_km2() * 1e3 * slip_mm, b, high)
    else:
        raise Unreadable("a slipRate needs a fault, and a b-value below 1.5")
    is_tapered = mfd.tag.startswith("tapered")
    corner = attribute(mfd, "cornerMag", 4, MAX_MAGNITUDE) if is_tapered else None
    return _checked(GutenbergRichter(a, b, low, high, corner))


def _characteristic(mfd: Element) -> YoungsCoppersmith:
    m_min, b = attribute(mfd, "minMag", *MAGNITUDES), attribute(mfd, "bValue", *B_VALUES)
    m_max = attribute(mfd, "characteristicMag", *MAGNITUDES) + CHARACTERISTIC_WIDTH / 2
    if not (0 < m_min < m_max - CHARACTERISTIC_WIDTH < 10 and 0 < b < 5):
        raise Unreadable("its magnitudes or b-value are impossible")
    shape = Distribution("characteristic", m_min, m_max, b)
    if mfd.get("characteristicRate"):
        flat = Distribution("characteristic", m_max - CHARACTERISTIC_WIDTH, m_max, b)
        ratio = shape.from_a_value(0, 0.01)[1].sum() / flat.from_a_value(0, 0.01)[1].sum()
        rate = attribute(mfd, "characteristicRate", *RATES) * ratio
    else:
        magnitudes, shares = shape.from_rate(1, 0.01)
        rate = attribute(mfd, "totalMomentRate", 0, 1e30) / (shares @ moment_nm(magnitudes))
    return YoungsCoppersmith(shape, float(rate))


def read_multi_rates(source: Element, count: int) -> Rates:
    mfd = only(source, "multiMFD")
    kind = mfd.get("kind", "").strip()
    if attribute(mfd, "size", 1, 1e9) != count:
        raise Unreadable(f"the size of its multiMFD is not its number of points, {count:,}")

    def by_point(tag: str, limits: tuple[float, float]) -> Any:
        values = _list(mfd, tag, limits)
        if len(values) not in (1, count):
            raise Unreadable(f"its {tag} needs one value, or one for each of its {count:,} points")
        return values if len(values) > 1 else float(values[0])

    if kind == "truncGutenbergRichterMFD":
        width = None if mfd.find("bin_width") is None else by_point("bin_width", BIN_WIDTHS)
        a, b = by_point("a_val", A_VALUES), by_point("b_val", B_VALUES)
        low, high = by_point("min_mag", MAGNITUDES), by_point("max_mag", MAGNITUDES)
        return _checked(GutenbergRichter(a, b, low, high, bin_width=width))
    if kind not in ("incrementalMFD", "arbitraryMFD"):
        raise Unreadable(f"its multiMFD of the kind '{kind}' is not supported")
    rates = _list(mfd, "occurRates", RATES)
    lengths = np.broadcast_to(by_point("lengths", (0, 1e6)), count).astype(np.int64)
    if lengths.sum() != len(rates):
        raise Unreadable("its lengths do not add up to the number of its occurRates")
    if kind == "arbitraryMFD":
        return _listed(_list(mfd, "magnitudes", MAGNITUDES), rates, lengths)
    point, rank = expand(lengths)
    first = np.broadcast_to(by_point("min_mag", MAGNITUDES), count)
    width = np.broadcast_to(by_point("bin_width", BIN_WIDTHS), count)
    return _listed(first[point] + width[point] * rank, rates, lengths)
