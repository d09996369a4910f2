"""The best seeds among groups, and under a schedule."""

import math

import networkx as nx
import numpy as np
import pytest

from influence_cli import InfluenceError
from influence_cli.engines import Pace
from influence_cli.numerics.streams import new_state
from influence_cli.search import NO_TEAM, Crew, search_for
from influence_cli.search.live_edges import LiveEdges, draw_sets
from influence_cli.search.prospects import Prospects
from tests.search.test_by_covering import engine_task
from tests.support import SIGMAS, engine_and_task, graph_spec, steps

STARS = nx.disjoint_union_all([nx.star_graph(2), nx.star_graph(6), nx.star_graph(4)])  # centres 0, 3 and 10
ON_STARS = {"engine": "simulation", "design": "D-F", "network": graph_spec(STARS), "time": steps(0, 3)}
SURE_CASCADE = {"kind": "cascade", "probability": 1}
CONTAGION = {"kind": "thresholds", "on": 1, "absolute": True, "permanent": True}  # the same, by simulation
NEVER_ON = {"kind": "formula", "turn_on": "0", "permanent": True}


def team_of(count=2, **keys):
    _, task = engine_and_task([1], 1, **ON_STARS | keys)
    *_, team = search_for(task.system, task.sampling, 1.0).extend(NO_TEAM, count, Crew())
    return team


@pytest.mark.slow
@pytest.mark.parametrize("model", ["cascade", "linear thresholds"])
@pytest.mark.parametrize("alpha", [1, 0.5])
@pytest.mark.parametrize(
    "groups",
    [
        {"immune": {"nodes": [2, 5], "state": "off"}, "lit": {"nodes": [7], "state": "on"}},
        {"immune": {"count": 4, "state": "off"}, "lit": {"nodes": [7], "state": "on"}},
        {"immune": {"nodes": [2, 5], "state": "off"}, "lit": {"count": 2, "state": "on"}},
        {"immune": {"count": 5, "choose": "hubs", "state": "off"}},
    ],
    ids=["listed", "random immune", "random lit", "tied hubs"],
)
def test_sets_are_met_as_often_as_simulated_nodes_are_on(model, alpha, groups):
    graph, seeds, roots = nx.gnm_random_graph(12, 20, seed=1), [0, 1], np.arange(60_000, dtype=np.int32) % 12
    keys = {"initial": {"active": seeds}, "time": steps(1, 3), "groups": groups}
    engine, task = engine_task(graph, model, alpha, 4000 if alpha == 1 else 256, **keys)
    simulated = engine.compute(task, Pace())["phi_mean"][0]

    edges = LiveEdges.of(task.system, Prospects.of(task.system))
    sets = draw_sets(edges, roots, range(2, 5), float(alpha), new_state(np.random.default_rng(2)))
    met = np.logical_or.reduceat(np.isin(sets.members, [*seeds, 12]), sets.starts[:-1]).sum() / len(roots)
    error = math.sqrt(simulated.var() / len(simulated) + met * (1 - met) / len(roots))
    assert met == pytest.approx(simulated.mean(), abs=SIGMAS * error)


@pytest.mark.parametrize("response", [SURE_CASCADE, CONTAGION], ids=["covering", "simulation"])
@pytest.mark.parametrize(
    ("keys", "seeds"),
    [
        ({}, (3, 10)),
        ({"groups": {"immune": {"count": 1, "choose": "hubs", "state": "off"}}}, (10, 0)),
        ({"groups": {"lit": {"nodes": [11], "state": "on"}}}, (3, 0)),
        ({"groups": {"few": {"nodes": [0, 4, 5]}}, "initial": {"group": "few"}}, (4, 0)),
    ],
    ids=["none", "immune", "always on", "initial.group"],
)
def test_seeds_go_where_the_groups_leave_most_to_gain(response, keys, seeds):
    team = team_of(response=response, **keys)
    assert team.seeds[1] == seeds[1]
    assert team.seeds[0] in ((4, 5) if "initial" in keys else seeds[:1])  # those two are equally good
    if response is SURE_CASCADE:
        assert 1 - 1 / math.e < team.guarantees[-1] <= 1


@pytest.mark.parametrize("response", [SURE_CASCADE, CONTAGION], ids=["covering", "simulation"])
def test_a_seed_that_is_often_immune_is_worth_less(response):
    """Half of the two hubs are immune. So 0 reaches 4 nodes, and a hub 0 or 6, which is 3 on average."""
    graph = nx.disjoint_union_all([nx.star_graph(3), nx.star_graph(5), nx.star_graph(5)])
    groups = {"immune": {"count": 1, "choose": "hubs", "state": "off"}}
    assert team_of(1, network=graph_spec(graph), response=response, groups=groups).seeds == (0,)


def test_an_observed_group_changes_no_choice():
    response = SURE_CASCADE | {"probability": 0.4}
    assert team_of(response=response, groups={"seen": {"share": 0.5}}) == team_of(response=response)


@pytest.mark.slow
def test_the_rule_of_a_group_and_a_schedule_are_simulated():
    team = team_of(1, response=SURE_CASCADE, groups={"deaf": {"nodes": [4, 5, 6, 7], "response": NEVER_ON}})
    assert team.seeds == (10,)
    assert math.isnan(team.guarantees[0])

    graph = nx.disjoint_union(nx.path_graph(8, nx.DiGraph), nx.DiGraph([(0, 1), (0, 2), (0, 3)]))
    spec = {"network": graph_spec(graph), "time": steps(9, 1)}
    assert team_of(1, **spec, response=SURE_CASCADE).seeds == (0,)
    assert team_of(1, **spec, response=SURE_CASCADE, schedule={"alpha": "t < 2"}).seeds == (8,)


def test_a_fraction_is_one_of_the_group_and_only_free_nodes_are_chosen(run):
    groups = {"few": {"nodes": [0, 3, 4, 10]}, "immune": {"nodes": [1, 2], "state": "off"}}
    spec = ON_STARS | {"response": SURE_CASCADE, "groups": groups}
    chosen = run(**spec, initial={"choose": "best", "fraction": 0.5, "group": "few"})["chosen"]
    assert chosen[chosen >= 0].tolist() == [3, 10]
    chosen = run(**spec, initial={"choose": "best", "fraction": 1})["chosen"]
    assert sorted(chosen[chosen >= 0]) == [0, *range(3, 15)]


def test_seeds_from_a_random_group_are_refused(run):
    initial = {"choose": "best", "count": 2, "group": "few"}
    with pytest.raises(InfluenceError, match="members of few are drawn anew"):
        run(**ON_STARS, response=SURE_CASCADE, groups={"few": {"count": 5}}, initial=initial)
