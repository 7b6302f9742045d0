"""Logic trees in annual risk, in the reports, and against OpenQuake."""

import numpy as np
import pytest
from logic_tree_files import INTERFACE, SLAB, model_tree, small_trees, source_model
from logic_tree_files import point as point_source

from support import Run, column, layer, read_csv, refused, shared, where

SITE = ["POINT(51.5 35.6)"]


@pytest.mark.parametrize("region, depth", [(None, 0), (INTERFACE, 25), (SLAB, 60)])
def test_annual_risk_samples_the_mean_hazard(tmp_path, region, depth):
    files = small_trees(tmp_path)
    if region:
        alone = point_source("alone", region, lat=35.8, a=4, low=5.5, top=8, depth=depth)
        files = {"SOURCE_MODEL": tmp_path / "alone.xml"}
        files["SOURCE_MODEL"].write_text(source_model(alone))
    both = {**files, "SITES": layer(SITE, "EPSG:4326"), "VS30": 400, "MAGNITUDE_STEP": 0.25}
    pipes = layer(["LINESTRING(51.495 35.6, 51.505 35.6)"], "EPSG:4326")
    annual = Run("annualfirerisk", **both, PIPES=pipes, EARTHQUAKES=20_000, VARIABILITY=True)
    classical = Run("probabilistichazard", **both, IMTS="PGA,PGV", TRUNCATION=99, YEARS=0.01)
    for imt in ("PGA", "PGV"):
        expected = column(where(classical["OUTPUT_CURVES"], imt=imt), "rate")
        used, own = expected > 2e-4, where(annual["OUTPUT_CURVES"], imt=imt)
        rate, error = column(own, "rate")[used], column(own, "se")[used]
        assert used.sum() > 8 and (error < 0.1 * rate).all()
        assert (np.abs(rate - expected[used]) < 3.5 * error + 0.01 * rate).all()
    assert any("tsunami" in warning for warning in annual.log.warnings) == (region != SLAB)


def test_the_report_records_quantiles_and_replaced_models(tmp_path):
    files, report = small_trees(tmp_path), tmp_path / "report.html"
    files["MODEL_TREE"].write_text(model_tree({SLAB: {"Lacking2003": 1}}))
    given = {**files, "SITES": layer(SITE, "EPSG:4326"), "MISSING_MODELS": "replace"}
    Run("probabilistichazard", **given, IMTS="PGA,SA(1)", OUTPUT_REPORT=report)
    page = report.read_text("utf-8")
    for words in (
        "Quantile 0.84",
        "Stands in for",
        "Lacking2003",
        "which were listed",
        "Bands are",
    ):
        assert words in page
    pipes = layer(["LINESTRING(51.495 35.6, 51.505 35.6)"], "EPSG:4326")
    others = {"disaggregation": {}, "annualfirerisk": {"PIPES": pipes, "EARTHQUAKES": 1000}}
    for algorithm, more in others.items():
        Run(algorithm, **given, **more, MAGNITUDE_STEP=0.5, OUTPUT_REPORT=report)
        assert "Stands in for" in report.read_text("utf-8")


def test_no_output_overwrites_a_file_of_the_tree(tmp_path):
    files, sites = small_trees(tmp_path), layer(SITE, "EPSG:4326")
    with refused("would overwrite the input"):
        Run("disaggregation", **files, SITES=sites, OUTPUT_REPORT=tmp_path / "slab.xml")


@pytest.mark.parametrize("name", ["logic_trees", "absolute_branches"])
def test_against_openquake(name):
    folder = shared(f"cases/world_hazard/models/{name}")
    sites, curves = read_csv(f"{folder}/sites.csv"), read_csv(f"{folder}/curves.csv")
    levels, points = list(curves[0])[3:], [f"POINT({s['lon']} {s['lat']})" for s in sites]
    run = Run(
        "probabilistichazard",
        SITES=layer(points, "EPSG:4326", v=[float(site["vs30"]) for site in sites]),
        VS30_FIELD="v",
        SOURCE_MODEL=f"{folder}/source_tree.xml",
        MODEL_TREE=f"{folder}/model_tree.xml" if name == "logic_trees" else None,
        MODELS="BooreEtAl2014",
        IMTS="PGA,SA(1.0)",
        LEVELS=",".join(levels),
        TRUNCATION=4,
        OUTPUT_QUANTILES="TEMPORARY_OUTPUT",
    )
    errors = []
    for row in curves:
        table = run["OUTPUT_CURVES"]
        if row["statistic"] != "mean":
            table = where(run["OUTPUT_QUANTILES"], quantile=float(row["statistic"]))
        found = column(where(table, imt=row["imt"]), "poe").reshape(len(sites), -1)
        expected = np.array([float(row[level]) for level in levels])
        used = expected > 1e-4
        errors += list(np.abs(found[int(row["site"]) - 1][used] / expected[used] - 1))
    assert np.median(errors) < 0.01 and max(errors) < 0.06
