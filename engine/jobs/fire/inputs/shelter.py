"""Reading how many people are indoors."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ....base import text
from ....fire.flames import shelter
from ...spec.inputs import Inputs
from ...spec.parameters import BY_SET, Numbers

INDOOR_SHARE = Numbers(
    "Share of people indoors (0 to 1; one, or one per period)",
    BY_SET,
    low=0,
    high=1,
    advanced=True,
    name="INDOOR_SHARE",
    note="""
    Shelter. People outdoors die by the probit. People indoors are safe until their house ignites
    (14.7 kW/m²), and then run through the heat, as in UK practice; the speed and time of that run
    are unconfirmed. Under best_estimate 93 % are indoors in a period named as day, 99 % in one named
    as night, and else 96 %. Individual risk is always for someone outdoors.
    """,
)
_NIGHT = re.compile(r"night|evening|\bشب")
_DAY = re.compile(r"\bday|morning|noon|\bروز|صبح|ظهر")


def read_indoor_shares(inputs: Inputs, periods: Sequence[str], jet: str) -> list[float]:
    """One for all periods, or one for each."""
    shares = inputs.get(INDOOR_SHARE) or [_usual_share(text.key(name)) for name in periods]
    if len(shares) not in (1, len(periods)):
        raise INDOOR_SHARE.error(
            f"give one share, or one for each of the {len(periods)} period(s)."
        )
    if any(shares):
        names = periods if len(shares) > 1 else [""]
        listed = (
            f"{100 * share:.0f} %{f' in {name}' * bool(name)}" for share, name in zip(shares, names)
        )
        inputs.feedback.info(
            f"People indoors: {', '.join(listed)}. Those whose house ignites run at "
            f"{shelter.ESCAPE_MS:g} m/s for {shelter.ESCAPE_S:g} s, which is unconfirmed."
        )
        if jet == "vertical":
            inputs.feedback.warn(
                "A free vertical jet puts too little heat on the ground for people in shelter: it gives "
                "a fraction of the deaths at San Bruno. Set JET to crater, or INDOOR_SHARE to 0."
            )
    return shares


def _usual_share(period: str) -> float:
    if _NIGHT.search(period):
        return shelter.INDOORS_BY_NIGHT
    return shelter.INDOORS_BY_DAY if _DAY.search(period) else shelter.INDOORS_AT_ANY_TIME
