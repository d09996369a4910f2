"""Reading an edge list of integers, and one of names.

Each reading runs in a fresh process, and its time includes the imports. NetworkX needs several GB.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, Usage, process

_OURS = "from influence_cli.readers import read_network as read; edges = read(path).summary()['edges']"
_WEIGHTED = _OURS.replace("read(path)", "read(path, weighted=True)")
_NETWORKX = (
    "import networkx; graph = networkx.read_edgelist(path, nodetype=int); "
    "edges = graph.number_of_edges() - networkx.number_of_selfloops(graph)"
)
_PROGRAM = """
import os, pathlib
path = pathlib.Path("edges.txt")
{}
pathlib.Path("count").write_text(str(edges))
os._exit(0)
"""


def measure() -> Iterator[Row]:
    path, times, counts = Path("edges.txt"), [], []
    for size, lines in (("10⁶", 10**6), ("10⁷", 10**7)):
        _write(path, lines)
        (ours, edges), (theirs, their_edges) = min(_read(_OURS) for _ in range(3)), _read(_NETWORKX)
        if edges != their_edges:
            raise AssertionError(f"read {edges} edges where NetworkX read {their_edges}")
        yield Row(f"{size} lines", ours.seconds, "s", "NetworkX", theirs.seconds, 5)
        times.append(ours.seconds)
        counts.append(edges)
    yield Row("10⁷ lines", ours.seconds, "s", target=5)
    yield Row("their peak memory", ours.megabytes, "MB", target=1000)
    yield Row("time for 10⁷ lines over that for 10⁶", times[1] / times[0], "times")

    _write(path, 10**7, spread=1_000_003)
    scattered = min(_read(_OURS) for _ in range(2))[0]
    yield Row("10⁷ lines of scattered 12-digit ids", scattered.seconds, "s", target=5)
    yield Row("their peak memory", scattered.megabytes, "MB", target=1000)

    yield from _names(path, counts, weighted=False)
    yield from _names(path, counts, weighted=True)


def _names(path: Path, counts: list[int], weighted: bool) -> Iterator[Row]:
    """The same two networks with named nodes. `counts` are their numbers of edges."""
    what, usages = f"lines of names{' with weights' * weighted}", []
    for lines, repeats, expected in zip((10**6, 10**7), (3, 2), counts, strict=True):
        _write(path, lines, row="user%d,user%d", weighted=weighted)
        usage, edges = min(_read(_WEIGHTED if weighted else _OURS) for _ in range(repeats))
        if edges != expected:
            raise AssertionError(f"read {edges} edges between names, and {expected} between integers")
        usages.append(usage)
    small, large = usages
    yield Row(f"10⁶ {what}", small.seconds, "s", target=1.5)
    yield Row(f"10⁷ {what}", large.seconds, "s", target=15)
    yield Row("their peak memory", large.megabytes, "MB")
    yield Row("time for 10⁷ lines over that for 10⁶", large.seconds / small.seconds, "times")


def _write(path: Path, lines: int, spread: int = 1, row: str = "%d\t%d", weighted: bool = False) -> None:
    """A random network of mean degree 20, in no order, with ids `spread` apart."""
    random, weights = np.random.default_rng(0), np.random.default_rng(1)
    block = 10**5
    with path.open("w") as file:
        for _ in range(lines // block):
            cells = random.integers(lines // 10, size=(block, 2)) * spread
            if weighted:
                cells = np.column_stack([cells, weights.integers(1, 10**4, block)])
            file.write(f"{row}{',0.%04d' * weighted}\n" * block % tuple(cells.ravel().tolist()))


def _read(code: str) -> tuple[Usage, int]:
    return process([sys.executable, "-c", _PROGRAM.format(code)]), int(Path("count").read_text())
