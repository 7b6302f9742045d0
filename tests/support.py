"""Building layers and running algorithms in real QGIS."""

from pathlib import Path

import numpy as np
import pyproj
import pytest

from places import DATA, EXAMPLES, GEOD, ROOT, SAMPLE, read_csv, shared  # noqa: F401

core = pytest.importorskip("qgis.core")
QVariant = pytest.importorskip("qgis.PyQt.QtCore").QVariant

UTM = "EPSG:32639"
X0, Y0 = 500_000.0, 3_950_000.0  # on its central meridian, near Tehran
UTM_SCALE = 0.9996


def layer(geometries, crs=UTM, name="test", kind=None, **columns):
    """A memory layer from WKT."""
    shapes = [core.QgsGeometry.fromWkt(wkt or "") for wkt in geometries]
    kind = kind or next(
        (core.QgsWkbTypes.displayString(shape.wkbType()) for shape in shapes if not shape.isNull()),
        "None",
    )
    types = {str: "string", np.str_: "string", int: "integer"}
    fields = "".join(
        f"&field={field}:{types.get(type(next((v for v in values if v is not None), 0.0)), 'double')}"
        for field, values in columns.items()
    )
    made = core.QgsVectorLayer(f"{kind}?index=no{fields}", name, "memory")
    made.setCrs(core.QgsCoordinateReferenceSystem(crs or ""))
    features = []
    for index, shape in enumerate(shapes):
        feature = core.QgsFeature(made.fields())
        feature.setGeometry(shape)
        values = (column[index] for column in columns.values())
        feature.setAttributes([v.item() if isinstance(v, np.generic) else v for v in values])
        features.append(feature)
    assert made.dataProvider().addFeatures(features)[0]
    return made


def _text(points):
    return ", ".join(f"{X0 + x:.4f} {Y0 + y:.4f}" for x, y in points)


def point(x=0, y=0):
    """These three take meters from (X0, Y0)."""
    return f"POINT({_text([(x, y)])})"


def line(*points):
    return f"LINESTRING({_text(points)})"


def box(west, south, east, north):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return f"POLYGON(({_text(corners)}))"


def lonlat(x=0, y=0):
    return pyproj.Transformer.from_crs(UTM, 4326, always_xy=True).transform(X0 + x, Y0 + y)


def raster(path, values, west=X0 - 50_000, north=Y0 + 50_000, size=100_000, crs=UTM, no_data=None):
    """A GeoTIFF of that width; a single value fills it."""
    from osgeo import gdal

    values = np.array(values, dtype="f4", ndmin=3)
    bands, height, width = values.shape
    file = gdal.GetDriverByName("GTiff").Create(str(path), width, height, bands, gdal.GDT_Float32)
    file.SetGeoTransform((west, size / width, 0, north, 0, -size / width))
    file.SetProjection(pyproj.CRS(crs).to_wkt())
    file.WriteRaster(0, 0, width, height, values.tobytes())
    if no_data is not None:
        file.GetRasterBand(1).SetNoDataValue(no_data)
    file.FlushCache()
    return str(path)


def uniform_shaking(folder, pga=0.5, pgv=50.0):
    return {
        "PGA_RASTER": raster(folder / "pga.tif", pga),
        "PGV_RASTER": raster(folder / "pgv.tif", pgv),
    }


def converted(source, crs):
    request = core.QgsFeatureRequest().setDestinationCrs(
        core.QgsCoordinateReferenceSystem(crs), core.QgsCoordinateTransformContext()
    )
    return source.materialize(request)


def rows(source):
    """The features of a layer or file as dicts, with their QgsGeometry as `geometry`."""
    source = source if isinstance(source, core.QgsVectorLayer) else core.QgsVectorLayer(str(source))
    assert source.isValid()
    names = source.fields().names()
    return [
        {
            **{
                n: None if isinstance(v, QVariant) else v
                for n, v in zip(names, feature.attributes())
            },
            "geometry": feature.geometry(),
        }
        for feature in source.getFeatures()
    ]


def where(table, /, **wanted):
    wanted = {name.rstrip("_"): value for name, value in wanted.items()}
    return [
        row for row in table if all((row[name] or "") == value for name, value in wanted.items())
    ]


def one(table, **wanted):
    (row,) = where(table, **wanted)
    return row


def column(table, name):
    return np.array([row[name] for row in table], dtype=float)


class Log(core.QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings, self.notes = [], []

    def pushWarning(self, message):
        self.warnings.append(message)

    def pushInfo(self, message):
        self.notes.append(message)


class Run:
    """Runs an algorithm as `processing.run` does. Outputs not given go to temporary layers."""

    def __init__(self, name, log=None, project=None, **parameters):
        self.log, self.context = log or Log(), core.QgsProcessingContext()
        self.context.setProject(project)
        algorithm = core.QgsApplication.processingRegistry().createAlgorithmById(
            f"quakeline:{name}"
        )
        parameters = {k: str(v) if isinstance(v, Path) else v for k, v in parameters.items()}
        for output in algorithm.destinationParameterDefinitions():
            if output.type() == "sink":
                parameters.setdefault(output.name(), "TEMPORARY_OUTPUT")
        accepted, message = algorithm.checkParameterValues(parameters, self.context)
        if not accepted:
            raise core.QgsProcessingException(message)
        self.results, _ = algorithm.run(parameters, self.context, self.log, {}, False)

    def layer(self, output="OUTPUT"):
        return core.QgsProcessingUtils.mapLayerFromString(self.results[output], self.context)

    def __getitem__(self, output):
        return rows(self.layer(output))

    def warned(self, *phrases):
        return any(all(phrase in warning for phrase in phrases) for warning in self.log.warnings)

    def total(self, metric, zone="", **more):
        return one(self["OUTPUT_SUMMARY"], metric=metric, zone=zone, class_="", **more)


def refused(phrase):
    return pytest.raises(core.QgsProcessingException, match=phrase)


def sample(**changes):
    """The parameters of `firerisk` on the built-in sample."""
    return {
        "EPICENTERS": SAMPLE / "epicenters.geojson",
        "NAME_FIELD": "name",
        "MAGNITUDE_FIELD": "mw",
        "DEPTH_FIELD": "depth_km",
        "RAKE": 90,
        "VS30": 350,
        "PIPES": SAMPLE / "pipes.geojson",
        "DIAMETER_FIELD": "diam_mm",
        "PRESSURE_FIELD": "press_bar",
        "MATERIAL_FIELD": "material",
        "LANDUSE": SAMPLE / "landuse.geojson",
        "LANDUSE_FIELD": "use",
        "POPULATION_FIELD": "evening",
        "ITERATIONS": 300,
        **changes,
    }


def sample_network(**changes):
    """The same with its sources, its consumers and two periods."""
    network = {
        "SOURCES": SAMPLE / "sources.geojson",
        "SOURCE_PRESSURE_FIELD": "press_bar",
        "DEMANDS": SAMPLE / "demands.geojson",
        "DEMAND_FIELDS": "morning;evening",
        "DEMAND_UNIT": "m3/h",
        "CONSUMERS_FIELD": "consumers",
        "POPULATION_FIELD": "morning;evening",
    }
    return sample(**{**network, **changes})


def bay_area(folder, **changes):
    """The parameters of `firerisk` for Mw 7.0 on the Hayward fault."""
    epicenter = folder / "hayward.csv"
    epicenter.write_text("name,longitude,latitude\nHayward,-122.216,37.832\n")
    return {
        "EPICENTERS": str(epicenter),
        "MAGNITUDE": 7.0,
        "FAULTS": shared("data/bay_area/faults_gem.geojson"),
        "VS30_RASTER": shared("data/bay_area/vs30_california.tif"),
        "PIPES": shared("data/bay_area/gas_pipelines.shp"),
        "DIAMETER_FIELD": "Diameter",
        "DIAMETER_UNIT": "in",
        "DIAMETER": 12,
        "PRESSURE": 40,
        "LANDUSE": shared("data/bay_area/landuse_oakland_general_plan.geojson"),
        "LANDUSE_FIELD": "general_plan_name",
        "POPULATION": shared("data/bay_area/census_tracts_2018.geojson"),
        "POPULATION_FIELD": "c_race",
        **changes,
    }


def job_inputs(name, wanted=(), **parameters):
    """The checked inputs that the algorithm would hand to its job."""
    from quakeline.engine.base.feedback import Feedback
    from quakeline.engine.jobs.spec.inputs import Inputs
    from quakeline.processing_providers.reader import Reader

    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById(f"quakeline:{name}")
    parameters = {k: str(v) if isinstance(v, Path) else v for k, v in parameters.items()}
    feedback, declared = Feedback(), algorithm.job.parameters
    context = core.QgsProcessingContext()
    values = Reader(algorithm, declared, parameters, context).read(feedback)
    return Inputs(declared, values, wanted, feedback)


def schutterwald(**more):
    file = shared("reference/gas-flow/schutterwald.gpkg")
    junctions, pipes = rows(f"{file}|layername=junctions"), rows(f"{file}|layername=pipes")
    by_id = {node["id"]: node for node in junctions}
    drawn = layer(
        [pipe["geometry"].asWkt() for pipe in pipes],
        "EPSG:31467",
        km=column(pipes, "length_m") / 1000,
        mm=column(pipes, "inner_diameter_mm"),
        k=column(pipes, "roughness_mm"),
        h1=[by_id[pipe["from_node"]]["height_m"] for pipe in pipes],
        h2=[by_id[pipe["to_node"]]["height_m"] for pipe in pipes],
    )
    parameters = {
        "PIPES": drawn,
        "LENGTH_FIELD": "km",
        "DIAMETER_FIELD": "mm",
        "ROUGHNESS_FIELD": "k",
        "EQUATION": "colebrook",
        "SOURCES": f"{file}|layername=junctions",
        "SOURCE_PRESSURE_FIELD": "source_p_bar_g",
        "DEMANDS": f"{file}|layername=junctions",
        "DEMAND_FIELDS": "demand_kg_s",
        **more,
    }
    return parameters, 1 - np.array([by_id[pipe["to_node"]]["p_bar_g"] for pipe in pipes])


SCHUTTERWALD_GAS = {
    "GAS_GRAVITY": 0.73168 / 1.29226,
    "GAS_TEMPERATURE": 10,
    "VISCOSITY": 10.697,
    "FROM_ELEVATION_FIELD": "h1",
    "TO_ELEVATION_FIELD": "h2",
}
