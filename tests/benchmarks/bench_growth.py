"""How every algorithm grows with its inputs, and how soon it notices a cancel."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from sized_inputs import Sized

LEAST_MB = 20  # less than this is lost in what the allocator keeps


def watched(name, parameters):
    """Seconds and added MB without QGIS's start, the longest wait for a cancel, and its end."""
    with tempfile.TemporaryDirectory() as folder:
        script = Path(__file__).with_name("watched_run.py")
        command = [sys.executable, script, name, folder, json.dumps(parameters, default=str)]
        ended = subprocess.run(command, capture_output=True, text=True)
    if ended.returncode:
        raise RuntimeError(f"{name}: {ended.stderr[-600:]}")
    return json.loads(ended.stdout.splitlines()[-1])


def bench_growth(folder):
    """QUAKELINE_ALGORITHMS may name a few."""
    sizes = []
    for times in (1, 10):
        (folder / str(times)).mkdir()
        sizes.append(Sized(folder / str(times), times))
    for name in os.environ.get("QUAKELINE_ALGORITHMS", "").split() or sizes[0].small:
        (seconds, mb, *_), (more_s, more_mb, wait, where) = (
            watched(name, own.parameters(name)) for own in sizes
        )
        print(
            f"{name}: {seconds:.2f} to {more_s:.1f} s (×{more_s / seconds:.1f}), {mb:.0f} to "
            f"{more_mb:.0f} MB (×{more_mb / max(mb, LEAST_MB):.1f}); cancel within {wait:.1f} s"
            + f", at {where}"
            * (wait > 2),
            flush=True,
        )
