"""The census of 10⁴ seeds at k_avg = 30, to 200,000 steps, one core."""

from collections.abc import Iterator

import numpy as np

from benchmarks import baselines
from benchmarks.harness import Row, influence
from influence_cli import open_result
from influence_cli.inputs import Inputs
from influence_cli.system import System

LIMIT = 200_000
WORDS = (
    "sweep --engine simulation --design D-F --kavg 30 --set initial.each_node=true --workers 1 --overwrite "
    f"--set time.transient=0 --set time.measure=100 --set time.cycle_limit={LIMIT} -o census.h5"
)


def measure() -> Iterator[Row]:
    """Only the steps to each seed's first repeat count, which any method must take."""
    influence(WORDS, "--nodes", 600, repeats=1)
    usage, result = influence(WORDS, repeats=1), open_result("census.h5")
    steps = np.where(result["macroperiod"] > 0, result["collapse_time"] + result["macroperiod"], LIMIT).sum()
    peer = baselines.graph_tool(System(result.spec, Inputs(result.spec)).network(0), 200)
    yield Row(f"whole process, {steps:,} seed-steps", usage.seconds, "s")
    yield Row("a seed-step", usage.seconds / steps * 1e6, "µs", "graph-tool", peer and peer * 1e6, 200, 1000)
