"""Reading an integer edge list.

Each reading runs in a fresh process, and its time includes the imports. NetworkX needs several GB.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, Usage, process

_OURS = "from influence_cli.readers import read_network as read; edges = read(path).summary()['edges']"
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
    path, times = Path("edges.txt"), []
    for size, lines in (("10⁶", 10**6), ("10⁷", 10**7)):
        _write(path, lines)
        (ours, edges), (theirs, their_edges) = min(_read(_OURS) for _ in range(3)), _read(_NETWORKX)
        if edges != their_edges:
            raise AssertionError(f"read {edges} edges where NetworkX read {their_edges}")
        yield Row(f"{size} lines", ours.seconds, "s", "NetworkX", theirs.seconds, 5)
        times.append(ours.seconds)
    yield Row("10⁷ lines", ours.seconds, "s", target=5)
    yield Row("their peak memory", ours.megabytes, "MB", target=1000)
    yield Row("time for 10⁷ lines over that for 10⁶", times[1] / times[0], "times")

    _write(path, 10**7, spread=1_000_003)
    scattered = min(_read(_OURS) for _ in range(2))[0]
    yield Row("10⁷ lines of scattered 12-digit ids", scattered.seconds, "s", target=5)
    yield Row("their peak memory", scattered.megabytes, "MB", target=1000)


def _write(path: Path, lines: int, spread: int = 1) -> None:
    """A random network of mean degree 20, in no order, with ids `spread` apart."""
    random = np.random.default_rng(0)
    block = 10**5
    with path.open("w") as file:
        for _ in range(lines // block):
            ids = random.integers(lines // 10, size=2 * block) * spread
            file.write("%d\t%d\n" * block % tuple(ids.tolist()))


def _read(code: str) -> tuple[Usage, int]:
    return process([sys.executable, "-c", _PROGRAM.format(code)]), int(Path("count").read_text())
