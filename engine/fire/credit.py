"""What replacing one part of a network, and nothing else, would prevent.

The part's own fires count where no fire that remains reaches the same ground. Against them stand
the fires beyond its breaks, which had no gas and would then burn.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, matches, of_period, sum_by
from .city_losses import CityLosses
from .exposure.model import Exposure, ExposureModel
from .outcome import Outcome

SAVED_FIELDS = {
    "people": "ppl_saved",
    "deaths": "dth_saved",
    "ignitions": "fire_saved",
    "cut_off": "cut_saved",
    "bld_burned": "bld_saved",
}


class _Changes(NamedTuple):
    """Fires that go or come when a part is replaced."""

    part: Ints
    damage: Ints
    gain: Floats  # the chance that it goes, or -1 for one that comes


def credits(
    model: ExposureModel,
    outcome: Outcome,
    exposure: Exposure,
    city: CityLosses | None,
    part_of: Ints,
    weights: Floats,
) -> dict[str, Floats]:
    """Sums per part, weighted over the iterations. `part_of` is per segment, and ascending."""
    part, count, outage = part_of[outcome.damage.segment], part_of[-1] + 1, outcome.outage
    own = outcome.burning[outcome.avoidable[outcome.burning] > 0]
    changes, sums = _Changes(part[own], own, outcome.avoidable[own]), {}
    if outage:
        mended, piece = outage.restored(part, outcome.is_avoided)
        consumers = of_period(outage.lost["consumers"], outcome.period)[piece]
        sums["cut_off"] = sum_by(mended, consumers * weights[outage.iteration[piece]], count)
        waiting = np.flatnonzero(outcome.ignites & ~outcome.releasing)
        mended, lit = outage.fed_again(mended, piece, waiting)
        stays = ~outcome.is_avoided[lit] | (part[lit] != mended)
        coming = mended[stays], lit[stays], np.full(stays.sum(), -1.0)
        changes = _Changes(*map(np.concatenate, zip(changes, coming)))
    if city:
        comes = changes.gain < 0
        sums["bld_burned"] = city.saved(
            part, (changes.part[comes], changes.damage[comes]), weights, count
        )
    people, deaths = _harm(model, outcome, exposure, changes, part)
    gain = changes.gain * weights[outcome.damage.iteration[changes.damage]]
    for name, amount in (("people", people), ("deaths", deaths), ("ignitions", 1.0)):
        sums[name] = sum_by(changes.part, gain * amount, count)
    return {saved: sums[name] for name, saved in SAVED_FIELDS.items() if name in sums}


def _harm(
    model: ExposureModel, outcome: Outcome, exposure: Exposure, changes: _Changes, part: Ints
) -> Floats:
    """The people and deaths that each changing fire adds to those of the fires that remain."""
    harm = np.zeros((2, len(changes.damage)))
    if not model.land.has_people or not len(changes.damage):
        return harm
    goes = changes.gain > 0
    as_counted = np.searchsorted(outcome.burning, changes.damage[goes])
    harm[:, goes] = exposure.fire_people[as_counted], exposure.fire_deaths[as_counted]
    if goes.all():
        involved, fires, (smaller, larger) = outcome.burning, outcome.fires, exposure.overlaps
    else:
        involved = np.union1d(outcome.burning, changes.damage)
        fires = outcome.fires_at(involved)
        smaller, larger = model.overlaps(fires)
    fire = np.searchsorted(involved, changes.damage)
    change, pair = matches(fire, np.append(smaller, larger))
    neighbor, is_larger = np.append(larger, smaller)[pair], pair < len(smaller)

    other, replaced = involved[neighbor], changes.part[change]
    burns = outcome.releasing[other]
    remains = burns & ~(outcome.is_avoided[other] & (part[other] == replaced))
    # Ground in several fires that go, or in several that come, counts for the largest.
    together, coming = burns & goes[change], np.flatnonzero(~goes[change])
    together[coming] = np.isin(
        replaced[coming].astype(np.int64) * len(part) + other[coming],
        changes.part[~goes].astype(np.int64) * len(part) + changes.damage[~goes],
    )
    covers = remains | (together & is_larger)
    # The simulation has counted a fire that goes rightly, unless a smaller one remains under it.
    is_anew = ~goes
    is_anew[change[remains & ~is_larger]] = True
    is_anew &= ~goes | harm.any(axis=0)
    covers &= is_anew[change]
    pairs = (np.cumsum(is_anew) - 1)[change[covers]], neighbor[covers]
    harm[:, is_anew] = model.added_harm(fires, fire[is_anew], pairs, outcome.period)
    return harm
