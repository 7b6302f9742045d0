"""Figures as plain text, with no more digits than they deserve."""

from __future__ import annotations

import math
from decimal import Decimal
from numbers import Integral
from typing import Any

PLAIN_POWERS = range(-4, 12)
RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Amount(str):
    """Figures that are already text. A table aligns them as numbers."""


def number(value: Any, digits: int = 3) -> str:
    """Such as 72,000, 0.00012 or 1.2×10⁻⁶; a dash for unknown. An integer is a count, and exact."""
    if value is None or not math.isfinite(value):
        return "–"
    if isinstance(value, Integral):
        return f"{int(value):,}" if abs(int(value)) >= 10_000 else str(int(value))
    if value == 0:
        return "0"
    rounded = Decimal(f"{float(value):.{digits - 1}e}").normalize()
    power = rounded.adjusted()
    if power in PLAIN_POWERS:
        return f"{rounded:,f}"
    return f"{rounded.scaleb(-power):f}×10{str(power).translate(RAISED)}"


def percent(share: float) -> str:
    """What is nearly certain is not shown as certain."""
    if not math.isfinite(share):
        return Amount("–")
    return Amount("over 99 %" if 0.995 <= share < 1 - 1e-9 else f"{number(100.0 * share, 2)} %")


def between(low: float, high: float, digits: int = 2) -> str:
    ends = number(float(low), digits), number(float(high), digits)
    return Amount(" to ".join(dict.fromkeys(ends)))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
