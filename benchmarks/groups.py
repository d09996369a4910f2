"""Groups and schedules: how many times as long a job takes with them as without, on one core."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.harness import Row, Study, in_turn, quickest, random_graph, step_time
from influence_cli.search import NO_TEAM, Crew, search_for

Keys = dict[str, Any]

ALPHAS = {"alpha": np.linspace(0.7, 0.99, 256).tolist()}
TIME = {"transient": 1500, "measure": 500}
CONTINUOUS = {"continuous": True, "transient": 0, "measure": 1000}
SIS = {"kind": "sis", "infection": 0.2, "recovery": 1}
CASCADE = {"kind": "cascade", "probability": 0.09}
CONTRARY = {"kind": "formula", "turn_on": "0.9 - slope * phi", "parameters": {"slope": 0.8}}

STATES = {
    "yes": {"share": 0.05, "state": "on"},
    "no": {"share": 0.05, "choose": "hubs", "state": "off"},
    "seen": {"share": 0.3},
}
RULES = {
    "contrarians": {"share": 0.2, "response": CONTRARY},
    "conformists": {"share": 0.2, "response": {"kind": "thresholds", "on": 0.5}},
    "yes": STATES["yes"],
}
IMMUNE = {
    "label": {"nodes": list(range(0, 10**4, 20)), "state": "off"},
    "degree": {"share": 0.05, "choose": "hubs", "state": "off"},
    "chance": {"share": 0.05, "state": "off"},
}
JUMPS = {"conformists": "0.1 * (t > 400) + 0.1 * (t > 900) - 0.1 * (t > 1600)"}
LOCKDOWN = {"infection": "0.2 - 0.01 * (t > 200) + 0.02 * (t > 500) - 0.01 * (t > 800)"}


def measure() -> Iterator[Row]:
    yield from _in_lanes()
    yield from _run_by_run()
    yield from _cascades()
    yield from _schedules()


def _ratio(what: str, spec: Keys, more: Keys, target: float | None = None) -> Row:
    """A step of a cell with more keys, over one without them."""
    with_more, without = in_turn(partial(step_time, **spec | more), partial(step_time, **spec), rounds=3)
    return Row(what, with_more / without, "×", target=target)


def _in_lanes() -> Iterator[Row]:
    for design in ("P-F", "D-F"):
        spec = {"design": design, "network": {"kavg": 10}, "time": TIME, "sweep": ALPHAS}
        yield _ratio(
            f"{design}, 256 α, three groups with fixed states or none", spec, {"groups": STATES}, 1.5
        )
        yield _ratio(f"{design}, 256 α, three groups with rules", spec, {"groups": RULES}, 1.5)
        sparse = spec | {"network": {"kavg": 3}}
        yield _ratio("the same at k_avg = 3", sparse, {"groups": RULES}, 1.5)
        for axis in ("yes.share", "contrarians.share", "contrarians.slope"):
            groups = STATES if axis == "yes.share" else RULES
            more = {"groups": groups, "alpha": 0.9, "sweep": {axis: np.linspace(0, 0.5, 256).tolist()}}
            yield _ratio(f"{design}, 256 values of `{axis}` in place of α", spec, more)


def _run_by_run() -> Iterator[Row]:
    for design in ("P-F", "D-F"):
        spec = {"design": design, "alpha": 0.9, "network": {"kavg": 10}, "time": TIME}
        yield _ratio(f"{design}, one run, three groups with rules", spec, {"groups": RULES})
    for nodes, steps in ((10**4, 200), (90, 200)):
        spec = {"design": "P-F", "alpha": 0.9, "network": random_graph(nodes, 10, weighted=False)}
        spec |= {"replicates": 256, "time": {"transient": 0, "measure": steps}}
        yield _ratio(f"P-F, N = {nodes:,}, 256 replicates, random groups with rules", spec, {"groups": RULES})
    for weighted in (False, True):
        spec = {"network": random_graph(10**4, 10, weighted), "response": SIS, "time": CONTINUOUS}
        what = "weighted `sis`" if weighted else "`sis`"
        yield _ratio(f"{what} in continuous time, three groups", spec, {"groups": STATES})
    spec = {"network": random_graph(90, 10, weighted=False), "response": SIS, "replicates": 1000}
    spec["time"] = CONTINUOUS | {"measure": 20}
    yield _ratio("the same at N = 90, 1000 replicates of 20 units", spec, {"groups": STATES})


def _cascades() -> Iterator[Row]:
    """The cascade is just below its threshold, so that a few immune nodes do not spare it much work."""
    spec = {"design": "D-F", "network": random_graph(10**4, 10, weighted=False), "response": CASCADE}
    for way, immune in IMMUNE.items():
        more = {"groups": {"immune": immune}}
        for seeds in (50, 1):
            runs = {"initial": {"count": seeds}, "replicates": 10**6 // (10 + seeds)}
            yield _ratio(f"cascades from {seeds} of 10⁴ nodes, 5% immune by {way}", spec | runs, more)
        with_more, without = in_turn(
            partial(_search_time, spec | more), partial(_search_time, spec), rounds=3
        )
        yield Row(f"the best 20 seeds, 5% immune by {way}", with_more / without, "×", target=1.2)


def _search_time(spec: Keys) -> float:
    study = Study(engine="simulation", **spec)
    return quickest(
        lambda: list(search_for(study.system, study.sampling, 1.0).extend(NO_TEAM, 20, Crew())), 1
    )


def _schedules() -> Iterator[Row]:
    tent = {"network": {"kavg": 10}, "time": TIME}
    jobs: dict[str, Keys] = {
        "P-F, 256 α": tent | {"design": "P-F", "sweep": ALPHAS},
        "D-F, 256 α": tent | {"design": "D-F", "sweep": ALPHAS},
        "P-F, one run": tent | {"design": "P-F", "alpha": 0.9},
        "P-R, one run": tent | {"design": "P-R", "alpha": 0.9},
    }
    for what, spec in jobs.items():
        yield _ratio(f"{what}, a schedule with three jumps", spec, {"schedule": JUMPS}, 1.2)
    spec = {"network": {"kavg": 10}, "response": SIS, "time": CONTINUOUS}
    yield _ratio("`sis` in continuous time, a schedule with three jumps", spec, {"schedule": LOCKDOWN}, 1.2)
