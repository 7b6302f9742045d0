"""How the branches of a source tree change Gutenberg-Richter rates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from ..base.arrays import Floats
from .source_rates import GutenbergRichter


class Change(NamedTuple):
    fields: tuple[str, ...]  # that a branch's numbers are for
    adds: bool = False  # else it sets them
    keeps_moment: bool = False  # by changing a

    def applied(self, rates: GutenbergRichter, numbers: Sequence[float]) -> GutenbergRichter:
        changed = replace(
            rates,
            **{
                name: self.adds * getattr(rates, name) + number
                for name, number in zip(self.fields, numbers)
            },
        )
        if not (self.keeps_moment and changed.is_possible):
            return changed
        return replace(changed, a=changed.a + np.log10(_moment(rates) / _moment(changed)))


CHANGES = {  # by their names in NRML
    "abGRAbsolute": Change(("a", "b")),
    "abMaxMagAbsolute": Change(("a", "b", "max_magnitude")),
    "bGRAbsolute": Change(("b",)),
    "bGRRelative": Change(("b",), adds=True, keeps_moment=True),
    "maxMagGRAbsolute": Change(("max_magnitude",)),
    "maxMagGRRelative": Change(("max_magnitude",), adds=True, keeps_moment=True),
    "maxMagGRRelativeNoMoBalance": Change(("max_magnitude",), adds=True),
}


def _moment(rates: GutenbergRichter) -> Floats:
    """Proportional to the moment rate at a = 0. It has no pole at b = 1.5."""
    slope, span = np.log(10) * (1.5 - rates.b), rates.max_magnitude - rates.min_magnitude
    return rates.b * np.exp(slope * rates.min_magnitude) * span * exprel(slope * span)
