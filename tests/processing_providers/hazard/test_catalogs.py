import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

from support import Run, box, column, layer, one, point, read_csv, refused, rows, shared, where


def reference(name):
    return shared(f"reference/catalogue/{name}")


@pytest.mark.parametrize("file", ["tehran_300km", "iran_m45"])
@pytest.mark.parametrize(
    "window, share, flags",
    [
        ("gardner_knopoff", 1, "gk_fs1"),
        ("uhrhammer", 1, "uhrhammer_fs1"),
        ("gruenthal", 1, "gruenthal_fs1"),
    ],
)
def test_declustering_matches_hmtk(file, window, share, flags):
    found = Run(
        "preparecatalog",
        FILES=[reference(f"comcat_{file}.csv")],
        CONVERSION="none",
        DECLUSTER=window,
        FORESHOCK_WINDOW=share,
    )["OUTPUT"]
    kept = {row["id"]: row[flags] == "0" for row in read_csv(reference(f"decluster_{file}.csv"))}
    if (
        window != "gruenthal"
    ):  # its wide windows hold many equal magnitudes, which hmtk takes in any order
        assert np.mean([row["mainshock"] != kept[row["id"]] for row in found]) <= 0.02
    ours, theirs = (
        Counter(row["mw"] for row in found if row["mainshock"]),
        Counter(row["mw"] for row in found if kept[row["id"]]),
    )
    assert sum((ours - theirs).values()) <= 0.005 * len(found)
    assert column(found, "mainshock").sum() == pytest.approx(sum(kept.values()), rel=0.005)


@pytest.mark.parametrize("file", ["tehran_300km", "iran_m45"])
def test_recurrence_matches_hmtk(file):
    expected = json.loads(Path(reference("hmtk_results.json")).read_text())[f"comcat_{file}.csv"]
    events = read_csv(reference(f"comcat_{file}.csv"))
    flags = {
        row["id"]: int(row["gk_fs1"] == "0") for row in read_csv(reference(f"decluster_{file}.csv"))
    }
    catalog = layer(
        [point()] * len(events),
        time=[e["time"] for e in events],
        mw=column(events, "mag"),
        mainshock=[flags[e["id"]] for e in events],
    )
    periods = ",".join(
        f"{year}:{magnitude}" for year, magnitude in expected["weichert"]["completeness_year_mag"]
    )

    def fit(**more):
        return Run("recurrence", INPUT=catalog, COMPLETENESS=periods, END_YEAR=2025, **more)

    ours, theirs = fit().results, expected["weichert"]
    assert [ours[name] for name in ("B_VALUE", "B_SIGMA", "RATE")] == pytest.approx(
        [theirs[name] for name in ("b", "sigma_b", "annual_rate")], rel=1e-4
    )
    assert ours["A_VALUE"] == pytest.approx(theirs["a"] - 0.05 * theirs["b"], abs=1e-4)
    ours, theirs = fit(METHOD="aki_utsu").results, expected["aki_utsu"]
    assert (ours["B_VALUE"], ours["B_SIGMA"]) == pytest.approx(
        (theirs["b"], theirs["sigma_b"]), rel=1e-4
    )
    for case in expected["kijko_sellevoll"]:
        run = fit(FIXED_B=case["b"])
        if case["converged"]:
            assert (run.results["MMAX"], run.results["MMAX_SIGMA"]) == pytest.approx(
                (case["mmax"], case["sigma_mmax"]), abs=0.01
            )
        else:
            assert run.results["MMAX"] is None and run.warned("no finite estimate")


def test_downloaded_formats():
    files = [
        reference(name)
        for name in (
            "quakeml_iris.xml",
            "quakeml_emsc_1.0.xml",
            "quakeml_usgs.xml",
            "fdsn_text.txt",
        )
    ]
    run = Run("preparecatalog", FILES=files)
    by_time = {row["utc"][:19]: row for row in run["OUTPUT"]}
    assert (by_time["2011-03-11T05:46:24"]["depth_km"], by_time["2011-03-11T05:46:24"]["mw"]) == (
        29,
        9.1,
    )
    assert (by_time["2012-04-04T14:21:42"]["depth_km"], by_time["2012-04-04T14:21:42"]["mw"]) == (
        1,
        4.77,
    )
    assert by_time["1960-05-22T19:11:14"]["mw"] == 8.5
    assert [row["reason"] for row in run["OUTPUT_DROPPED"]] == ["not an earthquake"] * 2


def test_merging_converting_filtering_and_old_dates(tmp_path):
    (tmp_path / "a.csv").write_text(
        "time,latitude,longitude,mag,magType,type\n"
        "2001-05-01T10:00:00Z,35.7,51.0,5.0,mb,earthquake\n"
        "2001-05-09T13:30:00+03:30,35.75,51.0,4.0,mb,earthquake\n"
        "2003-01-01T00:00:05Z,35.7,51.0,2.0,ml,quarry blast\n"
        "2004-01-01T00:00:05Z,20.0,51.0,6.0,mww,earthquake\n"
        "2005-01-01T00:00:05Z,35.7,51.0,,,earthquake\n"
    )
    (tmp_path / "b.csv").write_text(
        "Year;Month;Day;Hour;Minute;Second;Lat;Lon;Ms\n2001;5;1;10;0;9;35,8;51,1;5\n958;2;23;;;;36;51,1;7,7\n"
    )
    run = Run(
        "preparecatalog",
        FILES=[str(tmp_path / "a.csv"), str(tmp_path / "b.csv")],
        SITES=layer([point()]),
        RADIUS=200,
    )
    assert [(row["utc"][:16], row["mw"], row["mainshock"]) for row in run["OUTPUT"]] == [
        ("2001-05-09T10:00", 4.43, 0),
        ("2001-05-01T10:00", 5.42, 1),
        ("0958-02-23T00:00", 7.703, 1),
    ]
    assert [row["reason"] for row in run["OUTPUT_DROPPED"]] == [
        "duplicate",
        "not an earthquake",
        "outside the radius",
        "no date, position or magnitude",
    ]


@pytest.mark.parametrize(
    "dates",
    [
        ("1989-10-18", "1906-04-01"),
        ("10/18/1989", "04/01/1906"),
        ("18.10.1989", "1.4.1906"),
        ("18 Oct 1989", "April 1, 1906"),
        ("19891018", "19060401"),
        ("۱۹۸۹/۱۰/۱۸", "1906/04/01 12:00 AM"),
    ],
)
def test_date_spellings(dates):
    run = Run("preparecatalog", INPUT=layer([point()] * 2, Date=dates, Magnitude=[6.9, 7.8]))
    assert [row["utc"] for row in run["OUTPUT"]] == [
        "1989-10-18T00:00:00.000Z",
        "1906-04-01T00:00:00.000Z",
    ]


def test_ambiguous_dates_need_an_order():
    events = layer([point()], date=["01/02/2003"], time=["04:05:06"], mag=[5.0])
    with refused("DATE_ORDER"):
        Run("preparecatalog", INPUT=events)
    assert one(Run("preparecatalog", INPUT=events, DATE_ORDER="day_first")["OUTPUT"])[
        "utc"
    ].startswith("2003-02-01T04:05:06")


def synthetic(seed, error=0.0):
    """a = 5, b = 1 and Mmax 7.3; complete from 1980 at 4, from 1940 at 5 and from 1500 at 6.5."""
    random = np.random.default_rng(seed)
    count = random.poisson(100 * 520)
    year = random.uniform(1500, 2020, count)
    mw = 3 - np.log10(1 - random.random(count) * (1 - 10**-4.3)) + random.normal(0, error, count)
    seen = mw.round(1) >= np.select([year > 1980, year > 1940], [4, 5], 6.5)
    x = random.uniform(0, 40_000, count)
    return layer(
        [point(east, 10 * (east % 1000)) for east in x[seen]],
        year=year[seen],
        mw=mw[seen],
        mainshock=[1] * seen.sum(),
    )


def test_each_method_recovers_a_known_law_and_feeds_the_hazard(tmp_path):
    catalog, halves = (
        synthetic(1),
        layer([box(0, -9, 10_000, 20_000), box(10_000, -9, 40_000, 20_000), box(-90, 0, -9, 9)]),
    )
    for more in ({"COMPLETENESS": "1940:5; 1980:4"}, {}, {"METHOD": "aki_utsu"}):
        run = Run(
            "recurrence", INPUT=catalog, AREAS=halves, OUTPUT_REPORT=tmp_path / "r.html", **more
        )
        found = run.results
        assert found["B_VALUE"] == pytest.approx(1, abs=3 * found["B_SIGMA"])
        assert 10 ** (found["A_VALUE"] - 4.5 * found["B_VALUE"]) == pytest.approx(10**0.5, rel=0.15)
    quarter, rest, empty = run["OUTPUT"]
    assert (
        quarter["rate_mc"] / rest["rate_mc"] == pytest.approx(1 / 3, rel=0.25)
        and empty["b_value"] is None
    )
    whole = Run("recurrence", INPUT=catalog, COMPLETENESS="1980:4")
    source = one(whole["OUTPUT"])
    hazard = Run(
        "probabilistichazard", AREAS=whole.layer(), SITES=layer([point()]), MMAX=7.3, LEVELS=1e-5
    )
    assert one(hazard["OUTPUT_CURVES"])["rate"] == pytest.approx(
        10 ** (source["a_value"] - 5 * source["b_value"]), rel=0.02
    )


def test_kijko_sellevoll_removes_the_bias_of_magnitude_errors():
    def mean_fit(**more):
        fits = [
            Run(
                "recurrence", INPUT=synthetic(seed, 0.3), COMPLETENESS="1980:4,1940:5", **more
            ).results
            for seed in range(8)
        ]
        return np.mean(
            [(fit["B_VALUE"], 10 ** (fit["A_VALUE"] - 4.5 * fit["B_VALUE"])) for fit in fits],
            axis=0,
        )

    history = {"HISTORICAL_MAGNITUDE": 6.5, "HISTORICAL_START": 1500, "HISTORICAL_ERROR": 0.3}
    assert mean_fit(METHOD="kijko_sellevoll", MAGNITUDE_ERROR=0.3, **history) == pytest.approx(
        [1, 10**0.5], rel=0.07
    )
    assert mean_fit()[1] > 1.2 * 10**0.5


def test_fosm_from_the_studys_moments(tmp_path):
    moments = {
        "MEAN_MAGNITUDE": 5,
        "SD_MAGNITUDE": 0.425,
        "MEAN_DISTANCE": 137.3,
        "SD_DISTANCE": 38.251,
        "RATE": 366 / 117,
    }
    models = "GhodratiAmiri2014,Zare1999,Campbell1997,AkkarBommer2007"
    run = Run("fosmhazard", MODELS=models, OUTPUT_REPORT=tmp_path / "r.html", **moments)
    zare = one(run["OUTPUT_MOMENTS"], model="Zare1999")
    by_m, by_r = 0.36 * 0.425, 0.0003 * 38.251 + np.log10(175.551 / 99.049) / 2
    assert zare["mean_log"] == pytest.approx(
        1.8 - 0.0003 * 137.3 - np.log10(137.3 * 9.80665) - 0.916
    )
    assert (zare["sd_log"], zare["share_m"]) == pytest.approx(
        (np.linalg.norm([by_m, by_r, 0.333]), by_m**2 / zare["sd_log"] ** 2)
    )
    assert one(run["OUTPUT_MOMENTS"], model="GhodratiAmiri2014")["sd_log"] == pytest.approx(
        0.371, abs=0.001
    )
    curves = column(run["OUTPUT_CURVES"], "rate").reshape(5, -1)
    assert curves[0] == pytest.approx(curves[1:].mean(axis=0)) and run.warned(
        "GhodratiAmiri2014", "unconfirmed"
    )


def test_fosm_from_a_catalog_warns_where_it_departs_from_the_direct_sum():
    given = {
        "CATALOG": synthetic(2),
        "SITES": layer([point(), point(0, 900_000)]),
        "START_YEAR": 1980,
        "LEVELS": 0.2,
    }
    plain, direct = (Run("fosmhazard", METHOD=method, **given) for method in ("fosm", "direct"))
    assert one(plain["OUTPUT_MOMENTS"])["m_mean"] == pytest.approx(4 + 1 / np.log(10), abs=0.05)
    assert plain.warned("linearization is poor") and plain.warned("fewer than 5")

    events = [row for row in rows(given["CATALOG"]) if row["year"] >= 1980 and row["mw"] >= 4]
    epicenters = layer([row["geometry"].asWkt() for row in events], mw=column(events, "mw"))
    shaking = Run("shakingatassets", INPUT=layer([point()]), EPICENTERS=epicenters)["OUTPUT"]
    expected = (
        norm.sf(np.log(0.2 / column(shaking, "pga_g")) / column(shaking, "pga_sigma")).sum() / 40
    )
    assert one(where(direct["OUTPUT_CURVES"], model="weighted"))["rate"] == pytest.approx(
        expected, rel=1e-3
    )
