"""Reading how and where a long job runs."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext

from ...parallel import cluster
from ...parallel.chunks import Runner, Threads
from .parameters import Inputs, Number, Text

SEED = Number("SEED", "Random seed", 1, low=0, high=2**31 - 1, whole=True, advanced=True)
RUNNER_PARAMETERS = (
    Number("THREADS", "Threads (0: one per core)", 0, low=0, high=256, whole=True, advanced=True),
    Text(
        "SCHEDULER", "Scheduler of a trusted Dask cluster, such as tcp://host:8786", advanced=True
    ),
)


def open_runner(inputs: Inputs) -> AbstractContextManager[Runner]:
    address = (inputs["SCHEDULER"] or "").strip()
    return (
        cluster.connect(address, inputs.feedback)
        if address
        else nullcontext(Threads(inputs["THREADS"]))
    )
