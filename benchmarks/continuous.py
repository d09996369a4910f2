"""Continuous time: a unit of time at N = 10⁴, on one core, beside the faster of graph-tool and SPoNet."""

from collections.abc import Iterator
from functools import partial

from benchmarks import baselines
from benchmarks.fixed import micro
from benchmarks.harness import Row, Study, in_turn, random_graph, step_time

UNITS = 1000
HEAVY_TAIL = {"kind": "power-law", "exponent": 2.1, "kmin": 2, "kmax": 1000}
JOBS = {
    "`voter`, k_avg = 10": ({"kavg": 10}, None, 3, 5),
    "`sis`, k_avg = 10": ({"kavg": 10}, 0.2, 3, 5),
    "`sis`, power law with hubs of degree 1000": (HEAVY_TAIL, 0.2, 2, 5),
}
SIS = {"kind": "sis", "infection": 0.2, "recovery": 1}
WEIGHTED_JOBS = {  # the rule, N, k_avg, replicates, units of time, and any targets
    "`sis`, k_avg = 10": (SIS, 10**4, 10, 1, UNITS, 0.5, 1),
    "`sis`, k_avg = 3": (SIS | {"infection": 0.8}, 10**4, 3, 1, UNITS, 0.5, 1),
    "`sis`, N = 90, 1000 replicates of 20 units": (SIS, 90, 10, 1000, 20, 0.5, 1),
    "`voter`, k_avg = 10": ({"kind": "voter"}, 10**4, 10, 1, UNITS),
    "`majority`, k_avg = 10": ({"kind": "majority", "noise": 0.1}, 10**4, 10, 1, UNITS // 4),
}


def measure() -> Iterator[Row]:
    yield from _beside_peers()
    yield from _with_weights()


def _with_weights() -> Iterator[Row]:
    for name, (response, nodes, kavg, replicates, units, *goals) in WEIGHTED_JOBS.items():
        spec = {"response": response, "initial": {"fraction": 0.5}, "replicates": replicates}
        spec["time"] = {"continuous": True, "transient": 0, "measure": units}
        ours, unweighted = in_turn(
            *(partial(step_time, **spec, network=random_graph(nodes, kavg, each)) for each in (True, False))
        )
        yield Row(f"weighted {name}", ours, "µs", "without weights", unweighted, *goals)


def _beside_peers() -> Iterator[Row]:
    for name, (network, infection, *goals) in JOBS.items():
        response = {"kind": "sis", "infection": infection, "recovery": 1} if infection else {"kind": "voter"}
        spec = {"network": network, "response": response, "initial": {"fraction": 0.5}}
        spec["time"] = {"continuous": True, "transient": 0, "measure": UNITS}
        drawn = Study(engine="simulation", **spec).realization()
        job = drawn.network, drawn.start(0), infection
        ours, *theirs = in_turn(
            partial(step_time, **spec),
            partial(
                baselines.graph_tool_in_turn, *job, UNITS // 200 if network is HEAVY_TAIL else UNITS // 2
            ),
            partial(baselines.sponet, *job, UNITS // 5),
        )
        timed = sorted(
            (seconds, peer) for seconds, peer in zip(theirs, ("graph-tool", "SPoNet"), strict=True) if seconds
        )
        seconds, peer = timed[0] if timed else (None, "graph-tool and SPoNet")
        yield Row(
            name, ours, "µs", peer + " (the other is absent)" * (len(timed) == 1), micro(seconds), *goals
        )
