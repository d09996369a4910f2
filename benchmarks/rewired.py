"""Rewired networks: a step at N = 10⁴, one core."""

from collections.abc import Iterator

from benchmarks import baselines
from benchmarks.harness import Row, compute, quickest, system

ALPHA, STEPS = 0.9, 4000


def per_step(design: str, kavg: float, nodes: int = 10**4, cells: int = 1) -> float:
    studied = system(engine="simulation", design=design, network={"kavg": kavg, "nodes": nodes})
    alphas = [ALPHA + i / 1000 for i in range(cells)]
    return quickest(lambda: compute(studied, alphas), 5) / STEPS / cells * 1e6


def measure() -> Iterator[Row]:
    for kavg in (10, 50):
        plain = baselines.numpy_mixing(10**4, kavg, ALPHA) * 1e6
        yield Row(f"P-R, k_avg = {kavg}", per_step("P-R", kavg, cells=8), "µs", "NumPy", plain, 150, 400)
        yield Row(f"D-R, k_avg = {kavg}", per_step("D-R", kavg), "µs", "NumPy's P-R", plain)
    yield Row("P-R, k_avg = 10, N = 10⁹", per_step("P-R", 10, 10**9, cells=8), "µs")
