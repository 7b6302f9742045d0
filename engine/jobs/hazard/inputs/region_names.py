"""What the names that sources give their tectonic regions stand for."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ....base import text
from ....base.errors import InputError
from ....hazard.sources import Source
from ....shaking.regions import REGIONS, region_of, words_of
from ...shaking.inputs.regions import WITHOUT_MODELS
from ...spec.inputs import Inputs
from ...spec.parameters import Text

REGION_MAP = Text(
    "Meanings of region names, such as Domain A=active; Domain B=slab",
    advanced=True,
    name="REGION_MAP",
)


class Region(NamedTuple):
    name: str  # as the source has it
    kind: str | None

    def __str__(self) -> str:
        return self.name or self.kind or ""


class RegionNames:
    """A name of REGION_MAP stands for a kind of region, or for a set of the ground-motion tree."""

    def __init__(self, inputs: Inputs) -> None:
        self._feedback = inputs.feedback
        self._pairs: dict[str, tuple[str, str]] = {}
        self._known: dict[tuple[str, str | None], Region] = {}
        for group in filter(str.strip, re.split(r"[;\n]", inputs[REGION_MAP] or "")):
            for item in group.split(",") if group.count("=") > 1 else [group]:
                name, is_pair, target = map(text.label, item.partition("="))
                if not (is_pair and target):
                    raise REGION_MAP.error(f"'{item.strip()}' is not a name, =, and its meaning.")
                self._pairs[text.key(name)] = name, target

    def target_of(self, name: str) -> str:
        return self._pairs.get(text.key(name), ("", ""))[1]

    def kind_of(self, name: str) -> str | None:
        return region_of(self.target_of(name) or name)

    def region(self, name: str, kind: str | None) -> Region:
        """`kind` is what the source itself says."""
        if (name, kind) not in self._known:
            is_mapped = self.target_of(name) and (name or not kind)
            mapped = self.kind_of(name) if is_mapped else kind
            self._known[name, kind] = Region(text.label(name), mapped)
        return self._known[name, kind]

    def of(self, source: Source) -> Region:
        return self.region(source.region_name, source.region)

    def check(self, regions: Sequence[Region], set_names: Collection[str]) -> None:
        """That each pair of REGION_MAP has a use."""
        known = {text.key(name) for name in (*(region.name for region in regions), *set_names)}
        targets = [*REGIONS, *set_names]
        for key, (name, target) in self._pairs.items():
            if text.key(target) not in map(text.key, targets) and not region_of(target):
                raise REGION_MAP.error(f"'{target}' is not one of {', '.join(targets)}.")
            if key not in known:
                self._feedback.warn(f"REGION_MAP names '{name}', a region that no source has.")

    def require_kinds(self, regions: Sequence[Region]) -> None:
        """For regions that take our own models."""
        if unknown := [region.name for region in regions if not region.kind]:
            raise InputError(
                f"The name of the region {', '.join(map(repr, unknown))} does not tell which of our "
                f"models fit it. Set REGION_MAP to say which of {', '.join(REGIONS)} each is, as "
                f"in '{unknown[0]}=stable', with semicolons between them."
            )
        for name, kind in regions:
            if name not in ("", kind):
                self._feedback.info(f"The region '{name}' takes our models for {kind} earthquakes.")
            if WITHOUT_MODELS.search(words_of(name)):
                self._feedback.warn(
                    f"QuakeLine has no models for {name}; those of {kind} earthquakes can be far "
                    "off there."
                )
