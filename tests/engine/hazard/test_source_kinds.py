"""Each kind of source against OpenQuake, closed forms, and plain slow versions."""

from dataclasses import replace

import invented_sources as made
import numpy as np
import pytest
from scipy.spatial import cKDTree
from scipy.stats import norm
from world_sources import CASES, build, case_errors, rates_of

from places import GEOD
from quakeline.engine.base.feedback import no_progress
from quakeline.engine.formats.nrml import read_source_models
from quakeline.engine.geo import earth
from quakeline.engine.hazard import exceedance, mesh_floating, point_gathering
from quakeline.engine.hazard.event_set import event_set
from quakeline.engine.hazard.meshes import Least, between_edges
from quakeline.engine.hazard.rupture_layout import Spacing
from quakeline.engine.hazard.surfaces import squared_to_tiles
from quakeline.engine.shaking.model import WeightedModels
from quakeline.engine.shaking.models import MODELS

LEVELS = {"PGA": np.array([0.02, 0.1, 0.3])}
SITES = made.lonlat((8, 0), (-12, 10), (12, 27), (60, -70))
BOORE, ABRAHAMSON = "BooreEtAl2014", "AbrahamsonEtAl2014"


@pytest.fixture
def sources(tmp_path):
    def read(*groups, sites=None):
        (tmp_path / "m.xml").write_text(made.model(*groups))
        return build(read_source_models([tmp_path / "m.xml"]), sites)

    return read


@pytest.fixture
def rates(sources):
    def of(*parts, model=BOORE, sites=SITES, **group):
        return rates_of(sources(made.group(*parts, **group), sites=sites), sites, model, LEVELS)

    return of


def sets_of(source, lonlat=SITES):
    xy_km = source.plane.to_km(lonlat)
    return list(source.rupture_sets(cKDTree(xy_km), Spacing(1.0), 1000)), xy_km


@pytest.mark.parametrize("name", CASES)
def test_curves_match_openquake(name):
    errors = np.abs(case_errors(name))
    assert len(errors) > 50 and np.median(errors) < 0.01 and errors.max() < 0.08


@pytest.mark.parametrize("model", [BOORE, ABRAHAMSON, "CampbellBozorgnia2014"])
def test_one_plane_gives_one_hazard_in_every_form(rates, model):
    mfd, ends = made.law(3.5, 1, 6, 7), [[(x, y, x) for y in (-20, 20)] for x in (0, 15)]
    floating = rates(made.fault("simple", made.simple(made.TRACE), mfd), model=model)
    for kind, geometry in (
        ("complex", made.edges(*ends)),
        ("complex", made.edges(*(edge[::-1] for edge in ends))),
        ("kite", made.kite(*zip(*ends))),
        ("kite", made.simple(made.TRACE)),
    ):
        assert rates(made.fault(kind, geometry, mfd), model=model) == pytest.approx(
            floating, rel=0.05, abs=2e-6
        )
    mfd = made.table((7.5, 0.01))  # it fills the fault
    whole = rates(made.fault("simple", made.simple(made.TRACE), mfd), model=model)
    halves = [
        made.plane((0, a, 0), (0, b, 0), (15, b, 15), (15, a, 15)) for a, b in ((-20, 3), (3, 20))
    ]
    for geometry in made.PLANE, made.simple(made.TRACE), made.edges(*ends), "".join(halves):
        found = rates(made.fault("characteristic", geometry, mfd), model=model)
        assert found == pytest.approx(whole, rel=0.003)


def test_distances_along_and_across_strike(sources):
    against = made.plane((0, 20, 0), (0, 5, 0), (0, 5, 10), (0, 20, 10))
    along = made.plane((0, -20, 0), (0, 5, 0), (0, 5, 10), (0, -20, 10))
    for kind, geometry in ("simple", made.simple(made.TRACE)), ("characteristic", along + against):
        (source,) = sources(made.group(made.fault(kind, geometry, made.table((7.5, 1)))))
        (ruptures,), xy_km = sets_of(source)
        assert ruptures.distance("rx_km", xy_km)[0] == pytest.approx([8, -12, 12, 60], abs=0.02)
        assert ruptures.distance("ry0_km", xy_km)[0] == pytest.approx([0, 0, 7, 50], abs=0.02)


def test_distances_to_a_long_deep_rupture_are_those_through_the_earth(sources):
    top, bottom = (
        [(x, y, z) for y in np.linspace(-500, 500, 21)] for x, z in ((0, 40), (100, 160))
    )
    sites = made.lonlat((150, 480), (-200, -650), (400, 0))
    grid = np.linspace(
        np.linspace(top[0], top[-1], 501), np.linspace(bottom[0], bottom[-1], 501), 41
    )
    points = grid.reshape(-1, 3)
    lon, lat, _ = GEOD.fwd(
        *np.tile(made.ORIGIN, (len(points), 1)).T,
        np.degrees(np.arctan2(*points.T[:2])),
        1e3 * np.hypot(*points.T[:2]),
    )
    ground_km, below_km = (
        earth.cartesian_m(own) / 1000 for own in (sites, np.column_stack([lon, lat]))
    )
    below_km *= 1 - points[:, 2:] / 6371
    expected = cKDTree(below_km).query(ground_km)[0]
    for kind in "complex", "characteristic":
        (source,) = sources(
            made.group(made.fault(kind, made.edges(top, bottom), made.table((9.9, 1))))
        )
        (ruptures,), xy_km = sets_of(source, sites)
        assert ruptures.distance("rrup_km", xy_km)[0] == pytest.approx(expected, rel=0.003)


def test_tiles_against_dense_points():
    random = np.random.default_rng(1)
    tiles, xy_km = random.normal(0, 10, (30, 3, 3)), random.normal(0, 20, (20, 2))
    tiles[:5, 2, :2], tiles[5:8, 1:] = 0.3 * tiles[:5, 1, :2], 0  # upright and skewed, and points
    steps = np.column_stack([np.ones(101**2), *np.indices((101, 101)).reshape(2, -1) / 100])
    for columns in 2, 3:
        sites = np.pad(xy_km, [(0, 0), (0, columns - 2)])
        expected = [cKDTree((steps @ tile)[:, :columns]).query(sites)[0] for tile in tiles]
        found = np.sqrt(squared_to_tiles(tiles, xy_km, columns == 2))
        np.testing.assert_allclose(found, expected, atol=0.2)


def test_the_least_within_windows():
    random = np.random.default_rng(2)
    values, starts = random.random((19, 33, 2)), random.integers(0, (19, 33), (300, 2))
    windows = np.hstack([starts, random.integers(starts + 1, (20, 34))])
    expected = [values[a:c, b:d].min(axis=(0, 1)) for a, b, c, d in windows]
    np.testing.assert_array_equal(Least(values).within(windows), expected)


def plain_places(areas, lengths, area, length):
    (rows, columns), found, ended = areas.shape, [], set()
    for top, first in np.ndindex(rows, columns):
        last = first + 1 + np.abs(lengths[top, first:].cumsum() - length).argmin()
        if first in ended or (first and lengths[top, first:].sum() < length):
            continue
        bottom = top + 1 + np.abs(areas[top:, first:last].sum(axis=1).cumsum() - area).argmin()
        if areas[top:, first:last].sum() < area:
            if top:
                ended.add(first)
            elif areas[:, first:].sum() < area:
                break
            else:
                last = first + 1 + np.abs(areas[:, first:].sum(axis=0).cumsum() - area).argmin()
        found.append([top, first, bottom, last])
    return found


@pytest.mark.parametrize("widths", [(30, 30), (12, 40), (40, 12)])
def test_places_on_a_tapering_fault(widths):
    bottom = np.array([(widths[0], -9, 9), (widths[1], 81, 11)])
    mesh = between_edges([np.array([(0, 0, 1), (3, 70, 1.0)]), bottom], 3.1)
    areas = np.linalg.norm(np.cross(mesh.tiles[..., 1, :], mesh.tiles[..., 2, :]), axis=2)
    for area in 5, 90, 333, 777, 1500:
        expected = plain_places(areas, mesh.lengths_km, area, (1.3 * area) ** 0.5)
        assert mesh_floating.by_area(mesh, area, (1.3 * area) ** 0.5).tolist() == expected


def test_a_kite_keeps_its_rate_and_avoids_its_hole(sources):
    (source,) = sources(
        made.group(made.fault("kite", made.KITE, made.table((6, 0.1), (7.6, 0.01))))
    )
    small = source.places(source.mesh, 6.0)
    assert not source.mesh.is_cell.all()
    assert all(source.mesh.is_cell[a:c, b:d].all() for a, b, c, d in small)
    assert sum(own.rate.sum() for own in sets_of(source)[0]) == pytest.approx(0.11)


def test_counts_groups_and_clusters_follow_their_formulas(rates):
    one, two = (
        rates(made.fault("characteristic", own, made.table((6.8, 1))))
        for own in (made.PLANE, made.RAMP)
    )

    def listed(*ruptures, name="n", more=""):
        return made.source("nonParametricSeismic", "".join(ruptures), name, more)

    def chance(*parts, more=""):
        return -np.expm1(-50 * rates(*parts, more=more))

    first, second = made.rupture(made.PLANE, "0.5 0.3 0.2"), made.rupture(made.RAMP, "0 1")
    of_first = 0.3 * one + 0.2 * (1 - (1 - one) ** 2)
    near = {"rel": 2e-3, "abs": 1e-7}
    assert chance(listed(first, second)) == pytest.approx(1 - (1 - of_first) * (1 - two), **near)
    either = listed(first, second, more='rup_weights="0.4 0.6"')
    of_either = 0.4 * of_first + 0.6 * two
    assert chance(either, more='rup_interdep="mutex"') == pytest.approx(of_either, **near)
    poisson = made.fault("characteristic", made.RAMP, made.table((6.8, 0.01)))
    exclusive = 'src_interdep="mutex" srcs_weights="0.25 0.75" grp_probability="0.8"'
    expected = 0.8 * (0.25 * of_first - 0.75 * np.expm1(-0.5 * two))
    assert chance(listed(first), poisson, more=exclusive) == pytest.approx(expected, **near)
    cluster = 'cluster="true" tom="PoissonTOM" occurrence_rate="0.002"'
    together = rates(listed(made.rupture(made.PLANE, "0 1")), poisson, more=cluster)
    assert together == pytest.approx(0.002 * (1 - (1 - one) * (1 - two)), **near)


def test_hypocenters_and_aspects_of_a_simple_fault(sources):
    def sets(more, sizing=made.SIZING):
        fault = made.fault("simple", made.simple(made.TRACE, 90), made.table((6, 1)) + more, sizing)
        return sets_of(sources(made.group(fault))[0])[0]

    peer = "<magScaleRel>PeerMSR</magScaleRel>"
    square = f"{peer}<ruptAspectRatio>1</ruptAspectRatio>"  # 10 by 10 km
    hypos = '<hypo alongStrike="0" downDip="1" weight="0.2"/>'
    hypos += '<hypo alongStrike="0.5" downDip="0.5" weight="0.8"/>'
    corner, middle = sets(f"<hypoList>{hypos}</hypoList>", square)
    assert (corner.rate.sum(), middle.rate.sum()) == pytest.approx((0.2, 0.8))
    np.testing.assert_allclose(
        corner.hypocenter_km - middle.hypocenter_km - (0, -5, 5), 0, atol=0.01
    )
    depths = sets(
        '<hypoDepth depth="2" probability="0.5"/><hypoDepth depth="9" probability="0.5"/>', square
    )
    assert [np.unique(own.hypocenter_km[:, 2].round(6)) for own in depths] == [2, 9]
    assert depths[0].rate.sum() == pytest.approx(
        0.5 * 2 / 5, abs=0.02
    )  # tops above 2 km, of 0 to 5
    assert sum(own.rate.sum() for own in depths) == pytest.approx(1)
    points = '<mag_point mag="5" aratio="1"/><mag_point mag="7" aratio="7"/>'
    assert sets("", f"{peer}<aspectRatioFunction>{points}</aspectRatioFunction>")[
        0
    ].width_km == pytest.approx(5)


def test_point_ruptures_on_a_fault_keep_all_of_its_rate(rates):
    sizing = made.SIZING.replace("WC1994", "PointMSR")
    found = rates(made.fault("simple", made.simple(made.TRACE), made.table((7.5, 1)), sizing))
    assert found[0, 0, 0] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("model, top", [(BOORE, 0), ("ParkerEtAl2020SSlab", 80)])
def test_gathered_points_are_the_sum_of_each(sources, model, top):
    random = np.random.default_rng(3)
    places, laws = (
        random.uniform(-90, 90, (120, 2)),
        random.uniform((1, 0.8, 5.1), (2, 1.2, 5.25), (120, 3)),
    )
    points = [
        made.scattered(
            "point", [place], made.law(a, b, *np.add((5, high), 1.5 * (n % 9 == 0))), f"p{n}", top
        )
        for n, (place, (a, b, high)) in enumerate(zip(places, laws))
    ]
    sites = made.lonlat(*random.uniform(-10, 10, (9, 2)))
    (together,) = sources(made.group(*points))
    apart = [
        one for start in (0, 40, 80) for one in sources(made.group(*points[start : start + 40]))
    ]
    expected = rates_of(apart, sites[:2], model, LEVELS)
    for some in sites[:2], sites:
        assert rates_of([together], some, model, LEVELS)[:2] == pytest.approx(
            expected, rel=0.02, abs=1e-7
        )


def test_rounding_many_kinds_of_points_changes_little(sources, monkeypatch):
    random = np.random.default_rng(4)
    points = [
        made.scattered(
            "point", [random.uniform(-90, 90, 2)], made.table((6.5, 0.001)), f"p{n}", top
        )
        for n, top in enumerate(random.uniform(60, 70, 150))
    ]
    exact = sources(made.group(*points), sites=SITES[:1])
    monkeypatch.setattr(point_gathering, "MOST_KINDS", 100)
    fewer = sources(made.group(*points), sites=SITES[:1])
    expected, found = (
        rates_of(own, SITES[:1], "ParkerEtAl2020SSlab", LEVELS) for own in (exact, fewer)
    )
    assert len(fewer) < len(exact) / 2 and found == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("model", ["KuehnEtAl2020SInter", "ParkerEtAl2020SSlab"])
def test_tables_by_depth_match_each_rupture(rates, monkeypatch, model):
    slab = made.edges([(-60, -90, 10), (-60, 90, 12)], [(40, -90, 80), (50, 90, 90)])
    fault = made.fault("complex", slab, made.table((6.5, 0.1), (7.5, 0.01)))
    monkeypatch.setattr(exceedance, "RUPTURES_PER_DEPTH", 0)
    fast = rates(fault, model=model)
    monkeypatch.setattr(exceedance, "_by_depth", lambda *_: [])
    assert fast == pytest.approx(rates(fault, model=model), rel=0.01, abs=1e-7)


def test_only_the_near_part_of_a_vast_area_is_built(sources):
    def square(half_km):
        corners = half_km * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        area_km2 = abs(GEOD.polygon_area_perimeter(*made.lonlat(*corners).T)[0]) / 1e6
        area = made.scattered("area", corners, made.table((6, 1e-6 * area_km2)))
        return sources(made.group(area), sites=SITES[:1])

    vast, small = square(1500), square(310)
    assert vast[0].cell_km < 1.5
    assert rates_of(vast, SITES[:1], BOORE, LEVELS) == pytest.approx(
        rates_of(small, SITES[:1], BOORE, LEVELS), rel=0.01
    )


@pytest.mark.parametrize("kind", made.EVERY_KIND)
def test_reach_and_sampling(sources, kind):
    assert sources(made.EVERY_KIND[kind], sites=made.lonlat((700, 0))) == []
    found, site = sources(made.EVERY_KIND[kind], sites=SITES[:1]), SITES[:1]
    model, xyz_m = MODELS[ABRAHAMSON], earth.cartesian_m(site)
    models = [WeightedModels((model,), (1.0,))] * len(found)
    events = event_set(
        found, models, (xyz_m, np.ones(1)), lambda _, at: 1 / at.rrup_km, 760, 300, no_progress
    )
    assert events.rate.sum() == pytest.approx(sum(own.rates.sum() for own in found))
    strata, sampled = events.strata(600, 0.5), 0
    weights = events.rate[strata] / events.chance[strata] / len(strata)
    for rows, source, ruptures, _ in events.place(strata, np.random.default_rng(5), 1000):
        motion = model.motion(
            "PGA", ruptures.context(source.plane.to_km(site), 760.0, model.distances)
        )
        sampled += weights[rows] @ norm.sf(np.log(0.1), motion.ln_median, motion.sigma)[:, 0]
        assert len(ruptures.panels_km(0)) and 0 < ruptures.reach_km < 150
    if kind == "listed":  # sampled at its mean count, which a curve is not
        assert events.rate.sum() == pytest.approx((0.02 + 2 * 0.01 + 0.02) / 50)
        found = [replace(found[0], counts=None)]
    classical = rates_of(found, site, ABRAHAMSON, LEVELS, sigmas=99)[0, 0, 1]
    assert sampled == pytest.approx(classical, rel=0.05)


def test_many_listed_ruptures_share_sets(sources):
    random = np.random.default_rng(6)
    (few,) = sources(made.EVERY_KIND["characteristic"])
    many = replace(
        few,
        magnitudes=random.uniform(6.5, 6.7, 600),
        rates=random.random(600),
        rakes_deg=random.uniform(20, 60, 600),
        given_hypocenters_km=np.full((600, 3), np.nan),
        sizes=np.ones(600, dtype=int),
        members=np.zeros(600, dtype=int),
    )
    xy_km, model = many.plane.to_km(SITES), MODELS[BOORE]
    at = many.placed(np.zeros(1, dtype=int)).context(xy_km, 760.0, model.distances)
    motions = (
        model.motion("PGA", replace(at, magnitude=m, rake_deg=r))
        for m, r in zip(many.magnitudes, many.rakes_deg)
    )
    ln_median, sigma = np.array([(own.ln_median[0], own.sigma[0]) for own in motions]).swapaxes(
        0, 1
    )
    assert len(many.alike) < 100
    found = rates_of([many], SITES, BOORE, LEVELS, sigmas=99)[:, 0, 1]
    assert found == pytest.approx(many.rates @ norm.sf(np.log(0.1), ln_median, sigma), rel=0.003)
