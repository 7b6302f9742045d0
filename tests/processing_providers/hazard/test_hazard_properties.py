"""Hazard and catalogs against closed forms, and under changes that should not matter."""

import numpy as np
import pytest
from osgeo import gdal
from scipy.optimize import brentq
from scipy.stats import norm, truncnorm
from shapely import affinity, geometry

from support import UTM, X0, Y0, Run, box, column, converted, layer, line, one, point

SEEDS = range(2)
CRSES = ("EPSG:4326", "EPSG:3857")
ONE_EARTHQUAKE = {"DISTRIBUTION": "single", "MMAX": 6.5, "SCALING": "PointMSR"}
EXTENT = f"{X0 - 500},{X0 + 500},{Y0 - 500},{Y0 + 500} [{UTM}]"


def scenario(east_m):
    """The median and sigma of PGA at the origin."""
    given = {"INPUT": layer([point()]), "EPICENTERS": layer([point(east_m)]), "MAGNITUDE": 6.5}
    row = one(Run("shakingatassets", **given)["OUTPUT"])
    return row["pga_g"], row["pga_sigma"]


@pytest.mark.parametrize("sigmas, tails", [(0, "both"), (1, "both"), (2, "upper"), (3, "both")])
def test_return_periods_where_truncation_bends_and_ends_the_curve(sigmas, tails, tmp_path):
    places, rates, periods = (30_000, 8500), [0.2, 0.001], [8, 300, 900, 1500, 10_000, 1e6]
    medians, sigma = np.transpose([scenario(east_m) for east_m in places])
    law = truncnorm(-sigmas if tails == "both" else -40, sigmas) if sigmas else norm(0, 1e-9)

    def excess(level, years):
        return rates @ law.sf(np.log(level / medians) / sigma) - 1 / years

    right = [brentq(excess, 1e-3, 9, args=years) for years in periods]
    given = {
        **ONE_EARTHQUAKE,
        "POINTS": layer([point(east_m) for east_m in places], rate=rates),
        "TRUNCATION": sigmas,
        "TAILS": tails,
    }
    both = {**given, "RETURN_PERIODS": ",".join(map(str, periods)), "IMTS": "PGA,PGV"}
    run = Run("probabilistichazard", SITES=layer([point()]), **both)
    Run("hazardmap", EXTENT=EXTENT, CELL_SIZE=1000, OUTPUT=tmp_path / "m.tif", **both)
    assert column(run["OUTPUT_VALUES"], "pga_g") == pytest.approx(right, rel=0.015)
    assert column(run["OUTPUT_SPECTRA"], "level")[::2] == pytest.approx(right, rel=0.015)
    bands = gdal.Open(str(tmp_path / "m.tif")).ReadAsArray().ravel()
    assert bands[:6] == pytest.approx(right, rel=0.015)
    run = Run("disaggregation", SITES=layer([point()]), RETURN_PERIOD=10_000, **given)
    site = one(run["OUTPUT_SITES"])
    assert site["level"] == pytest.approx(right[4], rel=0.002)
    assert site["return_yr"] == pytest.approx(10_000 if sigmas else 1000, rel=0.01)


def test_fosm_values_are_those_of_its_normal_law():
    moments = {"MEAN_MAGNITUDE": 6, "SD_MAGNITUDE": 0.4, "MEAN_DISTANCE": 40, "SD_DISTANCE": 9}
    run = Run("fosmhazard", RATE=0.1, RETURN_PERIODS="5,10.01,475,1e7", **moments)
    law, values = one(run["OUTPUT_MOMENTS"]), column(run["OUTPUT_VALUES"], "pga_g")
    right = 10 ** norm(law["mean_log"], law["sd_log"]).isf(10 / np.array([10.01, 475, 1e7]))
    assert values[1:] == pytest.approx(right, rel=0.01)
    assert np.isnan(values[0]) and run.warned("NULL")


@pytest.mark.parametrize("tails, needed", [("both", 0), ("both", -4), ("upper", -4), ("both", 2.5)])
def test_mean_epsilon_is_that_of_the_truncated_normal_law(tails, needed):
    median, sigma = scenario(15_000)
    given = {"POINTS": layer([point(15_000)]), "RATE": 0.01, "TAILS": tails, **ONE_EARTHQUAKE}
    level = median * np.exp(needed * sigma)
    site = one(Run("disaggregation", SITES=layer([point()]), LEVEL=level, **given)["OUTPUT_SITES"])
    right = truncnorm.mean(max(needed, -3) if tails == "both" else needed, 3)
    assert (site["eps_mean"], site["eps_needed"]) == pytest.approx((right, needed), abs=1e-3)


def test_a_narrow_source_gives_a_site_the_same_alone_and_among_many():
    strip = affinity.rotate(geometry.box(-50, -60_000, 50, 60_000), -37.5)
    places = [point(km * 609, km * 793) for km in range(70, -20, -10)]
    given = {"AREAS": areas([strip], strike=[37.5]), "RATE": 0.1, "MMIN": 7, "MMAX": 7.5}
    many, alone = (
        Run("probabilistichazard", SITES=layer(own), LEVELS=0.8, **given)["OUTPUT_CURVES"][0]
        for own in (places, places[:1])
    )
    assert many["rate"] == pytest.approx(alone["rate"], rel=0.01)


def areas(polygons, **columns):
    moved = [affinity.translate(polygon, X0, Y0).wkt for polygon in polygons]
    return layer(moved, kind="MultiPolygon", **columns)


def random_area(rng, kind):
    path = geometry.LineString(rng.uniform(-30_000, 30_000, (4, 2)))
    return {
        "thin": path.buffer(40, 1),
        "holed": path.convex_hull.buffer(5000, 2).difference(path.buffer(2500, 1)),
        "multipart": geometry.MultiPoint(path.coords).buffer(300, 1),
    }[kind]


def hazard_results(folder, sites, **sources):
    """Of the three algorithms, by site name."""
    given = {"MAGNITUDE_STEP": 0.5, "MMAX": 7, **sources}
    at_sites = {"SITES": sites, "NAME_FIELD": "label", **given}
    values = Run("probabilistichazard", OUTPUT_CURVES=None, **at_sites)["OUTPUT_VALUES"]
    means = Run("disaggregation", **at_sites)["OUTPUT_SITES"]
    values, means = (sorted(table, key=lambda row: row["site"]) for table in (values, means))
    file = folder / f"{len(list(folder.iterdir()))}.tif"
    Run("hazardmap", EXTENT=EXTENT, CELL_SIZE=1000, OUTPUT=file, **given)
    return np.hstack(
        [
            column(values, "pga_g"),
            *(column(means, name) for name in ("level", "mw_mean", "r_mean_km", "eps_mean")),
            gdal.Open(str(file)).ReadAsArray().mean(),
        ]
    )


@pytest.mark.parametrize("seed, kind", enumerate(["thin", "holed", "multipart"]))
def test_areas_cut_reversed_and_reprojected(seed, kind, tmp_path):
    rng = np.random.default_rng(seed)
    whole = random_area(rng, kind)
    places = [point(*whole.representative_point().coords[0]), point(*rng.uniform(-4e4, 4e4, 2))]
    sites, source = layer(places, label=["a", "b"]), areas([whole], rate=[0.1])
    right = hazard_results(tmp_path, sites, AREAS=source)

    west = geometry.box(-1e5, -1e5, whole.centroid.x, 1e5)
    halves = [whole - west, whole & west]
    cut = areas(halves, rate=[0.1 * half.area / whole.area for half in halves])
    assert hazard_results(tmp_path, sites, AREAS=cut) == pytest.approx(right, rel=0.01)

    parts = getattr(whole, "geoms", [whole])
    turned = geometry.MultiPolygon(
        [(p.exterior.coords[::-1], [hole.coords[::-1] for hole in p.interiors]) for p in parts][
            ::-1
        ]
    )
    assert hazard_results(
        tmp_path,
        converted(layer(places[::-1], label=["b", "a"]), CRSES[seed % 2]),
        AREAS=converted(areas([turned], rate=[0.1]), CRSES[1 - seed % 2]),
    ) == pytest.approx(right, rel=0.01)


@pytest.mark.parametrize("seed", SEEDS)
def test_faults_cut_into_parts_reversed_and_reprojected(seed, tmp_path):
    rng = np.random.default_rng(seed)
    first, second = (
        np.column_stack([rng.uniform(-2000, 2000, 4) + east, np.linspace(-2e4, 2e4, 4)])
        for east in (-6000, 9000)
    )
    sites = layer([point(*rng.uniform(-2e4, 2e4, 2))], label=["a"])
    fields = {"rate": [0.02, 0.01], "dip": [50.0, 70.0], "dip_dir": [90.0, 270.0]}

    def results(lines, step=1, crs=UTM):
        columns = {name: values[::step] for name, values in fields.items()}
        faults = layer(lines[::step], kind="MultiLineString", **columns)
        return hazard_results(tmp_path, sites, FAULTS=converted(faults, crs), RAKE=90)

    right = results([line(*first), line(*second)])
    parts = ",".join(line(*part)[len("LINESTRING") :] for part in (first[2:], first[2::-1]))
    changed = results([f"MULTILINESTRING({parts})", line(*second[::-1])], -1, CRSES[seed])
    assert changed == pytest.approx(right, rel=0.01)


def catalog(columns, rows=..., crs=UTM):
    own = {name: np.asarray(values)[rows] for name, values in columns.items()}
    return converted(layer(list(map(point, own.pop("x"), own.pop("y"))), **own), crs)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_catalog_shuffled_and_reprojected(seed):
    """Dates without times and rounded magnitudes make many ties."""
    rng, count = np.random.default_rng(seed), 400
    events = {
        "date": [f"{year}-06-15" for year in rng.integers(1980, 2020, count)],
        "mw": (3.95 + rng.exponential(0.43, count)).round(1),
        "x": rng.uniform(-8e4, 8e4, count),
        "y": rng.uniform(-8e4, 8e4, count),
        "number": np.arange(count) * 1.0,
    }

    def results(source):
        run = Run("preparecatalog", INPUT=source)
        prepared, sites = run.layer(), layer([point(), point(50_000)])
        fits = [
            Run("recurrence", INPUT=prepared, METHOD=method, COMPLETENESS="1980:4").results[name]
            for method in ("weichert", "aki_utsu", "kijko_sellevoll")
            for name in ("A_VALUE", "B_VALUE")
        ]
        values = Run("fosmhazard", CATALOG=prepared, SITES=sites)["OUTPUT_VALUES"]
        kept = {row["number"]: row["mainshock"] for row in run["OUTPUT"]}
        return kept, [*fits, *column(values, "pga_g")]

    kept, figures = results(catalog(events))
    other_kept, other_figures = results(catalog(events, rng.permutation(count), CRSES[seed]))
    assert len(kept) < count and other_kept == kept
    assert other_figures == pytest.approx(figures, rel=1e-5)


def exact_catalog(rng, parts):
    """Even quantiles of log10 N = 4.5 − M up to 8, for each first year, end and least Mw."""
    years, magnitudes = [], []
    for first, end, least in parts:
        low, high = 10 ** (0.05 - least), 1e-8
        count = round(10**4.5 * (low - high) * (end - first))
        shares = (np.arange(count) + 0.5) / count
        years += list(np.floor(first + shares * (end - first)))
        magnitudes += list(rng.permutation(-np.log10(low - shares * (low - high))).round(1))
    x, y = rng.uniform(-5e4, 5e4, (2, len(years)))
    return catalog({"year": years, "mw": magnitudes, "x": x, "y": y})


KIJKO = {
    "METHOD": "kijko_sellevoll",
    "COMPLETENESS": "1970:4",
    "END_YEAR": 2019,
    "MAGNITUDE_ERROR": 0,
    "HISTORICAL_ERROR": 0,
}


@pytest.mark.parametrize("least, start", [(5.5, 1500), (6.0, 1500), (6.0, None)])
def test_a_historical_part_gives_the_true_rate(least, start):
    events = exact_catalog(np.random.default_rng(0), [(1970, 2020, 4), (1500, 1970, least)])
    run = Run(
        "recurrence", INPUT=events, HISTORICAL_MAGNITUDE=least, HISTORICAL_START=start, **KIJKO
    )
    rate = 10 ** (run.results["A_VALUE"] - 6.5 * run.results["B_VALUE"])
    assert rate == pytest.approx(0.01, rel=0.1) and not run.warned("historical part")


def test_a_historical_part_that_is_incomplete_or_unused_is_named():
    events = exact_catalog(np.random.default_rng(0), [(1970, 2020, 4), (1500, 1970, 6.5)])
    assert Run("recurrence", INPUT=events, HISTORICAL_MAGNITUDE=5, **KIJKO).warned("incomplete")
    assert Run("recurrence", INPUT=events, HISTORICAL_MAGNITUDE=5).warned("No historical part")
    alone = Run("recurrence", INPUT=events, FIXED_B=0.7, **KIJKO)
    assert one(alone["OUTPUT"])["m_max"] > one(alone["OUTPUT"])["m_observed"]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_halves_of_a_polygon_share_its_events_and_rate(seed):
    rng = np.random.default_rng(seed)
    events, cut = exact_catalog(rng, [(1970, 2020, 4), (1500, 1970, 6)]), rng.uniform(-2e4, 2e4)
    polygons = [box(west, -6e4, east, 6e4) for west, east in ((-6e4, 6e4), (-6e4, cut), (cut, 6e4))]
    given = {"AREAS": converted(layer(polygons), CRSES[seed]), "HISTORICAL_MAGNITUDE": 6}
    whole, *halves = Run("recurrence", INPUT=events, FIXED_B=1, **given, **KIJKO)["OUTPUT"]
    assert column(halves, "events").sum() == whole["events"]
    assert column(halves, "rate_mc").sum() == pytest.approx(whole["rate_mc"], rel=0.02)
