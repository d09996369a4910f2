"""All the figures."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import ROOT, Row, process


def measure() -> Iterator[Row]:
    usage = process(["make", "-C", ROOT, "figures", f"RUNS={Path.cwd()}"])
    yield Row("`make figures` from nothing, 2 cores", usage.seconds, "s", target=600)
