import networkx as nx
import numpy as np
import pytest
from scipy import integrate

from tests import twins
from tests.support import ASYMMETRIC, datasets, steps

EVERYTHING = {"trajectory": True, "states": True, "realization": True}


def edges_of(result):
    edges, directed = (result[f"realization/replicate=0/{name}"] for name in ("edges", "directed"))
    return twins.arcs(edges[directed == 0], edges[directed == 1])


@pytest.mark.many
@pytest.mark.parametrize("network", [{"kavg": 20}, ASYMMETRIC, {"kind": "regular", "kavg": 9}])
@pytest.mark.parametrize("response", [{}, {"kind": "logistic", "r": 3.9}])
def test_it_is_the_d_f_simulation_at_alpha_1(run, network, response):
    spec = {"network": network | {"nodes": 200}, "response": response, "design": "D-F", "replicates": 2}
    master, simulation = (
        datasets(run(engine=engine, time=steps(10, 50), record=EVERYTHING, seed=3, **spec).path)
        for engine in ("master", "simulation")
    )
    assert master["states"][:, -1].any()
    for name in master:
        np.testing.assert_array_equal(master[name], simulation[name], name)


def test_otherwise_it_follows_its_equation(run):
    network = {"kavg": 4, "nodes": 50, "directed": True}
    result = run(
        engine="master", design="P-F", alpha=0.6, network=network, time=steps(0, 8), record=EVERYTHING
    )
    states, edges = result["states"][0], edges_of(result)
    expected = [0.6 * twins.tent(twins.seen_share(edges, x)) + 0.4 * x for x in states[:-1]]
    np.testing.assert_allclose(states[1:], expected, atol=1e-14)


def test_its_smooth_flow(run):
    spec = {"network": {"kavg": 4, "nodes": 30}, "time": steps(0, 20, continuous=True), "record": EVERYTHING}
    result = run(engine="master", design="P-F", **spec)
    states, edges = result["states"][0], edges_of(result)
    expected = integrate.odeint(
        lambda x, _: twins.tent(twins.seen_share(edges, x)) - x,
        states[0],
        range(21),
        rtol=1e-12,
        atol=1e-12,
        mxstep=10**5,
    )
    np.testing.assert_allclose(states, expected, atol=1e-5)


def test_its_flow_with_thresholds_slides_within_one_substep(run):
    result = run(
        engine="master",
        network=nx.complete_graph(5),
        response={"kind": "thresholds", "on": 0, "off": 0.7},
        initial={"count": 0},
        time=steps(0, 30, continuous=True),
        record=EVERYTHING,
    )
    assert result["phi"][0, 1] == pytest.approx(1 - np.exp(-1), abs=1e-12)
    np.testing.assert_allclose(result["phi"][0, 2:], 0.7, atol=1 / 64)
