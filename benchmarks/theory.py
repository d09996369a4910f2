"""Analysis and harder mean fields, whole process."""

from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Row, influence


def measure() -> Iterator[Row]:
    yield Row("six doublings along k_avg", influence("analyze --kavg 1:100").seconds, "s", target=3)
    curves = influence("analyze --kavg 1:100 --alpha 0.664:1", repeats=2)
    yield Row("three doubling curves over the paper's plane", curves.seconds, "s", target=20)
    for power, target in ((4, 5), (5, None)):
        network = ("kind=power-law", "exponent=2.5", f"kmax=1e{power}")
        words = "sweep --overwrite --alpha 0.664:1 " + " ".join(f"--set network.{key}" for key in network)
        seconds = influence(words, repeats=2).seconds
        yield Row(f"power law to k = {10**power:,}, 337 values of α", seconds, "s", target=target)

    # Ten nodes of each degree from 1 to 200, so that nearly every pair of classes shares an edge.
    stubs = np.random.default_rng(0).permutation(np.repeat(np.arange(2000), np.arange(2000) // 10 + 1))
    np.savetxt("classes.txt", stubs.reshape(-1, 2), "%d")
    words = (
        "sweep --overwrite --network classes.txt --set network.simple=false --set network.correlations=true"
    )
    yield Row(
        "correlated, 200 degree classes, one cell of 4000 steps", influence(words).seconds, "s", target=2
    )
