"""Analysis and harder mean fields, whole process."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import influence_cli
from benchmarks.harness import Row, in_turn, influence, quickest

_TENT_PLANE = {"sweep": {"kavg": "1:100:1", "alpha": "0.664:1:0.001"}}
_FORMULA = {"turn_on": "a * phi**2 + 0.01", "turn_off": "b * (1 - phi)", "parameters": {"a": 0.5, "b": 0.5}}
_RULE_PLANES = {
    "`sis`": ({"kind": "sis"}, {"infection": "0.01:0.5:0.01", "recovery": "0.02:1:0.02"}),
    "`voter`": ({"kind": "voter"}, {"q": "0.1:5:0.1", "noise": "0.01:0.5:0.01"}),
    "a formula": ({"kind": "formula", **_FORMULA}, {"a": "0.01:0.99:0.02", "b": "0.02:1:0.02"}),
}
_TENT_LINES = {"sweep": {"kavg": "10:100:10", "alpha": "0.664:1:0.001"}}
_GROUPS = {"zealots": {"share": 0.05, "state": "on"}, "hubs": {"share": 0.1, "choose": "hubs"}}
_EPIDEMICS = {
    "network": {"kavg": 4},
    "response": {"kind": "sis", "infection": 0.2},
    "sweep": {"recovery": "0.1:0.5:0.1", "alpha": "0.1:1:0.1"},
}
_CHANGES = {
    "two groups": (_TENT_LINES, {"groups": _GROUPS}),
    "a lockdown": (_EPIDEMICS, {"schedule": {"infection": "0.02 if 100 <= t < 200 else 0.2"}}),
}


def measure() -> Iterator[Row]:
    for name, (response, sweep) in _RULE_PLANES.items():
        spec = {"network": {"kavg": 4}, "response": response, "sweep": sweep}
        seconds, tent = in_turn(
            partial(_seconds_per_cell, spec), partial(_seconds_per_cell, _TENT_PLANE), rounds=2
        )
        yield Row(
            f"a cell of the mean field for {name}", seconds / tent, "cells of the tent", target=30, aim=5
        )

    for name, (plain, changed) in _CHANGES.items():
        seconds, without = in_turn(
            partial(_seconds_per_cell, plain | changed), partial(_seconds_per_cell, plain), rounds=2
        )
        yield Row(f"the mean field with {name}", seconds / without, "of the time without")

    yield Row("six doublings along k_avg", influence("analyze --kavg 1:100").seconds, "s", target=3)
    curves = influence("analyze --kavg 1:100 --alpha 0.664:1", repeats=2)
    yield Row("three doubling curves over the paper's plane", curves.seconds, "s", target=20)
    doubling = influence("analyze --engine ame --kavg 1:12 --doublings 1", repeats=2)
    yield Row("the AME's first doubling, along k_avg from 1 to 12", doubling.seconds, "s", target=20)
    diagram = influence("sweep --overwrite --engine ame --kavg 1:30:29/99", repeats=2)
    yield Row("the AME's diagram over 100 values of k_avg from 1 to 30", diagram.seconds, "s", target=60)
    for power, target in ((4, 5), (5, None)):
        network = ("kind=power-law", "exponent=2.5", f"kmax=1e{power}")
        words = "sweep --overwrite --alpha 0.664:1 " + " ".join(f"--set network.{key}" for key in network)
        seconds = influence(words, repeats=2).seconds
        yield Row(f"power law to k = {10**power:,}, 337 values of α", seconds, "s", target=target)

    _write_classes(200)
    network = "--network classes.txt --set network.simple=false --set network.correlations=true"
    seconds = influence(f"sweep --overwrite {network}").seconds
    yield Row("correlated, 200 degree classes, one cell of 4000 steps", seconds, "s", target=2)
    _write_classes(300)
    seconds = influence(f"analyze {network} --alpha 0.6:1", repeats=2).seconds
    yield Row("six doublings along α, with 300 correlated node types", seconds, "s", target=10)


def _seconds_per_cell(spec: dict[str, Any]) -> float:
    """On one core, with the result written, but without the start of the process."""

    def run() -> influence_cli.Result:
        return influence_cli.run(spec, "plane.h5", workers=1, overwrite=True)

    cells = int(run()["rho_mean"].size)
    return quickest(run) / cells


def _write_classes(count: int) -> None:
    """Ten nodes of each degree from 1 to `count`, so that nearly every pair of classes shares an edge."""
    nodes = np.arange(10 * count)
    stubs = np.random.default_rng(0).permutation(np.repeat(nodes, nodes // 10 + 1))
    np.savetxt("classes.txt", stubs.reshape(-1, 2), "%d")
