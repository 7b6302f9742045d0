"""Algorithms for dams and bridges."""

from __future__ import annotations

from ...engine.jobs.structures import bridge_damage, dam_risk, fit_fragility
from ...engine.reports.palette import RATING
from ..base import Algorithm
from ..styles import Categories

SECTION = "Dams and bridges"


class DamRisk(Algorithm):
    """Rates dams by ICOLD's classes and Bureau's Total Risk Factor, and estimates crest settlement.

    The National Inventory of Dams is read as it is, in its own units. Without evacuees and
    downstream damage, a hazard rating stands in for Bureau's score, and ICOLD's risk class is
    NULL. An unknown score takes its highest value and is named in the field 'assumed'. The faults
    also give the distance for ICOLD's site class.

    Bureau's curves of the predicted damage index could not be confirmed. Give the index as a field
    or a curve; otherwise a built-in curve is used and the row has pdi_approx = 1. The signs in
    Swaisgood's settlement are unconfirmed too; it is for embankments without liquefaction. A dam
    of concrete or masonry gets none, and one of unknown type is taken as an embankment.
    """

    job = dam_risk.JOB
    title = "Dam risk"
    section = SECTION
    keywords = "dams, ICOLD, Total Risk Factor, Bureau, Swaisgood, NID"
    styles = {
        "OUTPUT": Categories(
            "trf_class",
            dict(
                enumerate(
                    zip(("I, low risk", "II, moderate", "III, high", "IV, extreme"), RATING), 1
                )
            ),
        )
    }


class FitFragility(Algorithm):
    """Fits bridge fragility curves, for components and the system, to structural analysis results.

    Each demand is fitted as ln D = ln a + b ln IM. The system is in series, and is simulated with
    correlated demands. Collapsed runs are left out of the fits and join the system as a curve of
    their own. The fragility table serves Bridge damage.

    Fields named column (curvature ductility), unseating, bearing, deck, shear_key, joint_seal,
    abutment_passive, abutment_active, abutment_transverse, foundation_translation (all in mm) or
    foundation_rotation (rad) have built-in capacities; those of the joint seal, the first two of
    unseating and the unit of rotation are unconfirmed. A table of capacities replaces them, with
    optional beta and group columns. Leave a state blank where a component takes no part in it.
    """

    job = fit_fragility.JOB
    title = "Fit fragility"
    section = SECTION
    keywords = "bridges, PSDM, cloud analysis, IDA, system fragility"
    reporter = "fragility.report"


class BridgeDamage(Algorithm):
    """Gives each bridge the chance of each damage state, and its traffic status.

    The curves are Hazus's, for classes assigned from the items of the National Bridge Inventory
    with skew and span factors; or your fitted ones, matched by class or by the years in names such
    as 'before 1971' and '1996-present'. The inventory's text file is read as it is. Two details of
    the Hazus classes are unconfirmed: see the log.

    State and traffic are those of the median outcome; p_closed is the chance of extensive or
    complete damage. Ground failure is not included.
    """

    job = bridge_damage.JOB
    title = "Bridge damage"
    section = SECTION
    keywords = "bridges, Hazus, NBI, fragility, traffic, closure"
    styles = {
        "OUTPUT": Categories(
            "traffic",
            {
                name: (name.capitalize(), color)
                for name, color in zip(("open", "restricted", "emergency only", "closed"), RATING)
            },
        )
    }


ALGORITHMS = (DamRisk, FitFragility, BridgeDamage)
