"""Algorithms for gas pipes and their fires."""

from __future__ import annotations

from ...engine.jobs.fire import (
    annual_fire_risk,
    fire_exposure,
    fire_risk,
    fire_zones,
    retrofit_priority,
)
from ...engine.jobs.fire.tables.risk_surface import LEVELS
from ...engine.jobs.gas import gas_flow, pipe_damage
from ...engine.reports.palette import HEAT, LAND, WATER
from ..base import Algorithm
from ..styles import Categories, Graduated, Priority, Single, Surface
from ..styles import FireZones as FireZoneStyle
from .shaking import CROSSING_STYLE

SECTION = "Gas pipes and fire"
RISK_STYLES = {
    "OUTPUT_PIPES": Graduated(["people_km", "fires_km"]),
    "OUTPUT_STRETCHES": Graduated(["people_km", "fires_km"]),
    "OUTPUT_LANDUSE": Graduated(["p_reach"], LAND),
}


class FireRisk(Algorithm):
    """Simulates an earthquake on a gas network: leaks, breaks, fires, and who is within reach.

    Each iteration draws damage along the pipes, a hole for each leak, and which releases ignite,
    then measures the land and people inside the fire zones. The summary gives means, standard
    errors and percentiles. The same inputs and seed give the same numbers.

    The shaking is the median unless you sample its variability, which typically doubles or
    triples the mean damage. Gas is ignited by damaged power lines (Hazus circuit fragility and a
    chance of sparks), by everyday causes that grow with the release rate (HyRAM), or by both. The
    UKOOA ignition curves are unconfirmed.

    People per pipe and per polygon are those in the chosen zone, 4 kW/m² by default. Deaths take
    everyone to be outdoors and unshielded, which is on the high side. The fire zones show a
    typical (median) and a bad (95th percentile) iteration; switch between them in the legend.

    With gas sources, each fire has the solved pressure of its place and period, damage that
    breaks have cut off releases nothing, and the summary adds the demand and consumers cut off.
    The retrofit case replaces all pipes, or those of an expression, on the same random numbers.
    """

    job = fire_risk.JOB
    title = "Gas fire risk"
    section = SECTION
    keywords = "gas, pipeline, fire, Monte Carlo, ignition, people, consequence"
    styles = {**RISK_STYLES, "OUTPUT_ZONES": FireZoneStyle(), "OUTPUT_CROSSINGS": CROSSING_STYLE}
    reporter = "fire.report"


class AnnualFireRisk(Algorithm):
    """Gives the fires, people exposed and deaths a year, from all earthquakes of your sources.

    Earthquakes are sampled by their importance for the pipes, so that rare large ones are
    resolved. Each has its own rupture, correlated shaking, ground failure, damage and fires, as in
    Gas fire risk. Standard errors come from 20 independent replicates.

    Individual risk is the chance a year of death for someone who is always outdoors at a place,
    as the mean of each cell, with contours at 1e-4, 1e-5 and 1e-6. It holds only fires caused by
    earthquakes. The F-N curve is the rate of earthquakes with N or more deaths. The value at a
    return period is what one earthquake reaches once in that many years.

    The wind always blows from one direction, which leaves little risk upwind of a pipe. Individual
    risk alone can be mapped for all directions instead.

    The shaking is not truncated. To compare the curves at your sites with Probabilistic hazard,
    set its truncation to 99.
    """

    job = annual_fire_risk.JOB
    title = "Annual fire risk"
    section = SECTION
    keywords = "gas, pipeline, individual risk, societal risk, F-N, probabilistic, QRA"
    styles = {
        **RISK_STYLES,
        "OUTPUT_INDIVIDUAL_RISK": Surface(HEAT, limits=(1e-7, 1e-6, 1e-5, 1e-4, 1e-3)),
        "OUTPUT_CONTOURS": Categories(
            "risk",
            {
                level: (f"{level:.0e} a year", color)
                for level, color in zip(LEVELS[::-1], WATER[2:])
            },
            heaviest=0.1,
        ),
    }
    reporter = "annual.report"


class PipeDamage(Algorithm):
    """Gives each pipe its expected leaks and breaks at the median shaking of each scenario.

    Shaking is integrated along each pipe in steps of at most 50 m, so the result does not depend
    on how the lines were cut. p_fail is the chance of at least one leak or break. pir_m is the
    potential impact radius of 49 CFR 192.903, from the diameter and the gauge pressure.
    """

    job = pipe_damage.JOB
    title = "Pipe damage"
    section = SECTION
    keywords = "gas, pipeline, Hazus, ALA, repair rate, leaks, breaks"
    styles = {"OUTPUT": Graduated(["repairs_km"]), "OUTPUT_CROSSINGS": CROSSING_STYLE}


class FireZones(Algorithm):
    """Draws the seven zones of a gas fire at each release point, as ellipses along the wind.

    A point with a hole (mm) is a leak; one without is a full break of the pipe. along_m and
    across_m are the semi-axes, and shift_m is how far downwind the center lies. A zone that is
    never reached has no ellipse.
    """

    job = fire_zones.JOB
    title = "Fire zones"
    section = SECTION
    keywords = "gas, jet fire, radiation, blast, Chamberlain, ellipse"
    styles = {"OUTPUT": FireZoneStyle()}


class FireExposure(Algorithm):
    """Measures the land (m²) and the people inside fire zones, by zone and land-use class.

    The zones can be those of Fire zones or Gas fire risk, or any polygons with a field 'zone'.
    Where land-use polygons overlap, the ground counts for the smaller one.

    The scenarios, cases, periods and examples of Gas fire risk are counted apart. Other zones burn
    together, unless you name fields to count them apart by.
    """

    job = fire_exposure.JOB
    title = "Fire exposure"
    section = SECTION
    keywords = "land use, population, overlay, people"


class GasFlow(Algorithm):
    """Solves the pressure and flow in a branched or looped gas network, for each demand period.

    Pressures are gauge. flow_kgs is at a pipe's start, and positive in the direction it is drawn.
    Pipes that no source reaches get NULL, and are also a layer of their own. Demand that the pipes
    cannot carry is an error that says where.
    """

    job = gas_flow.JOB
    title = "Gas flow"
    section = SECTION
    keywords = "network, pressure, Panhandle, Weymouth, Colebrook, hydraulic"
    styles = {
        "OUTPUT": Graduated(["p_min_bar"], WATER, skewed=False),
        "OUTPUT_UNSUPPLIED": Single("No supply", "#c62828"),
        "OUTPUT_DEMANDS": Graduated(["p_bar"], WATER, skewed=False),
    }


class RetrofitPriority(Algorithm):
    """Ranks stretches of pipe by the people that replacing them protects, per km or per cost.

    First run Gas fire risk or Annual fire risk with the output 'Risk by stretch of pipe'. With a
    budget, the best set within it is marked as selected. The report plots risk against budget.

    Each stretch is credited with what replacing it alone would prevent. With gas sources, that is
    less the fires that would move down the line, so it can be negative; the measure can then also
    be the consumers cut off. The gain of several stretches differs from the sum of their credits.
    To measure it, run Gas fire risk with this output as the pipes, the retrofit on, and
    "selected" = 1 as the pipes to replace.
    """

    job = retrofit_priority.JOB
    title = "Retrofit priority"
    section = SECTION
    keywords = "replacement, budget, cost, benefit, ranking, knapsack"
    styles = {"OUTPUT": Priority()}
    reporter = "retrofit.report"


ALGORITHMS = (
    FireRisk,
    AnnualFireRisk,
    PipeDamage,
    GasFlow,
    FireZones,
    FireExposure,
    RetrofitPriority,
)
