import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import cKDTree

from quakeline.engine.geo.earth import LocalPlane
from quakeline.engine.shaking import residuals, scaling, traces
from quakeline.engine.shaking.faults import panels_below
from quakeline.engine.shaking.rupture import Rupture

PLANE = LocalPlane(np.array([51.0, 35.0]))


@given(st.floats(15, 90), st.floats(0, 5), st.floats(-8, 8), st.integers(0, 99))
def test_distances_agree_with_a_fine_mesh(dip, top, bend, seed):
    trace = np.array([[0.0, -10], [bend, 0], [0, 10]])
    panels = panels_below(trace, np.array([1.0, 0]), dip, top, top + 5)
    u, v = (grid.ravel()[:, None] for grid in np.meshgrid(*[np.linspace(0, 1, 120)] * 2))
    mesh = np.vstack([p[0] + u * (p[1] - p[0]) + v * (p[3] - p[0]) for p in panels])
    sites = np.random.default_rng(seed).uniform(-30, 30, (40, 2))
    found = Rupture(6.5, 90, PLANE, 5, panels).context(sites, 760)
    assert found.rjb_km == pytest.approx(cKDTree(mesh[:, :2]).query(sites)[0], abs=0.13)
    assert found.rrup_km == pytest.approx(
        cKDTree(mesh).query(np.c_[sites, np.zeros(40)])[0], abs=0.13
    )


def test_rx_is_the_signed_distance_from_the_top_edge_also_beyond_its_ends():
    panels = panels_below(np.array([[0.0, -10], [0, 3], [0, 10]]), np.array([1.0, 0]), 45, 2, 10)
    sites = np.array([[7.0, 0], [-5, 4], [12, 40], [2, -30], [2, 0]])
    found = Rupture(6.5, 90, PLANE, 5, panels).context(sites, 760)
    assert found.rx_km == pytest.approx(sites[:, 0] - 2, abs=1e-4)


def test_scaling_matches_the_dam_study():
    assert scaling.magnitude_from_area(np.array([419.2207, 74.25741]), np.nan) == pytest.approx(
        [6.639994, 5.903325], abs=1e-6
    )


def test_a_trace_is_followed_across_reversed_pieces_and_past_a_branch():
    pieces = [
        [(0, 0), (10, 0)],
        [(20, 1), (10.2, 0)],
        [(10, 0), (15, 8)],
        [(-10, 0), (0, 0)],
        [(25, 1), (40, 1)],
    ]
    path = traces.follow([np.array(p, float) for p in pieces], [""] * 5, 0, 1.0, 100)
    assert path[[0, -1]].tolist() == [[-10, 0], [20, 1]]


@pytest.mark.parametrize("range_km", [8.5, 25.7])
def test_field_has_the_jayaram_baker_covariance(range_km):
    random = np.random.default_rng(3)
    along = np.linspace(0, 40, 400)
    xyz = np.vstack(
        [np.c_[random.uniform(0, 40, (600, 2)), np.zeros(600)], np.c_[along, along / 2, 0 * along]]
    )
    xyz[1] = xyz[0]
    root = residuals.CorrelatedField(xyz, range_km).correlate(np.eye(len(xyz), dtype=np.float32))
    error = root @ root.T - np.exp(-3 * np.linalg.norm(xyz[:, None] - xyz, axis=2) / range_km)
    assert np.abs(np.diag(error)).max() < 0.03
    assert np.sqrt(np.mean(error**2)) < 0.01


def test_pga_and_pgv_residuals_are_unit_normals_that_correlate():
    sampler = residuals.ResidualSampler(np.array([[0.0, 0, 0], [3, 0, 0]]))
    pga, pgv = sampler.draw(np.random.default_rng(0), 40_000)
    assert np.std([pga.between, pgv.between, *pga.within, *pgv.within], axis=1) == pytest.approx(
        1, abs=0.02
    )
    assert np.corrcoef(pga.between, pgv.between)[0, 1] == pytest.approx(0.73, abs=0.01)
    assert np.corrcoef(*pga.within)[0, 1] == pytest.approx(np.exp(-9 / 8.5), abs=0.02)
    assert np.corrcoef(pgv.between, pgv.within[0])[0, 1] == pytest.approx(0, abs=0.02)
