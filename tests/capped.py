"""Turns a hang, or a grab for memory, into an exception. Only Linux has both caps."""

import signal
import sys
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def capped(cpu_seconds=10, more_bytes=2 * 10**9):
    if sys.platform != "linux":
        yield
        return
    import resource

    def stop(*_):
        raise AssertionError(f"not done after {cpu_seconds} s of CPU time")

    limits = resource.getrlimit(resource.RLIMIT_AS)
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    cap = min(own for own in (used + more_bytes, *limits) if own != resource.RLIM_INFINITY)
    handler = signal.signal(signal.SIGPROF, stop)
    resource.setrlimit(resource.RLIMIT_AS, (cap, limits[1]))
    signal.setitimer(signal.ITIMER_PROF, cpu_seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        resource.setrlimit(resource.RLIMIT_AS, limits)
        signal.signal(signal.SIGPROF, handler)
