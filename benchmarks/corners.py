"""A seeded sample of ordinary simulations, ranked by their time over the work that they need."""

import random
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.harness import Row
from influence_cli import InfluenceError, Spec
from influence_cli.engines import Pace
from influence_cli.sweep.plan import Plan

SPECS, SHOWN = 80, 12
RULES = {
    "tent": {},
    "sis": {"kind": "sis", "infection": 0.1, "recovery": 0.2},
    "voter": {"kind": "voter", "noise": 0.01},
    "majority": {"kind": "majority", "noise": 0.1},
    "ising": {"kind": "ising", "temperature": 6},
    "cascade": {"kind": "cascade", "probability": 0.1},
    "thresholds": {"kind": "thresholds", "on": {"beta": [2, 8]}, "permanent": True},
}
_WORK = 2e7  # the nodes and edges that a spec's steps would visit, if no run came to rest
_MOST_REPLICATES = 2000


def measure() -> Iterator[Row]:
    rows, ratios = [], []
    for what, plan in _sample():
        seconds, visits = min(_compute(plan) for _ in range(2))  # the first one compiles
        ratios.append(plan.total_seconds / seconds)
        rows.append(Row(f"{what}; forecast {ratios[-1]:.2g} times that", seconds / visits * 1e9, "ns"))
    rows.sort(key=lambda row: -row.ours)
    yield from rows[:SHOWN]
    yield Row(
        f"the median of {SPECS} specs, for each node and edge that a step visits", rows[SPECS // 2].ours, "ns"
    )
    yield Row("the most by which a time exceeds its forecast", 1 / min(ratios), "times", target=3)


def _compute(plan: Plan) -> tuple[float, float]:
    """The seconds of all the units, and the visits of nodes and edges until each run came to rest."""
    system, steps = plan.heaviest, plan.spec.time.steps
    began, taken = time.thread_time(), 0
    for unit in range(plan.units):
        at_rest_from = plan.engine.compute(plan.task(unit), Pace())["absorption_time"]
        taken += np.where(at_rest_from < 0, steps, at_rest_from + 1).sum()
    return time.thread_time() - began, taken * system.nodes * (1 + system.ensemble.mean_degree)


def _sample() -> Iterator[tuple[str, Plan]]:
    rng, found = random.Random(0), 0
    while found < SPECS:
        nodes, kavg, steps = rng.choice([100, 2000, 20_000]), rng.choice([3, 10, 40]), rng.choice([50, 1000])
        design, rule = rng.choice(["P-R", "D-R", "P-F", "P-F", "D-F", "D-F"]), rng.choice(list(RULES))
        kind = rng.choice(["generated", "given", "weighted"])
        updating = rng.choice(["α = 1", "α = 0.5", "20 values of α", "continuous"])
        spec: dict[str, Any] = {"engine": "simulation", "design": design, "response": RULES[rule]}
        spec["time"] = {"transient": 0, "measure": steps, "continuous": updating == "continuous"}
        if updating != "continuous":
            spec["sweep"] = {"alpha": {"α = 1": [1], "α = 0.5": [0.5]}.get(updating, "0.05:1:0.05")}
        spec["replicates"] = min(int(_WORK / (nodes * (1 + kavg) * steps)), _MOST_REPLICATES)
        try:
            plan = Plan(Spec(**spec, network=_network(kind, nodes, kavg)))
        except InfluenceError:  # too large for even one replicate, or weights in an R design
            continue
        found += 1
        size = f"N = {nodes}, k_avg = {kavg}, {spec['replicates']} runs of {steps} steps"
        yield f"{design}, {rule}, {updating}, {kind}, {size}", plan


def _network(kind: str, nodes: int, kavg: int) -> dict[str, Any]:
    if kind == "generated":
        return {"nodes": nodes, "kavg": kavg}
    rng = np.random.default_rng(0)
    ends = rng.integers(nodes, size=(2, nodes * kavg // 2))
    upper = sparse.triu(
        sparse.coo_array((rng.random(ends.shape[1]), tuple(np.sort(ends, axis=0))), (nodes, nodes)), 1
    )
    return {"kind": "graph", "graph": (upper + upper.T).tocsr(), "weighted": kind == "weighted"}
