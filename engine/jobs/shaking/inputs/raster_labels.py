"""What shaking rasters hold: which component, and whether it was recorded."""

from __future__ import annotations

from collections.abc import Mapping

from ....base import text
from ....base.feedback import Weight
from ....geo.raster import Raster
from ....shaking.measures import PGA, PGV
from ...spec.inputs import Inputs
from ...spec.parameters import BY_SET, Choice, Group
from .raster_measures import is_shakemap

COMPONENT, KIND = "COMPONENT", "SHAKING"  # the keys in a raster's metadata
LARGER, RECORDED, MODELED, FROM_METADATA = "larger", "recorded", "modeled", "from_metadata"
# The larger horizontal component over the geometric mean: Beyer and Bommer (2006), O'Rourke (2020).
LARGER_OVER_MEAN = {PGA: 1.1, PGV: 1.21}

NOTE = """
A ShakeMap holds the larger horizontal component, and the gas-pipe rates take the geometric mean.
With from_metadata, rasters from Import ShakeMap and ShakeMap's own pga_mean and pgv_mean are
converted (PGV / 1.21, PGA / 1.1) and others are not; set larger for a ShakeMap from elsewhere.
"""

RASTER_COMPONENT = Choice(
    "Component in the rasters",
    BY_SET,
    options=(FROM_METADATA, LARGER, "as_given"),
    advanced=True,
    note=NOTE,
    name="RASTER_COMPONENT",
)


class KindKeys(Group):
    RASTER_KIND = Choice(
        "The rasters' shaking is", BY_SET, options=(FROM_METADATA, RECORDED, MODELED), advanced=True
    )


def read_divisors(inputs: Inputs, rasters: Mapping[str, Raster]) -> dict[str, float]:
    """For the measures that must be converted to the geometric mean."""
    choice, divisors = inputs.get(RASTER_COMPONENT), {}
    for imt, raster in rasters.items() if choice else ():
        stated = text.key(raster.metadata.get(COMPONENT, ""))
        if not stated and raster.band_units[0] and is_shakemap(raster):
            stated = LARGER
        start = f"Raster '{raster.name}'"
        if choice == LARGER or (choice == FROM_METADATA and stated == LARGER):
            divisors[imt] = LARGER_OVER_MEAN[imt]
            inputs.feedback.info(
                f"{start} holds the larger component: {imt} was divided by {divisors[imt]:g}."
            )
            if stated not in ("", LARGER):
                inputs.feedback.warn(
                    f"{start} says that its component is '{stated}', not the larger. Check "
                    "RASTER_COMPONENT: the damage may be too low.",
                    Weight.GRAVE,
                )
        elif stated:
            inputs.feedback.info(f"{start} (component: {stated}) was used as it is.")
        else:
            inputs.feedback.info(
                f"{start} does not name its component, and was used as it is. If it is from a "
                "ShakeMap, set RASTER_COMPONENT to larger."
            )
    return divisors


def is_recorded(inputs: Inputs, raster: Raster) -> bool:
    choice = inputs.get(KindKeys.RASTER_KIND)
    stated = text.key(raster.metadata.get(KIND, ""))
    return (stated if choice == FROM_METADATA else choice) == RECORDED
