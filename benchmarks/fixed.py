"""Fixed networks: a cell-step at N = 10⁴ unless stated, one core."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks import baselines
from benchmarks.harness import Row, Study, in_turn, influence, quickest

SWEEP, ONE = np.linspace(0.7, 0.99, 64), np.array([0.9])


def fixed(design: str, kavg: float, nodes: int = 10**4, steps: int = 4000) -> Study:
    time = {"transient": steps * 3 // 4, "measure": steps // 4}
    return Study(engine="simulation", design=design, network={"kavg": kavg, "nodes": nodes}, time=time)


def per_step(studied: Study, alphas: np.ndarray, threads: int = 1, repeats: int = 3) -> float:
    """In µs. It includes drawing the network."""
    seconds = quickest(lambda: studied.compute(alphas, threads=threads), repeats)
    return seconds / studied.sampling.steps / len(alphas) * 1e6


def micro(seconds: float | None) -> float | None:
    return seconds and seconds * 1e6


def measure() -> Iterator[Row]:
    for kavg in (10, 50):
        network = fixed("D-F", kavg).realization().network
        peer = micro(baselines.graph_tool(network, 100))
        for design in ("P-F", "D-F"):
            for name, alphas, of_peer, of_scipy in (
                ("64 values of α", SWEEP, (100, 300), (10, 25)),
                ("one cell", ONE, (5,), (1.5,)),
            ):
                what = f"{design}, k_avg = {kavg}, {name}"
                ours, product = in_turn(
                    partial(per_step, fixed(design, kavg), alphas, repeats=1),
                    partial(baselines.scipy_product, network, design, alphas, 300 // len(alphas) + 8),
                )
                yield Row(what, ours, "µs", "graph-tool", peer, *of_peer)
                yield Row("", ours, "µs", "SciPy CSR", micro(product), *of_scipy)
        yield Row("", ours, "µs", "NDlib", micro(baselines.ndlib(network)))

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
