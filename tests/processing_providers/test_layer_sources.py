"""Layers are read as QGIS shows them, and damaged or ambiguous files are named."""

import zipfile

import pytest
from osgeo import gdal, ogr
from qgis import core

from quakeline.engine.base.errors import InputError
from quakeline.engine.base.feedback import Feedback
from quakeline.engine.geo.placement import located
from quakeline.processing_providers import compat
from quakeline.processing_providers.reader import Reader
from support import X0, Y0, Run, layer, line, refused, uniform_shaking


def through_qgis(source):
    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById("quakeline:pipedamage")
    context, said = core.QgsProcessingContext(), []
    reader = Reader(algorithm, algorithm.job.parameters, {"PIPES": source}, context)
    return reader.read(Feedback(lambda _: None, said.append))["PIPES"], said


def through_frames(source):
    pytest.importorskip("geopandas")
    from quakeline.engine.frames.tables import read_layer

    said = []
    return read_layer(source, "pipes", True, Feedback(lambda _: None, said.append)), said


both_faces = pytest.mark.parametrize("read", [through_qgis, through_frames])


def saved(path, name="gas", count=4, driver="ESRI Shapefile"):
    pipes = layer([line((0, y), (100, y)) for y in range(count)], mm=[100] * count)
    options = core.QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = driver, name
    if path.exists():
        actions = core.QgsVectorFileWriter.ActionOnExistingFile
        options.actionOnExistingFile = actions.CreateOrOverwriteLayer
    context = core.QgsCoordinateTransformContext()
    core.QgsVectorFileWriter.writeAsVectorFormatV3(pipes, str(path), context, options)
    return path


def zipped(folder):
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        for file in sorted(folder.glob("gas*")):
            archive.write(file, file.name)
    return folder / "all.zip"


@both_faces
@pytest.mark.parametrize("suffix", [".dbf", ".shx", ".shp"])
def test_a_shapefile_that_is_cut_short_is_refused(tmp_path, read, suffix):
    part = saved(tmp_path / "gas.shp").with_suffix(suffix)
    part.write_bytes(part.read_bytes()[:-9])
    for source in (tmp_path / "gas.shp", zipped(tmp_path), f"/vsizip/{tmp_path}/all.zip/gas.shp"):
        with pytest.raises(InputError, match=f"gas{suffix}' is damaged"):
            read(str(source))


def test_archives_open_and_a_missing_index_is_named(tmp_path):
    file, job = (
        saved(tmp_path / "gas.shp"),
        dict(uniform_shaking(tmp_path), DIAMETER=99, PRESSURE=2),
    )
    assert len(Run("pipedamage", PIPES=f"/vsizip/{zipped(tmp_path)}/gas.shp", **job)["OUTPUT"]) == 4
    file.with_suffix(".shx").unlink()
    with refused("lacks its index"):
        Run("pipedamage", PIPES=file, **job)


@both_faces
def test_a_choice_of_layers_is_pointed_out(tmp_path, read):
    file = saved(saved(tmp_path / "x.gpkg", "water", 2, "GPKG"), "gas", 3, "GPKG")
    assert "water, gas" in read(str(file))[1][0]
    pipes, said = read(f"{file}|layername=gas")
    assert (len(pipes), said) == (3, [])
    saved(tmp_path / "gas.shp"), saved(tmp_path / "gas2.shp")
    assert "2 layers" in read(str(zipped(tmp_path)))[1][0]


@both_faces
def test_a_domain_gives_the_names(tmp_path, read):
    file = gdal.GetDriverByName("GPKG").Create(str(tmp_path / "x.gpkg"), 0, 0, 0, gdal.GDT_Unknown)
    sizes = {1: "100", 2: "250"}
    file.AddFieldDomain(ogr.CreateCodedFieldDomain("d", "", ogr.OFTInteger, ogr.OFSTNone, sizes))
    table, field = file.CreateLayer("x", None, ogr.wkbNone), ogr.FieldDefn("mm", ogr.OFTInteger)
    field.SetDomainName("d")
    table.CreateField(field)
    file.ExecuteSQL("INSERT INTO x (mm) VALUES (2), (1)")
    del table, file
    assert read(str(tmp_path / "x.gpkg"))[0].raw_numbers("mm").tolist() == [250, 100]


def test_a_value_map_gives_names_and_keeps_the_numbers_that_it_labels():
    pipes = layer([line((0, 0), (9, 0))] * 2, vs30=[760, 200])
    names = {"map": [{"Rock": "760"}, {"Clay": "200"}]}
    pipes.setEditorWidgetSetup(0, core.QgsEditorWidgetSetup("ValueMap", names))
    found, said = through_qgis(pipes)
    assert found.labels("vs30") == ["Rock", "Clay"]
    assert found.raw_numbers("vs30").tolist() == [760, 200]
    assert "codes were used" in said[0]


def test_a_value_relation_gives_names():
    project = core.QgsProject()
    kinds = project.addMapLayer(layer([None], code=[7], word=["steel"]))
    pipes = project.addMapLayer(layer([line((0, 0), (9, 0))], kind_id=[7]))
    relation = {"Layer": kinds.id(), "Key": "code", "Value": "word"}
    pipes.setEditorWidgetSetup(0, core.QgsEditorWidgetSetup("ValueRelation", relation))
    found, _ = through_qgis(pipes)
    assert found.labels("kind_id") == ["steel"]


def test_a_csv_layer_has_its_joins_fields_filter_and_edits(tmp_path):
    (tmp_path / "p.csv").write_text(
        "WKT;id;bar\n" + "".join(f"POINT(51 3{n});{n};1,250\n" for n in range(3))
    )
    table, sizes = core.QgsVectorLayer(str(tmp_path / "p.csv")), layer([None], id=["2"], mm=[300])
    join = core.QgsVectorLayerJoinInfo()
    join.setJoinLayer(sizes)
    join.setJoinFieldName("id")
    join.setTargetFieldName("id")
    table.addJoin(join)
    table.addExpressionField("id * 2", compat.make_field("twice", float))
    assert through_qgis(table)[0].column("test_mm") == [None, None, 300]
    table.setSubsetString("id <> '0'")
    found = located(through_qgis(table)[0], 0)
    assert found.shapes.xy.tolist() == [[51, 31], [51, 32]]
    assert found.raw_numbers("twice").tolist() == [2, 4]
    assert found.raw_numbers("bar").tolist() == [1.25, 1.25]
    edited = core.QgsVectorLayer(str(tmp_path / "p.csv"))
    edited.startEditing()
    edited.deleteFeature(1)
    assert through_qgis(edited)[0].labels("id") == ["1", "2"]


def test_rows_that_qgis_drops_are_counted(tmp_path):
    (tmp_path / "p.csv").write_text("x,y\n51,35\nfifty,35\n52,35\n")
    uri = f"{(tmp_path / 'p.csv').as_uri()}?xField=x&yField=y&crs=EPSG:4326"
    assert "2 of the 3 rows" in through_qgis(core.QgsVectorLayer(uri, "p", "delimitedtext"))[1][0]


def test_a_stray_vertex_in_a_projected_crs_is_left_out():
    found, said = through_qgis(layer([f"LINESTRING({X0} {Y0},0 0,{X0 + 500} {Y0})"]))
    assert found.shapes.lengths_m() == pytest.approx([500], rel=1e-3)
    assert "stray" in said[0]


def test_garbled_text_is_pointed_out():
    assert "encoding" in through_qgis(layer([line((0, 0), (9, 0))], use=["caf\ufffd"]))[1][0]
