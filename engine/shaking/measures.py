"""Intensity measures: PGA and SA in g, PGV in cm/s, and MMI from them."""

from __future__ import annotations

import re

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.units import GRAVITY_CMS2

PGA, PGV = "PGA", "PGV"


def spectral(period_s: float) -> str:
    return f"SA({float(period_s)})"


def period_of(imt: str) -> float | None:
    """Seconds, for SA only."""
    return float(imt[3:-1]) if imt.startswith("SA(") else None


def parse(text: str) -> str:
    """The standard spelling of `pga`, `Sa(1)` and the like."""
    name = text.strip().upper().replace(" ", "")
    if name in (PGA, PGV):
        return name
    match = re.fullmatch(r"P?SA\((\d*\.?\d+)\.?S?\)", name)
    if not match:
        raise InputError(f"'{text}' is not an intensity measure. Use PGA, PGV or SA(1.0).")
    return spectral(float(match[1])) if float(match[1]) else PGA


def split(text: str) -> list[str]:
    return [item.replace(",", ".") for item in re.findall(r"\w+\s*\([^)]*\)|[^\s,;]+", text)]


def field_name(imt: str) -> str:
    """Such as `pga_g` or `sa0_3_g`."""
    period_s = period_of(imt)
    name = imt.lower() if period_s is None else f"sa{round(period_s, 3)}".replace(".", "_")
    return f"{name}_{unit_of(imt).replace('/', '')}"


def unit_of(imt: str) -> str:
    return "cm/s" if imt == PGV else "g"


def mmi_from_pgv(pgv_cms: Floats) -> Floats:
    """Worden et al. (2012), without its optional magnitude and distance terms."""
    log_pgv = np.log10(np.maximum(pgv_cms, 1e-9))
    return np.clip(np.where(log_pgv < 0.53, 3.78 + 1.47 * log_pgv, 2.89 + 3.16 * log_pgv), 1, 10)


def mmi_from_pga(pga_g: Floats) -> Floats:
    """Worden et al. (2012), for shaking that has no PGV."""
    log_pga = np.log10(np.maximum(pga_g * GRAVITY_CMS2, 1e-9))
    return np.clip(np.where(log_pga < 1.57, 1.78 + 1.55 * log_pga, -1.60 + 3.70 * log_pga), 1, 10)
