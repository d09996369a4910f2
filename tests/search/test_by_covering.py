"""Reverse-reachable sets against the simulation, and their seeds and bounds against brute force."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binom

from influence_cli.engines import Pace
from influence_cli.numerics.streams import new_state
from influence_cli.search import NO_TEAM, Crew, by_covering, search_for
from influence_cli.search.live_edges import LiveEdges, Sets, draw_sets
from influence_cli.search.prospects import Prospects
from tests.support import SIGMAS, engine_and_task, graph_spec, steps

LINEAR = {"kind": "thresholds", "on": {"uniform": [0, 1]}, "permanent": True}
MODELS = {  # the rule, and whether weights count
    "cascade": ({"kind": "cascade", "probability": 0.4}, False),
    "weights as chances": ({"kind": "cascade"}, True),
    "weights as repeats": ({"kind": "cascade", "probability": 0.6}, True),
    "linear thresholds": (LINEAR, False),
    "weighted thresholds": (LINEAR, True),
}
# The hubs 0 and 1 reach the same nodes, so the best two single seeds are not the best pair.
TINY = nx.empty_graph(8, nx.DiGraph)
TINY.add_weighted_edges_from(
    [
        (0, 2, 0.9),
        (0, 3, 0.9),
        (0, 1, 1),
        (1, 2, 0.8),
        (1, 3, 0.6),
        (3, 4, 0.7),
        (5, 6, 0.9),
        (6, 4, 0.2),
        (4, 0, 0.3),
    ]
)


def engine_task(graph, model, alpha=1, runs=1, **keys):
    response, weighted = MODELS[model]
    network = graph_spec(graph, weighted=weighted)
    return engine_and_task(
        [alpha], runs, engine="simulation", design="D-F", network=network, response=response, **keys
    )


def best(task, count):
    (team,) = search_for(task.system, task.sampling, task.alphas[0]).extend(NO_TEAM, count, Crew())
    return team


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("alpha", "time"), [(1, steps(12, 1)), (1, steps(0, 3)), (0.3, steps(2, 5))])
def test_sets_are_met_as_often_as_simulated_nodes_are_on(model, alpha, time):
    graph = nx.gnm_random_graph(12, 20, seed=1, directed=model != "cascade")
    for weight, edge in zip(np.random.default_rng(1).random(20), graph.edges, strict=True):
        graph.edges[edge]["weight"] = weight
    seeds = [0, 1]
    engine, task = engine_task(graph, model, alpha, 768, initial={"active": seeds}, time=time)
    simulated = engine.compute(task, Pace())["phi_mean"][0]

    roots = np.arange(120_000, dtype=np.int32) % 12
    edges = LiveEdges.of(task.system, Prospects.of(task.system))
    sampled = range(time["transient"] + 1, task.sampling.steps + 1)
    sets = draw_sets(edges, roots, sampled, float(alpha), new_state(np.random.default_rng(2)))
    is_met = np.logical_or.reduceat(np.isin(sets.members, seeds), sets.starts[:-1])
    error = math.sqrt(simulated.var() / len(simulated) + is_met.var() / len(is_met))
    assert simulated.mean() > 2 / 12 + 2 * SIGMAS * error
    assert is_met.mean() == pytest.approx(simulated.mean(), abs=SIGMAS * error)


def live_graphs(model):
    """Every choice of live edges in TINY, with its chance."""
    response, weighted = MODELS[model]
    weights = {(u, v): weight if weighted else 1 for u, v, weight in TINY.edges(data="weight")}
    if response is LINEAR:
        choices = [
            [
                ([edge], weights[edge] / sum(map(weights.get, TINY.in_edges(node))))
                for edge in TINY.in_edges(node)
            ]
            for node in TINY
            if TINY.in_degree(node)
        ]
    else:
        p = response.get("probability")
        chances = {edge: 1 - (1 - p) ** weight if p else weight for edge, weight in weights.items()}
        choices = [[([edge], chance), ([], 1 - chance)] for edge, chance in chances.items()]
    for picked in itertools.product(*choices):
        yield [edge for edges, _ in picked for edge in edges], math.prod(chance for _, chance in picked)


def exact_spreads(model):
    """The mean number of nodes that each set of up to three seeds reaches."""
    teams = [team for size in (1, 2, 3) for team in itertools.combinations(range(8), size)]
    is_seed = np.array([np.isin(range(8), team) for team in teams])
    spreads = np.zeros(len(teams))
    for edges, chance in live_graphs(model):
        leads_to = np.eye(8, dtype=bool)
        leads_to[tuple(np.array(edges, int).reshape(-1, 2).T)] = True
        spreads += chance * (is_seed @ np.linalg.matrix_power(leads_to, 8)).sum(axis=1)
    return dict(zip(teams, spreads, strict=True))


@pytest.mark.parametrize("model", MODELS)
def test_the_seeds_are_the_best_of_all_teams_and_the_guarantee_holds(model):
    spreads, team = exact_spreads(model), best(engine_task(TINY, model)[1], 3)
    for count in (1, 2, 3):
        greatest = max(spread for seeds, spread in spreads.items() if len(seeds) == count)
        assert spreads[tuple(sorted(team.seeds[:count]))] == pytest.approx(greatest, rel=1e-9)
        assert 1 - 1 / math.e < team.guarantees[count - 1] < 1


def test_the_guarantee_shows_where_greedy_falls_short():
    """Node 0 reaches the most, but 1 and 2 together reach more than 0 does with either."""
    graph = nx.empty_graph(17, nx.DiGraph)
    graph.add_edges_from([(0, node) for node in range(6, 14)])
    graph.add_edges_from([(1, node) for node in range(3, 10)] + [(2, node) for node in range(10, 17)])
    nx.set_edge_attributes(graph, 1, "weight")
    team = best(engine_task(graph, "weights as chances")[1], 2)
    assert team.seeds == (0, 1)
    assert 0.7 < team.guarantees[1] <= 13 / 16


def test_few_steps_favour_a_star_and_many_a_chain():
    graph = nx.disjoint_union(nx.path_graph(8, nx.DiGraph), nx.DiGraph([(0, 1), (0, 2), (0, 3)]))
    assert best(engine_task(graph, "linear thresholds", time=steps(1, 1))[1], 1).seeds == (8,)
    assert best(engine_task(graph, "linear thresholds", time=steps(9, 1))[1], 1).seeds == (0,)
    assert best(engine_task(graph, "linear thresholds", 0.2, time=steps(9, 1))[1], 1).seeds == (8,)


def test_all_nodes_can_be_chosen_and_fewer_seeds_are_the_first_of_more():
    task = engine_task(TINY, "linear thresholds")[1]
    whole = best(task, 8)
    assert sorted(whole.seeds) == list(range(8))
    assert whole.guarantees[-1] == 1
    for count in (1, 3, 4):
        assert best(task, count) == (whole.seeds[:count], whole.guarantees[:count])


def test_no_seeds_meet_more_sets_than_the_bound_allows():
    holds = np.random.default_rng(3).random((200, 9)) < np.linspace(0.05, 0.3, 9)
    sets = Sets(np.append(0, holds.sum(axis=1).cumsum()), holds.nonzero()[1].astype(np.int32))
    _, bounds = by_covering._cover_greedily(sets, np.arange(9), 6, 9)
    most = [
        max(holds[:, team].any(axis=1).sum() for team in itertools.combinations(range(9), count))
        for count in range(1, 7)
    ]
    assert bounds[0] == most[0]
    assert (bounds >= most).all()


@pytest.mark.parametrize("chance", [1e-4, 0.003, 0.2])
def test_each_bound_fails_rarely_enough(chance):
    counted = np.arange(10_001)
    mass, mean = binom.pmf(counted, 10_000, chance), 10_000 * chance
    assert mass[by_covering._least_mean(counted) > mean].sum() < 0.0005
    assert mass[by_covering._greatest_mean(counted) < mean].sum() < 0.0005


@pytest.mark.parametrize(
    "change",
    [
        {"design": "P-F"},
        {"design": "D-R"},
        {"time": {"continuous": True}},
        {"network": graph_spec(TINY, rewire=0.1)},
        {"response": LINEAR | {"resample": 0.1}},
        {"response": LINEAR | {"permanent": False}},
        {"response": LINEAR | {"absolute": True}},
        {"response": LINEAR | {"off": 0.9}},
        {"response": LINEAR | {"on": {"uniform": [0, 0.5]}}},
    ],
)
def test_other_systems_get_no_guarantee(change):
    spec = {"engine": "simulation", "design": "D-F", "network": TINY, "response": LINEAR}
    _, task = engine_and_task([1], 1, **spec | change)
    assert not search_for(task.system, task.sampling, 1).has_guarantee
