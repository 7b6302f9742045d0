"""Invented NRML sources, written from km east and north of a place."""

import numpy as np

from places import GEOD

ORIGIN = 179.9, -38.0  # so that most cross 180°
SIZING = "<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>"
LAYER = "<upperSeismoDepth>{}</upperSeismoDepth><lowerSeismoDepth>{}</lowerSeismoDepth>"
MECHANISMS = (
    '<nodalPlaneDist><nodalPlane probability="0.3" strike="0" dip="90" rake="0"/>'
    '<nodalPlane probability="0.7" strike="70" dip="40" rake="90"/></nodalPlaneDist><hypoDepthDist>'
    '<hypoDepth probability="0.5" depth="{}"/><hypoDepth probability="0.5" depth="{}"/></hypoDepthDist>'
)


def lonlat(*points):
    return np.array(
        [
            GEOD.fwd(*ORIGIN, np.degrees(np.arctan2(x, y)), 1e3 * np.hypot(x, y))[:2]
            for x, y, *_ in points
        ]
    )


def listed(values):
    return " ".join(f"{value:.9g}" for value in np.ravel(values))


def positions(*points):
    rows = np.column_stack([lonlat(*points), np.array(points)[:, 2:]])
    return f"<gml:posList>{listed(rows)}</gml:posList>"


def law(a=3.5, b=1.0, low=5.0, high=7.0):
    return f'<truncGutenbergRichterMFD aValue="{a}" bValue="{b}" minMag="{low}" maxMag="{high}"/>'


def table(*pairs):
    magnitudes, rates = map(listed, zip(*pairs))
    inner = f"<occurRates>{rates}</occurRates><magnitudes>{magnitudes}</magnitudes>"
    return f"<arbitraryMFD>{inner}</arbitraryMFD>"


def simple(trace, dip=45, upper=0, lower=15):
    inner = f"{positions(*trace)}<dip>{dip}</dip>{LAYER.format(upper, lower)}"
    return f"<simpleFaultGeometry>{inner}</simpleFaultGeometry>"


def edges(*lines):
    tags = ["faultTopEdge", *["intermediateEdge"] * (len(lines) - 2), "faultBottomEdge"]
    inner = "".join(f"<{tag}>{positions(*line)}</{tag}>" for tag, line in zip(tags, lines))
    return f"<complexFaultGeometry>{inner}</complexFaultGeometry>"


def kite(*lines):
    inner = "".join(f"<profile>{positions(*line)}</profile>" for line in lines)
    return f"<kiteSurface>{inner}</kiteSurface>"


def plane(*corners):
    tags = "topLeft", "topRight", "bottomRight", "bottomLeft"
    inner = "".join(
        f'<{tag} lon="{lon}" lat="{lat}" depth="{corner[2]}"/>'
        for tag, (lon, lat), corner in zip(tags, lonlat(*corners), corners)
    )
    return f"<planarSurface>{inner}</planarSurface>"


def source(kind, inner, name=None, more=""):
    return f'<{kind}Source id="{name or kind}" {more}>{inner}</{kind}Source>'


def fault(kind, geometry, rates, sizing=SIZING, name=None):
    inner = f"<surface>{geometry}</surface>" if kind == "characteristic" else geometry + sizing
    return source(f"{kind}Fault", f"{inner}{rates}<rake>90</rake>", name)


def scattered(kind, places, rates, name=None, top=0, sizing=SIZING):
    where = positions(*places).replace("posList", "pos" if kind == "point" else "posList")
    geometry = f"<{kind}Geometry>{where}{LAYER.format(top, top + 20)}</{kind}Geometry>"
    return source(kind, geometry + sizing + rates + MECHANISMS.format(top + 6, top + 14), name)


def multi_law(a, b, high):
    numbers = (
        f"<a_val>{listed(a)}</a_val><b_val>{listed(b)}</b_val><max_mag>{listed(high)}</max_mag>"
    )
    head = f'kind="truncGutenbergRichterMFD" size="{len(a)}"'
    return f"<multiMFD {head}><min_mag>5</min_mag>{numbers}</multiMFD>"


def rupture(geometry, chances, magnitude=6.8):
    inner = f"<magnitude>{magnitude}</magnitude><rake>90</rake>{geometry}"
    return f'<multiPlanesRupture probs_occur="{chances}">{inner}</multiPlanesRupture>'


def group(*sources, more="", region="Active Shallow Crust"):
    return (
        f'<sourceGroup tectonicRegion="{region}" {more}>\n'
        + "\n".join(sources)
        + "\n</sourceGroup>"
    )


def model(*groups, years=50):
    head = '<nrml xmlns:gml="http://www.opengis.net/gml">\n'
    return (
        f'{head}<sourceModel investigation_time="{years}">\n{"".join(groups)}</sourceModel></nrml>'
    )


TRACE = (0, -20), (0, 20)
PLANE = plane((0, -20, 0), (0, 20, 0), (15, 20, 15), (15, -20, 15))  # as `simple(TRACE)`
RAMP = edges(
    [(-30, -40, 1), (-25, 0, 0), (-30, 40, 1)],
    [(-22, -40, 8), (-22, 40, 9)],
    [(5, -30, 16), (10, 45, 18)],
)
KITE = kite([(20, -30, 0), (28, -30, 14)], [(22, 0, 0), (30, 0, 14)], [(28, 25, 0), (33, 25, 9)])
GRID = positions(*[(x, y, 5 + x) for x in (0, 3, 6) for y in (30, 33, 36, 39)])
GRID = f"<griddedSurface>{GRID}</griddedSurface>"
EVERY_KIND = {
    "point": group(scattered("point", [(10, 5)], law(2.5))),
    "area": group(scattered("area", [(-30, -30), (40, -30), (40, 20), (-30, 30)], law())),
    "multiPoint": group(
        scattered(
            "multiPoint",
            [(5, 5), (40, 9), (-60, 0)],
            multi_law([2, 3, 4], [0.8, 1, 1.1], [6, 7, 6.5]),
        )
    ),
    "simple": group(fault("simple", simple(TRACE), law())),
    "complex": group(fault("complex", RAMP, law(3, 0.9, 6, 7.5))),
    "kite": group(fault("kite", KITE, law(3.5, 1, 5.5, 6.5))),
    "characteristic": group(fault("characteristic", PLANE, table((6.8, 0.002), (7, 0.001)))),
    "listed": group(
        source(
            "nonParametricSeismic",
            rupture(PLANE + KITE, "0.97 0.02 0.01", 7.3) + rupture(GRID, "0.98 0.02"),
        )
    ),
    "exclusive": group(
        fault("characteristic", RAMP, table((7.4, 0.001)), name="a"),
        source("nonParametricSeismic", rupture(KITE, "0.96 0.04"), "b"),
        more='src_interdep="mutex" srcs_weights="0.3 0.7" grp_probability="0.8"',
    ),
}
