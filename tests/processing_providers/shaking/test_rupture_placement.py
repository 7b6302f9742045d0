"""Ruptures lie under their epicenters, and depths, rakes and regions are read and checked."""

import numpy as np
import pytest

from quakeline.engine.jobs.hazard.inputs.surroundings import GIVEN
from rupture_cases import rupture_file
from support import Run, box, column, layer, line, one, point, read_csv, shared

HERE = [point()]


def thrust(**fields):
    fields = {"dip": 20.0, "dip_dir": 0.0, "rake": 90.0, **fields}
    return layer([line((-60_000, 0), (60_000, 0))], **{k: [v] for k, v in fields.items()})


def test_a_rupture_moves_down_dip_to_its_epicenter_and_says_so():
    place = layer([point(0, 50_000)])
    run = Run("shakingatassets", INPUT=place, EPICENTERS=place, MAGNITUDE=6, FAULTS=thrust())
    assert one(run["OUTPUT"])["rjb_km"] == 0
    assert one(run["OUTPUT"])["rrup_km"] == pytest.approx(50 * np.sin(np.radians(20)), abs=0.2)
    assert run.warned("hypocenter, 10 km deep", "depth was taken as")


def test_a_hypocenter_on_the_plane_is_the_middle_of_its_rupture():
    place = layer([point(0, 10_000)])
    run = Run("shakingfield", EPICENTERS=place, MAGNITUDE=6, FAULTS=thrust(dip=45.0))
    height_km = 10 ** (-1.61 + 0.41 * 6) / 2**0.5
    found = one(run["OUTPUT_RUPTURES"])
    assert (found["depth_km"], found["ztor_km"]) == pytest.approx(
        (10, 10 - height_km / 2), abs=0.01
    )
    assert not run.log.warnings


@pytest.mark.parametrize("fields, depth", [({"dip": 90.0}, 120), ({"upper_km": 8.0}, 10)])
def test_a_plane_that_cannot_hold_the_hypocenter_leaves_a_point(fields, depth):
    run = Run(
        "shakingfield", EPICENTERS=layer(HERE), MAGNITUDE=6, DEPTH=depth, FAULTS=thrust(**fields)
    )
    assert one(run["OUTPUT_RUPTURES"])["length_km"] == 0
    assert run.warned("point source", "plane passes too far")


def test_iranian_ruptures_lie_under_their_epicenters():
    events = read_csv(shared("reference/catalogue/comcat_iran_m45.csv"))
    events = [event for event in events if float(event["mag"]) >= 6.6]
    places = layer(
        [f"POINT({event['longitude']} {event['latitude']})" for event in events],
        "EPSG:4326",
        own=[str(number + 1) for number in range(len(events))],
        mag=column(events, "mag"),
        depth=column(events, "depth"),
    )
    faults = shared("data/iran/faults_gem.geojson")
    found = Run("shakingatassets", INPUT=places, EPICENTERS=places, FAULTS=faults)["OUTPUT"]
    rjb_km = column([row for row in found if row["own"] == row["scenario"]], "rjb_km")
    assert len(rjb_km) == len(events) and rjb_km.max() <= 5.02


def deep_inputs(name, km):
    sites, area = layer(HERE), layer([box(-3000, -3000, 3000, 3000)], rate=[0.01], lower_km=[99.0])
    return {
        "shakingatassets": {"INPUT": sites, "EPICENTERS": sites, "MAGNITUDE": 6},
        "shakingfield": {"FAULTS": thrust(dip=90.0)},
        "deterministichazard": {"SITES": sites, "FAULTS": thrust()},
        "fosmhazard": dict(zip(GIVEN, (6.0, 0.4, 80.0, 5.0, 0.1))),
        "probabilistichazard": {"SITES": sites, "AREAS": area, "MMAX": 6},
        "annualfirerisk": {
            "PIPES": layer([line((0, 0), (100, 0))]),
            "AREAS": area,
            "MMAX": 6,
            "EARTHQUAKES": 200,
        },
    }[name] | {"DEPTH": km}


@pytest.mark.parametrize(
    "name",
    [
        "shakingatassets",
        "shakingfield",
        "deterministichazard",
        "fosmhazard",
        "probabilistichazard",
        "annualfirerisk",
    ],
)
def test_depth_is_checked_against_the_models_range(name):
    assert Run(name, **deep_inputs(name, 60)).warned("depth of 60 km", "BooreEtAl2014")
    assert not Run(name, **deep_inputs(name, 15)).warned("depth of")


def test_shaking_does_not_grow_with_depth_below_a_models_range():
    depths = [20.0, 40.0, 100.0, 250.0]
    quakes = layer(HERE * 4, mag=[6.0] * 4, depth=depths)
    run = Run("shakingatassets", INPUT=layer(HERE), EPICENTERS=quakes, MODELS="ChiouYoungs2014")
    assert (np.diff(column(run["OUTPUT"], "pga_g")) < 0).all()


@pytest.mark.parametrize("written, rake", [(270, -90), ("225", -135), (360, 0), (180, 180)])
def test_rakes_in_a_rupture_file(tmp_path, written, rake):
    run = Run("shakingfield", RUPTURE=rupture_file(tmp_path, rake=written, mech="RS"))
    assert one(run["OUTPUT_RUPTURES"])["rake_deg"] == rake and not run.log.warnings


def test_a_rupture_file_that_contradicts_itself_is_said(tmp_path):
    run = Run("shakingfield", RUPTURE=rupture_file(tmp_path, east_m=30_000, rake=999))
    assert run.warned("30.0 km from its planes") and run.warned("999 is impossible")


def test_a_rake_of_270_in_a_list_of_planes_is_normal_faulting():
    def rates(rake):
        source = layer(HERE, rate=[0.01], m_max=[7.0], planes=[f"0/60/{rake}:1"])
        run = Run("probabilistichazard", SITES=layer([point(9000)]), POINTS=source, LEVELS="0.2")
        return [row for row in run["OUTPUT_CURVES"][0].values() if isinstance(row, float)]

    assert rates(270) == pytest.approx(rates(-90)) and rates(270) != pytest.approx(rates(90))


@pytest.mark.parametrize("region", ["Active Shallow Crust", "StableShallowCrust", "Zone 7"])
def test_regions_and_rakes_of_a_source_model(tmp_path, region):
    (
        tmp_path / "model.xml"
    ).write_text(f"""<nrml><sourceModel><sourceGroup tectonicRegion="{region}">
        <pointSource id="1"><pointGeometry><pos>15 60</pos><upperSeismoDepth>0</upperSeismoDepth>
        <lowerSeismoDepth>20</lowerSeismoDepth></pointGeometry><magScaleRel>WC1994</magScaleRel>
        <ruptAspectRatio>1</ruptAspectRatio><hypoDepth probability="1" depth="10"/>
        <truncGutenbergRichterMFD aValue="3" bValue="1" minMag="5" maxMag="6"/>
        <nodalPlane probability="1" strike="0" dip="60" rake="270"/></pointSource>
        </sourceGroup></sourceModel></nrml>""")
    run = Run("importsourcemodel", INPUT=tmp_path / "model.xml")
    assert run.warned(region, "does not tell") == (region == "Zone 7")
    assert run.warned(region, "STABLE_MODELS") == (region == "StableShallowCrust")
    assert (one(run["OUTPUT_POINTS"])["rake"], one(run["OUTPUT_POINTS"])["region"]) == (-90, region)
