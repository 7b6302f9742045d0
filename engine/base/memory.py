"""The memory at hand, and the refusal of work that cannot fit in it."""

from __future__ import annotations

import ctypes
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .errors import InputError

SETTING = "QUAKELINE_MEMORY_GB"  # an environment variable that replaces what the system says
FALLBACK_BYTES = 8e9
ALWAYS_FITS_BYTES = 2e7


def require(needed_bytes: float, what: str, remedy: str) -> None:
    """Call it before the work, with a low estimate: what could fit should run."""
    if needed_bytes > ALWAYS_FITS_BYTES and needed_bytes > (at_hand := available_bytes()):
        raise InputError(
            f"{what} would need about {shown(needed_bytes)} of memory, and {shown(at_hand)} is "
            f"free. {remedy}"
        )


def available_bytes() -> float:
    """How much more this process can take."""
    if written := os.environ.get(SETTING, "").strip():
        if not re.fullmatch(r"\d*\.?\d+", written):
            raise InputError(
                f"{SETTING} is '{written}'. Set it to a number of gigabytes, or unset it."
            )
        return float(written) * 1e9
    found: list[float] = []
    for probe in (_system, _process_limits, _control_groups):
        with suppress(OSError, ValueError, KeyError, AttributeError):
            found += probe()
    return max(min(found, default=FALLBACK_BYTES), 0)


def shown(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"


def _counts(path: Path) -> dict[str, int]:
    """In bytes, from one of Linux's lists of names and numbers."""
    rows = re.findall(r"^(\w+):?\s+(\d+)( kB)?$", path.read_text(errors="replace"), re.MULTILINE)
    return {name: int(number) * (1024 if unit else 1) for name, number, unit in rows}


def _system() -> Iterator[float]:
    """With swap, since a slow run is better than none."""
    if sys.platform == "win32":
        # MEMORYSTATUSEX: its size, then the total and free of physical, committed and virtual memory.
        status = (ctypes.c_uint64 * 8)(64)
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            yield min(status[4], status[6])
    elif sys.platform == "darwin":
        # macOS keeps few pages free, and compresses and swaps on demand.
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    else:
        counts = _counts(Path("/proc/meminfo"))
        yield counts["MemAvailable"] + counts["SwapFree"]


def _process_limits() -> Iterator[float]:
    if sys.platform == "linux":  # other systems do not enforce them
        import resource

        used = _counts(Path("/proc/self/status"))
        for kind, name in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            limit = resource.getrlimit(kind)[0]
            if limit != resource.RLIM_INFINITY:
                yield limit - used[name]


def _control_groups(
    listing: Path = Path("/proc/self/cgroup"), root: Path = Path("/sys/fs/cgroup")
) -> Iterator[float]:
    """The limits of a container or a batch job. Cached files give way, so they count as free."""
    for line in listing.read_text().splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers:
            top, files, prefix = root, ("memory.max", "memory.current"), ""
        elif "memory" in controllers.split(","):
            top, prefix = root / "memory", "total_"
            files = "memory.limit_in_bytes", "memory.usage_in_bytes"
        else:
            continue
        own = Path(group.lstrip("/"))
        for folder in (top / part for part in (own, *own.parents)):
            with suppress(OSError, ValueError):  # no such group, or no limit
                limit, used = (int((folder / name).read_text()) for name in files)
                counts = _counts(folder / "memory.stat")
                cached = sum(counts.get(f"{prefix}{age}_file", 0) for age in ("active", "inactive"))
                yield limit - used + cached
