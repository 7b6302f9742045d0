"""A progress bar for a terminal or a notebook."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ..base.feedback import Progress, no_progress

WIDTH = 30


@contextmanager
def progress_bar(title: str, wanted: bool | Progress | None) -> Iterator[Progress]:
    """By default it is drawn only where someone is watching. A function is called in its place."""
    in_notebook = "ipykernel" in sys.modules
    stream = sys.stdout if in_notebook else sys.stderr  # notebooks color stderr as an error
    if wanted is None:
        wanted = in_notebook or bool(stream and stream.isatty())
    if wanted is not True:
        yield _onward(wanted) if wanted else no_progress
        return
    shown = -1

    def draw(fraction: float) -> None:
        nonlocal shown
        if int(100 * fraction) > shown:
            shown = int(100 * fraction)
            bar = "#" * (WIDTH * shown // 100)
            print(f"\r{title} [{bar:-<{WIDTH}}] {shown:3d} %", end="", file=stream, flush=True)

    try:
        yield draw
        draw(1)
    finally:
        print(file=stream)


def _onward(progress: Progress) -> Progress:
    """Steps report 0 merely to allow a cancel, which must not move a bar back."""
    reached = 0.0

    def report(fraction: float) -> None:
        nonlocal reached
        reached = max(reached, fraction)
        progress(reached)

    return report
