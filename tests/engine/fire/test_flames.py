import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from places import read_csv, shared
from quakeline.engine.fire import ignition
from quakeline.engine.fire.flames import blast, harm
from quakeline.engine.fire.flames.flame import jet_flames
from quakeline.engine.fire.flames.radiation import flux_kwm2
from quakeline.engine.fire.flames.weather import Weather
from quakeline.engine.fire.flames.zones import CONTOURS, DEATH_WEIGHTS, JETS, FireModel, footprints

B = np.array([56.06]), np.array([4e6])  # a worked example: 100 mm at 4 MPa

# Lowesmith and Hankinson (2012), as compiled by NIST: flow, wind, and gauges as x, y, kW/m².
MEASURED = [
    (
        2.9,
        6.3,
        [
            (14.45, 20, 2.4),
            (9.45, 15, 4.5),
            (14.45, 15, 4.3),
            (9.45, -15, 5.65),
            (14.45, -15, 5.0),
            (9.45, -20, 3.0),
            (14.45, -20, 2.82),
            (9.45, -25, 2.1),
            (9.45, -30, 1.38),
        ],
    ),
    (
        9.6,
        6.2,
        [
            (15.45, 30, 4.1),
            (15.45, 20, 8.2),
            (20.45, 20, 8.2),
            (15.45, -15, 16.3),
            (15.45, -20, 13.5),
            (20.45, -20, 10.6),
            (15.45, -30, 6.4),
            (20.45, -30, 6.1),
            (15.45, -40, 3.7),
        ],
    ),
]


def measured_ratios(flow, wind, gauges):
    weather = Weather(wind_ms=wind)
    x, y, measured = np.array(gauges).T
    flames = jet_flames(np.array([flow]), np.array([60e5]), weather, 0.0, 3.25)
    return flux_kwm2(flames, weather, x[None], y[None], 1.0, (0 * y, -np.sign(y)))[0] / measured


@pytest.mark.parametrize("test", MEASURED)
def test_mean_flux_is_within_a_quarter_of_measured_jet_fires(test):
    assert measured_ratios(*test).mean() == pytest.approx(1, abs=0.25)


def test_flame_matches_the_worked_example():
    flame = jet_flames(*B, Weather(), 90.0, 0.0)
    found = flame.length_m, 90 - np.degrees(flame.axis_rad), flame.base_z_m, flame.frustum_m
    found += flame.base_width_m, flame.tip_width_m, flame.emissive_kwm2
    assert np.ravel(found) == pytest.approx(
        [46.520, 8.181, 8.562, 38.029, 3.6431, 13.231, 297.0], rel=1e-3
    )


def test_zones_match_the_worked_example():
    shapes = footprints(FireModel(jet="vertical"), *B)
    reach = np.hstack(
        [shapes.shift_m + shapes.along_m, shapes.along_m - shapes.shift_m, shapes.across_m]
    )
    assert reach[0] == pytest.approx([73.6, 65.2, 69.7], rel=0.01)
    assert reach[1] == pytest.approx([33.5, 24.1, 29.3], rel=0.02)
    assert not reach[2].any()


def test_flux_beside_a_long_cylinder_has_the_closed_form():
    # A small receiver facing an endless cylinder sees it with a view factor of radius / distance.
    class Clear(Weather):
        def transmissivity(self, path_m):
            return 1.0

    flame = jet_flames(*B, Weather(), 0.0, 0.0)
    one = np.ones(1)
    cylinder = type(flame)(one, -25 * one, 0 * one, 0 * one, 50 * one, 2 * one, 2 * one, 100 * one)
    assert flux_kwm2(cylinder, Clear(), np.zeros((1, 1)), np.full((1, 1), 6.0), 0) == pytest.approx(
        100 / 6, rel=0.01
    )


def flux_grid(model, flow, pressure, shapes):
    flames = jet_flames(flow, pressure, model.weather, *JETS[model.jet])
    x = shapes.shift_m[0] + shapes.along_m[0] * np.linspace(-1.1, 1.1, 221)
    y = shapes.across_m[0] * np.linspace(0, 1.1, 111)
    flux = [flux_kwm2(flames, model.weather, x[None], np.full((1, 221), row), 1.5)[0] for row in y]
    return x, y, np.array(flux)


@pytest.mark.parametrize("jet", JETS)
@pytest.mark.parametrize("flow", [0.5, 20.0, 900.0])
def test_ellipses_have_the_extent_and_about_the_area_of_the_true_contours(jet, flow):
    model, release = FireModel(jet=jet), (np.array([flow]), np.array([2e6]))
    shapes = footprints(model, *release)
    x, y, flux = flux_grid(model, *release, shapes)
    for row, threshold in enumerate((4, 12.5)):
        inside = flux >= threshold
        assert shapes.along_m[row] == pytest.approx(np.ptp(x[inside[0]]) / 2, rel=0.04)
        assert shapes.across_m[row] == pytest.approx(y[inside.any(axis=1)].max(), rel=0.04)
        area = (2 * inside.sum() - inside[0].sum()) * (x[1] - x[0]) * y[1]
        assert np.pi * shapes.along_m[row] * shapes.across_m[row] == pytest.approx(area, rel=0.15)


def test_death_weights_integrate_the_probit():
    # Around a point source the area above a flux q is proportional to 1 / q.
    thresholds = FireModel().thresholds_kwm2
    ours = sum(weight / thresholds[name] for name, weight in DEATH_WEIGHTS.items())
    area = np.linspace(1e-6, 0.5, 200_000)
    lethality = ndtr(-36.38 + 2.56 * np.log(20 * (1000 / area) ** (4 / 3)) - 5)
    assert ours == pytest.approx(lethality.mean() * 0.5, rel=0.015)


@given(st.floats(-4, 4), st.floats(3, 7), st.floats(0, 30), st.sampled_from(list(JETS)))
def test_zones_are_finite_and_nested(log_flow, log_pressure, wind, jet):
    model = FireModel(Weather(wind_ms=wind), jet)
    shapes = footprints(model, np.array([10**log_flow, 0]), np.full(2, 10**log_pressure))
    rising = [
        CONTOURS.index(name)
        for name in sorted(model.thresholds_kwm2, key=model.thresholds_kwm2.get)
    ]
    for axis in (shapes.along_m, shapes.across_m):
        assert np.isfinite(axis).all() and (np.diff(axis[rising, 0]) <= 1e-9).all()
        assert not axis[:, 1].any()


def test_transmissivity_and_probits_match_hyram():
    assert Weather().transmissivity(np.array([10, 50, 100, 300])) == pytest.approx(
        [0.876, 0.776, 0.726, 0.639], abs=1e-3
    )
    assert harm.lethal_flux_kwm2([0.01, 0.1, 0.99], 20, "tsao_perry") == pytest.approx(
        [9.84, 13.4, 38.5], rel=4e-3
    )
    assert harm.lethal_flux_kwm2([0.01, 0.1, 0.99], 20, "eisenberg") == pytest.approx(
        [18.2, 24.7, 71.2], rel=4e-3
    )


def test_blast_matches_hyram():
    flow = np.array([3.6793])
    assert blast.blast_radius_m(flow, 0.35, 13_790) == pytest.approx(5.9821, rel=0.03)
    assert blast.blast_radius_m(flow, 0.7, 13_790) == pytest.approx(18.926, rel=0.03)
    assert blast.blast_radius_m(flow, blast.flame_mach("medium", "open"), 13_790) == 0


def test_blast_matches_all_hyram_cases():
    for row in read_csv(shared("reference/fire/hyram_overpressure.csv")):
        flow, mass = np.array([float(row["mdot_kg_s"])]), float(row["flammable_mass_kg"])
        assert blast.flammable_mass_kg(flow) == pytest.approx(mass, rel=0.12)
        at_their_mass = blast.blast_radius_m(flow, 0.35, 13_790) * np.cbrt(
            mass / blast.flammable_mass_kg(flow)
        )
        assert at_their_mass == pytest.approx(float(row["bst_m0p35_radius_m"]), rel=0.03)


def test_failed_share_of_circuits():
    # At 0.58 g: slight 0.9998, moderate 0.9976, extensive 0.5 and complete 0.00215 or worse.
    by_hand = 0.04 * 0.9998 + 0.08 * 0.9976 + 0.38 * 0.5 + 0.3 * 0.00215
    assert ignition.failed_circuit_share(np.array([0, 0.58, 5])) == pytest.approx(
        [0, by_hand, 0.8], abs=1e-4
    )


def test_ignition_by_release_rate():
    flow = np.array([0.5, 10, 100])
    assert ignition.release_probability(flow).tolist() == [0.01, 0.07, 0.3]
    assert ignition.release_probability(flow, "ukooa_urban")[1] == pytest.approx(0.0011**0.5)
