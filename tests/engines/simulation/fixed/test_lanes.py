"""Lanes that differ in their rule, start or replicate give the numbers of the plain stepper, to the bit."""

import networkx as nx
import numpy as np
import pytest

from influence_cli import Spec
from influence_cli.engines.simulation import choose, workload
from influence_cli.engines.simulation.fixed import lane_rules, many_lanes, passes
from influence_cli.engines.simulation.reference.plain import PlainStepper
from influence_cli.errors import InputError
from influence_cli.sweep import forecast, machine
from influence_cli.sweep.plan import Plan
from tests.support import assert_same_data, graph_spec, steps

WAVY = {"kind": "formula", "turn_on": "cos(a * phi) ** 2", "turn_off": "0.3 + 0.2 * sin(a * j)"}
RULES = {
    "conformists": {"kind": "tent"},
    "on": {"kind": "thresholds", "on": 0.2, "off": 0.7},
    "infection": {"kind": "sis", "infection": 0.2, "recovery": 0.4},
    "probability": {"kind": "cascade", "probability": 0.2},
    "a": WAVY | {"parameters": {"a": 9}},
}


def given_network():
    """It has isolated nodes, directed edges, and a hub whose count needs more than a byte."""
    graph = nx.gnp_random_graph(70, 0.06, seed=1, directed=True)
    graph.add_edges_from((leaf, 0) for leaf in range(1, 300))
    graph.add_nodes_from(range(300, 303))
    return graph_spec(graph)


@pytest.fixture
def both(run, monkeypatch):
    """Run a spec with and without the fast steppers. Return the rules and the sizes that lanes had."""
    monkeypatch.setattr(workload, "can_trace", lambda system: False)  # so that lanes get those too

    def compare(**spec):
        met, prepare = [], many_lanes.ManyLanesStepper._prepare

        def watched(self):
            prepare(self)
            met.append((type(self._rules).__name__, len(self.lanes)))

        monkeypatch.setattr(many_lanes.ManyLanesStepper, "_prepare", watched)
        spec = {
            "engine": "simulation",
            "time": steps(3, 12, cycle_limit=60),
            "initial": {"fraction": 0.3},
        } | spec
        fast = run(**spec, record={"trajectory": True})
        with monkeypatch.context() as patch:
            patch.setattr(choose, "STEPPERS", (PlainStepper,))
            assert_same_data(run(**spec, record={"trajectory": True}).path, fast.path)
        return met

    return compare


@pytest.mark.slow
@pytest.mark.parametrize("design", ["P-F", "D-F"])
@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("values", [5, 67])
def test_a_sweep_of_a_rules_parameter(both, design, name, values):
    swept = np.linspace(0, 12 if name == "a" else 0.7, values).tolist()
    met = both(
        design=design, network=given_network(), response=RULES[name], sweep={name: swept, "alpha": [0.7, 1]}
    )
    assert sum(count for _, count in met) == 2 * values
    has_on_ranges = name == "on" or (design == "D-F" and name != "a")
    assert {kind for kind, _ in met} == {"OwnOnRanges" if has_on_ranges else "Choices"}


@pytest.mark.slow
@pytest.mark.parametrize("design", ["P-F", "D-F"])
@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize(("replicates", "alpha"), [(11, 0.7), (130, 1)])
def test_replicates_on_a_given_network(both, design, name, replicates, alpha):
    met = both(
        design=design, network=given_network(), response=RULES[name], replicates=replicates, alpha=alpha
    )
    assert [count for _, count in met] == [replicates]


@pytest.mark.slow
@pytest.mark.parametrize("design", ["P-F", "D-F"])
def test_rules_and_replicates_at_once_on_several_threads(both, monkeypatch, design):
    monkeypatch.setattr(passes, "EDGES_PER_THREAD", 100)
    monkeypatch.setattr(machine, "usable_cores", lambda: 3)
    sweep = {"infection": [0.1, 0.3, 0.5]}
    spec = {"network": given_network(), "response": RULES["infection"], "sweep": sweep, "alpha": 0.8}
    assert [count for _, count in both(design=design, **spec, replicates=64)] == [192]


@pytest.mark.slow
def test_replicates_share_the_tables_of_a_sweep_and_other_values_do_not(both, monkeypatch):
    built, choose = [], lane_rules._choose
    monkeypatch.setattr(lane_rules, "_choose", lambda *given: built.append(1) or choose(*given))
    monkeypatch.setattr(machine, "usable_cores", lambda: 1)
    sweep = {"infection": [0.1, 0.2, 0.3, 0.4], "alpha": np.linspace(0.5, 1, 128).tolist()}
    spec = {"network": graph_spec(nx.karate_club_graph()), "response": RULES["infection"], "sweep": sweep}
    assert len(both(design="P-F", **spec, replicates=2)) == 4
    assert len(built) == 2


STUBBORN = {"yes": {"share": 0.1, "state": "on"}, "no": {"count": 9, "choose": "hubs", "state": "off"}}
CONTRARY = {"kind": "formula", "turn_on": "0.9 - b * phi", "parameters": {"b": 0.8}}
SHARES = {"odd.share": [0, 0.1, 0.2, 0.3, 0.5]}
WAYS_OF_GROUPS = {  # the rule of the group `odd`, what the lanes differ in, and the way under P-F and D-F
    "α": (CONTRARY, {"sweep": {"alpha": [0.3, 0.6, 0.9]}}, "SharedOnRanges", "SharedOnRanges"),
    "α, permanent": (
        RULES["probability"],
        {"sweep": {"alpha": np.linspace(0.3, 0.9, 130).tolist()}},
        "SharedOnRanges",
        "SharedOnRanges",
    ),
    "α, wavy": (RULES["a"], {"sweep": {"alpha": [0.3, 0.6, 0.9]}}, "Choices", "Tables"),
    "zealots": (None, {"sweep": {"yes.share": [0.3, 0, 0.1, 0.2]}}, "SharedOnRanges", "SharedOnRanges"),
    "share": (CONTRARY, {"sweep": SHARES}, "Tables", "OwnOnRanges"),
    "share, wavy": (RULES["a"], {"sweep": SHARES}, "Tables", "Tables"),
    "parameter": (CONTRARY, {"sweep": {"odd.b": [0.1, 0.3, 0.5, 0.9]}}, "Choices", "OwnOnRanges"),
    "replicates": (
        RULES["infection"],
        {"replicates": 11, "initial": {"active": [1, 2]}},
        "Tables",
        "OwnOnRanges",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("design", ["P-F", "D-F"])
@pytest.mark.parametrize("case", WAYS_OF_GROUPS)
def test_lanes_with_groups_share_their_passes(both, design, case):
    response, more, *ways = WAYS_OF_GROUPS[case]
    groups = STUBBORN | {"odd": {"share": 0.3, "response": response}, "seen": {"nodes": [0, 5, 301]}}
    ((way, _),) = both(design=design, network=given_network(), groups=groups, **more)
    assert way == ways[design == "D-F"]


@pytest.mark.slow
@pytest.mark.parametrize("more", [{"sweep": SHARES}, {"sweep": {"odd.a": [1, 3, 5, 9]}}, {}])
def test_levels_of_several_rules_on_several_threads(both, monkeypatch, more):
    monkeypatch.setattr(passes, "EDGES_PER_THREAD", 100)
    monkeypatch.setattr(machine, "usable_cores", lambda: 3)
    groups = {"odd": {"share": 0.3, "response": RULES["a"]}} | STUBBORN
    groups |= {f"seen{i}": {"count": 10} for i in range(6)}
    both(design="D-F", network=given_network(), response=RULES["infection"], groups=groups, alpha=0.8, **more)


@pytest.mark.slow
def test_a_census_with_groups(both):
    groups = STUBBORN | {"odd": {"share": 0.2, "response": RULES["on"]}}
    spec = {"network": {"nodes": 30, "kavg": 8}, "initial": {"each_node": True}, "replicates": 2}
    assert both(design="D-F", groups=groups, **spec) == [("SharedOnRanges", 30)] * 2


@pytest.mark.slow
def test_groups_where_eight_lanes_are_kept_in_a_byte(both, monkeypatch):
    monkeypatch.setattr(many_lanes, "BYTES_ABOVE", 0)
    sweep = {"yes.share": [0.3, 0, 0.1, 0.2], "alpha": [0.5, 1]}
    assert both(design="P-F", network=given_network(), groups=STUBBORN, sweep=sweep) == [
        ("SharedOnRanges", 8)
    ]


def test_a_sweep_of_the_start(both):
    sweep = {"fraction": [0.1, 0.2, 0.5, 0.9], "alpha": [0.8, 0.9]}
    assert both(design="P-F", network=given_network(), sweep=sweep) == [("SharedOnRanges", 8)]


def test_points_share_lanes_whatever_the_order_of_the_axes(both):
    sweep = {"infection": [0.1, 0.3, 0.5], "nodes": [40, 50], "recovery": [0.2, 0.6], "kavg": [3, 4]}
    met = both(design="P-F", response=RULES["infection"], sweep=sweep, replicates=2)
    assert met == [("Choices", 6)] * 8


@pytest.mark.slow
def test_cells_that_resample_leave_the_lanes_to_the_others(both):
    sweep = {"resample": [0.5, 0], "conformists": [0, 0.2, 0.4, 0.6]}
    assert both(design="D-F", network={"kavg": 20, "nodes": 60}, sweep=sweep) == [("OwnOnRanges", 4)]


@pytest.mark.slow
def test_lanes_shrink_before_a_run_is_refused(run, monkeypatch):
    spec = {"engine": "simulation", "design": "D-F", "network": {"kavg": 5, "nodes": 300}}
    spec |= {"initial": {"each_node": True}, "time": steps(0, 10, cycle_limit=20_000)}
    wide = run(**spec)
    needs = {lanes: Plan(Spec(**spec)) for lanes in (256, 64, 1)}
    for lanes_left, plan in needs.items():
        plan.most_lanes = lanes_left
    needs = {count: forecast._BASE_MEMORY + plan.unit_memory for count, plan in needs.items()}
    assert needs[256] > needs[64] + 1e7

    widths, prepare = set(), many_lanes.ManyLanesStepper._prepare
    monkeypatch.setattr(
        many_lanes.ManyLanesStepper, "_prepare", lambda self: [widths.add(len(self.lanes)), prepare(self)]
    )
    monkeypatch.setattr(machine, "usable_memory", lambda: needs[64] + 1)
    assert_same_data(run(**spec).path, wide.path)
    assert widths == {64}
    monkeypatch.setattr(machine, "usable_memory", lambda: needs[1] - 1)
    with pytest.raises(InputError, match="needs about"):
        run(**spec)
