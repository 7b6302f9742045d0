"""Saying what the models of damage and ground failure do not cover in a great earthquake."""

from __future__ import annotations

from ....base.feedback import Weight
from ....ground import landslide, liquefaction
from ....shaking.regions import INTERFACE, SUBDUCTION
from ...spec.inputs import Inputs
from .ground import GroundKeys

# Both assumed: where shaking lasts minutes and the sea floor moves, and where case histories end.
GREAT_ON_INTERFACE = 7.5
LARGEST_CASE_HISTORY = 8.5


def warn_of_limits(inputs: Inputs, region: str | None, magnitude: float) -> None:
    """For jobs that turn shaking into damage. The magnitude is NaN if unknown."""
    feedback, is_beyond = inputs.feedback, magnitude > LARGEST_CASE_HISTORY
    if is_beyond or (region == INTERFACE and not magnitude < GREAT_ON_INTERFACE):
        feedback.warn(
            "Not covered in a great subduction earthquake: tsunami, and the fires that it starts; "
            "coastal subsidence and uplift; aftershocks; and the duration of shaking, which can be "
            "minutes. The damage models take peak motion and rest mostly on crustal earthquakes of "
            "smaller magnitude; those of liquefaction and landslide allow for duration by the "
            "magnitude alone. Losses can be far higher, above all on the coast.",
            Weight.GRAVE,
        )
    elif region in SUBDUCTION:
        feedback.info("The damage models rest mostly on crustal earthquakes, not on subduction.")
    growths = {
        "lateral spread": (GroundKeys.LIQUEFACTION, liquefaction.spread_factor),
        "landslide displacement": (GroundKeys.LANDSLIDE, landslide.cycles),
    }
    for what, (key, factor) in growths.items() if is_beyond else ():
        if inputs.get(key):
            feedback.warn(
                f"Hazus's {what} is extrapolated beyond its magnitude range, taken to end at "
                f"{LARGEST_CASE_HISTORY:g}. At Mw {magnitude:.1f} it is "
                f"{factor(magnitude) / factor(LARGEST_CASE_HISTORY):.2f} times as large as there."
            )
