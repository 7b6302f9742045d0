"""Prints the best of 20 times that pandapipes takes to solve Schutterwald."""

import json
import timeit

import pandapipes
import pandapipes.networks

network = pandapipes.networks.schutterwald_gas()


def solve():
    pandapipes.pipeflow(
        network, friction_model="colebrook", max_iter_hyd=100, max_iter_colebrook=100
    )


print(
    json.dumps(
        {
            "version": pandapipes.__version__,
            "seconds": min(timeit.repeat(solve, number=1, repeat=20)),
        }
    )
)
