"""Lanes that differ in their rule or replicate: a step of one run, on one core."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import baselines
from benchmarks.fixed import fixed, micro
from benchmarks.harness import Row, Study, in_turn, public_network, random_graph, step_time

TIME = {"transient": 1500, "measure": 500}
PARAMETERS = {
    "on": ({"kind": "thresholds", "off": 0.6}, 0.05, 0.4),
    "infection": ({"kind": "sis", "recovery": 0.3}, 0.05, 0.4),
    "temperature": ({"kind": "ising"}, 5, 15),
}


def measure() -> Iterator[Row]:
    peer = partial(baselines.graph_tool, fixed("D-F", 10).realization().network, 100)
    for name, (response, low, high) in PARAMETERS.items():
        spec = {"design": "P-F", "alpha": 0.9, "network": {"kavg": 10}, "response": response, "time": TIME}
        sweep = {name: np.linspace(low, high, 256).tolist()}
        ours, theirs = in_turn(partial(step_time, **spec, sweep=sweep), peer)
        yield Row(
            f"P-F, k_avg = 10, 256 values of `{name}`", ours, "µs", "graph-tool", micro(theirs), 100, 400
        )

    for nodes in (90, 10**4):
        spec = {"design": "P-F", "alpha": 0.9, "network": random_graph(nodes, 10, weighted=False)}
        spec["time"] = {"transient": 0, "measure": 200}
        counts = (1, 30, 100, 256)
        alone, *together = in_turn(*(partial(step_time, **spec, replicates=count) for count in counts))
        for count, ours in zip(counts[1:], together, strict=True):
            yield Row(f"P-F, N = {nodes:,}, k_avg = 10, {count} replicates", ours, "µs", "one alone", alone)

    if path := public_network("facebook_combined"):
        yield from _on_facebook(path)
    else:
        yield Row("replicates on facebook_combined", None, "µs")


def _on_facebook(path: Path) -> Iterator[Row]:
    given = {"kind": "file", "path": str(path)}
    network = Study(engine="simulation", design="P-F", network=given).realization().network
    for alpha in (1, 0.9):
        ours, theirs = in_turn(
            partial(
                step_time, design="P-F", alpha=alpha, network=given, replicates=256, time={"transient": 0}
            ),
            partial(baselines.graph_tool, network, 100),
        )
        what = f"256 replicates of P-F on facebook_combined, α = {alpha}"
        yield Row(what, ours, "µs", "graph-tool", micro(theirs), 30, 100)
