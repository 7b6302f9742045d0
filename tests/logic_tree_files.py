"""Invented NRML source models and logic trees, and the plain reading of a tree's paths."""

import numpy as np

ACTIVE, STABLE = "Active Shallow Crust", "Stable Continental Crust"
INTERFACE, SLAB = "Subduction Interface", "Subduction IntraSlab"


def nrml(body, version="0.5"):
    return (
        f'<nrml xmlns="http://openquake.org/xmlns/nrml/{version}" '
        f'xmlns:gml="http://www.opengis.net/gml">\n{body}\n</nrml>'
    )


def point(name, region=ACTIVE, lon=51.5, lat=35.6, a=3.2, b=1.0, low=5.0, top=6.5, depth=10):
    return dict(locals())


def source_model(*points):
    sources = (
        """<pointSource id="{name}" name="{name}" tectonicRegion="{region}"><pointGeometry>
<gml:Point><gml:pos>{lon} {lat}</gml:pos></gml:Point>
<upperSeismoDepth>{upper}</upperSeismoDepth><lowerSeismoDepth>{lower}</lowerSeismoDepth></pointGeometry>
<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
<truncGutenbergRichterMFD aValue="{a}" bValue="{b}" minMag="{low}" maxMag="{top}"/>
<nodalPlaneDist><nodalPlane probability="1" strike="40" dip="60" rake="90"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth probability="1" depth="{depth}"/></hypoDepthDist></pointSource>
""".format(**own, upper=own["depth"] - 10, lower=own["depth"] + 10)
        for own in points
    )
    return nrml(f'<sourceModel name="Invented">\n{"".join(sources)}</sourceModel>', "0.4")


def branch_set(name, kind, branches, **filters):
    """Branches are values and their weights, and are named a0, a1, … in the set a."""

    def weights(given):
        given = given if isinstance(given, dict) else {"": given}
        return "".join(
            "<uncertaintyWeight{}>{}</uncertaintyWeight>".format(
                f' imt="{imt}"' * bool(imt), weight
            )
            for imt, weight in given.items()
        )

    attributes = "".join(f' applyTo{key}="{value}"' for key, value in filters.items())
    rows = "".join(
        f'<logicTreeBranch branchID="{name}{i}"><uncertaintyModel>{value}</uncertaintyModel>\n'
        f"{weights(weight)}</logicTreeBranch>\n"
        for i, (value, weight) in enumerate(branches.items())
    )
    return (
        f'<logicTreeBranchSet branchSetID="{name}" uncertaintyType="{kind}"{attributes}>\n'
        f"{rows}</logicTreeBranchSet>\n"
    )


def tree(*sets):
    return nrml(f'<logicTree logicTreeID="invented">\n{"".join(sets)}</logicTree>')


def model_tree(regions):
    return tree(
        *(
            branch_set(f"g{i}", "gmpeModel", branches, TectonicRegionType=region)
            for i, (region, branches) in enumerate(regions.items())
        )
    )


def quantile(values, weights, share):
    """Of the first axis, one value at a time."""

    def of(column):
        ranked, own = np.array(sorted(pair for pair in zip(column, weights) if pair[1])).T
        return np.interp(share, np.cumsum(own), ranked)

    return np.apply_along_axis(of, 0, values)


def small_trees(folder, lon=51.5, lat=35.6):
    """SOURCE_MODEL and MODEL_TREE, with three regions around that place."""
    place = {"lon": lon, "lat": lat + 0.2, "a": 3.6, "low": 5.5}
    files = {
        "crust.xml": source_model(point("crust", **{**place, "a": 2.8})),
        "interface.xml": source_model(point("interface", INTERFACE, **place, top=8, depth=25)),
        "slab.xml": source_model(point("slab", SLAB, **place, top=7.5, depth=60)),
        "sources.xml": tree(
            branch_set("s", "sourceModel", {"crust.xml interface.xml": 0.7, "crust.xml": 0.3}),
            branch_set("e", "extendModel", {"slab.xml": 1}, Branches="s1"),
            branch_set("b", "bGRRelative", {-0.1: 0.8, 0.2: 0.2}, Sources="interface slab"),
        ),
        "models.xml": model_tree(
            {
                ACTIVE: {"BooreEtAl2014": {"": 1, "SA(1.0)": 1}},
                INTERFACE: {"ParkerEtAl2020SInter": 0.7, "KuehnEtAl2020SInter": 0.3},
                SLAB: {"[KuehnEtAl2020SSlab]\nregion = 'GLO'": 1},
            }
        ),
    }
    for name, content in files.items():
        (folder / name).write_text(content, encoding="utf-8")
    return {"SOURCE_MODEL": folder / "sources.xml", "MODEL_TREE": folder / "models.xml"}
