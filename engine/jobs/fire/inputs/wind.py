"""Reading the wind: one steady wind, any direction, or a record."""

from __future__ import annotations

from ....fire.wind import Winds
from ...spec.inputs import Inputs
from ...spec.parameters import BY_SET, Group, Number


class WindKeys(Group):
    WIND_SPEED = Number("Wind speed (m/s)", 4.0, low=0, high=40)
    WIND_FROM = Number(
        "Wind from (degrees from true north; blank: any, or 270 for screening)",
        BY_SET,
        low=0,
        high=360,
    )


def read_winds(inputs: Inputs) -> Winds:
    return Winds.steady(inputs[WindKeys.WIND_SPEED], inputs.get(WindKeys.WIND_FROM))
