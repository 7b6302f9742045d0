"""Which sources each set of a source tree changes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache, partial

from ....base import text
from ....base.errors import InputError
from ....base.feedback import Feedback, first_few
from ....formats.nrml import GutenbergRichter, SourceSpec, logic_trees, with_rates
from ....formats.nrml.logic_trees import SourceSet
from ....hazard.logic_tree import Step
from ....hazard.rate_changes import CHANGES

_key = lru_cache(maxsize=1000)(text.key)


class SetFilters:
    def __init__(self, sets: Sequence[SourceSet]) -> None:
        self._sets = sets
        self._by_id: dict[str, list[int]] = {}  # blank for the sets that name no source
        for number, own in enumerate(sets):
            for source_id in (sorted(own.source_ids) or [""]) if own.kind in CHANGES else ():
                self._by_id.setdefault(source_id, []).append(number)
        self._unseen_ids = set(filter(None, self._by_id))
        self._used: set[int] = set()
        # OpenQuake keeps these from the paths that passed an earlier set, and trees rely on that.
        first = next((number for number, own in enumerate(sets) if own.fork.after), len(sets))
        self._rejoining = {n for n in range(first, len(sets)) if not sets[n].fork.after}
        self._left_alone: dict[str, None] = {}

    def sets_for(self, spec: SourceSpec) -> tuple[int, ...]:
        numbers = set()
        for one in spec.singles():
            self._unseen_ids.discard(one.id)
            asked = *self._by_id.get(one.id, ()), *self._by_id.get("", ())
            numbers |= {number for number in asked if self._fits(number, one)}
        self._used |= numbers
        return tuple(sorted(numbers))

    def changed(self, spec: SourceSpec, changes: Sequence[Step]) -> SourceSpec:
        for number, branch in changes:
            own = self._sets[number]
            ids = [one.id for one in spec.members if self._fits(number, one)]
            change = partial(CHANGES[own.kind].applied, numbers=own.numbers[branch])
            try:
                spec = with_rates(spec, change, ids)
            except InputError as error:
                raise InputError(f"Branch set '{own.id}': {error}") from error
        return spec

    def warn_of_doubts(self, feedback: Feedback) -> None:
        if rejoining := [self._sets[number].id for number in sorted(self._rejoining)]:
            feedback.warn(
                f"The branch set(s) {first_few(rejoining)} follow one with {logic_trees.BY_BRANCH}, "
                "and were applied to all paths. OpenQuake may keep them to that set's paths. Give "
                f"them their own {logic_trees.BY_BRANCH} if that is meant."
            )
        if self._left_alone:
            feedback.warn(
                f"Those sets left {len(self._left_alone):,} source(s) unchanged, which have no "
                f"Gutenberg-Richter rates: {first_few(list(self._left_alone))}."
            )
        if ids := sorted(self._unseen_ids):
            feedback.warn(
                f"The source tree changes {len(ids):,} source(s) that none of its files has: "
                f"{first_few(ids)}. Check its {logic_trees.BY_ID}."
            )
        numbers = {number for own in self._by_id.values() for number in own} - self._used
        if idle := [self._sets[number].id for number in sorted(numbers)]:
            feedback.warn(
                f"No source passes the filters of {len(idle):,} branch set(s), which therefore "
                f"change nothing: {first_few(idle)}."
            )

    def _fits(self, number: int, spec: SourceSpec) -> bool:
        own = self._sets[number]
        fits = (
            (not own.source_ids or spec.id in own.source_ids)
            and (not own.region_name or _key(own.region_name) == _key(spec.region_name))
            and (not own.source_kind or spec.kind == f"{own.source_kind}Source")
        )
        if fits and number in self._rejoining and not isinstance(spec.mfd, GutenbergRichter):
            self._left_alone[spec.id] = None
            return False
        return fits
