"""Where test data lies. Nothing here needs QGIS."""

import csv
import os
from pathlib import Path

import pyproj
import pytest

from plugin_loader import ROOT

SAMPLE = ROOT / "resources" / "sample"
DATA = ROOT / "tests" / "data"
EXAMPLES = ROOT / "resources" / "examples"
SHARED = Path(os.environ.get("QUAKELINE_SHARED", ROOT.parent / "shared"))
GEOD = pyproj.Geod(ellps="WGS84")


def shared(relative):
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"needs the shared data folder: {relative}")
    return str(path)


def read_csv(path):
    with Path(path).open(encoding="utf-8") as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))
