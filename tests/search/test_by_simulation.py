"""The greedy search by simulation, on networks where the answer is known."""

import math
import threading

import networkx as nx
import numpy as np
import pytest

from influence_cli.search import NO_TEAM, Crew, Team, by_simulation, search_for
from influence_cli.search.trials import Cut, Trials
from tests.support import engine_and_task, steps

STARS = nx.disjoint_union_all([nx.star_graph(2), nx.star_graph(6), nx.star_graph(4)])  # centres 0, 3 and 10


def search(graph, alpha=1, **keys):
    _, task = engine_and_task([alpha], 1, engine="simulation", network=graph, **keys)
    found = search_for(task.system, task.sampling, alpha)
    assert not found.has_guarantee
    return found


def test_a_sharp_rule_gets_the_seeds_of_a_plain_greedy_loop():
    graph = nx.gnm_random_graph(25, 45, seed=4)

    def reached(seeds):
        active = set(seeds)
        for _ in graph:
            active |= {node for node in graph if len(active & set(graph[node])) >= 2}
        return len(active)

    expected = []
    for _ in range(4):
        others = [node for node in graph if node not in expected]
        expected.append(max(others, key=lambda node: (reached([*expected, node]), graph.degree[node])))
    response = {"kind": "thresholds", "on": 2, "absolute": True, "permanent": True}
    *_, team = search(graph, design="D-F", response=response, time=steps(25, 1)).extend(NO_TEAM, 4, Crew(2))
    assert list(team.seeds) == expected != sorted(graph, key=lambda node: -graph.degree[node])[:4]
    assert all(map(math.isnan, team.guarantees))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "response"),
    [
        ("D-F", {"kind": "thresholds", "on": {"uniform": [0.1, 0.9]}, "permanent": True}),
        ("D-F", {"kind": "tent"}),
        ("P-F", {"kind": "tent"}),
    ],
)
def test_every_way_to_cut_the_trials_gives_the_same_numbers(design, response):
    spec = {"design": design, "network": nx.karate_club_graph(), "response": response, "time": steps(3, 4)}
    _, task = engine_and_task([1], 1, engine="simulation", **spec)
    trials, candidates, runs = (
        Trials(task.system, task.sampling, 1, (5, 2)),
        np.array([33, 0, 9, 1, 4]),
        range(2, 5),
    )
    cuts = [Cut(False, 1, 3, 0, 0), Cut(False, 4, 2, 0, 0)]
    if design == "D-F":
        cuts.append(Cut(True, 30, 1, 0, 0))
    else:
        assert not trials.cheapest_cut(0, 32, range(1)).tries_each_node
    first, *others = (trials.means(candidates, runs, cut, Crew(2), 0) for cut in cuts)
    assert len(np.unique(first)) > 5
    for other in others:
        np.testing.assert_array_equal(first, other)


@pytest.mark.parametrize(
    "keys",
    [
        {"design": "P-F", "time": steps(0, 2)},
        pytest.param({"design": "D-F", "time": steps(0, 2, continuous=True)}, marks=pytest.mark.slow),
    ],
)
def test_a_random_rule_takes_the_largest_stars_and_goes_on_from_known_seeds(keys, monkeypatch):
    monkeypatch.setattr(by_simulation, "_RUNS_OF_HEATS", (range(8), range(8, 32)))
    found = search(STARS, response={"kind": "cascade", "probability": 0.5}, **keys)
    assert [team.seeds for team in found.extend(NO_TEAM, 1, Crew())] == [(3,)]
    assert [team.seeds for team in found.extend(Team((3,), (math.nan,)), 2, Crew(2))] == [(3, 10)]


def test_an_interrupt_stops_the_jobs_that_are_under_way():
    left = threading.Event()

    def endless(_, pace):
        try:
            for _ in pace.each(10**12):
                pass
        finally:
            left.set()

    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Crew(1, interrupt).map(endless, [0, 1], 1)
    assert left.wait(30)
