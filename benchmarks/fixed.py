"""Fixed networks: a cell-step at N = 10⁴ unless stated, one core."""

import os
import platform
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks import baselines
from benchmarks.cpus import SSE2
from benchmarks.harness import ROOT, Row, Study, in_turn, influence, quickest, random_graph, step_time

SWEEP, FEW, ONE = np.linspace(0.7, 0.99, 256), np.linspace(0.7, 0.99, 8), np.array([0.9])
WEIGHTED_JOBS = (
    ("D-F", {"kind": "tent"}),
    ("P-F", {"kind": "sis", "infection": 0.1, "recovery": 0.4}),
    ("P-F", {"kind": "majority", "noise": 0.1}),
)


def fixed(design: str, kavg: float, nodes: int = 10**4, steps: int = 4000) -> Study:
    time = {"transient": steps * 3 // 4, "measure": steps // 4}
    return Study(engine="simulation", design=design, network={"kavg": kavg, "nodes": nodes}, time=time)


def per_step(studied: Study, alphas: np.ndarray, threads: int = 1, repeats: int = 3) -> float:
    """In µs. It includes drawing the network."""
    seconds = quickest(lambda: studied.compute(alphas, threads=threads), repeats)
    return seconds / studied.sampling.steps / len(alphas) * 1e6


def micro(seconds: float | None) -> float | None:
    return seconds and seconds * 1e6


def _with_sse2(design: str, kavg: int) -> float:
    """Vectors of 128 bits stand in for those of ARM. The choice of CPU needs a process of its own."""
    code = (
        f"from benchmarks.fixed import *; print(per_step(fixed({design!r}, {kavg}, steps=1000), SWEEP, 1, 2))"
    )
    words = [sys.executable, "-c", code]
    return float(subprocess.check_output(words, env=os.environ | SSE2, cwd=ROOT))


def _narrow_passes() -> Iterator[Row]:
    """A pass of fewer values of α beside one of 256. A ratio of 1.67 means 0.6 of its time."""
    for design, kavg in (("P-F", 10), ("D-F", 10), ("P-F", 3), ("P-F", 50)):
        studied, counts = fixed(design, kavg, steps=2000), (16, 32, 64, 128, 256)
        timings = [partial(per_step, studied, np.linspace(0.7, 0.99, count), repeats=1) for count in counts]
        *passes, widest = np.multiply(in_turn(*timings), counts)
        for count, ours in zip(counts, passes, strict=False):
            goals = (1.67, 3.33) if (design, count) == ("P-F", 64) else ()
            what = f"{design}, k_avg = {kavg}, a pass of {count} values of α"
            yield Row(what, ours, "µs", "our pass of 256", widest, *goals)


def _weighted() -> Iterator[Row]:
    """Fractional weights, for which each run is stepped by itself."""
    for design, response in WEIGHTED_JOBS:
        spec = {"design": design, "alpha": 0.9, "response": response, "initial": {"fraction": 0.5}}
        spec["time"] = {"transient": 0, "measure": 500}
        ours, unweighted = in_turn(
            *(partial(step_time, **spec, network=random_graph(10**4, 10, each)) for each in (True, False))
        )
        what = f"{design}, `{response['kind']}`, k_avg = 10, one cell with fractional weights"
        yield Row(what, ours, "µs", "without weights", unweighted)


def measure() -> Iterator[Row]:
    for kavg, (target, aim) in ((10, (400, 1000)), (50, (700, 2000))):
        network = fixed("D-F", kavg).realization().network
        peer = partial(baselines.graph_tool, network, 100)
        for design in ("P-F", "D-F"):
            cases = {"256 values of α": (SWEEP, target, aim), "8 values of α": (FEW,), "one cell": (ONE, 5)}
            timings = [
                partial(per_step, fixed(design, kavg, steps=2000), case[0], repeats=1)
                for case in cases.values()
            ]
            *ours, theirs = in_turn(*timings, peer)
            for (name, (_, *goals)), each in zip(cases.items(), ours, strict=True):
                yield Row(
                    f"{design}, k_avg = {kavg}, {name}", each, "µs", "graph-tool", micro(theirs), *goals
                )
            product = baselines.scipy_product(network, design, ONE, 100)
            yield Row("", each, "µs", "SciPy CSR", micro(product), 1.5)
            if platform.machine() == "x86_64":
                plainest, theirs = in_turn(partial(_with_sse2, design, kavg), peer, rounds=2)
                what = f"{design}, k_avg = {kavg}, 256 values of α, SSE2 alone"
                yield Row(what, plainest, "µs", "graph-tool", micro(theirs), 150, 400)
        yield Row("D-F, one cell", each, "µs", "NDlib", micro(baselines.ndlib(network)))

    yield from _narrow_passes()
    yield from _weighted()

    for alpha in (1e-2, 1e-3, 1e-4):
        ours = per_step(fixed("P-F", 10, steps=int(400 / alpha)), np.array([alpha])) * 1000 / (alpha * 10**4)
        yield Row(f"P-F, k_avg = 10, α = {alpha:g}, for each node that updates", ours, "ns")

    large = fixed("D-F", 10, 10**6, 1000)
    alone, together = in_turn(*(partial(per_step, large, ONE, threads, 1) for threads in (1, 2)), rounds=2)
    alone, together = alone / 1000, together / 1000
    peer = baselines.graph_tool(large.realization().network, 3)
    yield Row("D-F, k_avg = 10, N = 10⁶, one cell", alone, "ms", "graph-tool", peer and peer * 1000, aim=20)
    yield Row("the same on 2 cores", together, "ms", "1 core", alone)
    words = "sweep --engine simulation --design D-F --nodes 1e7 --kavg 10 --set time.transient=0"
    huge = influence(words, "--set", "time.measure=40", repeats=1)
    yield Row("D-F, k_avg = 10, N = 10⁷: peak memory", huge.megabytes, "MB", target=3000)
    yield Row("its 40 steps, whole process, 2 cores", huge.seconds, "s")
