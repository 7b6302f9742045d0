import numpy as np
import pytest
from scipy.stats import norm

from support import Run, bay_area, column, layer, line, one, point, read_csv, refused, shared, where

CHAH_NIMEH = {
    "h": [54.0],
    "v": [53_550.0],
    "year": [1983],
    "people": [50],
    "loss": ["Low"],
    "pga": [0.279],
    "m": [6.7],
}
DAM_FIELDS = {
    "HEIGHT_FIELD": "h",
    "CAPACITY_FIELD": "v",
    "YEAR_FIELD": "year",
    "EVACUEES_FIELD": "people",
    "DAMAGE_FIELD": "loss",
    "PGA_FIELD": "pga",
    "MAGNITUDE_FIELD": "m",
}
US_UNITS = {"HEIGHT_UNIT": "ft", "CAPACITY_UNIT": "acre_ft"}


def test_chah_nimeh():
    run = Run("damrisk", INPUT=layer([point()], **CHAH_NIMEH), **DAM_FIELDS, **US_UNITS)
    dam = one(run["OUTPUT"])
    assert [
        dam[name]
        for name in ("trf", "trf_class", "icold_sum", "icold_cls", "site_class", "pdi_approx")
    ] == pytest.approx([106.5, 2, 14, 2, 3, 1], abs=0.005)
    assert dam["crest_pct"] == pytest.approx(0.0831, abs=1e-4) and run.warned("unconfirmed")
    metric = layer([point()], **{**CHAH_NIMEH, "h": [16.46], "v": [66.05]}, score=[4], index=[2.13])
    study = one(
        Run(
            "damrisk",
            INPUT=metric,
            CRF_FIELD="score",
            PDI_FIELD="index",
            FAULTS=layer([line((9900, -9000), (9900, 9000))]),
            **DAM_FIELDS,
        )["OUTPUT"]
    )
    assert [
        study[name] for name in ("trf", "pdi_approx", "site_class", "fault_km")
    ] == pytest.approx([95.85, 0, 4, 9.904], abs=0.001)


def test_ratings_unknowns_ranks_and_a_users_curve():
    dams = layer(
        [None] * 3,
        h=[6.096, 30.0, 5.0],
        v=[0.05, 200.0, None],
        year=[2001, 1900, None],
        hazard=["L", "significant", "U"],
        dam_type=["PG", "ERRE", "RE"],
        pga_g=[0.05, 0.1, 0.4],
    )
    curve = layer(
        [None] * 4,
        esi=[0.01, 100.0, 0.01, 100.0],
        pdi=[1.0, 3.0, 1.0, 1.0],
        type=["", "", "pg", "pg"],
    )
    found = Run(
        "damrisk",
        INPUT=dams,
        HEIGHT_FIELD="h",
        CAPACITY_FIELD="v",
        YEAR_FIELD="year",
        MAGNITUDE=6.5,
        PDI_CURVE=curve,
    )["OUTPUT"]
    pdi = np.array([1, 2 + np.log10(0.8) / 2, 2 + np.log10(3.2) / 2])
    assert column(found, "trf") == pytest.approx(
        2.5 * pdi * [0 + 2 + 1 + 2, 6 + 6 + 5 + 12, 6 + 0 + 6 + 24]
    )
    assert [(row["trf_rank"], row["site_class"], row["assumed"]) for row in found] == [
        (3, 1, ""),
        (2, 2, ""),
        (1, 3, "crf arf dhf"),
    ]
    assert [row["crest_m"] is None for row in found] == [True, False, False] and found[0][
        "icold_sum"
    ] is None


def hayward(folder):
    return {
        name: value
        for name, value in bay_area(folder).items()
        if name in ("EPICENTERS", "MAGNITUDE", "FAULTS", "VS30_RASTER")
    }


def test_the_national_inventories_as_they_are(tmp_path):
    dams = Run("damrisk", INPUT=shared("data/bay_area/dams_nid.csv"), **hayward(tmp_path))["OUTPUT"]
    assert len(dams) == 305 and not np.isnan(column(dams, "trf")).any()
    assert [dams[0][name] for name in ("crf", "hrf", "arf", "dhf")] == [
        0,
        2,
        6,
        12,
    ]  # 47 acre-ft, 30 ft, 1880, S
    bridges = Run(
        "bridgedamage", INPUT=shared("data/bay_area/bridges_nbi_2022.txt"), **hayward(tmp_path)
    )["OUTPUT"]
    assert (
        len(bridges) == 26
        and bridges[0]["frag_class"] == "HWB8"
        and all(row["traffic"] for row in bridges)
    )
    assert tuple(bridges[0]["geometry"].asPoint()) == pytest.approx((-122.265547, 37.837403))
    assert all(
        row["traffic"]
        for row in Run(
            "bridgedamage",
            INPUT=shared("data/bay_area/bridges_alameda_island.geojson"),
            **hayward(tmp_path),
        )["OUTPUT"]
    )


def test_a_damaged_inventory_keeps_every_row():
    run = Run(
        "bridgedamage",
        INPUT=shared("data/formats/bridges_nbi_west_virginia.csv"),
        EPICENTERS=layer(["POINT(-81.6 38.3)"], "EPSG:4326"),
        MAGNITUDE=6,
    )
    assert (
        len(run["OUTPUT"]) == 909
        and len(where(run["OUTPUT"], note="a route under a bridge")) == 909 - 643
    )
    assert run.warned("103 rows have fewer cells")


def test_hazus_classes_and_factors_by_hand():
    bridges = layer(
        [None] * 6,
        state_code=[6, 6, 54, 6, 54, 6],
        year_built=[1960, 1980, 1980, 1960, 1995, 1960],
        structure_kind=["1", "3", "3", "2", "6", None],
        structure_type=["02", "02", "02", "01", "02", None],
        spans=[3, 2, 2, 1, 4, 3],
        maxspanlength=[30.0, 15.0, 15.0, 20.0, 200.0, 20.0],
        skew=[99, 0, 0, 0, 0, 0],
        sa1_0_g=[0.4] * 6,
        sa0_3_g=[2.0] * 6,
    )
    found = Run("bridgedamage", INPUT=bridges)["OUTPUT"]
    assert [row["frag_class"] for row in found] == ["HWB6", "HWB14", "HWB24", "HWB3", "HWB2", None]
    worse = np.sqrt(np.sin(np.radians(45))) * (1 + 0.25 / 2)
    at_least = norm.cdf(np.log(0.4 / np.array([0.3, 0.5 * worse, 0.6 * worse, 0.9 * worse])) / 0.6)
    assert [
        found[0][name] for name in ("p_slight", "p_moderate", "p_extens", "p_complete")
    ] == pytest.approx(-np.diff(at_least, append=0))
    assert (found[0]["state"], found[3]["p_none"], found[5]["p_none"]) == (
        "slight",
        pytest.approx(0.5),
        None,
    )


def test_demand_models_match_the_reference():
    expected, correlations = (
        read_csv(shared(f"reference/bridges/psdm_{name}.csv"))
        for name in ("expected", "correlation")
    )
    for table, im in {(row["table"], row["im"]) for row in expected}:
        own = where(expected, table=table, im=im)
        run = Run(
            "fitfragility",
            INPUT=shared(f"reference/bridges/{table}"),
            IM_FIELD=im,
            DEMAND_FIELDS=[row["demand"] for row in own],
        )
        for name in ("ln_a", "b", "beta", "r2"):
            assert column(run["OUTPUT_DEMAND"], name) == pytest.approx(column(own, name), abs=1e-8)
        for row in where(correlations, table=table, im=im):
            found = one(run["OUTPUT_CORRELATION"], component=row["demand_1"], other=row["demand_2"])
            assert found["rho"] == pytest.approx(float(row["rho_residuals"]), abs=1e-6)


def runs(is_correlated, **more):
    """Residuals of exactly ±0.3, the same for the two components or exactly uncorrelated."""
    im, first, second = (
        np.repeat([0.1, 0.3, 0.9, 2.0], 4),
        np.tile([1, 1, -1, -1], 4),
        np.tile([1, -1, 1, -1], 4),
    )
    bearing = 110 * im * np.exp(0.3 * (first if is_correlated else second))
    return layer(
        [None] * 16, sa=im, column=4 * im * np.exp(0.3 * first), bearing_mm=bearing, **more
    )


@pytest.mark.parametrize("is_correlated", [False, True])
def test_the_system_has_the_closed_forms(is_correlated, tmp_path):
    run = Run(
        "fitfragility",
        INPUT=runs(is_correlated),
        IM_FIELD="sa",
        DEMAND_FIELDS="column;bearing_mm",
        CAPACITY_CORRELATION=float(is_correlated),
        OUTPUT_REPORT=tmp_path / "r.html",
    )
    beta = np.hypot(0.3 * np.sqrt(16 / 14), 0.35)
    for state, medians in (
        ("slight", [1 / 4, 25 / 110]),
        ("moderate", [2 / 4, 100 / 110]),
        ("complete", [5 / 4]),
    ):
        curve = where(run["OUTPUT_CURVES"], component="system", state=state)
        parts = norm.cdf(np.log(column(curve, "level")[:, None] / medians) / beta)
        assert column(curve, "poe") == pytest.approx(
            parts.max(axis=1) if is_correlated else 1 - (1 - parts).prod(axis=1), abs=0.006
        )
    complete = one(run["OUTPUT_FRAGILITY"], component="system", state="complete")
    assert (complete["median"], complete["beta"]) == pytest.approx((1.25, beta), rel=0.01)


def test_collapses_weaken_the_system_and_eras_match_bridges(tmp_path):
    random = np.random.default_rng(0)
    im, era = (
        np.exp(random.uniform(-2, 1, 3000)),
        np.tile(["before 1971", "1971-1995", "after 1995"], 1000),
    )
    collapsed = (era == "before 1971") & (im > 0.8 * np.exp(0.4 * random.standard_normal(3000)))
    table = layer(
        [None] * 3000,
        sa=im,
        era=era,
        collapsed=collapsed.astype(int),
        drift=0.01 * im * np.exp(0.2 * random.standard_normal(3000)),
    )
    capacities = layer(
        [None],
        component=["Drift"],
        slight=[0.003],
        moderate=[0.006],
        extensive=[0.02],
        complete=[1.0],
    )
    fit = Run(
        "fitfragility",
        INPUT=table,
        IM_FIELD="sa",
        DEMAND_FIELDS="drift",
        GROUP_FIELD="era",
        CAPACITIES=capacities,
        OUTPUT_REPORT=tmp_path / "r.html",
    )
    old = one(fit["OUTPUT_FRAGILITY"], group="before 1971", component="system", state="complete")
    assert (old["median"], old["beta"]) == pytest.approx((0.8, 0.4), rel=0.1)
    bridges = layer([None] * 4, year_built=[1970, 1971, 1996, None], sa1_0_g=[old["median"]] * 4)
    found = Run("bridgedamage", INPUT=bridges, FRAGILITY=fit.layer("OUTPUT_FRAGILITY"))["OUTPUT"]
    assert [row["frag_class"] for row in found] == ["before 1971", "1971-1995", "after 1995", None]
    assert found[0]["p_complete"] == pytest.approx(0.5) and found[1]["traffic"] == "restricted"
    with refused("There is no shaking"):
        Run("bridgedamage", INPUT=layer([point()], c=["HWB3"]), CLASS_FIELD="c")
