"""Reading the wind: one steady wind, any direction, or a record."""

from __future__ import annotations

from ....base.feedback import Weight
from ....fire.wind import Winds
from ...spec.inputs import Inputs
from ...spec.parameters import BY_SET, Group, Number, Source
from .wind_record import read_record

NOTE = """
Wind. WIND_RECORD replaces WIND_SPEED and WIND_FROM. It is an hourly record (CSV, EPW or TMY3), or a
rose with a row per direction and speed, and a probability, percent, count or hours. Name the speed's
unit in its title: m/s, km/h, knots or mph. A calm, under 0.5 m/s, has any direction.
"""


class WindKeys(Group):
    WIND_SPEED = Number("Wind speed, without a record (m/s)", 4.0, low=0, high=40)
    WIND_FROM = Number(
        "Wind from (degrees from true north; blank: any, or 270 for screening)",
        BY_SET,
        low=0,
        high=360,
    )
    WIND_RECORD = Source(
        "Wind rose or hourly record (table, EPW or TMY3)", located=False, note=NOTE
    )


def read_winds(inputs: Inputs) -> Winds:
    record = inputs.get(WindKeys.WIND_RECORD)
    if record is None:
        return Winds.steady(inputs[WindKeys.WIND_SPEED], inputs.get(WindKeys.WIND_FROM))
    for key in (WindKeys.WIND_SPEED, WindKeys.WIND_FROM):
        # A dialog hands over the default speed as if the user had set it.
        if key.name in inputs.given and inputs[key] != key.default:
            inputs.feedback.warn(
                f"{key} plays no part, since WIND_RECORD gives the wind.", Weight.MINOR
            )
    return read_record(record)
