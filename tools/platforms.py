"""Runs the engine's tests on the oldest and the newest libraries, and with Windows' integers.

Each gets a virtual environment under build/, from the oldest or newest Python on this computer.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build" / "platforms"
ALWAYS = "pytest hypothesis matplotlib geopandas pyproj rasterio"
NEWEST = "numpy scipy shapely"
# By Python's minor version. For 3.9 these are the libraries of QGIS's macOS package.
OLDEST = {
    9: "numpy==1.20.1 scipy==1.6.3 shapely==1.8.5.post1 geopandas==0.12.2 fiona==1.8.22",
    10: "numpy==1.21.6 scipy==1.7.3 shapely==1.8.5.post1 geopandas==0.12.2 fiona==1.8.22",
    11: "numpy==1.23.2 scipy==1.9.2 shapely==1.8.5.post1 geopandas==0.12.2 fiona==1.8.22",
    12: "numpy==1.26.0 scipy==1.11.2 shapely==2.0.2",
    13: "numpy==2.1.0 scipy==1.14.1 shapely==2.0.6",
}
STRICT = ("-W", "error::DeprecationWarning:quakeline", "-W", "error::FutureWarning:quakeline")


def pythons() -> dict[int, str]:
    found: dict[int, str] = {sys.version_info.minor: sys.executable}
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    on_path = [shutil.which(f"python3.{minor}") for minor in range(9, 20)]
    installed = sorted(map(str, pyenv.glob("versions/3.*/bin/python3")))
    for path in (*installed, *filter(None, on_path)):
        said = subprocess.run([path, "--version"], capture_output=True, text=True).stdout
        version = re.match(r"Python 3\.(\d+)\.\d+$", said)
        if version and int(version[1]) >= 9:
            found.setdefault(int(version[1]), path)
    return found


def environment(name: str, python: str, packages: str) -> str:
    folder, wanted = BUILD / name, f"{packages} {ALWAYS}"
    own, stamp = str(folder / "bin" / "python"), folder / "packages.txt"
    if not stamp.exists() or stamp.read_text() != wanted:
        subprocess.run([python, "-m", "venv", "--clear", str(folder)], check=True)
        pip = [own, "-m", "pip", "install", "--quiet", "--no-compile", "--only-binary=:all:"]
        done = subprocess.run([*pip, *wanted.split()], capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr)
        stamp.write_text(wanted)
    return own


def passes(python: str, *options: str) -> bool:
    versions = (
        "import sys, numpy, scipy; print(sys.version[:6], numpy.__version__, scipy.__version__)"
    )
    label = subprocess.check_output([python, "-c", versions], text=True).strip()
    tests = ["tests/engine", "--without-qgis", f"--figures={BUILD / 'figures.json'}", *options]
    command = [python, "-m", "pytest", "-p", "no:cacheprovider", "-rf", *tests, *sys.argv[1:]]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    print(f"Python, numpy, scipy: {label}", *options, f"\n{done.stdout}{done.stderr}", flush=True)
    return done.returncode == 0


def main() -> None:
    found = pythons()
    BUILD.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(2) as pool:
        oldest = pool.submit(environment, "oldest", found[min(found)], OLDEST[min(found)])
        newest = pool.submit(environment, "newest", found[max(found)], NEWEST)
        record = [sys.executable, "tests/every_job.py", str(BUILD / "figures.json")]
        subprocess.run(record, cwd=ROOT, env={**os.environ, "PYTHONPATH": "tools"}, check=True)
        runs = [(oldest.result(), "--int32"), (newest.result(), *STRICT), (oldest.result(),)]
        results = list(pool.map(lambda run: passes(*run), runs))
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
