"""The report of `bridgedamage`."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats
from ..base.rounding import Amount, counted, number, percent
from ..jobs.shaking.inputs.faults import FAULTS
from ..jobs.spec.inputs import Inputs
from ..jobs.structures.bridge_damage import STATE_FIELDS, Keys
from ..jobs.structures.inputs.bridges import BridgeKeys
from ..structures.bridges import TRAFFIC
from ..structures.fragility import STATES
from . import assets
from .assets import WORST, Block
from .names import feature_name, isolated
from .page import Page
from .palette import RATING
from .stretches import position

ALL_STATES = "none", *STATES
COLORS = dict(zip(ALL_STATES, ("#b4bcc4", *RATING)))
NAME_FIELDS = "bridge_name", "facility_carried_007", "structure_number_008", "structure_number"
MAX_CLASSES = 10
ASSUMPTIONS = (
    "Each bridge has a lognormal curve for each damage state. Its median state is the worst that it "
    "is at least as likely to reach as not. Closed means extensive or complete damage, with at most "
    "emergency traffic.",
    "Expected numbers add up the bridges' chances. One earthquake shakes neighbors alike, so the "
    "real number can be far from them.",
)


def report(inputs: Inputs, details: tuple[str, list[tuple[Block, Floats]]]) -> Page:
    page, layer = Page("Earthquake damage to bridges", inputs, digits=2), inputs[Keys.INPUT]
    imt, shaken = details
    shaken = sorted(shaken, key=lambda own: -np.nansum(own[0]["p_closed"]))
    blocks, (worst, intensity) = [block for block, _ in shaken], shaken[0]
    closed, lonlat = worst["p_closed"], assets.positions(layer)
    order = assets.ranking(closed, intensity)
    grade = np.array([ALL_STATES.index(own) if own else np.nan for own in worst["state"]])

    def name(row: int, letters: int = 200) -> str:
        return feature_name(layer, row, *NAME_FIELDS, letters=letters)

    if len(order):
        page.answer(
            f"{assets.occasion(blocks)}, about {number(np.nansum(closed), 2)} of "
            f"{counted(len(order), 'rated bridge')} can be expected to close to ordinary traffic. "
            f"The likeliest is {name(order[0], 60)}, with a chance of {percent(closed[order[0]])}."
        )
    else:
        page.answer("No bridge could be rated. See the warnings.")
    header = "Expected closed", *(state.capitalize() for state in ALL_STATES)
    rows = [(_sum(own["p_closed"]), *_expected(own)) for own in blocks]
    assets.compare(page, blocks, header, rows, is_first=True)
    caption = "Median damage states, with the first bridges numbered."
    with assets.beside_map(page, inputs[FAULTS], lonlat, grade, COLORS, order[:WORST], caption):
        medians = [int((grade == index).sum()) for index in range(len(ALL_STATES))]
        page.table(
            ("Damage", "Traffic", "Expected", "Median"),
            zip(ALL_STATES, TRAFFIC, _expected(worst), medians),
        )
        page.text(
            "Expected adds up the chances of that state. Median counts the bridges whose median "
            "state it is."
            + f" Not rated: {counted(len(layer) - len(order), 'row')}."
            * (len(order) < len(layer)),
            "note",
        )
    page.heading("The first bridges to inspect", 3)
    page.table(
        ("#", "Bridge", "Latitude, longitude", "Class", f"{imt} (g)", "Closed", "Median state"),
        [
            (
                *(rank, name(row, 26), position(lonlat[row])),
                *(isolated(worst["frag_class"][row], 16), intensity[row]),
                *(percent(closed[row]), worst["state"][row]),
            )
            for rank, row in enumerate(order[:WORST], 1)
        ],
        keys=2,
    )
    page.heading("What is unconfirmed or left out", 3)
    page.bullets(_unconfirmed(inputs))
    page.end_first_page()

    page.warnings()
    assets.compare(page, blocks, header, rows, is_first=False)
    _by_class(page, worst)
    page.heading("The ranking, with the chance of each damage state (%)")
    page.table(
        ("#", "Bridge", "Class", *header[1:]),
        (
            (
                *(rank, name(row), worst["frag_class"][row]),
                *(_chance(worst[field][row]) for field in STATE_FIELDS),
            )
            for rank, row in enumerate(order, 1)
        ),
        keys=2,
        count=len(order),
    )
    page.text(f"{assets.occasion(blocks)}.", "note")
    return page.assuming(ASSUMPTIONS)


def _chance(share: float) -> str:
    if 0 < share < 0.001:
        return Amount("< 0.1")
    return Amount(percent(share).removesuffix(" %").replace("over", ">"))


def _sum(chances: Floats) -> float:
    """Unknown where no bridge is rated."""
    return np.nan if np.isnan(chances).all() else float(np.nansum(chances))


def _expected(block: Block) -> list[float]:
    return [_sum(block[field]) for field in STATE_FIELDS]


def _by_class(page: Page, block: Block) -> None:
    rated = ~np.isnan(block["p_closed"])
    names, member = np.unique(np.array(block["frag_class"])[rated].astype(str), return_inverse=True)
    if len(names) > 1:
        counts, closed = np.bincount(member), np.bincount(member, block["p_closed"][rated])
        page.heading("The classes with most closures")
        page.table(
            ("Class", "Bridges", "Expected closed", "Share of the class"),
            [
                (names[i], counts[i], closed[i], percent(closed[i] / counts[i]))
                for i in np.argsort(-closed, kind="stable")[:MAX_CLASSES]
            ],
        )


def _unconfirmed(inputs: Inputs) -> list[str]:
    curves = (
        "The curves are those that were given, and were not checked against real damage."
        if inputs[BridgeKeys.FRAGILITY]
        else "The curves are those of Hazus, for classes of US bridges. They rank bridges, and do "
        "not replace the analysis of one."
    )
    return [
        curves,
        *(note for note in inputs.feedback.notes if note.startswith("Unconfirmed")),
        "Liquefaction, landslides and fault offset are left out, and modeled shaking is the median.",
    ]
