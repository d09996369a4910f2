"""Rewired networks: a step at N = 10⁴, one core."""

from collections.abc import Iterator
from functools import partial

from benchmarks import baselines
from benchmarks.harness import Row, Study, in_turn, quickest

ALPHA, STEPS = 0.9, 4000


def per_step(design: str, kavg: float, nodes: int = 10**4, cells: int = 1) -> float:
    studied = Study(engine="simulation", design=design, network={"kavg": kavg, "nodes": nodes})
    alphas = [ALPHA + i / 1000 for i in range(cells)]
    return quickest(lambda: studied.compute(alphas), 5) / STEPS / cells * 1e6


def measure() -> Iterator[Row]:
    for kavg in (10, 50):
        classes, nodes, plain = in_turn(
            partial(per_step, "P-R", kavg, cells=8),
            partial(per_step, "D-R", kavg),
            partial(baselines.numpy_mixing, 10**4, kavg, ALPHA),
        )
        yield Row(f"P-R, k_avg = {kavg}", classes, "µs", "NumPy", plain * 1e6, 150, 400)
        yield Row(f"D-R, k_avg = {kavg}", nodes, "µs", "NumPy's P-R", plain * 1e6)
    yield Row("P-R, k_avg = 10, N = 10⁹", per_step("P-R", 10, 10**9, cells=8), "µs")
