"""Fires in San Francisco's buildings, beside Loma Prieta, and their cost."""

from bench_spread import footprints
from measure import process
from osgeo import ogr
from shapely.affinity import translate
from shapely.wkb import loads

from support import bay_area, one, read_csv, shared


def simulate(folder, buildings, **more):
    summary = folder / "summary.csv"
    given = {
        **bay_area(
            folder, LANDUSE=None, LANDUSE_FIELD=None, POPULATION_FIELD=None, POPULATION=None
        ),
        "POPULATION_RASTER": shared("data/city/population_san_francisco_100m_derived.tif"),
        "ASSUMPTIONS": "best_estimate",
        "BUILDINGS": buildings,
        "FLOORS": 3,
        "WIND_RECORD": shared("data/city/CA-San_Francisco_Intl_Ap.tmy3"),
        "OUTPUT_SUMMARY": summary,
        **more,
    }
    seconds, mb = process(
        "firerisk", **{name: value for name, value in given.items() if value is not None}
    )
    rows = read_csv(summary)
    print(f"{seconds:.0f} s, {mb:.0f} MB")
    for metric, cause in (
        ("building_ignitions", ""),
        ("buildings_burned", ""),
        ("buildings_burned", "pipes"),
        ("residents_burned", ""),
    ):
        row = one(rows, metric=metric, class_=cause)
        print(
            f"  {metric} {cause}: {float(row['mean']):.3g} ({float(row['p05']):.3g} to {float(row['p95']):.3g})"
        )
    return seconds


def bench_city_fire_hayward(folder):
    simulate(folder, footprints(), OUTPUT_BUILDINGS=folder / "buildings.gpkg")


def bench_city_fire_loma_prieta(folder):
    rasters = {
        f"{m}_RASTER": shared(f"data/hindcast/loma_prieta_1989_{m.lower()}.tif")
        for m in ("PGA", "PGV")
    }
    quake = {"EPICENTERS": None, "FAULTS": None, "RASTER_KIND": "recorded", "ITERATIONS": 2000}
    simulate(folder, footprints(), **rasters, **quake)


def bench_city_fire_ten_times(folder):
    """A fifth of the city, and ten copies of that side by side."""
    source, seconds = ogr.Open(f"/vsizip/{footprints()}"), []
    kept = [f.GetGeometryRef().Clone() for f in source.GetLayer() if f.GetFID() < 17_000]
    for copies in (1, 10):
        path = folder / f"copies{copies}.gpkg"
        target = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
        layer = target.CreateLayer("buildings", source.GetLayer().GetSpatialRef())
        layer.StartTransaction()
        for copy in range(copies):
            for shape in kept:
                moved = translate(
                    loads(bytes(shape.ExportToWkb())), 12_000 * (copy % 3), -12_000 * (copy // 3)
                )
                feature = ogr.Feature(layer.GetLayerDefn())
                feature.SetGeometry(ogr.CreateGeometryFromWkb(moved.wkb))
                layer.CreateFeature(feature)
        layer.CommitTransaction()
        del layer, target
        seconds.append(simulate(folder, path, ITERATIONS=1000))
    print(f"ten times the buildings take {seconds[1] / seconds[0]:.1f} times as long")
