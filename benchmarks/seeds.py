"""The search for the best seeds beside lazy greedy over CyNetDiff, core for core.

Lazy greedy is CELF (Leskovec et al., KDD 2007). Both are timed on a network that has been read, and ours
also as a whole run, from reading the file to writing the result. CyNetDiff measures what both teams reach.
"""

import heapq
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import influence_cli
from benchmarks.cascades import CASCADE, THRESHOLD, WEIGHTED, cynetdiff_model
from benchmarks.harness import Row, Study, public_network, quickest
from influence_cli.search import NO_TEAM, Crew, search_for

# The network and its keys, the rule, the number of seeds, the least spread, the target and the aim.
JOBS = [
    ("NetHEPT", WEIGHTED, CASCADE, 50, 1294, 30, 150),
    # Nothing was tuned on these.
    ("CA-GrQc", {}, CASCADE | {"probability": 0.05}, 50, None, None, None),
    ("CA-GrQc", {}, THRESHOLD, 10, None, None, None),
    ("email-Eu-core", {"directed": True}, CASCADE | {"probability": 0.02}, 20, None, None, None),
]
_TRIALS = 1000  # for each gain that lazy greedy estimates
_JUDGING_TRIALS = 50_000


def measure() -> Iterator[Row]:
    for name, keys, response, count, least, target, aim in JOBS:
        rule = "linear thresholds" if response == THRESHOLD else "the independent cascade"
        if "probability" in response:
            rule += f" at {response['probability']}"
        what = f"the best {count} seeds of {name}, for {rule}"
        path = public_network(name)
        if not path:
            yield Row(what, None, "s")
            continue
        spec = {"engine": "simulation", "design": "D-F", "response": response}
        spec["network"] = {"kind": "file", "path": str(path), **keys}
        spec["initial"] = {"count": count, "choose": "best"}
        study = Study(**spec)
        run = partial(influence_cli.run, spec, Path("seeds.h5"), workers=1, overwrite=True)
        whole, searching = quickest(run), quickest(partial(_our_search, study, count))

        theirs, peer = None, "CELF"
        if model := cynetdiff_model(study.system.ensemble.as_given, response):
            began = time.perf_counter()
            their_seeds = _lazy_greedy(model, study.system.nodes, count)
            theirs = time.perf_counter() - began
            searching = min(searching, quickest(partial(_our_search, study, count)))
            reached = _spread(model, _our_search(study, count), _JUDGING_TRIALS)
            what += f", reaching {reached:,.1f}"
            if least and reached < least:
                what += f" (**missed** {least:,})"
            peer += f", reaching {_spread(model, their_seeds, _JUDGING_TRIALS):,.1f}"
        yield Row(what, searching, "s", peer, theirs, target, aim)
        yield Row("the same as a whole run", whole, "s", "CELF", theirs, target)


def _our_search(study: Study, count: int) -> list[int]:
    *_, team = search_for(study.system, study.sampling, 1.0).extend(NO_TEAM, count, Crew(workers=1))
    return list(team.seeds)


def _spread(model: Any, seeds: list[int], trials: int) -> float:
    return model.compute_marginal_gains(seeds, [], trials)[0]


def _lazy_greedy(model: Any, nodes: int, count: int) -> list[int]:
    """A node's gain can only fall, so it is estimated again only when it is the greatest."""
    heap = [(-_spread(model, [node], _TRIALS), node, 0) for node in range(nodes)]
    heapq.heapify(heap)
    seeds: list[int] = []
    while len(seeds) < count:
        _, node, team_size_then = heapq.heappop(heap)
        if team_size_then == len(seeds):
            seeds.append(node)
        else:
            gain = model.compute_marginal_gains(seeds, [node], _TRIALS)[1]
            heapq.heappush(heap, (-gain, node, len(seeds)))
    return seeds
