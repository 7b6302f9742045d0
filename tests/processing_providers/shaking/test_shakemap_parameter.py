"""SHAKEMAP against Import ShakeMap followed by its rasters."""

import json
import zipfile

import pytest

from places import SAMPLE, shared
from quakeline.engine.jobs.spec.job import find_job, job_modules
from support import Run, layer, one, refused, sample

FIELDS = {"PGA": "pctg", "PGV": "cms", "PSA03": "pctg", "PSA10": "pctg"}
PIPES = {"PIPES": SAMPLE / "pipes.geojson", "DIAMETER_FIELD": "diam_mm", "PRESSURE": 4}
BEST = {"ASSUMPTIONS": "best_estimate"}


def grid(folder, fields=FIELDS):
    """Invented, over the sample."""
    columns = enumerate({"LON": "dd", "LAT": "dd", **fields}.items(), 1)
    nodes = [
        f"{51.3 + x / 20:.2f} {35.7 - y / 20:.2f} "
        + " ".join(f"{31.37 + 3.1 * x + 4.7 * y + 2.3 * i:.2f}" for i in range(len(fields)))
        for y in range(5)
        for x in range(5)
    ]
    path = folder / "grid.xml"
    path.write_text(
        '<shakemap_grid shakemap_event_type="ACTUAL"><event magnitude="6.7" event_description="Invented"/>'
        '<grid_specification lon_min="51.3" lat_min="35.5" lon_max="51.5" lat_max="35.7" nlon="5" nlat="5"/>'
        + "".join(f'<grid_field index="{i}" name="{n}" units="{u}"/>' for i, (n, u) in columns)
        + f"<grid_data>{' '.join(nodes)}</grid_data></shakemap_grid>"
    )
    return path


def rupture(path, lat):
    ring = [[51.3, lat, 0], [51.5, lat, 0], [51.5, lat, 12], [51.3, lat, 12], [51.3, lat, 0]]
    event = {"lon": 51.4, "lat": lat, "depth": 8, "mag": 6.7, "rake": 180}
    feature = {"geometry": {"type": "MultiPolygon", "coordinates": [[ring]]}}
    path.write_text(json.dumps({"metadata": event, "features": [feature]}))
    return path


def zipped(folder):
    with zipfile.ZipFile(folder / "event.zip", "w") as archive:
        archive.write(grid(folder), "grid.xml")
        archive.write(rupture(folder / "rupture.json", 35.59), "rupture.json")
    return folder / "event.zip"


def imported(folder, file, *measures):
    paths = {name: folder / f"{name}.tif" for name in measures}
    Run("importshakemap", INPUT=file, **{f"OUTPUT_{name}": path for name, path in paths.items()})
    return {f"{name}_RASTER": path for name, path in paths.items()}


def values(run, output):
    return [{**row, "geometry": None} for row in run[output]]


def site(**columns):
    return layer(["POINT(51.41 35.58)"], "EPSG:4326", **columns)


def test_it_is_beside_every_shaking_raster():
    for name in job_modules():
        taken = {parameter.name for parameter in find_job(name).parameters}
        assert ("SHAKEMAP" in taken) == bool(taken & {"PGA_RASTER", "PGV_RASTER"}), name


@pytest.mark.parametrize(
    "name, measures, output",
    [
        ("pipedamage", ("PGA", "PGV"), "OUTPUT"),
        ("firerisk", ("PGA", "PGV"), "OUTPUT_SUMMARY"),
        ("shakingatassets", ("PGA", "PGV"), "OUTPUT"),
        ("groundfailure", ("PGA", "PGV"), "OUTPUT"),
        ("bridgedamage", ("PGA", "SA03", "SA10"), "OUTPUT"),
        ("damrisk", ("PGA",), "OUTPUT"),
    ],
)
def test_the_very_same_numbers_and_warnings(tmp_path, name, measures, output):
    own = {
        "pipedamage": {**PIPES, **BEST},
        "firerisk": sample(EPICENTERS=None, ITERATIONS=40, **BEST),
        "shakingatassets": {"INPUT": site(n=[1])},
        "groundfailure": {"INPUT": PIPES["PIPES"], "FAULT_OFFSET": True},
        "bridgedamage": {"INPUT": site(hwb=["HWB10"]), "CLASS_FIELD": "hwb"},
        "damrisk": {"INPUT": site(h=[70], v=[200]), "HEIGHT_FIELD": "h", "CAPACITY_FIELD": "v"},
    }[name]
    file = zipped(tmp_path)
    direct = Run(name, SHAKEMAP=file, **own)
    rasters = imported(tmp_path, file, *measures)
    in_steps = Run(name, RUPTURE=tmp_path / "rupture.json", **rasters, **own)
    assert values(direct, output) == values(in_steps, output) != []
    assert direct.log.warnings == in_steps.log.warnings


def test_the_same_on_loma_prieta(tmp_path):
    file = shared("data/shakemap/loma_prieta_1989_grid_v3.5.xml")
    pipe = layer(["LINESTRING(-122.2 37.4, -121.7 36.9)"], "EPSG:4326")
    own = {"PIPES": pipe, "DIAMETER": 300, "PRESSURE": 40, **BEST}
    direct = Run("pipedamage", SHAKEMAP=file, **own)
    in_steps = Run("pipedamage", **imported(tmp_path, file, "PGA", "PGV"), **own)
    assert values(direct, "OUTPUT") == values(in_steps, "OUTPUT")
    mean = {
        f"{m}_RASTER": shared(f"data/hindcast/loma_prieta_1989_{m.lower()}.tif")
        for m in ("PGA", "PGV")
    }
    expected = one(Run("pipedamage", **mean, **own)["OUTPUT"])["pgv_cms"]
    assert one(direct["OUTPUT"])["pgv_cms"] == pytest.approx(expected, rel=1e-4)


def test_values_and_spectral_periods(tmp_path):
    run = Run("shakingatassets", INPUT=site(n=[1]), SHAKEMAP=grid(tmp_path), SA_PERIODS="0.3;1")
    row = one(run["OUTPUT"])  # at the third node each way
    found = [row[name] for name in ("mw", "pga_g", "pgv_cms", "sa0_3_g", "sa1_0_g")]
    assert found == pytest.approx([6.7, 0.4697, 49.27, 0.5157, 0.5387])


def test_a_given_rupture_wins_over_the_zip(tmp_path):
    own = {"INPUT": site(n=[1]), "SHAKEMAP": zipped(tmp_path)}
    other = rupture(tmp_path / "other.json", 35.68)
    for given, km in ((None, 1.11), (other, 11.1)):
        row = one(Run("shakingatassets", RUPTURE=given, **own)["OUTPUT"])
        assert row["rjb_km"] == pytest.approx(km, rel=0.02)


def test_other_earthquakes_and_wrong_files(tmp_path):
    file, own = grid(tmp_path), {"INPUT": site(n=[1])}
    run = Run("shakingatassets", SHAKEMAP=file, EPICENTERS=site(mw=[5.0]), **own)
    assert run.warned("from the ShakeMap") and one(run["OUTPUT"])["scenario"] == "Invented"
    with refused("either SHAKEMAP or PGV_RASTER"):
        Run("shakingatassets", SHAKEMAP=file, **imported(tmp_path, file, "PGV"), **own)
    with refused("give it as RUPTURE"):
        Run("shakingatassets", SHAKEMAP=rupture(tmp_path / "r.json", 35.6), **own)
    with refused(r"needs SA\(1.0\)"):
        bare = grid(tmp_path, {"PGA": "pctg"})
        Run("bridgedamage", INPUT=site(hwb=["HWB10"]), CLASS_FIELD="hwb", SHAKEMAP=bare)
