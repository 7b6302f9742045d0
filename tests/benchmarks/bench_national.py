"""An invented national source model on one city."""

import invented_sources as made
import numpy as np
from measure import process

POINTS_ACROSS, POINT_SPACING_KM, FAULTS = 317, 5.0, 1000


def national_model(path):
    """Over 100,000 points with 4 mechanisms each, 1,000 faults and an interface 1,000 km long."""
    random, half_km = np.random.default_rng(0), POINTS_ACROSS * POINT_SPACING_KM / 2
    places = np.indices((POINTS_ACROSS,) * 2).reshape(2, -1).T * POINT_SPACING_KM - half_km
    laws = random.uniform((0, 0.8, 6.5), (1.5, 1.2, 7.5), (len(places), 3))
    points = [
        made.scattered(
            "point", [place], made.law(a, b, 5, round(high, 1)), f"p{n}", 70 * (n % 10 == 0)
        )
        for n, (place, (a, b, high)) in enumerate(zip(places, laws))
    ]
    faults = []
    for n, start in enumerate(random.uniform(-half_km, half_km, (FAULTS, 2))):
        bearing = random.uniform(0, 2 * np.pi) + random.normal(0, 0.2, 5)
        trace = start + np.cumsum(12 * np.column_stack([np.sin(bearing), np.cos(bearing)]), axis=0)
        down = 10 * np.array([np.cos(bearing[2]), -np.sin(bearing[2])])
        lines = [(*xy, 0) for xy in trace], [(*xy, 15) for xy in trace + down]
        kind, geometry = (
            ("simple", made.simple(trace)) if n % 5 else ("complex", made.edges(*lines))
        )
        faults.append(made.fault(kind, geometry, made.law(2.5, 0.9, 5.5, 7.3), name=f"f{n}"))
    along = np.linspace(-500, 500, 21)
    edges = ([(x + y * y / 4000, y, z) for y in along] for x, z in ((-150, 5), (-50, 20), (30, 50)))
    sizing = made.SIZING.replace("WC1994", "StrasserInterface")
    interface = made.fault("complex", made.edges(*edges), made.law(4.5, 0.9, 7, 9.3), sizing)
    text = made.model(
        made.group(*(own for n, own in enumerate(points) if n % 10), *faults),
        made.group(*points[::10], region="Subduction IntraSlab"),
        made.group(interface, region="Subduction Interface"),
    )
    path.write_text(text)
    return path


def bench_national_model(folder):
    model = national_model(folder / "model.xml")
    print(
        f"{POINTS_ACROSS**2:,} points and {FAULTS:,} faults in {model.stat().st_size / 1e6:.0f} MB"
    )
    for across in 1, 20:
        lonlat = made.lonlat(*np.indices((across, across)).reshape(2, -1).T * 1.5 - 25)
        sites = folder / f"sites{across}.csv"
        sites.write_text("lon,lat\n" + "".join(f"{lon},{lat}\n" for lon, lat in lonlat))
        seconds, peak_mb = process(
            "probabilistichazard", SITES=sites, SOURCE_MODEL=model, OUTPUT_VALUES=folder / "v.csv"
        )
        print(f"{across**2} site(s): {seconds:.0f} s, {peak_mb:.0f} MB")
