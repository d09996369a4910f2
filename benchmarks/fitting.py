"""Fitting a rule to the states of 10⁵ nodes at 100 steps, and to two real studies, one core.

Our time is that of `influence.fit`: reading the network and the states, counting, the search from several
starts, the profile intervals and the fit without influence. That of statsmodels is only that of its logit,
on rows that were made beforehand. Both must find the same estimates.

The studies are the files `medical-*.csv` and `farmers-*.csv` in the folder that INFLUENCE_ADOPTION names;
docs/fitting.md says how to make them.
"""

import importlib.util
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

import influence_cli as influence
from benchmarks.harness import Row, process, quickest

NODES, STEPS, MEAN_DEGREE = 10**5, 100, 10
LOGIT = {"kind": "formula", "turn_on": "1 / (1 + exp(-a - b * phi))", "parameters": {"a": -2, "b": 0}}

# The study, the design, the controls on a, and the log L that a solver of its own found.
KNOWN = (
    ("farmers", "P-F", [], -1865.6393),
    ("farmers", "P-F", ["time"], -1640.9459),
    ("farmers", "P-F", ["time", "village"], -1584.9073),
    ("farmers", "D-F", [], -1946.7813),
    ("medical", "P-F", [], -304.4687),
    ("medical", "P-F", ["time"], -297.2136),
)


def measure(nodes: int = NODES) -> Iterator[Row]:
    edges = np.random.default_rng(0).integers(nodes, size=(2, nodes * MEAN_DEGREE // 2))
    edges = edges[:, edges[0] != edges[1]]
    matrix = sparse.coo_array((np.ones(edges.shape[1]), tuple(edges)), (nodes, nodes))
    matrix = ((matrix + matrix.T) > 0).astype(np.int8).tocsr()
    np.savetxt("edges.txt", np.transpose(sparse.triu(matrix).nonzero()), "%d")

    spec = _simulated("P-F", STEPS)
    found = influence.fit(spec)
    seconds = quickest(lambda: influence.fit(spec))
    yield Row("P-F", seconds, "s", "statsmodels", _statsmodels(matrix, spec["fit"]["data"], found), 10)
    program = f"import influence_cli; influence_cli.fit({spec!r})"
    yield Row(
        "its peak memory, the whole process",
        process([sys.executable, "-c", program]).megabytes,
        "MB",
        target=1000,
    )
    longer = _simulated("P-F", 10 * STEPS)
    yield Row(
        "time for ten times the steps, over that",
        quickest(lambda: influence.fit(longer), 2) / seconds,
        "times",
        target=10,
    )

    spec = _simulated("D-F", STEPS)
    influence.fit(spec | {"fit": spec["fit"] | {"end": 1, "free": []}})  # compiles
    seconds = quickest(lambda: influence.fit(spec), 1)
    yield Row("D-F, with α free", seconds, "s", target=60)
    longer = _simulated("D-F", 10 * STEPS)
    yield Row(
        "time for ten times the steps, over that",
        quickest(lambda: influence.fit(longer), 1) / seconds,
        "times",
        target=10,
    )
    yield from _studies()


def _simulated(design: str, steps: int) -> dict[str, Any]:
    """Simulate a rule, and give the spec that fits it."""
    system = {"design": design, "network": {"kind": "file", "path": "edges.txt"}}
    # Under D-F, nodes that shun the crowd never come to rest, so they meet many situations.
    truth, alpha = ({"a": -2, "b": 3}, 1) if design == "P-F" else ({"a": 3, "b": -6}, 0.8)
    simulation = {
        "engine": "simulation",
        "alpha": alpha,
        "response": LOGIT | {"parameters": truth},
        "time": {"transient": 0, "measure": steps},
        "record": {"states": True},
    }
    result = influence.run(system | simulation, f"{design}-{steps}.h5")
    free = ["a", "b"] if alpha == 1 else ["a", "b", "alpha"]
    return system | {"response": LOGIT, "fit": {"data": str(result.path), "free": free}}


def _statsmodels(matrix: Any, path: str, ours: dict[str, Any]) -> float | None:
    """The seconds of its logit, on a row for each node and step."""
    if not importlib.util.find_spec("statsmodels"):
        return None
    from statsmodels.discrete.discrete_model import Logit

    result = influence.open_result(path)
    states, matrix = result["states"][0].T, matrix[result["node"]][:, result["node"]]
    phi = (matrix @ states[:, :-1].astype(float) / matrix.sum(axis=1)[:, None]).ravel()
    outcomes, rows = states[:, 1:].ravel().astype(float), np.column_stack([np.ones(len(phi)), phi])
    theirs = []
    seconds = quickest(lambda: theirs.append(Logit(outcomes, rows).fit(disp=False).params), 2)
    np.testing.assert_allclose(
        [each["estimate"] for each in ours["parameters"].values()], theirs[0], atol=1e-5
    )
    return seconds


def _studies() -> Iterator[Row]:
    folder = Path(os.environ.get("INFLUENCE_ADOPTION", "absent"))
    for study, design, controls, log_likelihood in KNOWN:
        what = f"{study}, {design}" + (f", with {' and '.join(controls)}" if controls else "")
        data = folder / f"{study}-adoption.csv"
        if not data.exists():
            yield Row(what, None, "s")
            continue
        spec = {
            "design": design,
            "network": {"kind": "file", "path": str(folder / f"{study}-edges.csv"), "directed": True},
            "response": LOGIT | {"permanent": True},
            "fit": {
                "data": str(data),
                "free": ["a", "b"] if design == "P-F" else ["a", "b", "alpha"],
                "controls": {"a": controls},
            },
        }
        np.testing.assert_allclose(influence.fit(spec)["log_likelihood"], log_likelihood, atol=1e-4, rtol=0)
        yield Row(what, quickest(lambda spec=spec: influence.fit(spec), 1), "s")
