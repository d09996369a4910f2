"""Timing, and the rows of the table."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from influence_cli import Spec
from influence_cli.engines import Datasets, Pace, Task, load_engine
from influence_cli.model import Experiment, Realization
from influence_cli.spec.queries import engine_of
from influence_cli.sweep.plan import Plan

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "influence_cli"]


class Row(NamedTuple):
    """With a `peer`, the target is a least ratio of its figure to ours. Without, it is the most that we may
    take. A figure is None where its peer or its file is absent."""

    what: str
    ours: float | None
    unit: str
    peer: str = ""
    theirs: float | None = None
    target: float | None = None
    aim: float | None = None

    def markdown(self) -> str:
        if self.ours is None:
            return f"| {self.what} | absent | | | |"
        ratio = self.theirs / self.ours if self.theirs else None
        goals = []
        for name, goal in (("", self.target), ("aim ", self.aim)):
            if goal and self.peer:
                goals.append(f"{name}{goal:g}×" + (" **missed**" if ratio and ratio < goal else ""))
            elif goal:
                goals.append(f"{name}≤ {goal:g}" + (" **missed**" if self.ours > goal else ""))
        theirs = f"{_round(self.theirs)} {self.unit}" if self.theirs else "absent"
        cells = (
            self.what,
            f"{_round(self.ours)} {self.unit}",
            f"{self.peer}: {theirs}" if self.peer else "",
            f"{_round(ratio)}×" if ratio else "",
            ", ".join(goals),
        )
        return f"| {' | '.join(cells)} |"


def _round(number: float) -> str:
    return f"{float(f'{number:.3g}'):,.12g}"


class Usage(NamedTuple):
    seconds: float
    megabytes: float


# A child's peak memory starts from its parent's, so a small process in between does the measuring.
_MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(status, time.perf_counter() - began, peak / 1e6)
"""


def process(arguments: Sequence[object], status: int = 0, **variables: str) -> Usage:
    """The wall time and peak memory of a whole process."""
    words = [sys.executable, "-S", "-c", _MEASURE, *map(str, arguments)]
    answer = subprocess.run(words, env=os.environ | variables, capture_output=True, text=True, check=True)
    ended, seconds, megabytes = answer.stdout.split()
    if int(ended) != status:
        raise RuntimeError(f"{arguments} ended with {ended}:\n{answer.stderr}")
    return Usage(float(seconds), float(megabytes))


def influence(words: str, *more: object, repeats: int = 3, status: int = 0, **variables: str) -> Usage:
    """The quickest of several runs of the command, which leaves out the one that compiles."""
    return min(process([*COMMAND, *words.split(), *more], status, **variables) for _ in range(repeats))


def quickest(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def in_turn(*measures: Callable[[], Any], rounds: int = 5) -> list[Any]:
    """The least of each measure. They take turns, so that a busy spell of the machine hits all alike."""
    return [
        None if None in taken else min(taken)
        for taken in zip(*([measure() for measure in measures] for _ in range(rounds)), strict=True)
    ]


def public_network(name: str) -> Path | None:
    """A file from the folder that INFLUENCE_NETWORKS names, compressed or not."""
    folder = os.environ.get("INFLUENCE_NETWORKS")
    return next(Path(folder).glob(f"{name}*"), None) if folder else None


def random_graph(nodes: int, kavg: float, weighted: bool) -> dict[str, Any]:
    """The `[network]` of one random graph. If it is weighted, its weights are uniform with a mean of 1."""
    rng = np.random.default_rng(0)
    pairs = np.unique(np.sort(rng.integers(nodes, size=(round(nodes * kavg / 2), 2))), axis=0)
    upper = sparse.triu(sparse.coo_array((rng.uniform(0.1, 1.9, len(pairs)), pairs.T), (nodes, nodes)), 1)
    return {"kind": "graph", "graph": sparse.csr_array(upper + upper.T), "weighted": weighted}


def step_time(**keys: Any) -> float:
    """The µs of a step of one run of one cell, on one core, with drawing and tallying."""
    plan = Plan(Spec(engine="simulation", **keys))
    seconds = quickest(
        lambda: [plan.engine.compute(plan.task(unit), Pace()) for unit in range(plan.units)], 1
    )
    return seconds / plan.grid.cells / plan.layout.runs / plan.spec.time.steps * 1e6


class Study:
    """A spec without a sweep, as its engine gets it."""

    def __init__(self, **keys: Any) -> None:
        spec = Spec(**keys)
        experiment, self._engine = Experiment(spec), load_engine(engine_of(spec).module)
        self.system, self.sampling = experiment.system({}), experiment.sampling

    def realization(self) -> Realization:
        return Realization(self.system, 0)

    def compute(self, alphas: Sequence[float], runs: int = 1, threads: int = 1) -> Datasets:
        """All that the engine does for a work unit: drawing, stepping and tallying."""
        task = Task(self.system, self.sampling, np.array(alphas, float), range(runs))
        return self._engine.compute(task, Pace(threads=threads))
