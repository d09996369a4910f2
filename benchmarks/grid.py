"""The paper's mean-field grid, and starting up."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks import baselines
from benchmarks.harness import ROOT, Row, in_turn, influence

BIFURC = ROOT / "configs" / "bifurc.toml"


def measure() -> Iterator[Row]:
    alphas, sample = np.linspace(0.664, 1, 337), np.linspace(1, 100, 298)[7::15]
    ours, paper = in_turn(
        lambda: influence("run --overwrite --workers 2", BIFURC, repeats=1),
        lambda: np.mean([baselines.papers_method(kavg, alphas) for kavg in sample]) * 298 * 337 * 4000,
        rounds=6,
    )
    what, peer = "298 × 337 cells, whole process, 2 cores", "the paper's method, 1 core"
    yield Row(what, ours.seconds, "s", peer, paper, 400, 1000)
    yield Row("its peak memory", ours.megabytes, "MB", target=500)
    yield Row("its file", Path("runs/bifurc.h5").stat().st_size / 1e6, "MB", target=60)
    larger = influence("sweep --kavg 1:100:1/30 --alpha 0.664:1 --workers 2", repeats=1)
    yield Row("peak memory of a grid ten times the size", larger.megabytes, "MB", target=500)

    drawing = influence("render runs/bifurc.h5")
    yield Row("its default figure, whole process", drawing.seconds, "s", target=3)
    yield Row("that figure's peak memory", drawing.megabytes, "MB", target=400)
    yield Row("`--help`", influence("--help").seconds, "s", target=0.5)
    yield Row("a refused spec", influence("run --set alpha=1.2", BIFURC, status=2).seconds, "s", target=0.5)

    small = "sweep --overwrite --kavg 10 --alpha 0.9:1:0.02"
    for name in ("mean-field", "P-R", "P-F", "D-R", "D-F"):
        words = small if name == "mean-field" else f"{small} --engine simulation --design {name}"
        cold, warm = (influence(words, repeats=1, NUMBA_CACHE_DIR=f"cache-{name}") for _ in range(2))
        yield Row(f"compiling on the first {name} run", cold.seconds - warm.seconds, "s", aim=15)
