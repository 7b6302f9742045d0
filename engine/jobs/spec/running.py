"""Reading how and where a long job runs."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext

from ...parallel import cluster
from ...parallel.chunks import Runner, Threads
from .inputs import Inputs
from .parameters import Count, Group, Text

SEED = Count("Random seed", 1, low=0, high=2**31 - 1, advanced=True, name="SEED")


NOTE = """
Cluster. With a scheduler's address the work runs on that Dask cluster, and gives the same numbers.
It must be one that you trust: it gets your data, and its answers can run code on this computer. Its
workers need the same QuakeLine from pip.
"""


class RunnerKeys(Group):
    THREADS = Count("Threads (0: one per core)", 0, low=0, high=256, advanced=True)
    SCHEDULER = Text(
        "Scheduler of a trusted Dask cluster, such as tcp://host:8786", advanced=True, note=NOTE
    )


def open_runner(inputs: Inputs) -> AbstractContextManager[Runner]:
    address = (inputs[RunnerKeys.SCHEDULER] or "").strip()
    return (
        cluster.connect(address, inputs.feedback)
        if address
        else nullcontext(Threads(inputs[RunnerKeys.THREADS]))
    )
