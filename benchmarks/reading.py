"""Time and peak memory of reading an integer edge list, beside `networkx.read_edgelist`.

Each reading runs in a fresh process, and its time includes the imports. NetworkX needs several GB.
"""

import math
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

_OURS = "from influence_cli.networks.files import read_network; edges = read_network(path).summary()['edges']"
_NETWORKX = """import networkx
graph = networkx.read_edgelist(path, nodetype=int)
seconds = time.perf_counter() - start
edges = graph.number_of_edges() - networkx.number_of_selfloops(graph)"""
_PROGRAM = """
import os, pathlib, resource, sys, time
path, start, seconds = pathlib.Path(sys.argv[1]), time.perf_counter(), None
{}
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(seconds or time.perf_counter() - start, peak / 1e6, edges, flush=True)
os._exit(0)
"""


def measure() -> list[tuple[str, float, float, str]]:
    """Rows of (what, ours, baseline or NaN, unit)."""
    rows = []
    per_line = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        for size, lines in (("10⁶", 10**6), ("10⁷", 10**7)):
            _write(path, lines)
            seconds, megabytes, edges = _read(_OURS, path)
            their_seconds, their_megabytes, their_edges = _read(_NETWORKX, path)
            if edges != their_edges:
                raise AssertionError(f"read {edges} edges where NetworkX read {their_edges}")
            rows.append((f"read an edge list of {size} lines", seconds, their_seconds, "s"))
            rows.append((f"peak memory, reading {size} lines", megabytes, their_megabytes, "MB"))
            per_line.append((seconds / lines, their_seconds / lines))
        (small, their_small), (large, their_large) = per_line
        rows.append(("time per line, 10⁷ lines over 10⁶", large / small, their_large / their_small, "×"))

        _write(path, 10**7, spread=1_000_003)
        seconds, megabytes, _ = _read(_OURS, path)
        rows.append(("read 10⁷ lines of scattered 12-digit ids", seconds, math.nan, "s"))
        rows.append(("peak memory, reading scattered ids", megabytes, math.nan, "MB"))
    return rows


def _write(path: Path, lines: int, spread: int = 1) -> None:
    """A random network of mean degree 20, in no order, with ids `spread` apart."""
    random = np.random.default_rng(0)
    block = 10**5
    with path.open("w") as file:
        for _ in range(lines // block):
            ids = random.integers(lines // 10, size=2 * block) * spread
            file.write("%d\t%d\n" * block % tuple(ids.tolist()))


def _read(code: str, path: Path) -> tuple[float, float, int]:
    command = [sys.executable, "-c", _PROGRAM.format(code), str(path)]
    seconds, megabytes, edges = subprocess.check_output(command, text=True).split()
    return float(seconds), float(megabytes), int(edges)


if __name__ == "__main__":
    for what, ours, baseline, unit in measure():
        print(f"{what:45}{ours:9.2f}{baseline:10.2f} {unit}")
