"""Algorithms for catalogs and seismic hazard."""

from __future__ import annotations

from ...engine.jobs.hazard import (
    deterministic_hazard,
    disaggregation,
    fosm_hazard,
    hazard_map,
    import_source_model,
    prepare_catalog,
    probabilistic_hazard,
    recurrence,
)
from ...engine.reports.palette import LAND, SERIES, SHAKING
from ..base import Algorithm
from ..styles import ByValue, Epicenters, Graduated, Single, Surface

SECTION = "Hazard and catalogs"
BY_SHAKING = Graduated(["pga_g", "pgv_cms", "sa*"], SHAKING[1:], skewed=False)
SITE = Single("Site", SERIES[0])


class PrepareCatalog(Algorithm):
    """Merges earthquake catalogs, drops duplicates, converts to Mw and marks the mainshocks.

    Give a layer, files as downloaded (ComCat CSV, QuakeML, FDSN text, or any table with longitude,
    latitude, a date and a magnitude), or both. Blasts and other non-earthquakes are dropped. The
    log counts every dropped event, and they can be a layer with their reasons.

    Ms and mb become Mw by Scordilis (2006); other and unmarked scales are taken as Mw. Foreshocks
    and aftershocks stay in the output with mainshock = 0.
    """

    job = prepare_catalog.JOB
    title = "Prepare catalog"
    section = SECTION
    keywords = "ComCat, QuakeML, FDSN, decluster, Gardner-Knopoff, magnitude"
    styles = {"OUTPUT": Epicenters(), "OUTPUT_DROPPED": ByValue("reason", SERIES)}


class Recurrence(Algorithm):
    """Fits the Gutenberg-Richter law and the largest magnitude, for a catalog or per polygon.

    Weichert uses every complete period and Aki-Utsu only the latest. Kijko-Sellevoll adds
    historical events and magnitude errors; a period can have its own, as in 1960:4.8:0.3. The
    historical part must hold every event from its magnitude up. Mmax is
    Kijko and Sellevoll's estimate, or NULL where the catalog does not bound it.

    The output serves as the area sources of the hazard algorithms. The a-value is annual and for
    the whole polygon. An estimated completeness is a first guess: check it in the report.
    """

    job = recurrence.JOB
    title = "Recurrence"
    section = SECTION
    keywords = "Gutenberg-Richter, b-value, Weichert, Kijko, Mmax, completeness"
    styles = {"OUTPUT": Graduated(["b_value"], LAND, skewed=False, opacity=0.45)}
    reporter = "catalog.recurrence_report"


class ImportSourceModel(Algorithm):
    """Turns an OpenQuake source model (NRML) into fault, area and point layers that you can edit.

    Area, point and simple-fault sources are converted, with Gutenberg-Richter, Youngs-Coppersmith,
    incremental or arbitrary rates, and WC1994, PeerMSR or PointMSR scaling. The log names every
    source that is not. Save long lists of rates to GeoPackage: a Shapefile cannot hold them.
    """

    job = import_source_model.JOB
    title = "Import source model"
    section = SECTION
    keywords = "OpenQuake, NRML, XML, seismic sources"
    styles = {
        "OUTPUT_AREAS": Single("Area source", LAND[3], 0.15),
        "OUTPUT_FAULTS": Single("Fault source", "#7a1020"),
        "OUTPUT_POINTS": Single("Point source", LAND[3]),
    }


class DeterministicHazard(Algorithm):
    """Finds the shaking of each fault's largest earthquake at sites or on a grid, and which governs.

    Each feature is one fault, so join the pieces of a long fault first. Its magnitude follows from
    its length, by Wells and Coppersmith (1994) or by Zare's rule, and the rupture is placed
    nearest to the site. The fault with the largest median governs; the 84th percentile is one
    sigma above it. Distances are in km.
    """

    job = deterministic_hazard.JOB
    title = "Deterministic hazard"
    section = SECTION
    keywords = "DSHA, maximum credible earthquake, governing fault"
    styles = {"OUTPUT": BY_SHAKING, "OUTPUT_RASTER": Surface()}


class ProbabilisticHazard(Algorithm):
    """Computes hazard curves, values at return periods and uniform hazard spectra at sites.

    poe is the chance of exceeding a level in the given years, and rate is annual. With several
    models the curves are the weighted mean of theirs. For a spectrum, list several periods of SA.
    A return period beyond the computed levels gets NULL.
    """

    job = probabilistic_hazard.JOB
    title = "Probabilistic hazard"
    section = SECTION
    keywords = "PSHA, hazard curve, return period, uniform hazard spectrum"
    styles = {
        "OUTPUT_VALUES": BY_SHAKING,
        **{
            f"OUTPUT_{name}": SITE
            for name in ("SPECTRA", "CURVES", "MODEL_CURVES", "SOURCE_CURVES")
        },
    }
    reporter = "hazard.curves_report"


class HazardMap(Algorithm):
    """Maps the shaking at return periods, with a band for each measure and return period.

    475 and 2,475 years are 10 % and 2 % in 50 years. Each cell is a full probabilistic
    calculation, so start with a coarse grid.
    """

    job = hazard_map.JOB
    title = "Hazard map"
    section = SECTION
    keywords = "PSHA, raster, return period, 475 years"
    styles = {"OUTPUT": Surface()}


class Disaggregation(Algorithm):
    """Splits the hazard at sites by magnitude, distance and epsilon, and finds what controls it.

    Distance is to the rupture, in km. Epsilon is the number of sigmas by which the exceeding
    motion lies above its median, and eps_mean is its mean; eps_needed is the mean number that
    just reaches the level. The controlling earthquake is from the magnitude and distance bin that
    contributes most; its layer serves as the epicenters of Gas fire risk.
    """

    job = disaggregation.JOB
    title = "Disaggregation"
    section = SECTION
    keywords = "deaggregation, controlling earthquake, scenario, epsilon"
    styles = {
        "OUTPUT_SITES": Graduated(["mw_mean"], skewed=False),
        "OUTPUT_EPICENTERS": Epicenters(),
    }
    reporter = "hazard.disaggregation_report"


class FosmHazard(Algorithm):
    """Estimates PGA hazard from the mean and deviation of magnitude and distance (FOSM).

    The moments come from a catalog around each site, or are given. mean_log and sd_log are of
    log10 PGA in g, and the shares split its variance. The report sets plain FOSM beside a direct
    sum over the events, and beside a binned form that counts their spread twice.

    This is a screening method. Magnitudes are far from normal, and a catalog seldom holds the
    largest earthquake near a site: use Probabilistic hazard for design.
    """

    job = fosm_hazard.JOB
    title = "FOSM hazard"
    section = SECTION
    keywords = "first-order second-moment, catalog, PGA, variance"
    styles = {"OUTPUT_VALUES": BY_SHAKING, "OUTPUT_MOMENTS": SITE, "OUTPUT_CURVES": SITE}
    reporter = "catalog.fosm_report"


ALGORITHMS = (
    PrepareCatalog,
    Recurrence,
    ImportSourceModel,
    DeterministicHazard,
    ProbabilisticHazard,
    HazardMap,
    Disaggregation,
    FosmHazard,
)
