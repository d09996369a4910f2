"""Runs on lists of contacts, against plain loops, exact Markov chains and the fixed network."""

import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import influence_cli
from influence_cli import InfluenceError, Spec
from influence_cli.engines import Pace
from influence_cli.engines.simulation import choose
from influence_cli.engines.simulation.reference.plain import PlainStepper
from tests import twins
from tests.contact_lists import inputs, made_up, network
from tests.support import P_VALUE, RULES, assert_same_data, engine_and_task, steps

SIMULATION = {"engine": "simulation", "design": "P-F"}
SURE_INFECTION = {"kind": "sis", "infection": 1, "recovery": 0}
SPARSE = made_up(30, 40, 70)
SIX = made_up(6, 3, 11, seed=1, weights=(0.3, 1, 1.7))
READINGS = [
    {},
    {"memory": 3},
    {"directed": True, "memory": 2},
    {"first_step": 25, "memory": 4},
    {"memory": 99},
]


@pytest.fixture(params=["fast", "plain"])
def stepper(request, monkeypatch):
    if request.param == "plain":
        monkeypatch.setattr(choose, "STEPPERS", (PlainStepper,))
    return request.param


def reached(rows, nodes, seed, length, **keys):
    """The nodes that paths in time order have reached at each step."""
    states = [np.arange(nodes) == seed]
    for step in range(length):
        states.append(states[-1] | (states[-1] @ inputs(rows, nodes, step, **keys) > 0))
    return np.array(states)


def compute(runs=1, alpha=1, pace=None, **spec):
    engine, task = engine_and_task([alpha], runs, **SIMULATION | spec)
    return engine.compute(task, pace or Pace())


@pytest.mark.parametrize("keys", READINGS, ids=str)
def test_a_sure_infection_follows_the_paths_in_time_order(stepper, keys):
    spec = {"network": network(SPARSE, 30, **keys), "response": SURE_INFECTION, "initial": {"active": [3]}}
    found = compute(**spec, time=steps(0, 90), record={"states": True, "trajectory": True})
    expected = reached(SPARSE, 30, 3, 90, **keys)
    assert len({*expected.sum(axis=1)}) > 5
    np.testing.assert_array_equal(found["states"][0, 0], expected)
    audience = inputs(SPARSE, 30, 39, memory=40, directed=keys.get("directed")).sum(axis=1)
    np.testing.assert_allclose(found["rho"][0, 0], expected @ audience / audience.sum())


@pytest.mark.slow
@pytest.mark.parametrize("design", ["P-F", "D-F"])
def test_each_node_reaches_what_its_paths_do(run, design):
    spec = {"network": network(SPARSE, 30), "response": {"kind": "cascade", "probability": 1}}
    result = run(
        **SIMULATION | spec | {"design": design}, initial={"each_node": True}, record={"nodes": True}
    )
    for seed, first_on in enumerate(result["first_on"].reshape(30, 30)):
        expected = reached(SPARSE, 30, seed, 40)
        np.testing.assert_array_equal(first_on, np.where(expected[-1], expected.argmax(axis=0), -1))


@pytest.mark.slow
def test_hubs_are_those_of_all_contacts_and_the_best_seed_meets_others_in_time(run):
    late_star = [(5, 0, node, 1) for node in (1, 2, 3)]
    early_chain = [(time, 4 + time, 5 + time, 1) for time in range(4)]
    spec = {"network": network(late_star + early_chain, 9, directed=True), "design": "D-F"}
    spec |= {"response": {"kind": "cascade", "probability": 1}, "record": {"states": True}}
    result = run(**SIMULATION | spec, initial={"count": 1}, sweep={"choose": ["hubs", "best"]})
    assert result["states"][:, 0, 0].argmax(axis=1).tolist() == [0, 4]


NOISY = {"kind": "voter", "noise": 0.06, "q": 1}  # so rarely on by itself that such nodes are found by jumps
CHAINS = {
    "sis": (RULES["sis"], 1, {}),
    "sis with memory": (RULES["sis"], 0.6, {"memory": 2, "directed": True}),
    "weighted sis": (RULES["sis"], 1, {"memory": 2, "weighted": True}),
    "rare noise": (NOISY, 0.8, {}),
    "ising": (RULES["ising"], 0.5, {}),
    "tent in turn": ({"kind": "tent"}, None, {"memory": 2}),
    "sis at rates": (RULES["sis"], None, {}),
    "weighted sis at rates": (RULES["sis"], None, {"memory": 2, "weighted": True}),
    "voter at rates": (RULES["voter"], None, {"directed": True}),
    "weighted voter at rates": (RULES["voter"], None, {"weighted": True}),
}


def exact_chances(response, alpha, keys, start, length):
    """The chance of each state at each step after the first."""
    states, chances = twins.all_states(6), [np.eye(64)[start]]
    turn_on, turn_off = twins.rule_twin(response, continuous=alpha is None)
    for step in range(length):
        matrix = inputs(SIX, 6, step, **keys)
        j, k = states @ matrix, matrix.sum(axis=0)
        flips = np.where(states, turn_off(j, k), turn_on(j, k))
        if alpha is None and response["kind"] != "tent":
            chances.append(chances[-1] @ twins.chain_of_rates(flips))
        else:
            chances.append(chances[-1] @ twins.transition_matrix(np.abs(states - flips), alpha))
    return chances[1:]


QUICK_CHAINS = ("sis with memory", "rare noise", "sis at rates")


@pytest.mark.parametrize(
    "name", [name if name in QUICK_CHAINS else pytest.param(name, marks=pytest.mark.slow) for name in CHAINS]
)
def test_six_nodes_follow_their_exact_markov_chain(stepper, name):
    response, alpha, keys = CHAINS[name]
    time = steps(0, 4, continuous=alpha is None)
    spec = {"network": network(SIX, 6, **keys), "response": response, "initial": {"active": [0, 3]}}
    runs = 600 if stepper == "fast" and name != "weighted voter at rates" else 150
    codes = compute(runs, alpha or 1, **spec, time=time, record={"states": True})["states"][
        0
    ] @ 2 ** np.arange(6)
    for step, chances in enumerate(exact_chances(response, alpha, keys, 0b1001, 4), 1):
        assert twins.fits(np.bincount(codes[:, step], minlength=64), chances) > P_VALUE


@pytest.mark.slow
def test_six_nodes_follow_their_chain_with_groups_a_schedule_and_an_interval(stepper):
    spec = {"network": network(SIX, 6, memory=2), "response": {"kind": "sis", "recovery": 0.5}}
    spec |= {"schedule": {"infection": "0 if t < 0.5 else 1.5"}, "initial": {"active": [3]}}
    spec["groups"] = {
        "ill": {"nodes": [0], "state": "on"},
        "frail": {"nodes": [5], "response": RULES["voter"]},
    }
    time = steps(0, 4, continuous=True, interval=0.5)
    found = compute(300 if stepper == "fast" else 150, **spec, time=time, record={"states": True})
    states, chances = twins.all_states(6), np.eye(64)[0b1001]
    turn_on, turn_off = twins.rule_twin(RULES["voter"])
    for step in range(4):
        matrix = inputs(SIX, 6, step, memory=2)
        j, k = states @ matrix, matrix.sum(axis=0)
        rates = np.where(states, 0.5, 1.5 * j if step else 0)
        rates[:, 0], rates[:, 5] = 0, np.where(states, turn_off(j, k), turn_on(j, k))[:, 5]
        chances = chances @ twins.chain_of_rates(0.5 * rates)
        codes = found["states"][0, :, step + 1] @ 2 ** np.arange(6)
        assert twins.fits(np.bincount(codes, minlength=64), chances) > P_VALUE


def test_idle_nodes_turn_on_by_themselves_at_the_right_rate():
    rule = {"kind": "formula", "turn_on": "0.01", "turn_off": "0.04"}
    spec = {"network": network(SIX, 5000), "response": rule, "initial": {"count": 0}}
    phi = compute(alpha=0.5, **spec, time=steps(0, 60), record={"trajectory": True})["phi"][0, 0]
    expected = 0.2 * (1 - (1 - 0.5 * 0.05) ** np.arange(61))
    assert (np.abs(phi - expected) <= 4 * np.sqrt(expected * (1 - expected) / 5000)).all()


EVERY_RULE = RULES | {
    "tent": {},
    "counts": {"kind": "thresholds", "on": {"uniform": [1, 3]}, "absolute": True},
}


@pytest.mark.slow
@pytest.mark.parametrize("design", ["P-F", "D-F"])
@pytest.mark.parametrize("rule", EVERY_RULE)
def test_the_same_contacts_at_every_step_give_the_fixed_network_to_the_bit(design, rule):
    edges = made_up(40, 1, 70, weights=(0.25, 1.5))
    every_step = [(time, *edge[1:]) for time in range(3) for edge in edges]
    spec = {"design": design, "response": EVERY_RULE[rule], "initial": {"fraction": 0.3}}
    spec |= {"time": steps(0, 12), "record": {"states": True, "trajectory": True}}
    for alpha, keys in ((1, {}), (0.4, {"directed": True}), (0.7, {"weighted": True})):
        fixed = network(edges, 40, "edges", columns=None, window=None, **keys)
        found, expected = (
            compute(2, alpha, **spec, network=each) for each in (network(every_step, 40, **keys), fixed)
        )
        for name in ("states", "rho", "absorption_time", "extinction_time"):
            np.testing.assert_array_equal(found[name], expected[name], name)


@pytest.mark.many
@pytest.mark.parametrize("design", ["P-F", "D-F"])
@pytest.mark.parametrize("rule", EVERY_RULE)
def test_the_two_steppers_agree_to_the_bit(design, rule, monkeypatch):
    rows = made_up(200, 5, 150, weights=(0.1, 0.7, 2))
    spec = {"design": design, "response": EVERY_RULE[rule], "initial": {"fraction": 0.05}}
    spec |= {"time": steps(0, 12), "record": {"states": True}}
    readings = {"memory": 2, "shuffle": True}, {"memory": 3, "weighted": True}, {"simple": False}
    fast = [compute(1, 0.8, **spec, network=network(rows, 200, **keys))["states"] for keys in readings]
    monkeypatch.setattr(choose, "STEPPERS", (PlainStepper,))
    plain = [compute(1, 0.8, **spec, network=network(rows, 200, **keys))["states"] for keys in readings]
    np.testing.assert_array_equal(fast, plain)


BESIDE_CONTACTS = {
    "groups": {
        "groups": {"a": {"count": 4, "state": "on"}, "b": {"share": 0.3, "response": RULES["majority"]}}
    },
    "moving thresholds": {
        "response": {"kind": "thresholds", "on": {"uniform": [0, 0.5]}},
        "schedule": {"on.b": "0.5 + t / 30", "alpha": "0.5 if t < 4 else 1"},
    },
    "a loop": {"time": steps(2, 5, carry="recovery"), "sweep": {"recovery": [0.1, 0.5]}},
    "twins": {"time": steps(0, 30), "record": {"twin": True}},
}


@pytest.mark.slow
@pytest.mark.parametrize("design", [pytest.param("P-F", marks=pytest.mark.slow), "D-F"])
@pytest.mark.parametrize("name", BESIDE_CONTACTS)
def test_the_two_steppers_agree_beside_other_features(run, design, name, monkeypatch):
    spec = SIMULATION | {"design": design, "network": network(SPARSE, 30, window=4, memory=2, shuffle=True)}
    spec |= {"response": RULES["sis"], "initial": {"fraction": 0.4}, "replicates": 2} | BESIDE_CONTACTS[name]
    fast = run(**spec)
    monkeypatch.setattr(choose, "STEPPERS", (PlainStepper,))
    assert fast["phi_std"].any()
    assert_same_data(run(**spec).path, fast.path)


def test_each_replicate_shuffles_anew_and_keeps_the_pairs_and_the_times(run):
    spec = {
        "network": network(SPARSE, 30, shuffle=True),
        "response": SURE_INFECTION,
        "initial": {"active": [3]},
    }
    spec |= SIMULATION | {"replicates": 3}
    result, orders = run(**spec, record={"states": True, "realization": True}), set()
    for replicate, states in enumerate(result["states"]):
        group = f"realization/replicate={replicate}"
        pairs = result[f"{group}/edges"][result[f"{group}/contact_edge"]].tolist()
        rows = [(time, *pair, 1) for time, pair in zip(result[f"{group}/contact_step"], pairs, strict=True)]
        assert Counter(row[0] for row in rows) == Counter(row[0] for row in SPARSE)
        assert Counter(frozenset(row[1:3]) for row in rows) == Counter(frozenset(row[1:3]) for row in SPARSE)
        np.testing.assert_array_equal(states, reached(rows, 30, 3, 40))
        orders.add(tuple(rows))
    assert len(orders) == 3
    np.testing.assert_array_equal(run(**spec, record={"states": True})["states"], result["states"])


def test_a_run_rests_only_when_no_contact_can_change_it(stepper):
    rows = [(0, 1, 2, 1), (300, 0, 1, 1), (300, 3, 4, 1)]
    spec = {"network": network(rows, 5), "response": SURE_INFECTION, "initial": {"active": [0]}}
    ends = [compute(**spec, time=steps(0, length))["absorption_time"].item() for length in (200, 300, 700)]
    assert ends == [-1, -1, 302]


def test_a_run_at_rest_wakes_when_its_schedule_changes():
    rows = [(0, 0, 1, 1), (9, 1, 2, 1)]
    spec = {
        "network": network(rows, 3),
        "response": {"kind": "sis", "recovery": 0},
        "initial": {"active": [0]},
    }
    found = compute(**spec, schedule={"infection": "t > 55"}, time=steps(0, 200), record={"nodes": True})
    assert found["first_on"].ravel().tolist() == [0, 61, 70]
    assert found["absorption_time"].item() == 70


def test_new_traits_can_wake_a_run_but_not_a_dead_one():
    spec = {"design": "D-F", "network": network([(0, 0, 1, 1), (2, 0, 1, 1)], 2), "time": steps(0, 60)}
    spec["response"] = {"kind": "cascade", "probability": 0.5, "resample": 0.5}
    assert (compute(8, **spec, initial={"count": 1})["absorption_time"] > 0).all()
    assert (compute(2, **spec, initial={"count": 0})["extinction_time"] == 0).all()


def test_an_epidemic_that_has_died_has_its_extinction_time(stepper):
    spec = {"network": network(SPARSE, 30), "response": RULES["sis"], "record": {"trajectory": True}}
    found = compute(5, **spec)
    assert (found["phi"][0, :, -1] == 0).all()
    np.testing.assert_array_equal(found["extinction_time"][0], (found["phi"][0] == 0).argmax(axis=1))


def test_a_state_that_repeats_is_no_cycle(run):
    rows = [(0, 1, 2, 1), (9, 0, 1, 1)]
    rule = {"kind": "thresholds", "on": 0.5, "permanent": True}
    result = run(
        engine="simulation", design="D-F", network=network(rows, 3), response=rule, initial={"active": [0]}
    )
    assert result["absorption_time"].item() == -1
    assert "macroperiod" not in result


def test_a_formula_need_be_valid_only_for_the_degrees_of_single_steps(run, stepper):
    star = [(time, 0, time + 1, 1) for time in range(8)]
    spec = SIMULATION | {"response": {"kind": "formula", "turn_on": "0.5 * j", "turn_off": "0"}}
    assert run(**spec, network=network(star, 9, memory=2))["phi_mean"].item() > 0
    with pytest.raises(InfluenceError, match=r"turn_on is 1\.5 at j = 3, k = 3"):
        run(**spec, network=network(star, 9, memory=3))


@pytest.mark.slow
def test_an_infinite_rate_is_refused():
    rule = {"kind": "formula", "turn_on": "1 / k", "turn_off": "1"}
    with pytest.raises(InfluenceError, match="turn_on is inf at j = 0, k = 0"):
        compute(network=network(SPARSE, 30, weighted=True), response=rule, time=steps(0, 5, continuous=True))


@pytest.mark.many
@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize(
    "schedule", [{}, {"noise": "0.06 if t < 20 else 0.5"}], ids=["constant", "scheduled"]
)
def test_a_run_resumes_to_the_same_bits_from_many_turns(short_turns, stepper, continuous, schedule):
    spec = {"network": network(SPARSE, 30, memory=3, shuffle=True), "response": NOISY, "schedule": schedule}
    spec |= {"time": steps(0, 50, continuous=continuous), "record": {"trajectory": True}}
    snapshots = []
    whole = compute(
        2, pace=Pace(on_turn=lambda pace: snapshots.append([a.copy() for a in pace.kept])), **spec
    )
    assert len(snapshots) > 50
    for saved in snapshots[::9]:
        np.testing.assert_array_equal(compute(2, pace=Pace(saved), **spec)["rho"], whole["rho"])


def test_a_run_goes_once_through_the_contacts_unless_told_otherwise(run, cli):
    spec = SIMULATION | {"network": network(SPARSE, 30, window=3), "response": RULES["sis"], "replicates": 2}
    first = run(**spec)
    assert (first.spec.time.transient, first.spec.time.measure) == (0, 14)
    assert run(**spec, time={"transient": 5}).spec.time.steps == 19
    assert run(**spec, time={"measure": 5}).spec.time.steps == 5

    Path("spec.json").write_text(json.dumps(spec))
    assert influence_cli.load_spec("spec.json").time.measure == 14
    Path("checked.toml").write_text(cli("check spec.json").out)
    assert "measure = 14" in Path("checked.toml").read_text()
    assert "already holds" in cli("run checked.toml -o", first.path).err

    assert cli("run spec.json --set replicates=4 -o more.h5 --reuse", first.path).status == 0
    for shard in range(2):
        assert cli(f"run spec.json --set replicates=4 -o shards.h5 --shard {shard}/2").status == 0
    assert cli("merge shards.h5").status == 0
    assert_same_data("more.h5", "shards.h5")


@pytest.mark.parametrize(
    ("keys", "of_network", "message"),
    [
        ({"engine": "mean-field"}, {}, "cannot follow contacts in time.*leave out network.columns.time"),
        ({"engine": "ame"}, {}, "network of all contacts"),
        ({"design": "D-R"}, {}, "choose P-F or D-F.*shuffle"),
        ({}, {"rewire": 0.1}, "rewire: must be 0"),
        ({}, {"window": None}, "window: is required.*Try network.window = 1,"),
        ({}, {"window": 0}, "window: must be"),
        ({}, {"memory": 41, "weighted": True}, "memory: must be at most 40"),
        ({}, {"columns": None}, "window is for contacts in time"),
        ({"sweep": {"window": [1, 2]}}, {}, "window"),
    ],
)
def test_what_cannot_go_with_contacts_is_refused(run, keys, of_network, message):
    with pytest.raises(InfluenceError, match=message):
        run(**SIMULATION | keys, network=network(SPARSE, 30, **of_network))


def test_no_figure_shows_the_mean_field_of_all_contacts(run, cli):
    result = run(**SIMULATION, network=network(SPARSE, 30))
    assert "list of contacts" in cli("render --kind map", result.path).err


def test_analysis_says_how_to_use_all_contacts():
    with pytest.raises(InfluenceError, match=r"no theory.*leave out network\.columns\.time"):
        influence_cli.analyze(Spec(**SIMULATION, network=network(SPARSE, 30)))
