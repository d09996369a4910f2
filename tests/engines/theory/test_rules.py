"""The theories of rules that read a node's own state, j and k."""

import networkx as nx
import numpy as np
import pytest
from scipy import integrate, stats

from influence_cli.engines.theory.node_types import NodeTypeField
from tests import twins
from tests.support import ASYMMETRIC, RULES, SIGMAS, datasets, graph_spec, realization, steps

TRAJECTORY = {"trajectory": True}
DEGREES = {"kind": "degrees", "probabilities": [0.1, 0.2, 0, 0.3, 0, 0.4]}
K, SHARE = np.array([0, 1, 3, 5]), np.array([0.1, 0.2, 0.3, 0.4])


def drift(response, x, rho, continuous):
    """(1 − x_k) E turn_on − x_k E turn_off, for each degree."""
    on, off = (
        np.array([stats.binom.pmf(np.arange(k + 1), k, rho) @ rate(np.arange(k + 1), k) for k in K])
        for rate in twins.rule_twin(response, continuous)
    )
    return (1 - x) * on - x * off


@pytest.mark.many
@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("rewiring", ["mixing", "redraw"])
@pytest.mark.parametrize("continuous", [False, True])
def test_the_mean_field_follows_its_equation(run, name, rewiring, continuous):
    ends = K * SHARE / (K @ SHARE) if rewiring == "mixing" else SHARE

    def rate(x, _=None):
        change = drift(RULES[name], x, ends @ x, continuous)
        return change if rewiring == "mixing" else np.full(4, SHARE @ change)

    path = [np.full(4, 0.1)]
    for _ in range(4):
        path.append(path[-1] + 0.7 * rate(path[-1]))
    if continuous:
        path = integrate.odeint(rate, path[0], range(5), rtol=1e-10, atol=1e-10)
    spec = {
        "design": "P-R",
        "network": DEGREES | {"rewiring": rewiring},
        "response": RULES[name],
        "alpha": 0.7,
    }
    result = run(**spec, time=steps(0, 4, continuous=continuous), record=TRAJECTORY)
    np.testing.assert_allclose([result["rho"][0], result["phi"][0]], np.inner([ends, SHARE], path), atol=1e-8)


ABSOLUTE = {"kind": "thresholds", "on": {"uniform": [0, 4]}, "off": 3, "absolute": True}


@pytest.mark.many
@pytest.mark.parametrize("response", [*RULES.values(), ABSOLUTE, ABSOLUTE | {"permanent": True}])
@pytest.mark.parametrize(("design", "network"), [("P-R", ASYMMETRIC), ("D-R", DEGREES), ("D-R", ASYMMETRIC)])
def test_the_mean_field_is_exact_under_mixing_and_tells_p_from_d(run, response, design, network):
    spec = {"network": network | {"nodes": 10_000}, "response": response, "alpha": 0.8, "record": TRAJECTORY}
    spec |= {"design": design, "time": steps(0, 6)}
    runs = run(**spec, engine="simulation", replicates=25)["phi"][:, 1:]
    assert (abs(runs.mean(axis=0) - run(**spec)["phi"][0, 1:]) < 1.2 * SIGMAS * stats.sem(runs)).all()
    if response.get("kind") == "cascade":
        other = run(**spec | {"design": "D-R" if design == "P-R" else "P-R"})["phi"][0, -1]
        assert abs(runs[:, -1].mean() - other) > 20 * stats.sem(runs[:, -1])


@pytest.mark.parametrize("name", ["sis", "permanent tent", "cascade"])
@pytest.mark.parametrize("design", ["P-R", "D-R"])
@pytest.mark.parametrize("network", [DEGREES, ASYMMETRIC])
def test_tangents_are_the_derivative_of_the_step(name, design, network):
    theory = NodeTypeField(realization(design=design, network=network, response=RULES[name]))
    x, direction = np.random.default_rng(0).uniform(0.1, 0.9, (2, len(theory.mass)))
    ahead, behind, here = (theory.equations.step(0.7, x + h * direction) for h in (1e-6, -1e-6, 0))
    np.testing.assert_allclose(
        (ahead[0] - behind[0]) / 2e-6, theory.equations.push(0.7, here[1], direction), atol=1e-8
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("response", "key", "threshold", "start"),
    [({"kind": "sis", "recovery": 1}, "infection", 1 / 3, 0), ({"kind": "majority"}, "noise", 1 / 6, 0.5)],
)
def test_the_mean_field_thresholds_on_a_three_regular_network(run, response, key, threshold, start):
    spec = {"network": {"kind": "regular", "kavg": 3}, "response": response, "initial": {"fraction": 0.9}}
    result = run(
        **spec, time=steps(1200, 1, continuous=True), sweep={key: [0.98 * threshold, 1.02 * threshold]}
    )
    rest, ordered = np.sort(result["phi_mean"][:, 0] - start)
    assert rest < 1e-5 < 0.015 < ordered


@pytest.mark.slow
def test_master_takes_off_for_sis_at_one_over_the_largest_eigenvalue(run):
    graph = nx.karate_club_graph()
    for weight in (None, "weight"):
        threshold = 1 / np.linalg.eigvalsh(nx.to_numpy_array(graph, weight=weight))[-1]
        spec = {
            "network": graph_spec(graph, weighted=bool(weight)),
            "response": {"kind": "sis", "recovery": 2},
        }
        sweep = {"infection": [0.97 * 2 * threshold, 1.03 * 2 * threshold]}
        result = run(**spec, engine="master", time=steps(200, 1, continuous=True), sweep=sweep)
        assert result["phi_mean"][0] < 1e-6 < 0.01 < result["phi_mean"][1]


@pytest.mark.many
@pytest.mark.parametrize("name", RULES)
def test_master_puts_the_mean_of_j_into_the_rule_and_is_the_d_f_simulation_at_alpha_1(run, name):
    graph, (turn_on, turn_off) = nx.les_miserables_graph(), twins.rule_twin(RULES[name])
    for _, _, data in graph.edges(data=True):
        data["weight"] /= 4
    spec = {"network": graph_spec(graph, weighted=True), "response": RULES[name], "time": steps(0, 8)}
    spec |= {"record": TRAJECTORY | {"states": True}, "initial": {"fraction": 0.4}}
    states, adjacency = (
        run(**spec, engine="master", design="P-F", alpha=0.6)["states"][0],
        nx.to_numpy_array(graph, sorted(graph)),
    )
    x, j, k = states[:1], states[:1] @ adjacency, adjacency.sum(axis=0)
    np.testing.assert_allclose(
        states[1:2], x + 0.6 * ((1 - x) * turn_on(j, k) - x * turn_off(j, k)), atol=1e-14
    )
    master, simulation = (
        datasets(run(**spec, engine=engine, design="D-F").path) for engine in ("master", "simulation")
    )
    for dataset in master:
        np.testing.assert_array_equal(master[dataset], simulation[dataset], dataset)


def test_masters_flow_with_jumping_rates_is_exact_while_they_stand_still(run):
    response = {"kind": "formula", "turn_on": "3 * (j >= 0)", "turn_off": 5}
    spec = {"network": nx.path_graph(2), "response": response, "initial": {"count": 0}, "record": TRAJECTORY}
    result = run(**spec, engine="master", time=steps(0, 2, continuous=True))
    np.testing.assert_allclose(result["phi"][0], 3 / 8 * -np.expm1(-8 * np.arange(3)), atol=1e-14)


@pytest.mark.parametrize("name", ["voter", "majority", "permanent tent"])
@pytest.mark.parametrize("start", [0.2, 0.5])
def test_the_dense_limit_of_rules_in_phi(run, name, start):
    (turn_on, turn_off), path = twins.rule_twin(RULES[name]), [np.array(start)]
    for _ in range(5):
        x = path[-1]
        path.append(x + 0.7 * ((1 - x) * turn_on(x, 1) - x * turn_off(x, 1)))
    spec = {"engine": "dense", "response": RULES[name], "alpha": 0.7, "initial": {"fraction": start}}
    np.testing.assert_allclose(run(**spec, time=steps(0, 5), record=TRAJECTORY)["phi"][0], path, atol=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("turn_on", ["5 * phi", "5 * phi * (phi < 2)  * (phi > 0.01)"])
def test_a_dense_flow_with_rates_above_1(run, turn_on):
    response = {"kind": "formula", "turn_on": turn_on, "turn_off": 2}
    result = run(engine="dense", response=response, time=steps(0, 5, continuous=True), record=TRAJECTORY)
    np.testing.assert_allclose(result["phi"][0], 0.6 / (1 + 5 * np.exp(-3 * np.arange(6))), atol=1e-5)
