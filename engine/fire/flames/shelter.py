"""People indoors: safe until their house ignites, and then fleeing through the heat."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr, ndtri

from ...base.arrays import Floats

# Purple Book (CPR 18E, 1999). That day is 44 % of the time is unconfirmed.
INDOORS_BY_DAY, INDOORS_BY_NIGHT, DAY_SHARE = 0.93, 0.99, 0.44
INDOORS_AT_ANY_TIME = DAY_SHARE * INDOORS_BY_DAY + (1 - DAY_SHARE) * INDOORS_BY_NIGHT

HOUSE_IGNITES_KWM2 = 14.7  # piloted ignition of wood, in UK practice
# UK practice (IGEM/TD/2). The doses are in (kW/m²)^(4/3) s; the speed and time are unconfirmed.
DOSE_KILLING_1_PERCENT, DOSE_KILLING_HALF = 1000.0, 1800.0
ESCAPE_MS, ESCAPE_S = 2.5, 30.0

STARTS_PER_RING, STEPS_OF_ESCAPE = 8, 24


def lethality_of_dose(dose: Floats) -> Floats:
    slope = ndtri(0.01) / np.log(DOSE_KILLING_1_PERCENT / DOSE_KILLING_HALF)
    return ndtr(slope * np.log(np.maximum(dose, 1e-9) / DOSE_KILLING_HALF))


def indoor_weights(flux_kwm2: Floats, radius_m: Floats, highest_kwm2: Floats) -> Floats:
    """Deaths indoors are the sum of these weights times the people inside each contour.

    `flux_kwm2` is of the contours, ascending, and `radius_m` (contours, fires) that of a circle of
    their area, 0 if unreached. People run straight away from the fire, whose flux is at most
    `highest_kwm2`.
    """
    inner_m = np.vstack([radius_m[1:], 0 * radius_m[:1]])
    # Starts that share each ring's area evenly, as (contours, fires, starts).
    share = (np.arange(STARTS_PER_RING) + 0.5) / STARTS_PER_RING
    start_m = np.sqrt(inner_m[..., None] ** 2 + share * (radius_m**2 - inner_m**2)[..., None])
    # The steps are short at first, where the dose grows fastest.
    edges_s = ESCAPE_S * np.linspace(0, 1, STEPS_OF_ESCAPE + 1) ** 2
    path_m = start_m[..., None] + ESCAPE_MS * (edges_s[1:] + edges_s[:-1]) / 2
    lethality = np.zeros(radius_m.shape)
    burning = flux_kwm2 >= HOUSE_IGNITES_KWM2
    for fire in np.flatnonzero(radius_m[burning.argmax()] > 0):
        flux = _flux_at(path_m[burning, fire], flux_kwm2, radius_m[:, fire])
        dose = np.minimum(flux, highest_kwm2[fire]) ** (4 / 3) @ np.diff(edges_s)
        lethality[burning, fire] = lethality_of_dose(dose).mean(axis=1)
    return np.diff(lethality, axis=0, prepend=0) * (radius_m > 0)


def _flux_at(distance_m: Floats, flux_kwm2: Floats, radius_m: Floats) -> Floats:
    """Log-log between the contours, and beyond them as from a point."""
    ln_radius, ln_flux = (np.log(values[radius_m > 0])[::-1] for values in (radius_m, flux_kwm2))
    ln_distance = np.log(distance_m)
    nearest = np.clip(ln_distance, ln_radius[0], ln_radius[-1])
    # Near a tall flame the flux grows more slowly than near a point, so it goes on as it began.
    inward = 2.0 if len(ln_radius) < 2 else (ln_flux[0] - ln_flux[-1]) / (np.ptp(ln_radius) + 1e-9)
    power = np.where(ln_distance < nearest, min(inward, 2.0), 2.0)
    return np.exp(np.interp(nearest, ln_radius, ln_flux) - power * (ln_distance - nearest))
