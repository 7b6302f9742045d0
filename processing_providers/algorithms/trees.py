"""Algorithms for fault trees, event trees and failure modes."""

from __future__ import annotations

from ...engine.jobs.trees import event_tree, failure_modes, fault_tree, fault_tree_features
from ..base import Algorithm
from ..styles import Graduated

SECTION = "Trees and failure modes"


class FaultTree(Algorithm):
    """Solves a fault tree exactly: probabilities, importance of events and minimal cut sets.

    Repeated events are handled exactly, by a decision diagram. Name a gate to get the importance
    for that branch. The fuzzy option gives intervals; the widths of the words are assumed, and an
    event that follows its fragility has none. A tree that needs more nodes than the limit is
    refused.
    """

    job = fault_tree.JOB
    title = "Fault tree"
    section = SECTION
    keywords = "FTA, Open-PSA, MEF, Birnbaum, cut sets, fuzzy, BDD"
    reporter = "trees.fault_tree_report"


class FaultTreeFeatures(Algorithm):
    """Solves one fault tree for every feature, with basic events taken from its fields.

    A field named as an event gives its probability, as a number or a word. Other events keep the
    tree's value, or follow the feature's PGA if they have a fragility. The leading cause is the
    event whose removal would lower the top probability most; cause_shr is by what share.
    """

    job = fault_tree_features.JOB
    title = "Fault tree by feature"
    section = SECTION
    keywords = "FTA, canal reaches, stations, leading cause, map"
    styles = {"OUTPUT": Graduated(["p_top"])}


class EventTree(Algorithm):
    """Gives the probability and expected consequence of each sequence of an event tree.

    In a table, a row of type 'sequence' lists its branches as inputs, such as 'cracks; not
    detected', and has a consequence. A branch is an event or a fault tree of the same table.
    Branches that share events are handled exactly.
    """

    job = event_tree.JOB
    title = "Event tree"
    section = SECTION
    keywords = "ETA, sequences, consequence, Open-PSA"
    reporter = "trees.event_tree_report"


class FailureModes(Algorithm):
    """Scores and ranks a table of failure modes and effects.

    The risk priority number is severity × occurrence × detection, each from 1 to 10; the words
    very low to very high count as 1, 3, 5, 7 and 9. Ties go to the more severe mode. The scores
    only order the modes: twice the number is not twice the risk.
    """

    job = failure_modes.JOB
    title = "Failure modes"
    section = SECTION
    keywords = "FMEA, FMECA, RPN, risk matrix"
    styles = {"OUTPUT": Graduated(["rpn"], skewed=False)}
    reporter = "trees.failure_modes_report"


ALGORITHMS = (FaultTree, FaultTreeFeatures, EventTree, FailureModes)
