"""Reading the weather, the jet, the harm model and the causes of ignition."""

from __future__ import annotations

from ....base.feedback import Weight
from ....base.units import PA_PER_BAR, ZERO_CELSIUS_K
from ....fire import ignition
from ....fire.flames import blast, harm
from ....fire.flames.weather import Weather
from ....fire.flames.zones import JETS, FireModel
from ....fire.ignition import IgnitionModel, PowerLines
from ....gas.release import Mains
from ....geo.layer import LINES
from ...spec.inputs import Inputs
from ...spec.parameters import BY_SET, Choice, Group, Number, Source
from .wind import WindKeys

NOTE = """
Fire. Methane as an ideal gas; a break has C-FER's two-ended, decayed flow, and under best_estimate
a distribution main releases at most what it can deliver. Chamberlain's (1987) flame gives the 4,
12.5 and 37.5 kW/m² zones 1.5 m above flat ground, a probit the 1, 10 and 99 % lethality zones for
people outdoors, and Baker-Strehlow-Tang the 2 psi zone. As a crater fire it stands upright on the
ground and leans with the wind. One exponent of the flame's width is unconfirmed. There is no
fireball or flash fire.
"""
IGNITION_NOTE = """
Ignition. incident_record has the shares of releases that burned in the US record, from all causes:
6 to 81 % of transmission breaks by their size, 4 % of leaks, and 1 % on distribution mains. Its
formula for breaks fits that record but is unconfirmed in its source. The other choices are damaged
power lines (Hazus), everyday causes by release rate (HyRAM), or both.
"""


class FireKeys(Group):
    wind = WindKeys
    JET = Choice(
        "Flame: a crater fire, or a free jet", BY_SET, options=tuple(JETS), advanced=True, note=NOTE
    )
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
    MAIN_PRESSURE = Number(
        "Pipes up to this pressure are distribution mains (bar)",
        7.0,
        low=0,
        high=300,
        advanced=True,
    )
    FEED_LENGTH = Number(
        "Length of main between a break and steady pressure (m)",
        1000.0,
        low=1,
        high=1e5,
        advanced=True,
    )


class IgnitionKeys(Group):
    IGNITION = Choice("Cause of ignition", BY_SET, options=ignition.SOURCES, note=IGNITION_NOTE)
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
    """In the wind of WIND_SPEED."""
    weather = Weather(
        wind_ms=inputs[WindKeys.WIND_SPEED],
        temperature_k=inputs[FireKeys.AIR_TEMPERATURE] + ZERO_CELSIUS_K,
        humidity=inputs[FireKeys.HUMIDITY] / 100,
    )
    mains = Mains(inputs[FireKeys.MAIN_PRESSURE] * PA_PER_BAR, inputs[FireKeys.FEED_LENGTH])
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
        matches_area=inputs.assumed("ellipse_fit") == "area",
        mains=mains if inputs.assumed("main_flow") == "as_delivered" else None,
    )


def read_ignition(inputs: Inputs) -> IgnitionModel:
    source, curve, lines = (
        inputs[IgnitionKeys.IGNITION],
        inputs[IgnitionKeys.IGNITION_CURVE],
        inputs[IgnitionKeys.POWER_LINES],
    )
    if source in ("both", "release_rate") and curve in ignition.UKOOA_CURVES:
        inputs.feedback.warn(
            f"The {curve} ignition curve is unconfirmed: it is from a transcription.", Weight.MINOR
        )
    if source == "incident_record":
        inputs.feedback.info(
            "The formula for the ignition of breaks fits the US incident record, but is unconfirmed "
            "in its source."
        )
    if lines and source in ("release_rate", "incident_record"):
        inputs.feedback.warn(f"POWER_LINES plays no part when IGNITION is {source}.", Weight.MINOR)
        lines = None
    return IgnitionModel(
        source=source,
        highest_main_pa=inputs[FireKeys.MAIN_PRESSURE] * PA_PER_BAR,
        spark_probability=inputs[IgnitionKeys.SPARK_PROBABILITY],
        components=inputs[IgnitionKeys.POWER_COMPONENTS],
        release_curve=curve,
        power_lines=PowerLines(lines.shapes, inputs[IgnitionKeys.POWER_LINE_DISTANCE])
        if lines
        else None,
    )
