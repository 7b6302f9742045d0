"""The Aralia fault trees beside SCRAM's results, and one tree for many features."""

from xml.etree import ElementTree

import numpy as np
from measure import timed
from qgis.core import QgsProcessingException

from support import EXAMPLES, Run, layer, point, read_csv, shared


def solve(file):
    try:
        return Run("faulttree", MODEL=file).results["PROBABILITY"]
    except QgsProcessingException:
        return None


def sampled(file, top, rounds=20, draws=200_000):
    """Plain Monte Carlo on the XML itself, for a tree that SCRAM does not solve."""
    rng, root = np.random.default_rng(0), ElementTree.parse(file)  # noqa: S314
    gates = {gate.get("name"): gate[-1] for gate in root.iter("define-gate")}

    def holds(node, known):
        if name := node.get("name"):
            if name not in known:
                known[name] = (
                    holds(gates[name], known) if name in gates else rng.random(draws) < 0.01
                )
            return known[name]
        count = np.sum([holds(own, known) for own in node], axis=0, dtype=np.int16)
        least = {"and": len(node), "or": 1}.get(node.tag) or int(node.get("min", 0))
        return count == 0 if node.tag == "not" else count >= least

    mean = np.mean([holds(gates[top], {}).mean() for _ in range(rounds)])
    return mean, (mean * (1 - mean) / (rounds * draws)) ** 0.5


def bench_aralia(folder):
    times = []
    for row in read_csv(shared("reference/fault-trees/expected.csv")):
        if row["model"].startswith("aralia"):
            file = shared(f"reference/fault-trees/{row['model']}")
            seconds, found = timed(solve, file)
            if found and not row["top_probability"]:
                mean, error = sampled(file, row["top_gate"])
                print(f"{row['model']}: {found:.6g}; sampled {mean:.5f} ± {error:.5f}")
                agrees = abs(found - mean) < 3 * error
            else:
                agrees = found and abs(found / float(row["top_probability"]) - 1) < 1e-5
            times += [seconds] if agrees and seconds < 30 else []
            if not agrees or seconds > 8:
                print(
                    f"{row['model']}: {'agrees' if agrees else found or 'refused'} in {seconds:.0f} s",
                    flush=True,
                )
    print(
        f"{len(times)} of 43 agree in under 30 s, with importance and cut sets; median {np.median(times):.1f} s"
    )


def bench_tree_features(folder):
    random = np.random.default_rng(0)
    reaches = layer(
        [point(x) for x in range(100_000)],
        **{f"e{n}": random.random(100_000) for n in (9, 11, 14, 31, 40)},
    )
    seconds, _ = timed(Run, "faulttreefeatures", INPUT=reaches, MODEL=EXAMPLES / "canal_tree.csv")
    print(f"the canal tree for 100,000 features, read and written: {seconds:.1f} s")
