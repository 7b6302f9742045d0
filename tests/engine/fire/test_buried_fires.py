"""Crater fires, shelter, ignition from the record, distribution mains and winds."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.stats import norm

from quakeline.engine.fire import ignition
from quakeline.engine.fire.flames import shelter
from quakeline.engine.fire.flames.flame import jet_flames
from quakeline.engine.fire.flames.radiation import flux_kwm2
from quakeline.engine.fire.flames.weather import Weather
from quakeline.engine.fire.flames.zones import CONTOURS, JETS, FireModel, footprints
from quakeline.engine.fire.wind import Winds
from quakeline.engine.gas.release import Mains

PSI = 6894.757


def crater(inches, psig):
    model, pressure = FireModel(jet="crater", matches_area=True), np.array([psig * PSI])
    return footprints(model, model.flow_kgs(np.nan, np.array([25.4 * inches]), pressure), pressure)


def radius_m(shapes, contour):
    return np.sqrt(shapes.along_m * shapes.across_m)[CONTOURS.index(contour), 0]


# The burns that the NTSB and the Belgian inspectorate reported, in m.
@pytest.mark.parametrize(
    "inches, psig, contour, low, high",
    [
        (20, 929, "heat_14.7", 125, 168),  # Sissonville
        (30, 925, "heat_14.7", 197, 197),  # Danville
        (39.4, 1160, "heat_14.7", 150, 200),  # Ghislenghien
        (30, 675, "death_1", 183, 274),  # Carlsbad
    ],
)
def test_a_crater_fire_reaches_as_far_as_real_ones(inches, psig, contour, low, high):
    assert 0.8 * low < radius_m(crater(inches, psig), contour) < 1.2 * high


def test_a_crater_fire_radiates_what_the_jet_does():
    release, far = (np.array([900.0]), np.array([26e5])), np.array([[2e4]])
    jet, buried = (
        jet_flames(*release, Weather(wind_ms=0), *JETS[j]) for j in ("vertical", "crater")
    )

    def power(flame):
        base, tip = flame.base_width_m / 2, flame.tip_width_m / 2
        side = (base + tip) * np.hypot(flame.frustum_m, tip - base)
        return flame.emissive_kwm2 * np.pi * (side + base**2 + tip**2)

    assert buried.base_z_m == 0 < jet.base_z_m and power(buried) == pytest.approx(power(jet))
    seen = [flux_kwm2(flame, Weather(), far, 0 * far, 1.5) for flame in (jet, buried)]
    assert seen[1] == pytest.approx(seen[0], rel=0.05)


@pytest.mark.parametrize(
    "jet, flow, wind", [("horizontal", 20, 4), ("horizontal", 900, 2), ("crater", 900, 9)]
)
def test_an_ellipse_has_the_area_of_its_contour(jet, flow, wind):
    model = FireModel(Weather(wind_ms=wind), jet, matches_area=True)
    release = np.array([float(flow)]), np.array([25e5])
    shapes, flame = footprints(model, *release), jet_flames(*release, model.weather, *JETS[jet])
    for name in ("heat_4", "heat_12.5", "heat_37.5"):
        row = CONTOURS.index(name)
        a, b, shift = (m[row, 0] for m in (shapes.along_m, shapes.across_m, shapes.shift_m))
        steps = (np.arange(120) + 0.5) / 120
        x, y = np.meshgrid(shift + 1.3 * a * (2 * steps - 1), 1.4 * b * steps)
        flux = flux_kwm2(flame, model.weather, x.reshape(1, -1), y.reshape(1, -1), 1.5)
        # All within the outer edge counts: right at the flame's surface its tiles leave gaps.
        inside = np.maximum.accumulate(flux.reshape(x.shape)[::-1] >= model.thresholds_kwm2[name])
        counted = inside.mean() * 2.6 * a * 2.8 * b
        assert np.pi * a * b == pytest.approx(counted, rel=0.025)


def test_people_who_flee_from_a_point_source():
    strength, flux = 3e5, np.array([4, 9.8, 12.5, 14.7, 19.4, 28, 37.5])
    radius = np.sqrt(strength / flux)
    weights = shelter.indoor_weights(flux, radius[:, None], np.array([np.inf]))[:, 0]
    start = (np.arange(4000) + 0.5) / 4000 * np.sqrt(strength / 14.7)
    dose = 3 * strength ** (4 / 3) / 12.5 * (start ** (-5 / 3) - (start + 75) ** (-5 / 3))
    dying = norm.cdf(np.log(dose / 1800) * 2.3263 / np.log(1.8))
    assert weights @ radius**2 == pytest.approx((2 * start * dying).mean() * start[-1], rel=0.02)
    assert not weights[:3].any() and (weights >= 0).all()


def test_ignition_from_the_record():
    is_break, is_main = np.array([[1, 1, 0, 1], [0, 0, 0, 1]], dtype=bool)
    size = np.array([762, 1400, 762, 100]), np.array([26.6e5, 80e5, 26.6e5, 4e5])
    found = ignition.recorded_probability(is_break, *size, is_main)
    assert found == pytest.approx([0.267, 0.81, 0.037, 0.01], abs=5e-4)


@pytest.mark.parametrize("mm, bar", [(100, 0.075), (100, 4), (500, 7)])
def test_a_main_delivers_what_friction_lets_through(mm, bar):
    diameter, rt, inlet = mm / 1000, 518.26 * 285.15, 101_325 + bar * 1e5
    friction = 0.25 / np.log10(3.7 * diameter / 45e-6) ** 2

    def length_m(flux):
        def slope(pressure, _):
            return -2 * diameter / friction * (pressure / (flux**2 * rt) - 1 / pressure)

        outlet = max(101_325, flux * np.sqrt(rt))
        return solve_ivp(slope, (inlet, outlet), [0.0], rtol=1e-8).y[0, -1]

    flux = brentq(lambda flux: length_m(flux) - 1000, 0.1, inlet / np.sqrt(rt) * 0.99)
    found = Mains(7e5, 1000).delivery_kgs(np.array([mm, mm]), np.array([bar * 1e5, 8e5]), 285.15)
    assert found == pytest.approx([2 * flux * np.pi / 4 * diameter**2, np.inf], rel=1e-3)


def test_winds_are_drawn_as_their_rose_says():
    winds = Winds(np.array([0, 3, 8.0]), np.array([np.nan, 270, 0]), np.array([0.2, 0.5, 0.3]), 30)
    wind = winds.draw(np.random.default_rng(1), 40_000)
    sector = np.round(wind.to_deg / 30).astype(int) % 12
    drawn = np.bincount(wind.speed_class * 12 + sector, minlength=36).reshape(3, 12) / 40_000
    expected = np.zeros((3, 12))
    expected[0], expected[1, 3], expected[2, 6] = 0.2 / 12, 0.5, 0.3
    assert winds.rose(12) == pytest.approx(expected) and drawn == pytest.approx(expected, abs=0.008)
    assert winds.prevailing() == pytest.approx((3.9, 90))
