"""Redrawing a random town changes the gas and fire results only as it should."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pyproj
import pytest
from osgeo import gdal

from support import UTM, X0, Y0, Run, column, converted, layer, line, point, rows, where

SEEDS = (1, 2)
SCENARIO_ITERATIONS = 6000


@dataclass(frozen=True)
class Town:
    """A loop with two spurs. A feature is its vertices in meters, and its attributes."""

    seed: int
    cut: bool = False
    reordered: bool = False
    reversed_: bool = False
    turn_deg: float = 0.0  # clockwise
    crs: tuple = (UTM,)  # taken in turn by the layers
    crowding: float = 1.0

    def _layer(self, number, write, features):
        angle = np.radians(self.turn_deg)
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        features = features[:: -1 if self.reordered else 1]
        step = -1 if self.reversed_ else 1
        made = layer(
            [write(*(np.array(xy, ndmin=2) @ turn)[::step]) for xy, _ in features],
            **{name: [own[name] for _, own in features] for name in features[0][1]},
        )
        return converted(made, self.crs[number % len(self.crs)])

    def _points(self, number, features):
        return self._layer(number, lambda xy: point(*xy), features)

    def _corners(self):
        corners = [(-500, -400), (500, -400), (500, 400), (-500, 400), (1100, 600), (0, -1000)]
        return corners + np.random.default_rng(self.seed).uniform(-120, 120, (6, 2))

    def network(self):
        rng, at = np.random.default_rng([self.seed, 1]), self._corners()
        tee = 0.6 * at[0] + 0.4 * at[1]
        lines = [at[[0, 1]], at[[1, 2, 3]], at[[3, 0]], at[[2, 4]], np.array([tee, at[5]])]
        pipes = []
        for n, xy in enumerate(lines):
            own, share = {"n": n, "mm": rng.choice([150.0, 200.0, 300.0])}, rng.uniform(0.1, 0.9)
            middle = xy[0] + share * (xy[1] - xy[0])
            parts = [[xy[0], middle], [middle, *xy[1:]]] if self.cut else [xy]
            pipes += [(part, own) for part in parts]
        homes = [(rng.uniform(-900, 900, 2), {"n": n, "kgs": rng.uniform(0, 1)}) for n in range(9)]
        return {
            "PIPES": self._layer(0, line, pipes),
            "DIAMETER_FIELD": "mm",
            "SOURCES": self._points(1, [(at[0] - 5, {"bar": 17.0}), (at[4] + 5, {"bar": 16.9})]),
            "SOURCE_PRESSURE_FIELD": "bar",
            "DEMANDS": self._points(2, homes),
            "DEMAND_FIELDS": "kgs",
            "EQUATION": "colebrook",
        }

    def land(self):
        """Blocks on top of a district, and of each other."""
        rng = np.random.default_rng([self.seed, 2])
        square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])
        rings = [square * rng.uniform(40, 300, 2) + rng.uniform(-600, 600, 2) for _ in range(8)]
        parcels = [
            (xy, {"n": n, "use": "abc"[n % 3], "homes": self.crowding * rng.uniform(100, 2000)})
            for n, xy in enumerate([*rings, 2000 * square])
        ]
        return {
            "LANDUSE": self._layer(3, lambda *xy: f"POLYGON({line(*xy)[10:]})", parcels),
            "LANDUSE_FIELD": "use",
            "POPULATION_FIELD": "homes",
        }

    def wind(self):
        return {"WIND_FROM": (100 * self.seed + self.turn_deg) % 360}

    def study(self):
        wires = [([(-900, y), (900, -y)], {"n": 1}) for y in (100, 600)]
        fault = [([(3000, -9000), (4000, 9000)], {"rake": 0.0, "dip": 90.0, "lower_km": 12.0})]
        return {
            **self.network(),
            **self.land(),
            **self.wind(),
            "POWER_LINES": self._layer(4, line, wires),
            "POWER_LINE_DISTANCE": 150,
            "FAULTS": self._layer(5, line, fault),
            "VS30": 200,
            "DAMAGE_MODEL": "hazus",
            "VARIABILITY": False,
        }

    def zones(self):
        rng = np.random.default_rng([self.seed, 3])
        leaks = [(rng.uniform(-300, 300, 2), {"n": n, "mm": 60.0 * (n + 1)}) for n in range(5)]
        given = {"DIAMETER_FIELD": "mm", "PRESSURE": 30, **self.wind()}
        return Run("firezones", INPUT=self._points(0, leaks), **given)


CHANGES = {
    "cut": {"cut": True},
    "reordered": {"reordered": True},
    "reversed": {"reversed_": True},
    "turned": {"turn_deg": 127.0},
    "crs": {"crs": ("EPSG:3857", "EPSG:4326", "EPSG:32638")},
    "crowded": {"crowding": 2.0},
}


def towns(*without, seeds=SEEDS):
    cases = [
        pytest.param(Town(seed), replace(Town(seed), **change), id=f"{name}-{seed}")
        for seed in seeds
        for name, change in CHANGES.items()
        if name not in without
    ]
    return pytest.mark.parametrize("town, changed", cases)


def by_number(rows, name, combine=np.sum):
    numbers, values = column(rows, "n"), column(rows, name)
    return np.array([combine(values[numbers == n]) for n in np.unique(numbers)])


@towns("crowded")
def test_gas_flow(town, changed):
    a, b = (Run("gasflow", **one.network()) for one in (town, changed))
    for output, name in (("OUTPUT_DEMANDS", "p_bar"), ("OUTPUT", "p_min_bar")):
        drops = (17 - by_number(run[output], name, np.min) for run in (a, b))
        np.testing.assert_allclose(*drops, rtol=2e-3, atol=1e-6)
    if changed.reversed_:
        flows = column(a["OUTPUT"], "flow_kgs"), -column(b["OUTPUT"], "flow_end")
        np.testing.assert_allclose(*flows, rtol=1e-4, atol=1e-6)


@towns("cut")
def test_zones_and_their_exposure(town, changed):
    zones = [one.zones() for one in (town, changed)]
    centers = []
    for run in zones:
        outer = where(rows(converted(run.layer(), UTM)), zone="heat_4")
        outer.sort(key=lambda row: row["n"])
        middles = [row["geometry"].centroid().asPoint() for row in outer]
        centers.append(np.array([complex(at.x() - X0, at.y() - Y0) for at in middles]))
    turned = centers[0] * np.exp(-1j * np.radians(changed.turn_deg))
    np.testing.assert_allclose(centers[1], turned, atol=0.05)
    a, b = (
        Run("fireexposure", ZONES=run.layer(), **one.land())["OUTPUT"]
        for run, one in zip(zones, (town, changed))
    )
    a, b = (sorted(rows, key=lambda row: (row["zone"], row["class"] or "")) for rows in (a, b))
    np.testing.assert_allclose(column(b, "area_m2"), column(a, "area_m2"), rtol=1e-3, atol=5)
    people = changed.crowding * column(a, "people")
    np.testing.assert_allclose(column(b, "people"), people, rtol=1e-3, atol=0.05)


@cache
def scenario(town):
    unwanted = {"OUTPUT_ITERATIONS": None, "OUTPUT_ZONES": None}
    return Run("firerisk", **town.study(), MAGNITUDE=7, ITERATIONS=SCENARIO_ITERATIONS, **unwanted)


@cache
def annual(town, folder):
    source = {"DISTRIBUTION": "single", "MMAX": 7, "RATE": 0.01, "EARTHQUAKES": 4000}
    surface = {"OUTPUT_INDIVIDUAL_RISK": folder / f"risk{hash(town)}.tif", "CELL_SIZE": 25}
    return Run("annualfirerisk", **town.study(), **source, **surface, OUTPUT_CONTOURS=None)


def risk_moments(run):
    """The integral of individual risk in m² a year, and its center as x + iy."""
    file = gdal.Open(run.results["OUTPUT_INDIVIDUAL_RISK"])
    risk = np.frombuffer(file.ReadRaster(), "f4").reshape(file.RasterYSize, -1)
    west, width, _, north, _, height = file.GetGeoTransform()
    row, col = np.indices(risk.shape) + 0.5
    to_utm = pyproj.Transformer.from_crs(file.GetProjection(), UTM, always_xy=True)
    x, y = to_utm.transform(west + width * col, north + height * row)
    at = x - X0 + 1j * (y - Y0)
    cell_m2 = abs(at[0, 1] - at[0, 0]) * abs(at[1, 0] - at[0, 0])
    return risk.sum() * cell_m2, np.average(at, weights=risk)


def summaries_agree(a, b, crowding, precision):
    """Every total, within four standard errors. More people change no random number."""
    totals = [where(run["OUTPUT_SUMMARY"], class_="") for run in (a, b)]
    factor = np.array(
        [crowding if row["metric"] in ("people", "deaths") else 1 for row in totals[0]]
    )
    before, after = (column(rows, "mean") for rows in totals)
    error = np.hypot(factor * column(totals[0], "se"), column(totals[1], "se"))
    assert (np.abs(after - factor * before) <= (4 if crowding == 1 else 1e-3) * error).all()
    assert a.total("ignitions")["se"] < precision * a.total("ignitions")["mean"]


@towns(seeds=SEEDS[1:])
def test_fire_risk_and_its_ranking(town, changed):
    a, b = scenario(town), scenario(changed)
    summaries_agree(a, b, changed.crowding, 0.03)
    for output, name in (("OUTPUT_PIPES", "fires"), ("OUTPUT_LANDUSE", "p_reach")):
        before, after = (by_number(run[output], name) for run in (a, b))
        # Counts vary no more than a Poisson process.
        assert (np.abs(after - before) <= 4 * np.sqrt((after + before) / SCENARIO_ITERATIONS)).all()
    measure = "people" if changed.crowding > 1 else "consumers"
    before, after = (
        Run("retrofitpriority", INPUT=run.layer("OUTPUT_PIPES"), MEASURE=measure)["OUTPUT"]
        for run in (a, b)
    )
    if changed.crowding > 1:
        assert column(after, "n").tolist() == column(before, "n").tolist()
        np.testing.assert_allclose(column(after, "benefit"), 2 * column(before, "benefit"), 1e-4)
    else:
        before, after = (by_number(rows, "benefit") for rows in (before, after))
        # An iteration restores at most the nine consumers.
        error = np.sqrt(9 * (after + before) / SCENARIO_ITERATIONS)
        assert before.any() and (np.abs(after - before) <= 4 * error).all()


@towns(seeds=SEEDS[:1])
def test_annual_risk(town, changed, tmp_path_factory):
    a, b = (annual(one, tmp_path_factory.getbasetemp()) for one in (town, changed))
    summaries_agree(a, b, changed.crowding, 0.04)
    (before, center), (after, moved) = map(risk_moments, (a, b))
    assert after == pytest.approx(before, rel=1e-6 if changed.crowding > 1 else 0.1)
    assert abs(moved - center * np.exp(-1j * np.radians(changed.turn_deg))) < 50
