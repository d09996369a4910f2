"""`record.twin`, against closed forms and the mean field, under every stepper."""

import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from influence_cli import InfluenceError, Spec
from influence_cli.engines import Pace
from influence_cli.engines.simulation.lane_bits import clear_at_random, pack_lanes
from influence_cli.engines.simulation.observe import twins
from influence_cli.spec.unused import notes
from tests import contact_lists
from tests.support import RULES, SIGMAS, engine_and_task, graph_spec, steps

LAG = np.arange(20)
OF_TWINS = {"damage", "separation", "lyapunov", "lyapunov_error"}
SMALL = {"nodes": 60, "kavg": 12}
GROUPS = {"zealots": {"share": 0.2, "state": "on"}, "immune": {"share": 0.1, "state": "off"}}
SCHEDULE = {"alpha": "0.9 if abs(t - 15) > 5 else 0.6"}
ALWAYS_ON = {"kind": "thresholds", "on": 0}


def weighted(nodes):
    graph = nx.random_regular_graph(6, nodes, seed=0)
    nx.set_edge_attributes(graph, {edge: 0.3 + 0.11 * (sum(edge) % 5) for edge in graph.edges}, "weight")
    return graph_spec(graph, weighted=True)


# At the three values of α below, these reach every stepper.
CASES = {
    **{design: {"design": design} for design in ("P-R", "P-F", "D-R", "D-F")},
    "own state": {"design": "D-R", "response": RULES["sis"]},
    "redraw": {"design": "D-R", "network": SMALL | {"rewiring": "redraw"}},
    "weights": {"design": "D-F", "network": weighted(60)},
    "turnover": {"design": "D-F", "network": SMALL | {"rewire": 0.2}, "response": {"resample": 0.1}},
    "cascade": {"design": "D-F", "response": RULES["cascade"] | {"probability": 0.1}},
    "continuous": {"design": "P-F", "response": RULES["voter"], "continuous": True},
    "continuous mixing": {"design": "P-R", "continuous": True},
    **{f"groups in {design}": {"design": design, "groups": GROUPS} for design in ("P-R", "D-R", "D-F")},
    **{f"schedule in {design}": {"design": design, "schedule": SCHEDULE} for design in ("P-R", "D-R", "P-F")},
    "consensus": {"design": "P-F", "network": {"nodes": 8, "kavg": 6}, "continuous": True}
    | {"response": {"kind": "voter"}, "initial": {"fraction": 0.7}},
}
ALPHAS = (0.02, 0.7, 1)
COUNTED = ("P-R", "redraw", "groups in P-R", "schedule in P-R")  # these have no damage


def task_of(case, record, alphas=ALPHAS, runs=2, measure=24, **more):
    spec = {"engine": "simulation", "network": SMALL, "record": record} | CASES[case] | more
    is_continuous = spec.pop("continuous", False)
    time = steps(6, measure, continuous=is_continuous)
    if is_continuous or "schedule" in spec:
        alphas = [0.9]  # the schedule's first
    return engine_and_task(alphas, runs, time=time, **spec)


def computed(*arguments, **keys):
    engine, task = task_of(*arguments, **keys)
    return engine.compute(task, Pace())


@pytest.mark.many
@pytest.mark.parametrize("case", CASES)
def test_a_twin_changes_no_other_number(case):
    record = {"trajectory": True, "moments": True}
    without, found = computed(case, record), computed(case, record | {"twin": True})
    assert found.keys() - without.keys() == OF_TWINS
    np.testing.assert_equal({name: found[name] for name in without}, without)
    assert (found["separation"][..., 0] > 0).any()


@pytest.mark.many
@pytest.mark.parametrize("case", CASES)
def test_lanes_other_records_and_resuming_change_nothing(case, monkeypatch, short_turns):
    if case == "consensus":  # only on a given network do runs share a stepper
        monkeypatch.setitem(CASES[case], "network", graph_spec(nx.complete_graph(8)))
    engine, task = task_of(case, {"twin": 0.1}, runs=4 if case == "consensus" else 1)
    snapshots = []
    expected = engine.compute(task, Pace(on_turn=lambda pace: snapshots.append([*map(np.copy, pace.kept)])))
    np.testing.assert_equal(engine.compute(task, Pace(snapshots[9])), expected)
    alone = engine.compute(replace(task, most_lanes=1, sampling=task.sampling._replace(nodes=True)), Pace())
    for name in OF_TWINS:
        np.testing.assert_array_equal(alone[name], expected[name], name)


@pytest.mark.parametrize("case", [case for case in CASES if case != "consensus"])
def test_an_undisturbed_twin_stays_with_its_run(case, monkeypatch):
    monkeypatch.setattr(twins, "disturbed_nodes", lambda *_: 0)
    found = computed(case, {"twin": True}, runs=1, initial={"fraction": 0.4})
    assert not found["separation"].any()
    assert np.isnan(found["damage"]).all() if case in COUNTED else not found["damage"].any()


@pytest.mark.parametrize(
    ("case", "alpha"),
    [("P-R", 0.2), ("P-F", 0.2), ("D-F", 0.02), ("D-R", 0.2), ("redraw", 0.2), ("continuous", 1)],
)
def test_a_disturbance_heals_as_its_nodes_update(case, alpha):
    """The run is at rest with all nodes on, and a node that is turned off stays so until it updates."""
    network = CASES[case].get("network", {}) | {"kind": "regular", "nodes": 400, "kavg": 4}
    found = computed(
        case, {"twin": 0.5}, [alpha], 1, 59, network=network, response=ALWAYS_ON, initial={"fraction": 1}
    )
    expected = 0.5 * (np.exp(-LAG) if case == "continuous" else (1 - alpha) ** LAG)
    independent_nodes = 400 * 40 / 20  # forks that overlap share their draws
    measured = found["separation" if case in ("P-R", "redraw") else "damage"][0, 0]
    assert measured[0] == pytest.approx(0.5)
    assert (np.abs(measured - expected) < SIGMAS * np.sqrt(expected / independent_nodes))[:8].all()


@pytest.mark.parametrize("design", ["P-R", "D-R", "P-F"])
def test_a_node_with_a_fixed_state_is_never_disturbed(design):
    spec = {"network": {"kind": "regular", "nodes": 60, "kavg": 4}, "groups": GROUPS}
    spec |= {"response": ALWAYS_ON}
    found = computed(design, {"twin": 0.95}, [1], 1, **spec)
    assert found["separation"][0, 0, :2] == pytest.approx([0.7, 0])
    only_zealots = computed(design, {"twin": 0.95}, [0], 1, **spec, initial={"count": 0})
    assert np.isnan(only_zealots["separation"]).all()


@pytest.mark.parametrize("design", ["P-R", "D-R", "D-F"])
def test_a_twin_follows_the_schedule(design):
    """There is one fork, at step 7, and no node updates before step 12."""
    spec = {"response": ALWAYS_ON, "initial": {"fraction": 1}, "schedule": {"alpha": "0 if t < 12 else 1"}}
    found = computed(design, {"twin": 0.5}, runs=1, measure=20, **spec)
    assert (found["separation"][0, 0] > 0).tolist() == (LAG <= 5).tolist()


@pytest.mark.parametrize("design", ["P-R", "D-F"])
def test_each_cell_of_a_loop_has_twins_of_its_own(run, design):
    spec = {"engine": "simulation", "design": design, "network": SMALL, "time": steps(2, 22, carry="alpha")}
    spec |= {"sweep": {"alpha": [0, 0.5, 1]}}
    without, found = run(**spec), run(**spec, record={"twin": 0.1})
    for name in without:
        np.testing.assert_array_equal(found[name], without[name], name)
    separation = found["separation"].reshape(3, 2, 20)
    assert (np.ptp(separation, axis=-1) == 0).tolist() == [[True, True], [False, False], [False, False]]


def test_in_continuous_time_the_exponent_is_for_a_unit_of_time(run):
    """A node that is off turns on at the rate 1."""
    spec = {
        "engine": "simulation",
        "network": {"kind": "regular", "nodes": 10**5, "kavg": 2},
        "design": "P-F",
    }
    spec |= {"response": {"kind": "formula", "turn_on": "1", "turn_off": "0"}, "initial": {"fraction": 1}}
    result = run(**spec, time=steps(0, 21, continuous=True, interval=0.1), record={"twin": 0.028})
    assert result["lyapunov"].item() == pytest.approx(-1, abs=0.1)


@pytest.mark.parametrize("memory", [1, 3])
def test_on_contacts_a_twin_meets_whom_its_run_meets(memory, monkeypatch):
    network = contact_lists.network(contact_lists.made_up(30, 9, 300), 30, memory=memory)
    spec = {"network": network, "response": RULES["sis"], "initial": {"fraction": 0.5}}
    without, found = (computed("P-F", {"twin": twin}, [0.7], 1, **spec) for twin in (False, 0.1))
    np.testing.assert_equal({name: found[name] for name in without}, without)
    assert found["damage"][0, 0, -1] < found["damage"][0, 0, 0] == 0.1
    assert np.isnan(computed("continuous", {"twin": 0.1}, runs=1, **spec)["damage"]).all()
    monkeypatch.setattr(twins, "disturbed_nodes", lambda *_: 0)
    assert not computed("P-F", {"twin": True}, [0.7], 1, **spec)["damage"].any()


@pytest.mark.parametrize("alpha", [0.02, 0.5])
def test_under_mixing_a_twin_shares_the_draws_of_its_run(alpha):
    """With draws of its own, half of its nodes would soon differ."""
    response = {"kind": "formula", "turn_on": "phi / 4 + 0.3", "turn_off": "0.4", "resample": 1}
    found = computed(
        "own state",
        {"twin": 0.05},
        [alpha],
        1,
        network=SMALL | {"nodes": 400},
        response=response,
        initial={"fraction": 0.5},
    )
    assert found["damage"][0, 0, -1] < found["damage"][0, 0, 0]


@pytest.mark.parametrize("case", ["P-F", "continuous"])
def test_the_voter_model_conserves_the_mean_damage(case):
    network, start = {"kind": "regular", "nodes": 2000, "kavg": 6}, {"fraction": 0.5}
    found = computed(
        case, {"twin": 0.1}, [1], 8, 25, network=network, response={"kind": "voter"}, initial=start
    )
    damage = found["damage"][0, :, 1:]
    assert (np.abs(damage.mean(axis=0) - 0.1) < SIGMAS * damage.std(axis=0, ddof=1) / math.sqrt(8)).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kavg", "of_mean_field", "within"), [(10, -0.757, 0.15), (30, 0.390, 0.06), (100, 0.544, 0.06)]
)
def test_a_large_network_has_the_exponent_of_the_mean_field(run, kavg, of_mean_field, within):
    result = run(engine="simulation", network={"nodes": 10**8, "kavg": kavg}, record={"twin": True})
    assert abs(result["lyapunov"].item() - of_mean_field) < within
    assert 0 < result["lyapunov_error"].item() < within / 2


@pytest.mark.slow
def test_the_error_is_the_scatter_between_runs():
    found = computed("P-R", {"twin": True}, [1], 12, 150, network={"nodes": 10**7, "kavg": 30})
    assert 0.4 < found["lyapunov"].std(ddof=1) / found["lyapunov_error"].mean() < 1.6


def test_a_small_network_tells_chaos_from_order_but_has_no_exponent(run):
    result = run(engine="simulation", sweep={"kavg": [5, 30]}, time=steps(100, 100), record={"twin": True})
    order, chaos = result["separation"].reshape(2, 20)
    assert order[-1] < order[0] / 5 and chaos[-1] > 3 * chaos[0]
    assert np.isnan(result["lyapunov"]).all()
    assert "2 of 2 runs have no Lyapunov exponent" in repr(result) and "more nodes" in repr(result)


def test_a_disturbance_that_would_end_the_activity_gives_no_exponent():
    rare = {"kind": "formula", "turn_on": "phi / 2 * (1 - 50 * min(phi, 0.02))", "turn_off": "0.1"}
    network, start = {"nodes": 10**7, "kavg": 200}, {"fraction": 0.01}
    found = computed("P-R", {"twin": 0.02}, [1], 1, network=network, response=rare, initial=start)
    assert 0.001 < found["separation"].min() < found["separation"].max() < 0.03
    assert np.isnan(found["lyapunov"]).all()


def test_a_dead_run_has_no_twin():
    found = computed("P-F", {"twin": True}, initial={"count": 0})
    assert all(np.isnan(found[name]).all() for name in OF_TWINS)


@pytest.mark.parametrize("measure", [20, 319, 619, 1219, 10**9])
def test_the_forks_lie_in_the_sampled_steps_and_meet_every_phase(measure):
    forks = twins.fork_steps(task_of("P-R", {"twin": True}, measure=measure)[1].sampling)
    assert len(np.unique(forks)) == min(measure - 19, 300)
    assert 6 < forks.min() <= forks.max() <= 6 + measure - 19
    if measure > 20:
        assert np.ptp(np.bincount(forks % 4, minlength=4)) < 25


def test_each_active_node_is_equally_likely_to_be_disturbed():
    states = np.tile(np.arange(10) % 2, (4000, 1)).astype(np.uint8)
    bits = pack_lanes(states)
    clear_at_random(bits, 2, np.random.default_rng(0).bit_generator.random_raw(4000))
    cleared = states - np.unpackbits(bits.T, axis=0, bitorder="little")
    assert (cleared.sum(axis=1) == 2).all()
    assert np.abs(cleared.mean(axis=0) - 0.4 * states[0]).max() < SIGMAS * math.sqrt(0.24 / 4000)


@pytest.mark.parametrize("value", [0, 1, -0.1, 5, "many", [0.1]])
def test_a_wrong_share_is_refused(value):
    with pytest.raises(InfluenceError, match=r"record\.twin: must be true, false, or the share"):
        Spec(engine="simulation", network=SMALL, record={"twin": value})


def test_a_run_too_short_for_its_twin_is_refused_and_a_theory_has_no_use_for_one():
    spec = {"network": SMALL, "time": steps(5, 19), "record": {"twin": True}}
    with pytest.raises(InfluenceError, match=r"time\.measure must be at least 20"):
        Spec(engine="simulation", **spec)
    assert any("not used" in note and "record.twin" in note for note in notes(Spec(**spec)))
