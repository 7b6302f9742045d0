"""The report of `damrisk`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.rounding import Amount, counted, number
from ..jobs.shaking.inputs.faults import FAULTS
from ..jobs.spec.inputs import Inputs
from ..jobs.structures.dam_risk import Keys
from . import assets
from .assets import WORST, Block
from .names import feature_name
from .page import Page
from .palette import RATING
from .stretches import position

CLASSES = "I low", "II moderate", "III high", "IV extreme"
LIMITS = "under 25", "25 to 125", "125 to 250", "over 250"
SETTLEMENT_LIMITS = 0.1, 0.5, 1, 5  # % of the height; they only group the dams
SCORES = {"crf": "Capacity", "hrf": "Height", "arf": "Age", "dhf": "Downstream"}
ASSUMPTIONS = (
    "The Total Risk Factor (Bureau 2003) adds the scores for capacity, height, age and downstream "
    "hazard, and multiplies them by 2.5 times the predicted damage index. It orders dams for closer "
    "study, and is no chance of failure.",
    "The classes of ICOLD Bulletin 72 rate the site by its shaking, and the dam by its size and by "
    "what lies downstream.",
    "The worst earthquake puts most dams in the highest classes; the sum of the factors breaks a tie.",
    "Modeled shaking is the median; a real earthquake can shake a dam twice as hard, or half.",
)


def report(inputs: Inputs, details: list[tuple[Block, Floats]]) -> Page:
    page, layer = Page("Seismic risk of dams", inputs), inputs[Keys.INPUT]
    details = sorted(details, key=lambda own: (_counts(own[0])[::-1], np.nansum(own[0]["trf"])))
    details.reverse()
    blocks, (worst, pga_g) = [block for block, _ in details], details[0]
    order, lonlat = assets.ranking(worst["trf"], pga_g), assets.positions(layer)
    grade, counts = worst["trf_class"].astype(float) - 1, _counts(worst)

    def name(row: int, letters: int = 200) -> str:
        return feature_name(layer, row, "dam_name", "nidid", letters=letters)

    if len(order):
        page.answer(
            f"{assets.occasion(blocks)}, the risk is high or extreme for {sum(counts[2:]):,} of "
            f"{counted(len(order), 'rated dam')}. The first to study is {name(order[0], 60)}, with "
            f"a Total Risk Factor of {number(worst['trf'][order[0]])}.",
            "The factor ranks dams; it does not say that one will fail.",
        )
    else:
        page.answer("No dam could be rated. See the warnings.")
    header = *CLASSES, "Highest factor", "Most settlement (m)"
    rows = [
        (*_counts(own), _most(own["trf"]), Amount(number(_most(own["crest_m"]), 2)))
        for own in blocks
    ]
    assets.compare(page, blocks, header, rows, is_first=True)
    caption = "Risk classes, with the first dams numbered."
    with assets.beside_map(
        page, inputs[FAULTS], lonlat, grade, dict(zip(CLASSES, RATING)), order[:WORST], caption
    ):
        unrated = [("not rated", "", len(layer) - len(order))] * (len(order) < len(layer))
        page.table(("Risk class", "Factor", "Dams"), [*zip(CLASSES, LIMITS, counts), *unrated])
        _settlements(page, worst["crest_pct"])
    page.heading("The first dams to study", 3)
    page.table(
        ("#", "Dam", "Latitude, longitude", "PGA (g)", "Factor", "Class", "Settlement (m)"),
        [
            (
                *(rank, name(row, 30), position(lonlat[row]), pga_g[row], worst["trf"][row]),
                *(CLASSES[int(grade[row])], Amount(number(worst["crest_m"][row], 2))),
            )
            for rank, row in enumerate(order[:WORST], 1)
        ],
        keys=2,
    )
    page.heading("What is unconfirmed", 3)
    page.bullets(_unconfirmed(worst))
    page.end_first_page()

    page.warnings()
    assets.compare(page, blocks, header, rows, is_first=False)
    page.heading("The ranking, and the scores behind it")
    fields = *SCORES, "pdi", "trf", "site_class", "icold_cls"
    titles = *SCORES.values(), "Damage index", "Factor", "ICOLD site", "ICOLD risk"
    page.table(
        ("#", "Dam", *titles),
        (
            (rank, name(row), *(_score(worst, field, row) for field in fields))
            for rank, row in enumerate(order, 1)
        ),
        keys=2,
        count=len(order),
    )
    page.text(f"{assets.occasion(blocks)}. A score with * is unknown, and so the highest.", "note")
    return page.assuming(ASSUMPTIONS)


def _counts(block: Block) -> list[int]:
    return [int((block["trf_class"] == grade).sum()) for grade in range(1, len(CLASSES) + 1)]


def _most(values: Floats) -> float:
    return float(np.fmax.reduce(values))


def _score(block: Block, field: str, row: int) -> Any:
    value = block[field][row]
    return Amount(f"*{number(value)}") if field in block["assumed"][row].split() else value


def _settlements(page: Page, percents: Floats) -> None:
    known = percents[~np.isnan(percents)]
    if len(known):
        limits = SETTLEMENT_LIMITS
        inner = (f"{low:g} to {high:g} %" for low, high in zip(limits, limits[1:]))
        names = f"under {limits[0]:g} %", *inner, f"over {limits[-1]:g} %"
        counts = np.bincount(np.searchsorted(limits, known, "right"), minlength=len(names))
        page.table(
            ("Crest settlement", "Embankments"), [row for row in zip(names, counts) if row[1]]
        )


def _unconfirmed(block: Block) -> list[str]:
    said = []
    if count := int(block["pdi_approx"].sum()):
        said.append(
            f"The damage index of {counted(count, 'dam')} is from a built-in curve that could not "
            "be confirmed, and is the same for all types of dam. Their factors are approximate."
        )
    if count := sum(map(bool, block["assumed"])):
        said.append(f"For {counted(count, 'dam')} an unknown score was given its highest value.")
    return [
        *said,
        "Crest settlement is Swaisgood's (2003), for embankments without liquefaction. The order "
        "and signs of its terms are unconfirmed.",
    ]
