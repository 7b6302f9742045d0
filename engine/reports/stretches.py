"""Where on the pipes the risk lies: the worst stretches, and what they have in common."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, sum_by
from ..base.rounding import Amount, number, percent
from ..fire.simulation.totals import Totals
from ..gas.materials import MATERIALS
from ..jobs.fire.inputs.study import FireStudy
from ..jobs.gas.inputs.pipes import PIPES
from .names import feature_name
from .page import Page

WORST = 10
FEW_FIRES = 10  # a count below this has a standard error of over 30 %
PIPE_NAMES = "pipe_name", "line_name", "street", "street_name", "fullname", "pipe_id", "asset_id"


def position(lonlat: Floats) -> str:
    """Latitude first, as a phone's map takes it; to about 10 m."""
    return Amount(f"{lonlat[1]:.4f}, {lonlat[0]:.4f}" if np.isfinite(lonlat).all() else "–")


class StretchRisk:
    """By the people exposed; where there are none by fires, and without those by repairs."""

    def __init__(self, study: FireStudy, totals: Totals) -> None:
        self.study, self.sums = study, totals.stretch_sums
        measures = {
            "people exposed": self.sums["people"],
            "fires": self.sums["ignitions"],
            "repairs": self.sums["leaks"] + self.sums["breaks"],
        }
        self.measure = next((name for name, own in measures.items() if own.any()), "repairs")
        self.risk = measures[self.measure]
        self.length_km = study.stretches.sum(study.pipes.segments.length_km)
        order = np.argsort(-self.risk, kind="stable")[:WORST]
        self.worst = order[self.risk[order] > 0]

    @property
    def middles(self) -> Floats:
        """Of the worst stretches, on the pipe."""
        segments, first = self.study.pipes.segments, self.study.stretches.first_segment
        reached = np.cumsum(segments.length_km)
        start = (reached - segments.length_km)[first[self.worst]]
        return segments.middle[np.searchsorted(reached, start + self.length_km[self.worst] / 2)]

    def table(self, page: Page, per: str = "", iterations: int | None = None) -> None:
        if not len(self.worst):
            return
        study, pipe_of, rows = self.study, self.study.stretches.pipe, []
        shown = {"Fires": "ignitions"}
        if study.land.has_people:
            shown.update(People="people", Deaths="deaths")
        for rank, (stretch, middle) in enumerate(zip(self.worst, self.middles), 1):
            pipe = pipe_of[stretch]
            from_km = self.length_km[:stretch][pipe_of[:stretch] == pipe].sum()
            material = MATERIALS[study.pipes.material[pipe]].replace("_", " ")
            rows.append(
                (
                    rank,
                    feature_name(study.inputs[PIPES], pipe, *PIPE_NAMES, letters=32),
                    Amount(f"{from_km:.2f}–{from_km + self.length_km[stretch]:.2f}"),
                    position(middle),
                    f"{number(float(study.pipes.diameter_mm[pipe]))} {material}",
                    *(self.sums[name][stretch] for name in shown.values()),
                )
            )
        share = percent(self.risk[self.worst].sum() / self.risk.sum())
        count = "ten" if len(rows) == WORST else len(rows)
        title = f"The {count} worst stretches" if rows[1:] else "The worst stretch"
        page.heading(f"{title}: {share} of the {self.measure}", 3)
        page.table(("#", "Pipe", "At km", "Latitude, longitude", "mm, material", *shown), rows, 2)
        fires = (iterations or np.inf) * np.median(self.sums["ignitions"][self.worst]).item()
        doubt = (
            f"Most had under {FEW_FIRES} sampled fires, too few to fix their order: raise ITERATIONS."
            if 0 < fires < FEW_FIRES
            else "Close ranks can swap with another seed."
        )
        page.text(
            f"Means{per}. Km run from the pipe's first vertex, and the position is the stretch's "
            f"middle (WGS 84). {doubt}",
            "note",
        )

    def drivers(self) -> list[str]:
        total, total_km = self.risk.sum(), self.length_km.sum()
        if not total > 0:
            return []
        order = np.argsort(-self.risk / self.length_km, kind="stable")
        risk, km = (np.append(0, np.cumsum(own[order])) for own in (self.risk, self.length_km))
        half_km = float(np.interp(total / 2, risk, km))
        where = (
            f"Half of the {self.measure} are due to {number(half_km, 2)} km of the "
            f"{number(total_km)} km of pipe."
        )
        material = self.study.pipes.material[self.study.stretches.pipe]
        if len(np.unique(material)) > 1:
            risks = sum_by(material, self.risk, 0)
            top = int(risks.argmax())
            where += (
                f" {MATERIALS[top].replace('_', ' ').capitalize()} has {percent(risks[top] / total)} "
                f"of them, on {percent(self.length_km[material == top].sum() / total_km)} of the length."
            )
        return [where]
