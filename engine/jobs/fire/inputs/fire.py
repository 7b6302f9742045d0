"""Reading the weather, the jet, the harm model and the causes of ignition."""

from __future__ import annotations

from ....base.units import ZERO_CELSIUS_K
from ....fire import ignition
from ....fire.flames import blast, harm
from ....fire.flames.weather import Weather
from ....fire.flames.zones import JETS, FireModel
from ....fire.ignition import IgnitionModel, PowerLines
from ....geo.layer import LINES
from ...spec.inputs import Inputs
from ...spec.parameters import Choice, Group, Number, Source

NOTE = """
Fire. Methane as an ideal gas; a break has C-FER's two-ended, decayed flow. Chamberlain's (1987)
flame gives the 4, 12.5 and 37.5 kW/m² zones 1.5 m above flat ground, a probit the 1, 10 and 99 %
lethality zones, and Baker-Strehlow-Tang the 2 psi zone. One exponent of the flame's width is
unconfirmed. There is no fireball, flash fire or fire spread.
"""


class FireKeys(Group):
    WIND_SPEED = Number("Wind speed (m/s)", 4.0, low=0, high=40)
    WIND_FROM = Number("Wind from (degrees from true north)", 270.0, low=0, high=360)
    JET = Choice("Jet direction", "horizontal", options=tuple(JETS), advanced=True, note=NOTE)
    DISCHARGE_COEFFICIENT = Number(
        "Discharge coefficient of a leak", 0.62, low=0.05, high=1, advanced=True
    )
    AIR_TEMPERATURE = Number("Air and gas temperature (°C)", 12.0, low=-50, high=60, advanced=True)
    HUMIDITY = Number("Relative humidity (%)", 60.0, low=1, high=100, advanced=True)
    EXPOSURE_TIME = Number("Exposure to heat (s)", 20.0, low=1, high=600, advanced=True)
    PROBIT = Choice(
        "Lethality probit", "tsao_perry", options=tuple(harm.PROBIT_INTERCEPTS), advanced=True
    )
    CONGESTION = Choice("Congestion, for blast", "high", options=blast.CONGESTIONS, advanced=True)
    CONFINEMENT = Choice(
        "Confinement, for blast", "open", options=tuple(blast.FLAME_MACH), advanced=True
    )


class IgnitionKeys(Group):
    IGNITION = Choice("Cause of ignition", "both", options=ignition.SOURCES)
    POWER_LINES = Source("Overhead power lines (blank: everywhere)", kind=LINES)
    POWER_LINE_DISTANCE = Number(
        "A power line ignites gas within (m)", 30.0, low=1, high=5000, advanced=True
    )
    SPARK_PROBABILITY = Number(
        "Chance that a damaged line sparks", 0.6, low=0, high=1, advanced=True
    )
    POWER_COMPONENTS = Choice(
        "Power line components",
        "standard",
        options=tuple(ignition.CIRCUIT_FRAGILITY),
        advanced=True,
    )
    IGNITION_CURVE = Choice(
        "Ignition by release rate (ukooa: unconfirmed)",
        "hyram",
        options=ignition.RELEASE_CURVES,
        advanced=True,
    )


def read_fire_model(inputs: Inputs) -> FireModel:
    weather = Weather(
        inputs[FireKeys.WIND_SPEED],
        inputs[FireKeys.WIND_FROM],
        inputs[FireKeys.AIR_TEMPERATURE] + ZERO_CELSIUS_K,
        inputs[FireKeys.HUMIDITY] / 100,
    )
    inputs.feedback.info(
        "One exponent in the flame's base width is unconfirmed; its other published forms "
        "shorten the 12.5 kW/m² distance by up to 9 %."
    )
    return FireModel(
        weather=weather,
        jet=inputs[FireKeys.JET],
        discharge_coefficient=inputs[FireKeys.DISCHARGE_COEFFICIENT],
        exposure_s=inputs[FireKeys.EXPOSURE_TIME],
        probit=inputs[FireKeys.PROBIT],
        flame_mach=blast.flame_mach(inputs[FireKeys.CONGESTION], inputs[FireKeys.CONFINEMENT]),
    )


def read_ignition(inputs: Inputs) -> IgnitionModel:
    source, curve, lines = (
        inputs[IgnitionKeys.IGNITION],
        inputs[IgnitionKeys.IGNITION_CURVE],
        inputs[IgnitionKeys.POWER_LINES],
    )
    if source != "power_lines" and curve in ignition.UKOOA_CURVES:
        inputs.feedback.warn(
            f"The {curve} ignition curve is unconfirmed: it is from a transcription."
        )
    if lines and source == "release_rate":
        inputs.feedback.warn("POWER_LINES plays no part when IGNITION is release_rate.")
    return IgnitionModel(
        source=source,
        spark_probability=inputs[IgnitionKeys.SPARK_PROBABILITY],
        components=inputs[IgnitionKeys.POWER_COMPONENTS],
        release_curve=curve,
        power_lines=PowerLines(lines.shapes, inputs[IgnitionKeys.POWER_LINE_DISTANCE])
        if lines
        else None,
    )
