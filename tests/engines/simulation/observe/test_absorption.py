import networkx as nx
import numpy as np
import pytest

from influence_cli.engines.simulation import stepper
from influence_cli.engines.simulation.fixed.passes import PassStepper
from influence_cli.engines.simulation.observe import rest
from tests.support import datasets, steps

RULES = {
    "sis": {"kind": "sis", "infection": 0.1, "recovery": 0.5},
    "voter": {"kind": "voter"},
    "cascade": {"kind": "cascade", "probability": 0.4},
    "bootstrap": {"kind": "thresholds", "on": 3, "absolute": True, "permanent": True},
}
SCENES = {
    "P-F": {"design": "P-F"},
    "D-F": {"design": "D-F"},
    "P-R": {"design": "P-R"},
    "D-R": {"design": "D-R"},
    "redraw": {"design": "D-R", "network": {"rewiring": "redraw"}},
    "rewire": {"design": "D-F", "network": {"rewire": 0.3}},
}


def spec_of(scene, rule, continuous=False, **record):
    keys = SCENES[scene]
    return keys | {
        "engine": "simulation",
        "network": {"kind": "regular", "kavg": 4, "nodes": 10} | keys.get("network", {}),
        "response": RULES[rule],
        "initial": {"count": 4},
        "time": steps(5, 55, continuous=continuous),
        "sweep": {"alpha": [1] if continuous else [0.3, 0.6, 0.8, 1]},
        "replicates": 3,
        "record": {"trajectory": True, **record},
    }


@pytest.mark.many
@pytest.mark.parametrize("scene", SCENES)
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("continuous", [False, True])
def test_stopping_changes_no_number_and_nothing_changes_after_absorption(
    run, monkeypatch, scene, rule, continuous
):
    stopped = run(**spec_of(scene, rule, continuous))
    monkeypatch.setattr(rest.RestWatch, "may_stop", lambda _: False)
    whole = run(**spec_of(scene, rule, continuous, states=True))
    for name, values in datasets(stopped.path).items():
        np.testing.assert_array_equal(values, whole[name], name)

    times, states = whole["absorption_time"].ravel(), whole["states"].reshape(-1, 61, 10)
    assert (times >= 0).any() or rule == "voter"
    for time, died, path in zip(times, whole["extinction_time"].ravel(), states, strict=True):
        last_change = max(np.flatnonzero(np.diff(path, axis=0).any(axis=1)) + 1, default=0)
        assert time in (-1, last_change)
        assert died == (-1 if path[-1].any() else time)
        if path[-1].min() == path[-1].max() and (rule != "sis" or not path[-1].any()):
            assert time == last_change


def test_a_run_at_rest_is_no_longer_stepped(run, monkeypatch):
    taken, advance = [], PassStepper.advance
    monkeypatch.setattr(
        PassStepper, "advance", lambda self, span, counts: [taken.extend(span), advance(self, span, counts)]
    )
    result = run(
        **spec_of("D-F", "cascade") | {"time": steps(0, 10**6), "sweep": {"alpha": [0.5]}, "record": {}}
    )
    assert result["phi_histogram"].sum() == 3 * 10**6
    assert len(taken) < 10**5


@pytest.mark.parametrize("design", ["P-F", "D-F"])
def test_a_last_change_that_leaves_every_count_as_it_was_is_noticed(run, design):
    """Activity moves from node 0 to node 1, which has as many readers, and stays there."""
    graph = nx.DiGraph([(0, 1), (1, 2), (3, 2), (4, 2)])
    response = {"kind": "formula", "turn_on": "phi == 1", "turn_off": "k == 0"}
    spec = {"engine": "simulation", "design": design, "network": graph, "response": response}
    result = run(**spec, initial={"active": [0]}, time=steps(0, 5), record={"trajectory": True})
    assert np.ptp(result["rho"]) == np.ptp(result["phi"]) == 0
    assert result["absorption_time"] == 1


def test_a_pause_is_no_absorption(run, monkeypatch):
    looks, look = [], stepper.is_absorbing
    monkeypatch.setattr(stepper, "is_absorbing", lambda *given: looks.append(1) or look(*given))
    response = {"kind": "formula", "turn_on": 1e-9, "turn_off": 0}
    result = run(engine="simulation", network={"kavg": 2, "nodes": 20}, response=response, time=steps(0, 9))
    assert (result["phi_std"], result["absorption_time"], len(looks)) == (0, -1, 1)


def test_a_cycle_of_a_new_rule_is_found(run):
    spec = {
        "engine": "simulation",
        "design": "D-F",
        "response": {"kind": "voter"},
        "initial": {"active": [0]},
    }
    result = run(**spec, network=nx.cycle_graph(7, nx.DiGraph))
    assert (result["macroperiod"], result["collapse_time"], result["absorption_time"]) == (7, 0, -1)
