"""Death from heat: probits Pr = a + 2.56 ln(t q^(4/3)), with q in W/m² and t in seconds."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from ...base.arrays import Floats

PROBIT_INTERCEPTS = {"tsao_perry": -36.38, "eisenberg": -38.48}
PROBIT_SLOPE = 2.56


def lethal_flux_kwm2(probability: Any, exposure_s: float, probit: str) -> Floats:
    dose = np.exp((5 + ndtri(probability) - PROBIT_INTERCEPTS[probit]) / PROBIT_SLOPE)
    return (dose / exposure_s) ** 0.75 / 1000


def lethality_weights(probabilities: Floats) -> Floats:
    """Deaths are the sum of these weights times the people inside each contour of lethality.

    That integrates the probit exactly where the count changes linearly between contours.
    """
    contours = ndtri(probabilities)
    edges = np.linspace(-6, 6, 2401)
    shares = [
        np.interp((edges[1:] + edges[:-1]) / 2, contours, one) for one in np.eye(len(contours))
    ]
    return np.array(shares) @ np.diff(ndtr(edges))
