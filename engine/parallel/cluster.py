"""Running chunks on a Dask distributed cluster that the user trusts.

Everything travels as pickles of our own, because in QGIS the package has the name of its folder
and on the workers the name that pip gave it.
"""

from __future__ import annotations

import hashlib
import io

# Never for files: only for the cluster that the user named, whose answers Dask unpickles anyway.
import pickle  # nosec B403
import sys
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import scipy

from ..base.errors import InputError
from ..base.feedback import Feedback, Progress
from ..base.resources import RESOURCES, version
from .chunks import POLL_S, Result

PACKAGE = __name__.removesuffix(".engine.parallel.cluster")
CONNECT_S = 5
WITHOUT_WORKERS_S = 60
CHUNKS_PER_THREAD = 3


@contextmanager
def connect(address: str, feedback: Feedback) -> Iterator[Cluster]:
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            "SCHEDULER needs the Python package 'distributed' (Debian and Ubuntu: apt install "
            "python3-distributed). Leave it blank to run on this computer."
        ) from error
    try:
        opening = partial(distributed.Client, address, timeout=CONNECT_S, set_as_default=False)
        client = _while_reporting(opening, feedback.progress)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at '{address}' (SCHEDULER). Check the address, such as "
            f"tcp://host:8786, and that it has the same version of Dask. Details: {error}"
        ) from error
    try:
        _check_workers(client, address, feedback)
        yield Cluster(client)
    finally:
        client.close()  # the scheduler then forgets our work


def _while_reporting(call: Callable[[], Result], progress: Progress) -> Result:
    """Lets the user cancel a call that blocks."""
    pool = ThreadPoolExecutor(1)
    future = pool.submit(call)
    pool.shutdown(wait=False)
    while not future.done():
        progress(0)
        time.sleep(POLL_S / 5)
    return future.result()


@cache
def versions() -> dict[str, str]:
    """What a worker must share with the client. The digest tells builds of one version apart."""
    import distributed

    digest, root = hashlib.sha256(), RESOURCES.parent
    for path in sorted(
        [*root.glob("engine/**/*.py"), *RESOURCES.glob("*/*.csv")], key=lambda p: p.as_posix()
    ):
        digest.update(path.read_bytes().replace(b"\r", b""))
    return {
        "QuakeLine": f"{version()} (build {digest.hexdigest()[:8]})",
        "Python": "{}.{}".format(*sys.version_info),
        "distributed": distributed.__version__.split("+")[0],
        "numpy": np.__version__,
        "scipy": scipy.__version__,
    }


def _remote() -> Callable[..., Any]:
    # A nested function is sent by value, so it names no module that the worker may lack.
    def call(name: str, *arguments: Any) -> Any:
        from importlib import import_module

        return getattr(import_module("quakeline.engine.parallel.cluster"), name)(*arguments)

    return call


def _check_workers(client: Any, address: str, feedback: Feedback) -> None:
    asking = partial(client.run, _remote(), "versions", on_error="return")
    found = _while_reporting(asking, feedback.progress)
    if not found:
        raise InputError(f"The Dask scheduler at '{address}' has no workers. Start some first.")
    for worker, theirs in found.items():
        if not isinstance(theirs, dict):
            raise InputError(
                f"Worker {worker} cannot run QuakeLine {versions()['QuakeLine']}: {theirs}. "
                "Install that version on every worker with pip."
            )
        require_versions(versions(), theirs, f"Worker {worker}")
        if theirs != versions():
            feedback.warn(
                "The workers' numpy or scipy differs from ours, so results may differ from a local run."
            )
    feedback.info(f"Running on {len(found)} workers of the Dask cluster.")


def require_versions(ours: dict[str, str], theirs: dict[str, str], who: str) -> None:
    for name, own in ours.items():
        parts = {"numpy": 1, "scipy": 1}.get(name)
        if theirs.get(name, "").split(".")[:parts] != own.split(".")[:parts]:
            raise InputError(
                f"{who} has {name} version {theirs.get(name)}, but this computer has {own}. "
                "Install the same on both."
            )


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._sent: dict[int, tuple[Any, Any]] = {}  # by id: the value, which keeps the id taken

    def map(
        self,
        function: Callable[[Any, Any], Result],
        shared: Any,
        chunks: Sequence[Any],
        progress: Progress,
    ) -> Iterator[Result]:
        import distributed

        running: deque[Any] = deque()
        try:
            whole = _while_reporting(partial(self._send, shared), progress)
            ahead = CHUNKS_PER_THREAD * max(sum(self._client.nthreads().values()), 1)
            for done in range(len(chunks)):
                for chunk in chunks[done + len(running) : done + ahead]:
                    running.append(self._submit("work", pickle.dumps((function, chunk)), whole))
                self._wait(running[0], partial(progress, done / len(chunks)))
                answer = _loads(running.popleft().result(), "quakeline")
                if isinstance(answer, InputError):
                    raise answer
                yield answer
        except (OSError, CancelledError, distributed.KilledWorker) as error:
            raise InputError(
                f"The Dask cluster failed: {error!r}. Check its scheduler, and its workers' memory."
            ) from error

    def _submit(self, name: str, *arguments: Any) -> Any:
        return self._client.submit(_remote(), name, PACKAGE, *arguments, pure=False)

    def _send(self, shared: Any) -> Any:
        """A dataclass goes field by field, and what the last call sent is not sent again.

        They are tasks, not scattered data, so the scheduler can restore them when workers die.
        """
        parts = (
            [getattr(shared, part.name) for part in fields(shared)] if is_dataclass(shared) else []
        )
        sent: dict[int, tuple[Any, Any]] = {}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "(?s).*[Ll]arge (object|graph)")
            for part in parts or [shared]:
                known = sent.get(id(part)) or self._sent.get(id(part))
                sent[id(part)] = known or (
                    part,
                    self._submit("load", pickle.dumps(part), versions()),
                )
        self._sent = sent
        if not parts:
            return sent[id(shared)][1]
        return self._submit(
            "assemble", pickle.dumps(type(shared)), *(sent[id(part)][1] for part in parts)
        )

    def _wait(self, future: Any, report: Callable[[], None]) -> None:
        checked = staffed = time.monotonic()
        report()
        while not future.done():
            time.sleep(POLL_S / 10)
            report()
            if time.monotonic() - checked > 1:
                checked = time.monotonic()
                if self._client.status != "running":
                    raise OSError("the connection to the scheduler was lost")
                staffed = checked if self._client.nthreads() else staffed
                if checked - staffed > WITHOUT_WORKERS_S:
                    raise OSError(f"it has had no workers for {WITHOUT_WORKERS_S} s")


def _loads(data: bytes, their_package: str) -> Any:
    class Renaming(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            if module.startswith(f"{their_package}.engine"):
                module = PACKAGE + module.removeprefix(their_package)
            return super().find_class(module, name)

    return Renaming(io.BytesIO(data)).load()


# These three run on the workers.


def load(package: str, data: bytes, client_versions: dict[str, str]) -> Any:
    require_versions(client_versions, versions(), "A worker")
    return _loads(data, package)


def assemble(package: str, kind: bytes, *parts: Any) -> Any:
    return _loads(kind, package)(*parts)


def work(package: str, task: bytes, shared: Any) -> bytes:
    function, chunk = _loads(task, package)
    try:
        return pickle.dumps(function(shared, chunk))
    except InputError as error:
        return pickle.dumps(error)
