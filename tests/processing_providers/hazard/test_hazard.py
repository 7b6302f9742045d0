import numpy as np
import pytest
from osgeo import gdal
from scipy.stats import norm

from hazard_cases import PEER, curves_of, map_error, map_job, peer_case, peer_error, points
from quakeline.engine.hazard import area_source
from quakeline.engine.hazard.exceedance import Exceedance
from support import (
    UTM,
    UTM_SCALE,
    X0,
    Y0,
    Run,
    box,
    column,
    layer,
    line,
    one,
    point,
    read_csv,
    refused,
    where,
)

NO_BIG_TABLES = dict.fromkeys(
    ("OUTPUT_CURVES", "OUTPUT_MODEL_CURVES", "OUTPUT_SOURCE_CURVES", "OUTPUT_SPECTRA")
)


@pytest.mark.parametrize("name", PEER)
def test_peer_set_1(name):
    # The published curves hold their own discretization: a separate fine implementation differs
    # from them by up to 0.7 % of the top, 3.5 % in 8b and 6.4 % in case 11.
    limit = {"8a": 0.02, "8b": 0.05, "8c": 0.05, "10": 0.05, "11": 0.08}.get(name, 0.01)
    assert peer_error(name, *peer_case(name)) < limit


def test_map_job_matches_openquake(tmp_path):
    job, parameters = map_job(tmp_path)
    table = read_csv(job / "curves_100.csv")
    _, expected = curves_of(table, 2)
    found = column(
        Run("probabilistichazard", SITES=points(table), **parameters)["OUTPUT_CURVES"], "poe"
    ).reshape(expected.shape)
    assert np.median(np.abs(found[expected > 1e-4] / expected[expected > 1e-4] - 1)) < 0.02
    run = Run("probabilistichazard", SITES=job / "map_2500.csv", **parameters, **NO_BIG_TABLES)
    assert map_error(job, column(run["OUTPUT_VALUES"], "pga_g").reshape(-1, 2)) < 0.05


@pytest.fixture
def region():
    return {
        "FAULTS": layer(
            [line((0, -30_000), (3000, 0), (0, 30_000))],
            name="f",
            rate=[0.02],
            dip=[50.0],
            rake=[90.0],
            m_max=[7.0],
        ),
        "AREAS": layer([box(-60_000, -60_000, 60_000, 60_000)], a_value=[3.5], m_max=[6.5]),
        "SITES": layer([point(9000, 0), point(-20_000, 5000)], vs=[300.0, 760.0]),
        "VS30_FIELD": "vs",
    }


def test_one_point_source_has_the_closed_form():
    site, models = layer([point(20_000)]), {"MODELS": "ChiouYoungs2014"}
    scenario = one(
        Run("shakingatassets", INPUT=site, EPICENTERS=layer([point()]), MAGNITUDE=6, **models)[
            "OUTPUT"
        ]
    )
    run = Run(
        "probabilistichazard",
        SITES=site,
        POINTS=layer([point()]),
        RATE=0.01,
        MMAX=6,
        DISTRIBUTION="single",
        SCALING="PointMSR",
        TRUNCATION=99,
        **models,
    )
    curve = run["OUTPUT_CURVES"]
    rate = 0.01 * norm.sf(
        np.log(column(curve, "level") / scenario["pga_g"]) / scenario["pga_sigma"]
    )
    assert column(curve, "poe") == pytest.approx(1 - np.exp(-50 * rate), rel=1e-4)
    expected = scenario["pga_g"] * np.exp(scenario["pga_sigma"] * norm.isf(100 / 475))
    assert one(run["OUTPUT_VALUES"], return_yr=475)["pga_g"] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("model", ["ChiouYoungs2014", "CampbellBozorgnia2014"])
def test_a_rupture_that_fills_a_bent_fault_shakes_like_the_scenario(region, model):
    given = {"FAULTS": region["FAULTS"], "MODELS": model, "LOWER_DEPTH": 8, "VS30_FIELD": "vs"}
    scenario = Run("shakingatassets", INPUT=region["SITES"], MAGNITUDE=7.0, DEPTH=4, **given)[
        "OUTPUT"
    ]
    run = Run(
        "probabilistichazard",
        SITES=region["SITES"],
        DISTRIBUTION="single",
        RETURN_PERIODS=100,
        **given,
    )
    assert column(run["OUTPUT_VALUES"], "pga_g") == pytest.approx(
        column(scenario, "pga_g"), rel=0.01
    )


@pytest.mark.parametrize("model", ["BooreEtAl2014", "ChiouYoungs2014"])
@pytest.mark.parametrize("vs30", [[760.0] * 9, [300.0, 500, 760] * 3])
def test_shortcuts_agree_with_the_sum_over_every_rupture(region, monkeypatch, model, vs30):
    region.update(
        SITES=layer([point(10_000 * i, 3000) for i in range(9)], vs=vs30), MAGNITUDE_STEP=0.5
    )

    def rates():
        return column(
            Run("probabilistichazard", LEVELS="0.01,0.1,0.3", MODELS=model, **region)[
                "OUTPUT_CURVES"
            ],
            "rate",
        )

    fast = rates()
    monkeypatch.setattr(Exceedance, "_of_set", Exceedance._by_rupture)
    monkeypatch.setattr(area_source, "SHARED_FROM_SITES", np.inf)
    assert fast == pytest.approx(rates(), rel=0.01, abs=1e-7)


def test_sources_add_up_models_average_and_the_map_agrees(region, tmp_path):
    more = {
        "MODELS": "BooreEtAl2014,KaleEtAl2015Iran",
        "WEIGHTS": "0.7,0.3",
        "IMTS": "pga, SA(1)",
        "YEARS": 1,
    }
    run = Run(
        "probabilistichazard", OUTPUT_REPORT=tmp_path / "r.html", CODE_VALUE=0.35, **region, **more
    )
    mean = column(run["OUTPUT_CURVES"], "poe").reshape(2, -1)
    assert np.array([0.7, 0.3]) @ column(run["OUTPUT_MODEL_CURVES"], "poe").reshape(
        2, 2, -1
    ) == pytest.approx(mean)
    by_source = column(run["OUTPUT_SOURCE_CURVES"], "rate").reshape(2, 2, -1)
    assert by_source.sum(axis=1) == pytest.approx(-np.log1p(-mean), rel=1e-3)
    assert by_source[0, 0, 0] == pytest.approx(0.02, rel=1e-3)
    extent = f"{X0 - 20_500},{X0 - 19_500},{Y0 + 4500},{Y0 + 5500} [{UTM}]"
    Run(
        "hazardmap",
        FAULTS=region["FAULTS"],
        AREAS=region["AREAS"],
        EXTENT=extent,
        CELL_SIZE=1000,
        OUTPUT=tmp_path / "m.tif",
        **more,
    )
    values = where(run["OUTPUT_VALUES"], site="2")
    assert gdal.Open(str(tmp_path / "m.tif")).ReadAsArray().ravel() == pytest.approx(
        [*column(values, "pga_g"), *column(values, "sa1_0_g")], rel=0.01
    )


def test_many_points_give_what_the_area_that_they_fill_gives():
    common = {"SITES": layer([point(30_000)]), "MMAX": 6, "LEVELS": "0.02,0.1"}
    grid = layer(
        [point(x, y) for x in range(-9000, 10_000, 2000) for y in range(-9000, 10_000, 2000)]
    )
    many, area = (
        column(Run("probabilistichazard", **common, **source)["OUTPUT_CURVES"], "rate")
        for source in (
            {"POINTS": grid, "RATE": 0.001},
            {"AREAS": layer([box(-10_000, -10_000, 10_000, 10_000)]), "RATE": 0.1},
        )
    )
    assert many == pytest.approx(area, rel=0.01)


def test_disaggregation_adds_up_and_its_earthquake_feeds_the_fire_risk(region, tmp_path):
    run = Run("disaggregation", OUTPUT_REPORT=tmp_path / "r.html", **region)
    at_site, bins = run["OUTPUT_SITES"][0], where(run["OUTPUT"], site="1")
    assert column(bins, "rate").sum() == pytest.approx(1 / 475, rel=0.005) and column(
        bins, "share"
    ).sum() == pytest.approx(1)
    assert at_site["level"] == pytest.approx(
        Run("probabilistichazard", **region)["OUTPUT_VALUES"][0]["pga_g"], rel=0.01
    )
    assert column(bins, "share") @ (column(bins, "mw_low") + 0.25) == pytest.approx(
        at_site["mw_mean"], abs=0.05
    )
    fire = Run(
        "firerisk",
        EPICENTERS=run.layer("OUTPUT_EPICENTERS"),
        FAULTS=region["FAULTS"],
        PIPES=layer([line((9000, 0), (9000, 900))]),
        ITERATIONS=10,
    )
    assert f"Mw {run['OUTPUT_EPICENTERS'][0]['mw']:.3g}" in " ".join(fire.log.notes)


def test_epsilon_bands_of_one_earthquake_are_those_of_the_normal_law():
    source = {
        "POINTS": layer([point()]),
        "RATE": 1,
        "MMAX": 6,
        "DISTRIBUTION": "single",
        "SCALING": "PointMSR",
    }
    run = Run(
        "disaggregation",
        SITES=layer([point(20_000)]),
        RETURN_PERIOD=1 / norm.sf(0.5),
        TRUNCATION=99,
        **source,
    )
    assert column(run["OUTPUT"], "rate") == pytest.approx(
        -np.diff(norm.sf([0.5, 1, 2, np.inf])), rel=0.005
    )
    site = one(run["OUTPUT_SITES"])
    assert (site["eps_needed"], site["eps_mean"]) == pytest.approx(
        (0.5, norm.pdf(0.5) / norm.sf(0.5)), abs=0.005
    )


def test_sources_without_rates_or_limits_are_named(region):
    with refused(r"'test', 1 feature \(ids 1\): no rate"):
        Run("probabilistichazard", SITES=region["SITES"], FAULTS=layer([line((0, 0), (9000, 0))]))
    with refused("Set MMAX"):
        Run(
            "probabilistichazard",
            SITES=region["SITES"],
            AREAS=layer([box(0, 0, 9000, 9000)]),
            RATE=1,
        )
    far = Run("probabilistichazard", **{**region, "SITES": layer([point(0, 900_000)], vs=[760.0])})
    assert far.warned("No source reaches") and far["OUTPUT_VALUES"][0]["pga_g"] is None


NRML = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.4" xmlns:gml="http://www.opengis.net/gml"><sourceModel>
<pointSource id="p" name="P"><pointGeometry><gml:Point><gml:pos>51 35.7</gml:pos></gml:Point>
<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></pointGeometry>
<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
<incrementalMFD minMag="5.5" binWidth="0.5"><occurRates>0.02 0.01</occurRates></incrementalMFD>
<nodalPlaneDist><nodalPlane probability="0.3" strike="0" dip="90" rake="0"/>
<nodalPlane probability="0.7" strike="90" dip="45" rake="90"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth probability="1" depth="8"/></hypoDepthDist></pointSource>
<simpleFaultSource id="f" name="F"><simpleFaultGeometry><gml:LineString>
<gml:posList>51 35.5 51 35.9</gml:posList>
</gml:LineString><dip>60</dip><upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>12</lowerSeismoDepth>
</simpleFaultGeometry><magScaleRel>PeerMSR</magScaleRel><ruptAspectRatio>2</ruptAspectRatio><rake>90</rake>
<YoungsCoppersmithMFD minMag="5" bValue="0.9" characteristicMag="6.2"
characteristicRate="0.0066727" binWidth="0.1"/>
</simpleFaultSource><complexFaultSource id="c" name="Slab"/></sourceModel></nrml>"""


@pytest.mark.parametrize("as_points", [True, False])
def test_a_source_model_is_converted_and_the_rest_is_named(tmp_path, as_points):
    (tmp_path / "m.xml").write_text(NRML)
    model = Run(
        "importsourcemodel",
        INPUT=tmp_path / "m.xml",
        **({} if as_points else {"OUTPUT_POINTS": None}),
    )
    assert model.warned("complexFaultSource 'c' (Slab)") and model.results["SKIPPED"] == 1
    fault = one(model["OUTPUT_FAULTS"])
    assert (fault["rate"], fault["dip_dir"]) == pytest.approx(
        (0.011616274, 90), rel=0.005
    )  # PEER's case 7
    layers = {
        name: model.layer(f"OUTPUT_{name}")
        for name in ("FAULTS", "AREAS", "POINTS")[: 2 + as_points]
    }
    run = Run("probabilistichazard", SITES=layer([point()]), LEVELS=0.001, **layers)
    assert one(run["OUTPUT_SOURCE_CURVES"], source="P")["rate"] == pytest.approx(0.03)


# Komak Panah and Rahmani: fault length and distance in km, then Mw, X and log10 A in m/s².
CHAH_NIMEH = np.array(
    [
        (15, 26, 5.219556, 36.06938, -0.81387),
        (65, 62, 6.553923, 66.85058, -0.60496),
        (48, 37, 6.278023, 44.65423, -0.52515),
        (11, 73, 4.937315, 77.16217, -1.25453),
        (106, 85, 6.998960, 88.60023, -0.57053),
        (141, 131, 7.258602, 133.3642, -0.66310),
        (80, 68, 6.742875, 72.44998, -0.57261),
    ]
)


def test_deterministic_table_of_the_dam_study(tmp_path):
    meters = 1000 * UTM_SCALE
    faults = layer(
        [
            line((-meters * km / 2, meters * d), (meters * km / 2, meters * d))
            for km, d, *_ in CHAH_NIMEH
        ],
        name="f",
        n=list(range(7)),
    )
    study = {
        "FAULTS": faults,
        "FAULT_NAME_FIELD": "n",
        "MAGNITUDE_RULE": "zare",
        "DEPTH": 25,
        "MODELS": "Zare1999",
        "VS30": 400,
    }
    run = Run(
        "deterministichazard",
        SITES=layer([point(), point(0, 900_000)]),
        ZARE_COMPONENT="vertical",
        **study,
    )
    table = sorted(run["OUTPUT_FAULTS"], key=lambda row: row["fault"])
    assert column(table, "mw") == pytest.approx(CHAH_NIMEH[:, 2], abs=1e-4)
    assert column(table, "rhypo_km") == pytest.approx(CHAH_NIMEH[:, 3], rel=1e-4)
    assert np.log10(column(table, "pga_g") * 9.80665) == pytest.approx(CHAH_NIMEH[:, 4], abs=1e-4)
    site, far = run["OUTPUT"]
    assert (
        site["fault"] == "2"
        and site["p84_g"] == pytest.approx(site["pga_g"] * 10**0.336)
        and far["pga_g"] is None
    )
    Run(
        "deterministichazard",
        EXTENT=f"{X0 - 50},{X0 + 50},{Y0 - 50},{Y0 + 50} [{UTM}]",
        CELL_SIZE=100,
        OUTPUT_RASTER=tmp_path / "d.tif",
        **study,
    )
    assert gdal.Open(str(tmp_path / "d.tif")).ReadAsArray().ravel()[0] == pytest.approx(
        0.051, abs=5e-4
    )
