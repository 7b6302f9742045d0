"""Algorithms for the shaking of single earthquakes."""

from __future__ import annotations

from ...engine.jobs.shaking import ground_failure, import_shakemap, shaking_at_assets, shaking_field
from ...engine.reports.palette import SHAKING
from ..base import Algorithm
from ..styles import Graduated, Single, Surface

SECTION = "Shaking and ground failure"
CROSSING_STYLE = Single("Fault crossing", "#7a1020")
RUPTURE_STYLE = Single("Rupture, seen from above", "#7a1020", 0.15)


class ShakingField(Algorithm):
    """Maps the median shaking of scenario earthquakes, with a band per scenario.

    PGA and SA are in g and PGV in cm/s. MMI follows from PGV by Worden et al. (2012). Several
    models give their weighted geometric mean. The rasters are in the CRS of the extent.

    Check the rupture layer: it shows each rupture from above, with its size, dip and rake.
    """

    job = shaking_field.JOB
    title = "Shaking field"
    section = SECTION
    keywords = "PGA, PGV, MMI, scenario, ground motion, rupture"
    styles = {
        "OUTPUT_PGA": Surface(),
        "OUTPUT_PGV": Surface(),
        "OUTPUT_SA": Surface(),
        "OUTPUT_MMI": Surface(),
        "OUTPUT_RUPTURES": RUPTURE_STYLE,
    }


class ShakingAtAssets(Algorithm):
    """Adds the median shaking of each scenario to the features of any layer.

    PGA and SA are in g, PGV in cm/s and distances in km. MMI follows from PGV by Worden et al.
    (2012). Several models give their weighted geometric mean. A line is rated at its middle and a
    polygon at its center; for pipes use Pipe damage, which integrates along them.
    """

    job = shaking_at_assets.JOB
    title = "Shaking at assets"
    section = SECTION
    keywords = "PGA, PGV, SA, MMI, sites, ground motion"
    styles = {"OUTPUT": Graduated(["pga_g", "pgv_cms"], SHAKING[1:], skewed=False)}


class ImportShakeMap(Algorithm):
    """Turns a USGS ShakeMap (grid.xml, version 3.5 or 4, zipped or not) into rasters.

    PGA and SA come out in g and PGV in cm/s, ready to stand in for the earthquake in the other
    algorithms. They remember the magnitude. A rupture.json, given here or found in the ZIP, gives
    the rupture's outline. To model shaking or fault offset from it, give it as RUPTURE there.
    """

    job = import_shakemap.JOB
    title = "Import ShakeMap"
    section = SECTION
    keywords = "USGS, grid.xml, rupture.json, PGA, PGV, real event"
    styles = {
        **{name: Surface() for name, *_ in import_shakemap.RASTERS},
        "OUTPUT_RUPTURES": RUPTURE_STYLE,
    }


class GroundFailure(Algorithm):
    """Gives assets the chance and size of liquefaction, landslide and fault offset.

    Displacements are in meters, given that the ground fails; pgd_m is the largest of them. A line
    gets the mean along its known part. Lines that cross the rupture get its offset, and the
    crossings can be a layer.
    """

    job = ground_failure.JOB
    title = "Ground failure"
    section = SECTION
    keywords = "liquefaction, landslide, lateral spread, settlement, PGD, fault crossing, Hazus"
    styles = {
        "OUTPUT": Graduated(["p_liq", "pgd_m"], skewed=False),
        "OUTPUT_CROSSINGS": CROSSING_STYLE,
    }


ALGORITHMS = (ShakingField, ShakingAtAssets, ImportShakeMap, GroundFailure)
