"""An invented national tree, shaped like India's: two sets of three branches for each of 111 zones."""

import re

import logic_tree_files as files
from measure import process

RING = "<gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>{}</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>"


def national_tree(folder):
    def as_area(point):
        lon, lat = map(float, point[1].split())
        corners = [(lon + east, lat + north) for east, north in ((0, 0), (2, 0), (2, 2), (0, 2))]
        return RING.format(" ".join(f"{x} {y}" for x, y in corners))

    zones = [
        files.point(f"z{i}", lon=68 + 2 * (i % 11), lat=10 + 2 * (i // 11), top=7.5)
        for i in range(111)
    ]
    model = re.sub(
        r"<gml:Point><gml:pos>(.*?)</gml:pos></gml:Point>", as_area, files.source_model(*zones)
    )
    (folder / "zones.xml").write_text(re.sub("point(?=Source|Geometry)", "area", model))
    sets = [files.branch_set("s", "sourceModel", {"zones.xml": 1})]
    for kind, values in (("maxMagGRAbsolute", (7.2, 7.5, 7.8)), ("bGRRelative", (-0.1, 0, 0.1))):
        branches = dict(zip(values, (0.32, 0.36, 0.32)))
        sets += [
            files.branch_set(f"{kind}{z['name']}_", kind, branches, Sources=z["name"])
            for z in zones
        ]
    (folder / "tree.xml").write_text(files.tree(*sets))
    (folder / "sites.csv").write_text("lon,lat\n77.2,20.6\n")
    return {
        "SOURCE_MODEL": folder / "tree.xml",
        "SITES": folder / "sites.csv",
        "MODELS": "BooreEtAl2014,AkkarBommer2010,ChiouYoungs2014",
    }


def bench_logic_tree(folder):
    parameters = national_tree(folder)
    for output in ("OUTPUT_CURVES", "OUTPUT_QUANTILES"):
        seconds, megabytes = process(
            "probabilistichazard", **parameters, **{output: folder / "out.csv"}
        )
        print(f"223 sets, one site, {output}: {seconds:.1f} s, {megabytes:.0f} MB")
