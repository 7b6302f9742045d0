from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, positive, ramp
from ..measures import period_of
from ..model import Context, Model, Motion, Row, Rows

ROCK_VS30_MS = 1100.0


def _source(c: Row, at: Context) -> Floats:
    m = at.magnitude
    size = c.c0 + c.c1 * m
    size = size + c.c2 * positive(m - 4.5) + c.c3 * positive(m - 5.5) + c.c4 * positive(m - 6.5)
    dip_slip = (np.abs(at.rake_deg) > 30) & (np.abs(at.rake_deg) < 150)
    mechanism = dip_slip * np.where(at.rake_deg > 0, c.c8, c.c9) * ramp(m - 4.5)
    depth = np.clip(at.hypo_depth_km - 7, 0, 13) * (c.c17 + (c.c18 - c.c17) * ramp(m - 5.5))
    return size + mechanism + depth + c.c19 * (1 - ramp(m - 4.5)) * at.dip_deg


def _path(c: Row, at: Context) -> Floats:
    spreading = (c.c5 + c.c6 * at.magnitude) * np.log(np.hypot(at.rrup_km, c.c7))
    return spreading + (c.c20 + c.Dc20) * positive(at.rrup_km - 80)


def _hanging_wall(c: Row, at: Context) -> Floats:
    r1_km = np.maximum(at.width_km * np.cos(np.radians(at.dip_deg)), 1e-9)
    gap_km = 62 * at.magnitude - 350 - r1_km
    above, beyond = at.rx_km / r1_km, (at.rx_km - r1_km) / np.where(gap_km == 0, 1e-9, gap_km)
    across = (at.rx_km >= 0) * np.where(
        above < 1,
        c.h1 + c.h2 * above + c.h3 * above**2,
        positive(1 + c.h5 * beyond + c.h6 * beyond**2),
    )
    distance = 1 - at.rjb_km / np.maximum(at.rrup_km, 1e-9)
    size = ramp(at.magnitude - 5.5) * (1 + c.a2 * (at.magnitude - 6.5))
    geometry = positive(1 - 0.06 * at.ztor_km) * (90 - at.dip_deg) / 45
    return c.c10 * across * distance * size * geometry


def _site(c: Row, vs30_ms: Floats, rock_pga_g: Floats | float) -> Floats:
    ratio = vs30_ms / c.k1
    soft = c.k2 * np.log((rock_pga_g + 1.88 * ratio**1.18) / (rock_pga_g + 1.88))
    return c.c11 * np.log(ratio) + np.where(ratio <= 1, soft, 1.18 * c.k2 * np.log(ratio))


def _basin(c: Row, at: Context) -> Floats:
    z_km = np.exp(7.089 - 1.144 * np.log(at.vs30_ms)) if at.z2pt5_km is None else at.z2pt5_km
    deep = c.c16 * c.k3 * np.exp(-0.75) * (1 - np.exp(-0.25 * positive(z_km - 3)))
    return c.c14 * np.minimum(z_km - 1, 0) + deep


def _ln_median(c: Row, at: Context, rock_pga_g: Floats | float) -> Floats:
    bedrock = _source(c, at) + _path(c, at) + _hanging_wall(c, at)
    return bedrock + _site(c, at.vs30_ms, rock_pga_g) + _basin(c, at)


def _bedrock_deviations(c: Row, magnitude: Floats) -> tuple[Floats, Floats]:
    size = ramp(magnitude - 4.5)
    phi = c.phi1 + (c.phi2 - c.phi1) * size
    return c.tau1 + (c.tau2 - c.tau1) * size, np.sqrt(phi**2 - c.philnAF**2)


def _motion(rows: Rows, imt: str, at: Context) -> Motion:
    c, pga = rows[imt], rows["PGA"]
    rock_pga_g = np.exp(_ln_median(pga, replace(at, vs30_ms=ROCK_VS30_MS, z2pt5_km=None), 0.0))
    ln_median = _ln_median(c, at, rock_pga_g)
    if (period_of(imt) or np.inf) < 0.25:
        ln_median = np.maximum(ln_median, _ln_median(pga, at, rock_pga_g))
    stiffness = 1.88 * np.minimum(at.vs30_ms / c.k1, 1) ** 1.18
    alpha = c.k2 * rock_pga_g * (1 / (rock_pga_g + stiffness) - 1 / (rock_pga_g + 1.88))
    tau2, phi2 = (
        own**2 + (alpha * of_pga) ** 2 + 2 * alpha * c.rholny * own * of_pga
        for own, of_pga in zip(*(_bedrock_deviations(row, at.magnitude) for row in (c, pga)))
    )
    return Motion(ln_median, np.sqrt(tau2), np.sqrt(phi2 + c.philnAF**2))


MODEL = Model(
    name="CampbellBozorgnia2014",
    citation="Campbell and Bozorgnia (2014), California and global",
    formula=_motion,
    distances=("rrup_km", "rjb_km", "rx_km"),
    depths=("hypo_depth_km", "ztor_km"),
    magnitudes=(3.3, 8.5),
    max_distance_km=300,
    max_depth_km=20,
)
