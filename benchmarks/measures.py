"""What `record.moments` and `record.twin` cost at k_avg = 30, and how near the twins come to theory."""

from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Row, Study, in_turn, quickest


def seconds(design: str, alphas: list[float], **record: bool) -> float:
    studied = Study(engine="simulation", design=design, network={"kavg": 30}, record=record)
    return quickest(lambda: studied.compute(alphas), 1)


def measure() -> Iterator[Row]:
    for design, cells in (("P-R", 8), ("P-F", 1), ("P-F", 64)):
        timed = partial(seconds, design, [0.9 + i / 1000 for i in range(cells)])
        plain, moments, twins = in_turn(
            timed, partial(timed, moments=True), partial(timed, twin=True), rounds=3
        )
        yield Row(f"{design}, {cells} α: with moments", moments / plain, "times as long")
        yield Row(f"{design}, {cells} α: with twins", twins / plain, "times as long")
    for kavg, target in ((10, 0.15), (30, 0.06), (100, 0.06)):
        network = {"kavg": kavg, "nodes": 10**8}
        simulated = Study(engine="simulation", network=network, record={"twin": True}).compute([1])
        distance = abs(simulated["lyapunov"] - Study(network=network).compute([1])["lyapunov"]).item()
        yield Row(f"P-R, N = 10⁸, k_avg = {kavg}: λ from the mean field's", distance, "", target=target)
