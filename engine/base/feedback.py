"""Messages, progress and cancellation, independent of where they are shown."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from .arrays import Bools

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
        self.warnings: list[str] = []

    def info(self, message: str) -> None:
        self._say(message, self.notes, self._on_info)

    def warn(self, message: str) -> None:
        self._say(message, self.warnings, self._on_warning)

    @staticmethod
    def _say(message: str, said: list[str], show: Callable[[str], None] | None) -> None:
        if message not in said:
            said.append(message)
            if show:
                show(message)
