"""Recovery of known rules: how often the 95% intervals of 200 fits hold the truth.

Each case is simulated 200 times on one small network, and each run is fitted by itself, from wrong values.
An interval should hold the truth at least 90% of the time, and that of a smooth number at most 99%.
INFLUENCE_CASES may name some of the cases, with commas.
"""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

import influence_cli as influence
from benchmarks.harness import Row

DATA_SETS, NODES, EDGES, STEPS = 200, 300, 900, 10
ALPHA = 0.6


class Case(NamedTuple):
    """A response, the values from which its fit starts, and the true value of each free number."""

    response: Any
    start: Any
    truth: dict[str, float]
    is_weighted: bool = False  # and directed


def named(kind: str, truth: dict[str, float], start: dict[str, float], **keys: Any) -> Case:
    """A kind whose free numbers are plain keys. Where it has only one, α is free too."""
    free = truth | {"alpha": ALPHA} if len(truth) == 1 else truth
    return Case({"kind": kind, **truth, **keys}, {"kind": kind, **start, **keys}, free)


def spread(side: str, family: str, a: float, b: float, **keys: Any) -> Case:
    """Thresholds of which one side has this distribution. The fit starts from a flat one."""
    flat = {"uniform": [0, 10 if keys.get("absolute") else 1], "beta": [1, 1]}[family]
    truth, start = ({"kind": "thresholds", side: {family: ends}, **keys} for ends in ([a, b], flat))
    return Case(truth, start, {f"{side}.a": a, f"{side}.b": b})


def table(*heights: float) -> dict[str, Any]:
    return {"kind": "table", "points": [[i / (len(heights) - 1), f] for i, f in enumerate(heights)]}


def logit(a: float, b: float, **keys: Any) -> dict[str, Any]:
    return {
        "kind": "formula",
        "turn_on": "1 / (1 + exp(-a - b * phi))",
        "parameters": {"a": a, "b": b},
        **keys,
    }


def sine(phi: Any) -> Any:
    return np.sin(np.pi * phi)


CASES = {
    "tent": named("tent", {"conformists": 0.3}, {"conformists": 0.8}),
    "logistic": named("logistic", {"r": 3}, {"r": 1}),
    "table": Case(
        table(0.15, 0.8, 0.3), table(0.5, 0.5, 0.5), {"points.1": 0.15, "points.2": 0.8, "points.3": 0.3}
    ),
    "uniform": spread("on", "uniform", 0.1, 0.7),
    "beta": spread("on", "beta", 2, 3, permanent=True),
    "off": spread("off", "uniform", 0.45, 0.9, on={"beta": [2, 5]}),
    "counts": spread("on", "uniform", 0.5, 4.5, absolute=True),
    "sharp": named("thresholds", {"on": 0.3}, {"on": 0.1}),
    "sharp-weighted": Case(
        {"kind": "thresholds", "on": 0.3}, {"kind": "thresholds", "on": 0.1}, {"on": 0.3}, is_weighted=True
    ),
    "sis": named("sis", {"infection": 0.2, "recovery": 0.4}, {"infection": 0.5, "recovery": 0.5}),
    "voter": named("voter", {"noise": 0.2, "q": 2}, {"noise": 0.5, "q": 1}),
    "majority": named("majority", {"noise": 0.2}, {"noise": 0.4}),
    "ising": named("ising", {"temperature": 4, "field": 0.5}, {"temperature": 1, "field": 0}),
    "cascade": Case(
        {"kind": "cascade", "probability": 0.2}, {"kind": "cascade", "probability": 0.5}, {"probability": 0.2}
    ),
    "formula": Case(logit(-2, 3, permanent=True), logit(0, 0, permanent=True), {"a": -2, "b": 3}),
    "formula-weighted": Case(logit(-2, 3), logit(0, 0), {"a": -2, "b": 3}, is_weighted=True),
    "function": Case(sine, sine, {"alpha": ALPHA}),
}


def measure() -> Iterator[Row]:
    for name in os.environ.get("INFLUENCE_CASES", ",".join(CASES)).split(","):
        for design in ("P-F", "D-F"):
            covered = coverage(CASES[name], design, DATA_SETS)
            each = ", ".join(f"{key} {percent:g}" for key, percent in covered.items())
            yield Row(f"{name}, {design} ({each}): most misses", 100 - min(covered.values()), "%", target=10)
            smooth = [percent for key, percent in covered.items() if key != "on"]
            if smooth:
                yield Row("and the most that a smooth number is covered", max(smooth), "%", target=99)


def coverage(case: Case, design: str, data_sets: int) -> dict[str, float]:
    """For each free number, the percentage of the data sets whose interval holds its true value."""
    graph = nx.gnm_random_graph(NODES, EDGES * (2 if case.is_weighted else 1), 1, directed=case.is_weighted)
    weights = np.random.default_rng(1).uniform(0.2, 2, graph.number_of_edges())
    matrix = nx.to_scipy_sparse_array(graph, dtype=float)
    if case.is_weighted:
        matrix.data[:] = weights
    system = {"design": design, "network": {"kind": "graph", "graph": matrix, "weighted": case.is_weighted}}
    simulation = system | {
        "engine": "simulation",
        "alpha": ALPHA,
        "replicates": data_sets,
        "response": case.response,
        "initial": {"fraction": 0.25},
        "time": {"transient": 0, "measure": STEPS},
        "record": {"states": True},
    }
    spec = system | {
        "alpha": 1 if "alpha" in case.truth else ALPHA,
        "response": case.start,
        "fit": {"data": "states.csv", "free": list(case.truth)},
    }

    hits = dict.fromkeys(case.truth, 0)
    for states in influence.run(simulation, "runs.h5", workers=1, overwrite=True)["states"]:
        rows = (f"{node},{time},{state}\n" for (time, node), state in np.ndenumerate(states))
        Path("states.csv").write_text("".join(["node,time,state\n", *rows]))
        for name, found in influence.fit(spec)["parameters"].items():
            low, high = found["interval"]
            hits[name] += (low is None or low <= case.truth[name]) and (
                high is None or case.truth[name] <= high
            )
    return {name: 100 * count / data_sets for name, count in hits.items()}
