"""Reading which quantiles of the logic tree are wanted."""

from __future__ import annotations

from dataclasses import replace

from ....hazard.logic_tree import LogicTree
from ....hazard.tree_quantiles import TreeQuantiles
from ...spec.inputs import Inputs
from ...spec.outputs import REPORT
from ...spec.parameters import Count, Group, Numbers
from ...spec.running import SEED
from .model_tree import ModelTreeKeys
from .sources import SourceKeys

USUAL, MAX_QUANTILES = [0.16, 0.84], 25


class QuantileKeys(Group):
    QUANTILES = Numbers("Quantiles (blank: 0.16, 0.84)", low=0, high=1)
    PATHS = Count(
        "Most paths to list for quantiles; of more, so many are sampled",
        5000,
        low=100,
        high=200_000,
        advanced=True,
    )
    seed = replace(SEED, label="Random seed for sampling paths")


def read_quantiles(inputs: Inputs, tree: LogicTree) -> TreeQuantiles | None:
    """None if no output needs them. A report has them unasked only for a file's sources or models."""
    given, feedback = inputs[QuantileKeys.QUANTILES], inputs.feedback
    has_file = inputs[SourceKeys.SOURCE_MODEL] or inputs[ModelTreeKeys.MODEL_TREE]
    has_paths = any(len(fork.weights) > 1 for fork in tree.forks)
    in_report = inputs.wants(REPORT.name) and (given or (has_file and has_paths))
    if not (in_report or inputs.wants("OUTPUT_QUANTILES", "OUTPUT_QUANTILE_VALUES")):
        if given:
            feedback.warn("QUANTILES has no effect without OUTPUT_QUANTILES or the report.")
        return None
    quantiles = sorted(set(given or USUAL))
    if len(quantiles) > MAX_QUANTILES:
        raise QuantileKeys.QUANTILES.error(f"give at most {MAX_QUANTILES}.")
    found = TreeQuantiles(tree, quantiles, inputs[QuantileKeys.PATHS], inputs[SEED])
    if found.are_sampled:
        feedback.info(
            f"The tree has too many paths to list, so the quantiles are of {found.path_count:,} "
            f"sampled paths (PATHS), with SEED {inputs[SEED]}. The mean is exact."
        )
    elif has_paths:
        feedback.info(f"The quantiles are of all {found.path_count:,} paths, which were listed.")
    else:
        feedback.warn("With one source model and one model a region, each quantile is the mean.")
    return found
