"""Messages, progress and cancellation, independent of where they are shown."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from textwrap import shorten
from typing import Any

from .arrays import Bools

GIST_LETTERS = 130

Progress = Callable[[float], None]
"""Takes the fraction done, and raises `Canceled` when the user has stopped the run."""


def no_progress(fraction: float) -> None:
    """For callers that neither show progress nor cancel."""


def span(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a step that fills `start` to `end` of the whole."""
    return lambda fraction: progress(start + (end - start) * fraction)


def step(progress: Progress, index: int, count: int) -> Progress:
    """The callback for one of `count` equal steps."""
    return span(progress, index / count, (index + 1) / count)


def first_few(items: Sequence[object], limit: int = 5) -> str:
    shown = ", ".join(str(item) for item in items[:limit])
    return shown + (", …" if len(items) > limit else "")


def share(chosen: Bools) -> str:
    if chosen.mean() > 0.99 and not chosen.all():
        return "over 99 %"
    return f"{float(f'{100 * chosen.mean():.2g}'):g} %"


class Weight(IntEnum):
    """How much a warning matters."""

    MINOR = 0  # of a model's limits, or of a few features
    NOTABLE = 1  # something was assumed that the result depends on
    GRAVE = 2  # an input is probably wrong, and the result with it


class Caution(str):
    """A warning, with its weight and a short form."""

    weight: Weight
    gist: str

    def __new__(cls, message: str, weight: Weight = Weight.NOTABLE, gist: str = "") -> Caution:
        caution = super().__new__(cls, message)
        caution.weight = weight
        sentence = re.split(r"(?<=\.) (?=[A-Z])", gist or message, maxsplit=1)[0]
        caution.gist = shorten(sentence, GIST_LETTERS, placeholder="…")
        return caution


def by_weight(warnings: Iterable[Caution]) -> list[Caution]:
    return sorted(warnings, key=lambda caution: -caution.weight)


class Feedback:
    """Passes each distinct message on once, and keeps it for the report."""

    def __init__(
        self,
        on_info: Callable[[str], None] | None = None,
        on_warning: Callable[[str], None] | None = None,
        progress: Progress = no_progress,
    ) -> None:
        self._on_info = on_info
        self._on_warning = on_warning
        self.progress = progress
        self.notes: list[str] = []
        self.warnings: list[Caution] = []

    def info(self, message: str) -> None:
        self._say(message, self.notes, self._on_info)

    def warn(self, message: str, weight: Weight = Weight.NOTABLE, gist: str = "") -> None:
        self._say(Caution(message, weight, gist), self.warnings, self._on_warning)

    @staticmethod
    def _say(message: str, said: list[Any], show: Callable[[str], None] | None) -> None:
        if message not in said:
            said.append(message)
            if show:
                show(message)
