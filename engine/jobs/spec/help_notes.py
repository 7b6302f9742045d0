"""Help that several algorithms share. A job gets a note if it has the note's parameter."""

from __future__ import annotations

from ...shaking.models import MODELS
from .outputs import Job

_UNCONFIRMED = " ".join(
    f"{model.name} is unconfirmed in {model.unconfirmed}."
    for model in MODELS.values()
    if model.unconfirmed
)

NOTES = {
    "EPICENTERS": """
        Earthquake. Each epicenter is a scenario. Near a fault it ruptures a stretch of it, sized
        by Wells and Coppersmith (1994) and placed under the epicenter; elsewhere, or if the fault's
        plane cannot hold it, it is a point source. Faults without epicenters rupture whole. Dip,
        dip direction, rake and depths are read from the fault fields that you pick or that have
        the usual or GEM names, and else from the constants.""",
    "SCALING": """
        Sources. A source's rate comes from its field rate (a year, from m_min up), a_value, or for
        faults slip_mmyr; else from the constants. Other fields that are read when present: name,
        mfd (exponential, characteristic or single), b_value, m_min, m_max, rake, dip, upper_km and
        lower_km; dip_dir for faults; strike and depth_km for areas and points. The outputs of
        Recurrence and Import source model, and GEM's fault fields, work as they are.""",
    "MODELS": f"""
        Ground motion. The models are for active shallow crust, down to 20 or 30 km; the log says
        when one is used outside its range or region. Vs30 comes from the field, else the raster,
        else the constant.
        {_UNCONFIRMED}""",
    "PGV_RASTER": """
        Rasters of PGA (g) and PGV (cm/s), with a band per scenario, can stand in for the
        earthquake. What lies outside them gets NULL.""",
    "DAMAGE_MODEL": """
        Damage. Hazus: 0.0001 PGV^2.25 repairs per km of brittle pipe (PGV in cm/s), 0.3 of that
        for ductile pipe, and one in five a break. ALA (2001) gives up to 11 times fewer. Both were
        fitted to water pipes; their use for gas is unconfirmed. Material names such as cast iron,
        PE or welded steel are understood. Plain 'steel' of unknown age is brittle.""",
    "LIQUEFACTION": """
        Ground failure. Hazus liquefaction (classes none, VL, L, M, H, VH) and landslide (I to X)
        need PGA and the magnitude. Ground outside the polygons is unknown unless you give it a
        class. Taking the larger of spread and settlement is unconfirmed. Your own displacement
        raster replaces both where it has values. A fault's offset is the average displacement of
        Wells and Coppersmith (1994). It is assumed that there is none from folds, from faults whose
        top is below 1 km, or from a scenario's rupture whose top is below 10 km. Four in five
        repairs from ground failure are breaks.""",
    "EQUATION": """
        Flow. Pipes join where an end is within the tolerance of another pipe, or where they share
        a vertex; pipes that merely cross do not. Sources and consumers attach to the nearest pipe.
        The flow is steady and isothermal, without regulators or compressors. Panhandle B suits
        large mains (Reynolds numbers of 4 to 40 million); use colebrook for distribution pipes.
        Volumes are at 15 °C and 101.325 kPa, and Nm3 at 0 °C.""",
    "JET": """
        Fire. Methane as an ideal gas; a break has C-FER's two-ended, decayed flow. Chamberlain's
        (1987) flame gives the 4, 12.5 and 37.5 kW/m² zones 1.5 m above flat ground, a probit the
        1, 10 and 99 % lethality zones, and Baker-Strehlow-Tang the 2 psi zone. One exponent of the
        flame's width is unconfirmed. There is no fireball, flash fire or fire spread.""",
    "EXPERT_WEIGHTS": """
        Tree files. Open-PSA XML, or a table with a row per gate or event and the columns name,
        type (and, or, not, xor, atleast 2; blank for an event), inputs (apart by semicolons) and
        probability. A probability is a number, or very low, low, medium, high or very high (0.07
        to 0.93). Instead, an event can have columns expert1, expert2…; rate; or median_pga and
        beta. Examples are in the plugin's folder resources/examples.""",
    "SCHEDULER": """
        Cluster. With a scheduler's address the work runs on that Dask cluster, and gives the same
        numbers. It must be one that you trust: it gets your data, and its answers can run code on
        this computer. Its workers need the same QuakeLine from pip.""",
    "LANDUSE": """
        Exposure. Ground in several zones counts once. People are spread evenly over their
        polygons, which can be the land use or another layer. Rows with an empty class are totals,
        and include ground without land use.""",
}


def for_job(job: Job) -> list[str]:
    names = {parameter.name for parameter in job.parameters}
    return [note for name, note in NOTES.items() if name in names]
