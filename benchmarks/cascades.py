"""Cascades beside CyNetDiff, core for core.

Ours are whole runs, from reading the file to writing the result.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

import influence_cli
from benchmarks.harness import ROOT, Row, Study, in_turn, influence, public_network, quickest
from influence_cli.networks.network import Network

THRESHOLD = {"kind": "thresholds", "on": {"uniform": [0, 1]}, "permanent": True}
CASCADE = {"kind": "cascade"}
WEIGHTED = {"directed": True, "weighted": True}

# The network and its keys, the rule, the hubs, our runs, the target and the aim. No hubs means each node in
# turn.
JOBS = [
    ("NetHEPT", WEIGHTED, CASCADE, 30, 10**5, 1.5, 4),
    ("NetHEPT", WEIGHTED, THRESHOLD, 30, 10**5, 7, 15),
    ("NetHEPT", WEIGHTED, CASCADE, None, 100, 0.1, 0.5),
    ("facebook_combined", {}, THRESHOLD, 5, 20_000, 8, 15),
    ("facebook_combined", {}, CASCADE | {"probability": 0.05}, 10, 10_000, None, None),
    # Nothing was tuned on these.
    ("CA-GrQc", {}, THRESHOLD, 30, 10**5, None, None),
    ("CA-GrQc", {}, CASCADE | {"probability": 0.1}, 30, 10**5, None, None),
    ("email-Eu-core", {"directed": True}, THRESHOLD, 5, 10**5, None, None),
    ("email-Eu-core", {"directed": True}, CASCADE | {"probability": 0.02}, 5, 10**5, None, None),
    ("karate", {}, CASCADE | {"probability": 0.2}, 1, 10**6, None, None),
]
_PEER_SECONDS = 0.3


def measure() -> Iterator[Row]:
    for name, keys, response, hubs, replicates, target, aim in JOBS:
        rule = "independent cascade" if response["kind"] == "cascade" else "linear threshold"
        if "probability" in response:
            rule += f" at {response['probability']}"
        seeds = {None: "every node", 1: "its largest hub"}.get(hubs, f"{hubs} hubs")
        what = f"{rule} on {name}, from {seeds}"
        path = public_network(name)
        if not path:
            yield Row(what, None, "µs")
            continue
        spec = {"engine": "simulation", "design": "D-F", "response": response, "replicates": replicates}
        spec["network"] = {"kind": "file", "path": str(path), **keys}
        spec["initial"] = {"count": hubs, "choose": "hubs"} if hubs else {"each_node": True}
        ours, theirs = in_turn(partial(_our_run, spec), _peer(spec), rounds=3)
        yield Row(what, ours * 1e6, "µs", "CyNetDiff", theirs and theirs * 1e6, target, aim)
    yield from _many_runs()


def _many_runs() -> Iterator[Row]:
    """What a run costs before its first step, and the memory of a million."""
    villages = {"kind": "file", "path": str(ROOT / "configs" / "villages.csv")}
    sis = {"kind": "sis", "infection": 0.2, "recovery": 0.3}
    one_step = {"transient": 0, "measure": 1}
    continuous = {"response": sis, "time": one_step | {"continuous": True}}
    weights = sparse.random_array((90, 90), density=0.07, rng=np.random.default_rng(0))
    weighted = {"kind": "graph", "graph": weights.tocsr(), "weighted": True}
    for what, keys in {
        "a cascade": {"response": CASCADE | {"probability": 0.2}, "time": one_step},
        "`sis` in continuous time": continuous,
        "weighted `sis` in continuous time": continuous | {"network": weighted},
        "`sis` in discrete time": {"response": sis, "time": one_step},
    }.items():
        spec = {"engine": "simulation", "network": villages, "replicates": 20_000} | keys
        yield Row(f"a run of one step on 90 nodes: {what}", min(_our_run(spec) for _ in range(3)) * 1e6, "µs")
    if path := public_network("NetHEPT"):
        words = "sweep --engine simulation --replicates 1000000 --overwrite -o million.h5"
        words += " --set response.kind=cascade --set initial.count=1"
        words += " --set network.directed=true --set network.weighted=true --network"
        yield Row(
            "a million cascades on NetHEPT, on all cores", influence(words, path).megabytes, "MB", target=500
        )


def _our_run(spec: dict[str, Any]) -> float:
    """The seconds of a run."""
    seconds = quickest(partial(influence_cli.run, spec, Path("cascades.h5"), workers=1, overwrite=True), 1)
    return seconds / influence_cli.open_result("cascades.h5")["phi_mean"].size


def cynetdiff_model(network: Network, response: dict[str, Any]) -> Any:
    """CyNetDiff's model of this rule on this network, or None if it is not installed."""
    try:
        import networkx
        from cynetdiff.utils import networkx_to_ic_model, networkx_to_lt_model
    except ImportError:
        return None
    graph = networkx.empty_graph(network.nodes, networkx.DiGraph)
    sources, targets = network.arcs()
    weights = np.ones(len(sources)) if network.weights is None else network.arc_weights()
    if response == THRESHOLD:
        # CyNetDiff adds them in single precision, and refuses a sum above 1.
        shares = weights / np.bincount(targets, weights)[targets] * (1 - 1e-6)
        graph.add_weighted_edges_from(
            zip(sources.tolist(), targets.tolist(), shares, strict=True), "influence"
        )
        model, _ = networkx_to_lt_model(graph)
    else:
        chances = weights * response.get("probability", 1)
        edges = zip(sources.tolist(), targets.tolist(), chances, strict=True)
        graph.add_weighted_edges_from(edges, "activation_prob")
        model, _ = networkx_to_ic_model(graph)
    return model


def _peer(spec: dict[str, Any]) -> Callable[[], float | None]:
    """A measure of the seconds that CyNetDiff takes for a run of this spec, once its model is built."""
    realization = Study(**spec).realization()
    network = realization.system.ensemble.as_given
    model = cynetdiff_model(network, spec["response"])
    if model is None:
        return lambda: None

    def from_every_node() -> int:
        for node in range(network.nodes):
            model.set_seeds([node])
            model.advance_until_completion()
        return network.nodes

    def from_the_hubs() -> int:
        for _ in range(100):
            model.reset_model()
            model.advance_until_completion()
        return 100

    model.set_seeds(np.flatnonzero(realization.start(0)).tolist())
    some_runs = from_every_node if realization.system.start.each_node else from_the_hubs

    def seconds() -> float:
        began, runs = time.perf_counter(), 0
        while time.perf_counter() - began < _PEER_SECONDS:
            runs += some_runs()
        return (time.perf_counter() - began) / runs

    return seconds
