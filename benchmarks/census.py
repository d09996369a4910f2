"""The census of 10⁴ seeds at k_avg = 30, to 200,000 steps, one core."""

from collections.abc import Iterator

import numpy as np

from benchmarks import baselines
from benchmarks.harness import Row, Study, influence
from influence_cli import open_result

LIMIT, SHARDS = 200_000, 2
WORDS = (
    "sweep --engine simulation --design D-F --kavg 30 --set initial.each_node=true --workers 1 --overwrite "
    f"--set time.transient=0 --set time.measure=100 --set time.cycle_limit={LIMIT} -o census.h5"
)


def measure() -> Iterator[Row]:
    """Only the steps to each seed's first repeat count, which any method must take.

    It runs in shards, with graph-tool timed between them, so that a busy spell of the machine hits both.
    """
    influence(WORDS, "--nodes", 600, repeats=1)
    network, seconds, peer = Study(engine="simulation", network={"kavg": 30}).realization().network, 0.0, []
    for index in range(SHARDS):
        seconds += influence(WORDS, "--shard", f"{index}/{SHARDS}", repeats=1).seconds
        peer.append(baselines.graph_tool(network, 500))
    seconds += influence("merge census.h5", repeats=1).seconds
    result = open_result("census.h5")
    steps = np.where(result["macroperiod"] > 0, result["collapse_time"] + result["macroperiod"], LIMIT).sum()
    yield Row(f"whole processes, {steps:,} seed-steps", seconds, "s")
    yield Row(
        "a seed-step", seconds / steps * 1e6, "µs", "graph-tool", peer[0] and np.mean(peer) * 1e6, 700, 1500
    )
