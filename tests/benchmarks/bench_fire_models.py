"""The fire models beside HyRAM+ and beside what real ruptures did."""

import numpy as np
from measure import peer, timed

from quakeline.engine.fire.flames.flame import jet_flames
from quakeline.engine.fire.flames.radiation import flux_kwm2
from quakeline.engine.fire.flames.shelter import INDOORS_BY_DAY
from quakeline.engine.fire.flames.weather import Weather
from quakeline.engine.fire.flames.zones import CONTOURS, HOUSES_IGNITE, JETS, FireModel, footprints
from support import column, read_csv, shared, where


def spread(ratios):
    return (
        f"{ratios.min():.2f} to {ratios.max():.2f}, median {np.median(ratios):.2f}"
        if len(ratios)
        else "none"
    )


def bench_measured_jet_fires(folder):
    gauges = read_csv(shared("reference/fire/measured_jet_fire_flux.csv"))
    for test in read_csv(shared("reference/fire/measured_jet_fires.csv")):
        weather = Weather(wind_ms=float(test["wind_m_s"]))
        flames = jet_flames(column([test], "mdot_kg_s"), np.array([60e5]), weather, 0.0, 3.25)
        line = (
            f"test {test['test']}: length {flames.length_m[0] / float(test['flame_length_m']):.2f}"
        )
        if own := where(gauges, test=test["test"]):
            x, y, measured = (column(own, name) for name in ("x_m", "y_m", "flux_kW_m2"))
            ratios = (
                flux_kwm2(flames, weather, x[None], y[None], 1.0, (0 * y, -np.sign(y)))[0]
                / measured
            )
            line += f", flux mean {ratios.mean():.2f} ({spread(ratios)})"
        print(line)


def bench_hyram_table(folder):
    table = read_csv(shared("reference/fire/hyram_jet_fire.csv"))
    for jet in ("horizontal", "vertical"):
        for wind in ("4", "0"):
            rows = where(table, orientation=jet, wind_m_s=wind)
            model = FireModel(Weather(wind_ms=float(wind)), jet, discharge_coefficient=1.0)
            pressure_pa = column(rows, "p_gauge_MPa") * 1e6
            flow = model.flow_kgs(column(rows, "hole_mm"), np.nan, pressure_pa)
            shapes = footprints(model, flow, pressure_pa)
            print(f"{jet}, wind {wind}: flow {spread(flow / column(rows, 'mdot_kg_s'))}")
            for zone, name in enumerate(("q4", "q12p5", "q37p5")):
                theirs, ours = (
                    column(rows, f"{name}_xmax_m"),
                    (shapes.shift_m + shapes.along_m)[zone],
                )
                both = (ours > 0) & (theirs > 0)
                print(
                    f"  {name} downwind: {spread(ours[both] / theirs[both])}; ours absent in {(~both).sum()}/{len(rows)}"
                )


def rupture(inches, psig, jet, wind_ms=4.0):
    model, pressure_pa = (
        FireModel(Weather(wind_ms=wind_ms), jet, matches_area=True),
        np.array([psig * 6894.757]),
    )
    return footprints(
        model, model.flow_kgs(np.nan, np.array([inches * 25.4]), pressure_pa), pressure_pa
    )


def bench_real_ruptures(folder):
    for row in read_csv(shared("reference/fire/pipeline_ruptures.csv")):
        print(
            f"{row['event']}: {row['observation']} {row['observed_min_m']}-{row['observed_max_m']}"
        )
        for jet in JETS:
            shapes = rupture(float(row["diameter_in"]), float(row["pressure_psig"]), jet)
            radius = dict(zip(CONTOURS, np.sqrt(shapes.along_m * shapes.across_m)[:, 0]))
            print(
                f"  {jet}: flame {shapes.flame_m[0]:.0f} m; houses ignite within "
                f"{radius[HOUSES_IGNITE]:.0f} m; 1 % die outdoors within {radius['death_1']:.0f} m"
            )


def bench_san_bruno_by_model(folder):
    """With the census tract's 1,889 people and 706 homes a km², spread evenly."""
    for jet in JETS:
        for wind_ms in (4.0, 8.0):
            shapes = rupture(30, 386, jet, wind_ms)
            km2 = dict(zip(CONTOURS, np.pi * (shapes.along_m * shapes.across_m)[:, 0] / 1e6))
            outdoors, by_day = (
                1889 * sum(w[0] * km2[name] for name, w in shapes.death_weights(share).items())
                for share in (0, INDOORS_BY_DAY)
            )
            print(
                f"{jet}, {wind_ms:g} m/s: {outdoors:.1f} deaths outdoors, {by_day:.1f} with shelter, "
                f"{706 * km2[HOUSES_IGNITE]:.0f} homes"
            )


def bench_many_releases(folder):
    random, count = np.random.default_rng(1), 10_000
    hole_mm, pressure_pa = np.exp(
        random.uniform(np.log([5, 2e5]), np.log([500, 7e6]), (count, 2))
    ).T
    model = FireModel(Weather(wind_ms=4), "horizontal", discharge_coefficient=1.0)
    seconds, shapes = timed(
        lambda: footprints(model, model.flow_kgs(hole_mm, np.nan, pressure_pa), pressure_pa)
    )
    print(f"all zones of {count:,} releases: {seconds:.1f} s")
    sampled = np.column_stack([hole_mm, pressure_pa])[:12]
    theirs, flow_kgs, reach_m = np.array(peer("time_hyram.py", *sampled.ravel())).T
    print(
        f"HyRAM+: {theirs.mean():.2f} s a release; we are {theirs.mean() * count / seconds:,.0f} times faster"
    )
    ours_m = (shapes.shift_m + shapes.along_m)[0, :12]
    print(
        f"flow {spread(shapes.flow_kgs[:12] / flow_kgs)}; 4 kW/m² downwind {spread(ours_m / reach_m)}"
    )
