"""Invented source models, and their hazard beside OpenQuake's stored curves. It needs no QGIS."""

import csv
import json
from pathlib import Path

import numpy as np

from places import shared
from quakeline.engine.base.feedback import no_progress
from quakeline.engine.formats.nrml import read_source_models
from quakeline.engine.geo import earth
from quakeline.engine.hazard.exceedance import Exceedance, Truncation
from quakeline.engine.hazard.rupture_layout import Spacing
from quakeline.engine.hazard.source_building import Builder, Reach
from quakeline.engine.shaking.models import MODELS

THREE = {
    "active": "BooreEtAl2014",
    "interface": "ParkerEtAl2020SInter",
    "slab": "ParkerEtAl2020SSlab",
}
CASES = [
    "simple_fault",
    "complex_fault",
    "characteristic_fault",
    "kite_fault",
    "multi_point",
    "non_parametric",
    "multi_fault",
    "exclusive_sources",
    "scaling_relations",
    "stable_crust",
    "three_regions",
]


def build(specs, lonlat=None, max_km=300.0, years=50.0):
    return Builder(Reach(lonlat, max_km), 0.1, 1.25, years, no_progress).build(specs)


def rates_of(sources, lonlat, model, levels, vs30_ms=760.0, sigmas=3.0, max_km=300.0):
    """(sites, measures, levels). `model` is a name, or names by region."""
    exceedance = Exceedance(levels, Truncation(sigmas), max_km, Spacing(1.0))
    xyz_m, vs30_ms = earth.cartesian_m(lonlat), np.broadcast_to(vs30_ms, len(lonlat))
    names = [model if isinstance(model, str) else model[source.region] for source in sources]
    return sum(
        exceedance.of_source(source, [MODELS[name]], xyz_m, vs30_ms)[0]
        for source, name in zip(sources, names)
    )


def case_errors(name):
    """Relative differences from OpenQuake, where its probability is above 1e-4."""
    folder = Path(shared(f"cases/world_hazard/models/{name}"))
    lines = (folder / "job.ini").read_text().splitlines()
    job = dict(line.split(" = ") for line in lines if " = " in line)
    levels = {
        k: np.array(v) for k, v in json.loads(job["intensity_measure_types_and_levels"]).items()
    }
    sites = np.genfromtxt(folder / "sites.csv", delimiter=",", names=True)
    lonlat, max_km = np.column_stack([sites["lon"], sites["lat"]]), float(job["maximum_distance"])
    files = [path for path in folder.glob("*.xml") if "tree" not in path.name]
    sources = build(read_source_models(files), lonlat, max_km)
    rates = rates_of(sources, lonlat, job.get("gsim", THREE), levels, sites["vs30"], 4.0, max_km)
    found, errors = -np.expm1(-float(job["investigation_time"]) * rates), []
    for site, statistic, imt, *row in list(csv.reader((folder / "curves.csv").read_text().split()))[
        1:
    ]:
        expected, own = np.array(row, dtype=float), found[int(site) - 1, list(levels).index(imt)]
        if statistic == "mean":
            errors += list(own[expected > 1e-4] / expected[expected > 1e-4] - 1)
    return np.array(errors)
