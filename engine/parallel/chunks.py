"""Running independent chunks of work side by side, with results in a fixed order."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import numpy as np

from ..base.feedback import Progress

Result = TypeVar("Result")
POLL_S = 0.1
MAX_DEFAULT_THREADS = 8  # beyond this, Python's own lock limits the gain

# After it has freed one block this large, glibc keeps freed work arrays for reuse. Otherwise it
# returns each to the system and faults it in again, which takes longer than the arithmetic.
np.empty(30 << 20, dtype=np.uint8)


def chunk_random(seed: int, *key: int) -> np.random.Generator:
    """A stream that depends on the seed and the chunk alone, not on who runs it."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


class Runner(Protocol):
    def map(
        self,
        function: Callable[[Any, Any], Result],
        shared: Any,
        chunks: Sequence[Any],
        progress: Progress,
    ) -> Iterator[Result]:
        """Yields `function(shared, chunk)` for each chunk, in order."""


@dataclass(frozen=True)
class Threads:
    """Threads, because child processes open new QGIS windows on Windows and macOS."""

    count: int = 0  # 0: one per core

    def map(
        self,
        function: Callable[[Any, Any], Result],
        shared: Any,
        chunks: Sequence[Any],
        progress: Progress,
    ) -> Iterator[Result]:
        count = self.count or min(os.cpu_count() or 1, MAX_DEFAULT_THREADS)
        pool = ThreadPoolExecutor(count)
        running: deque[Future[Result]] = deque()
        try:
            for done in range(len(chunks)):
                # Only a few chunks run ahead, so that waiting results cannot fill the memory.
                for chunk in chunks[done + len(running) : done + 2 * count]:
                    running.append(pool.submit(function, shared, chunk))
                progress(done / len(chunks))
                while wait([running[0]], POLL_S).not_done:
                    progress(done / len(chunks))
                yield running.popleft().result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
