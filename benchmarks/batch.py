"""Workers, saving, merging and stopping."""

import shutil
import signal
import subprocess
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any
from unittest import mock

import influence_cli
from benchmarks.fixed import SWEEP, fixed, per_step
from benchmarks.harness import COMMAND, Row, in_turn, influence
from influence_cli.sweep import runner, store, workers

SIMULATE = "sweep --overwrite --engine simulation"
SWEEPS = {
    "P-R": f"{SIMULATE} --kavg 10:50:8 --alpha 0.745:1 --design P-R",
    "P-F": f"{SIMULATE} --kavg 10:48:2 --alpha 0.937:1 --design P-F",
}


def measure() -> Iterator[Row]:
    for design, words in SWEEPS.items():
        influence(words, "--set", "time.transient=0", "--set", "time.measure=1", repeats=1)
        one, two, shards = in_turn(
            *(partial(_seconds, words, "--workers", count) for count in (1, 2)),
            partial(_two_shards, words),
            rounds=2,
        )
        yield Row(f"a {design} sweep on 2 workers, whole process", two, "s", "1 worker", one, 1.8)
        yield Row("the same as 2 shards in separate processes", shards, "s", "1 worker", one)

    seconds, saving = _time_in_saving()
    yield Row(f"compressing, saving and merging, in a simulation of {seconds:.0f} s", saving, "%", target=5)

    for name, step in (("the paper's grid", "1/3"), ("a grid ten times the size", "1/30")):
        influence(f"sweep --kavg 1:100:{step} --alpha 0.664:1 --overwrite -o grid.h5 --shard 0/1", repeats=1)
        yield Row(
            f"peak memory of merging {name}",
            influence("merge grid.h5", repeats=1).megabytes,
            "MB",
            target=500,
        )

    for number in (signal.SIGINT, signal.SIGTERM):
        slowest = max(_time_to_stop(number, nodes, delay) for nodes in (1e4, 1e7) for delay in (0.3, 2, 5))
        yield Row(
            f"stopping on {number.name}, the worst of 6 moments at N = 10⁴ and 10⁷", slowest, "s", target=2
        )


def _seconds(words: str, *more: object) -> float:
    return influence(words, *more, repeats=1).seconds


def _two_shards(words: str) -> float:
    """They share nothing, so this is about the best that the machine gives."""
    with ThreadPoolExecutor() as pool:
        taken = max(pool.map(lambda i: _seconds(words, "--workers", 1, "--shard", f"{i}/2"), range(2)))
    shutil.rmtree("runs")
    return taken


def _time_in_saving() -> tuple[float, float]:
    """Timed directly, for the difference between two whole runs would be mostly noise."""
    spent = []

    def timed(owner: Any, name: str) -> Any:
        original: Callable[..., Any] = getattr(owner, name)

        def call(*arguments: Any) -> Any:
            began = time.perf_counter()
            answer = original(*arguments)
            spent.append(time.perf_counter() - began)
            return answer

        return mock.patch.object(owner, name, call)

    steps = int(60e6 / 3 / 64 / per_step(fixed("P-F", 10, 10**5, 1000), SWEEP))
    spec = {
        "engine": "simulation",
        "design": "P-F",
        "network": {"nodes": 10**5},
        "time": {"transient": 0, "measure": steps},
        "record": {"trajectory": True},
        "sweep": {"kavg": [10, 10.1, 10.2], "alpha": SWEEP},
    }
    with (
        timed(store.Store, "save_snapshot"),
        timed(store.PieceWriter, "add"),
        timed(store.PieceWriter, "save"),
        timed(workers, "encode"),
        timed(runner, "merge"),
        mock.patch.dict("os.environ", INFLUENCE_SAVE_SECONDS="15"),  # so that each unit saves a state too
    ):
        began = time.perf_counter()
        influence_cli.run(spec, "minute.h5", workers=1)
    seconds = time.perf_counter() - began
    return seconds, 100 * sum(spent) / seconds


def _time_to_stop(number: int, nodes: float, delay: float) -> float:
    words = f"{SIMULATE} --design P-F --kavg 10 --nodes {nodes} --set time.transient=1e7".split()
    with subprocess.Popen([*COMMAND, *words], stderr=subprocess.DEVNULL) as process:
        time.sleep(delay)
        process.send_signal(number)
        began = time.perf_counter()
    if process.returncode != 130:
        raise RuntimeError(f"an interrupted run ended with {process.returncode}")
    return time.perf_counter() - began
