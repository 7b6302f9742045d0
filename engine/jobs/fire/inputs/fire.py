"""Reading the weather, the jet, the harm model and the causes of ignition."""

from __future__ import annotations

from ....base.units import ZERO_CELSIUS_K
from ....fire import ignition
from ....fire.flames import blast, harm
from ....fire.flames.weather import Weather
from ....fire.flames.zones import JETS, FireModel
from ....fire.ignition import IgnitionModel, PowerLines
from ....geo.layer import LINES
from ...spec.parameters import Choice, Inputs, Number, Source

FIRE_PARAMETERS = (
    Number("WIND_SPEED", "Wind speed (m/s)", 4.0, low=0, high=40),
    Number("WIND_FROM", "Wind from (degrees from true north)", 270.0, low=0, high=360),
    Choice("JET", "Jet direction", "horizontal", options=tuple(JETS), advanced=True),
    Number(
        "DISCHARGE_COEFFICIENT",
        "Discharge coefficient of a leak",
        0.62,
        low=0.05,
        high=1,
        advanced=True,
    ),
    Number(
        "AIR_TEMPERATURE", "Air and gas temperature (°C)", 12.0, low=-50, high=60, advanced=True
    ),
    Number("HUMIDITY", "Relative humidity (%)", 60.0, low=1, high=100, advanced=True),
    Number("EXPOSURE_TIME", "Exposure to heat (s)", 20.0, low=1, high=600, advanced=True),
    Choice(
        "PROBIT",
        "Lethality probit",
        "tsao_perry",
        options=tuple(harm.PROBIT_INTERCEPTS),
        advanced=True,
    ),
    Choice("CONGESTION", "Congestion, for blast", "high", options=blast.CONGESTIONS, advanced=True),
    Choice(
        "CONFINEMENT",
        "Confinement, for blast",
        "open",
        options=tuple(blast.FLAME_MACH),
        advanced=True,
    ),
)
IGNITION_PARAMETERS = (
    Choice("IGNITION", "Cause of ignition", "both", options=ignition.SOURCES),
    Source("POWER_LINES", "Overhead power lines (blank: everywhere)", kind=LINES),
    Number(
        "POWER_LINE_DISTANCE",
        "A power line ignites gas within (m)",
        30.0,
        low=1,
        high=5000,
        advanced=True,
    ),
    Number(
        "SPARK_PROBABILITY", "Chance that a damaged line sparks", 0.6, low=0, high=1, advanced=True
    ),
    Choice(
        "POWER_COMPONENTS",
        "Power line components",
        "standard",
        options=tuple(ignition.CIRCUIT_FRAGILITY),
        advanced=True,
    ),
    Choice(
        "IGNITION_CURVE",
        "Ignition by release rate (ukooa: unconfirmed)",
        "hyram",
        options=ignition.RELEASE_CURVES,
        advanced=True,
    ),
)


def read_fire_model(inputs: Inputs) -> FireModel:
    weather = Weather(
        inputs["WIND_SPEED"],
        inputs["WIND_FROM"],
        inputs["AIR_TEMPERATURE"] + ZERO_CELSIUS_K,
        inputs["HUMIDITY"] / 100,
    )
    inputs.feedback.info(
        "One exponent in the flame's base width is unconfirmed; its other published forms "
        "shorten the 12.5 kW/m² distance by up to 9 %."
    )
    return FireModel(
        weather,
        inputs["JET"],
        inputs["DISCHARGE_COEFFICIENT"],
        inputs["EXPOSURE_TIME"],
        inputs["PROBIT"],
        blast.flame_mach(inputs["CONGESTION"], inputs["CONFINEMENT"]),
    )


def read_ignition(inputs: Inputs) -> IgnitionModel:
    source, curve, lines = inputs["IGNITION"], inputs["IGNITION_CURVE"], inputs["POWER_LINES"]
    if source != "power_lines" and curve in ignition.UKOOA_CURVES:
        inputs.feedback.warn(
            f"The {curve} ignition curve is unconfirmed: it is from a transcription."
        )
    if lines and source == "release_rate":
        inputs.feedback.warn("POWER_LINES plays no part when IGNITION is release_rate.")
    return IgnitionModel(
        source,
        inputs["SPARK_PROBABILITY"],
        inputs["POWER_COMPONENTS"],
        curve,
        PowerLines(lines.shapes, inputs["POWER_LINE_DISTANCE"]) if lines else None,
    )
