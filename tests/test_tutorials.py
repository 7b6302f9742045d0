"""Runs the tutorials' commands, and checks the figures that their pages give."""

import re
import shlex
import subprocess
from collections import namedtuple

import pytest
from osgeo import gdal

from demo import as_text
from headless import QGIS_PROCESS, scratch_profile
from quakeline.ui.samples import FOLDER, SAMPLES
from support import ROOT, Run, column, core, one, read_csv, rows, where

FEWER = {"firerisk": {"ITERATIONS": 500}, "annualfirerisk": {"EARTHQUAKES": 6000}}
THROUGH_THE_SHELL = "bridgedamage"
VALLEY, TOWN_XY = "Valley fault Mw 6.9", (500_000, 3_800_000)
# What a page tells its reader to expect, or what comes of fewer earthquakes.
EXPECTED_WARNINGS = {
    "annualfirerisk": "Raise EARTHQUAKES",
    "hazardmap": "Eastern plain: there is no finite estimate of Mmax",
    "fosmhazard": "The linearization is poor",
    "damrisk": "built-in curve that is unconfirmed",
}

Sampled = namedtuple("Sampled", "mean se")


def page_of(job):
    return (ROOT / "docs" / SAMPLES[job].tutorial).read_text(encoding="utf-8")


def script_of(job):
    return "".join(re.findall(r"```sh\n(.*?)```", page_of(job), re.S))


def commands_of(job):
    for line in script_of(job).replace("\\\n", " ").splitlines():
        program, verb, algorithm, *options = shlex.split(line)
        assert (program, verb) == ("qgis_process", "run")
        pairs = (own.removeprefix("--").replace("$S", str(FOLDER)).split("=", 1) for own in options)
        yield algorithm.removeprefix("quakeline:"), dict(pairs)


def run_here(name, parameters):
    algorithm = core.QgsApplication.processingRegistry().algorithmById(f"quakeline:{name}")
    assert all(map(algorithm.parameterDefinition, parameters))
    unasked = {own.name(): None for own in algorithm.destinationParameterDefinitions()}
    return Run(name, **{**unasked, **parameters, **FEWER.get(name, {})}).log.warnings


def run_in_shell(script):
    with scratch_profile() as environment:
        script = script.replace("qgis_process", QGIS_PROCESS)
        subprocess.run(["sh", "-ec", script], env={**environment, "S": str(FOLDER)}, check=True)


def total(file, metric, case="as_built", zone="", **more):
    found = one(
        read_csv(file), metric=metric, case=case, zone=zone, period="day", class_="", **more
    )
    return Sampled(float(found["mean"]), float(found["se"]))


def at_town(file):
    raster = gdal.Open(file)
    x, y = gdal.ApplyGeoTransform(gdal.InvGeoTransform(raster.GetGeoTransform()), *TOWN_XY)
    return raster.GetRasterBand(1).ReadRaster(int(x), int(y), 1, 1, buf_type=gdal.GDT_Float64)


def gas_fire(folder):
    wanted = [("repairs",), ("repairs", "retrofit"), ("ignitions",), ("buildings_burned",)]
    return [total(folder / "summary.csv", *own, scenario=VALLEY) for own in wanted]


def annual_risk(folder):
    chosen = where(rows("priority.gpkg"), selected=1)
    assert 0 < column(chosen, "length_km").sum() <= 5
    at = {"case": "retrofit", "metric": "people", "zone": "heat_4", "period": "day", "class_": ""}
    gain = one(read_csv(folder / "gain.csv"), **at)
    wanted = [("repairs", ""), ("ignitions", ""), ("people", "heat_4")]
    yearly = [total(folder / "annual.csv", metric, zone=zone) for metric, zone in wanted]
    return [*yearly, Sampled(float(gain["reduct_pct"]), float(gain["pct_se"]))]


def hazard_map(_):
    events, belt = rows("prepared.gpkg"), one(rows("fitted.gpkg"), name="Fault belt")
    assert len(events) == 575
    assert abs(belt["b_value"] - 1.0) < 2 * belt["b_sigma"]  # the law that drew the catalog
    pga = [memoryview(at_town(name)).cast("d")[0] for name in ("true.tif", "from_fit.tif")]
    return [column(events, "mainshock").sum(), belt["b_value"], *pga]


def fosm(_):
    wanted = [("fosm", "Town"), ("direct", "Town"), ("fosm", "Plain village")]
    return [one(rows(f"{way}.gpkg"), name=site, return_yr=475)["pga_g"] for way, site in wanted]


def dams(_):
    first = where(rows("dams.gpkg"), trf_rank=1)
    assert [row["name"] for row in first] == ["Ridge", "Ridge"]
    row = one(first, scenario="Ridge thrust Mw 6.5")
    return [row["pga_g"], row["trf"], row["crest_m"]]


def bridges(_):
    found = where(rows("bridges.gpkg"), scenario=VALLEY)
    closed = column(found, "p_closed")
    return [closed.sum(), sum(row["traffic"] != "open" for row in found), closed.max()]


def fault_tree(folder):
    sets = {row["cut_set"]: float(row["prob"]) for row in read_csv(folder / "cut_sets.csv")}
    assert max(sets, key=sets.get) == "roof falls"
    (top,) = (row for row in read_csv(folder / "gates.csv") if "no gas" in row.values())
    return [float(top["prob"]), sets["roof falls"], sets["regulator A sticks; regulator B sticks"]]


FIGURES = {
    "firerisk": gas_fire,
    "annualfirerisk": annual_risk,
    "hazardmap": hazard_map,
    "fosmhazard": fosm,
    "damrisk": dams,
    "bridgedamage": bridges,
    "faulttree": fault_tree,
}


@pytest.mark.parametrize("job", SAMPLES)
def test_the_first_command_is_the_sample_of_the_menu(job):
    name, given = next(commands_of(job))
    inputs = {key: value for key, value in given.items() if not key.startswith("OUTPUT")}
    assert name == job
    assert inputs == {key: as_text(value) for key, value in SAMPLES[job].on_files().items()}
    assert f"Samples > {SAMPLES[job].title}**" in page_of(job)


@pytest.mark.parametrize("job", SAMPLES)
def test_the_commands_give_the_figures_of_the_page(job, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if job == THROUGH_THE_SHELL:
        run_in_shell(script_of(job))
    else:
        warnings = [text for command in commands_of(job) for text in run_here(*command)]
        assert [own for own in warnings if EXPECTED_WARNINGS.get(job, "\0") not in own] == []
    written = re.findall(r"^\|.*\| ([\d.]+) \|$", page_of(job), re.M)
    found = FIGURES[job](tmp_path)
    assert len(written) == len(found)
    for text, figure in zip(written, found):
        mean, se = figure if isinstance(figure, Sampled) else (figure, 0)
        rounding = 0.5 * 10 ** -len(text.partition(".")[2])
        assert abs(mean - float(text)) <= rounding + 3 * se, (text, found)
