import networkx as nx
import numpy as np
import pytest
from scipy import stats

from tests import twins
from tests.support import ASYMMETRIC, RING, SIGMAS, steps, types

TRAJECTORY = {"trajectory": True}
SWAPPED = RING | {"directed_edges": np.transpose(RING["directed_edges"])}
UNCORRELATED = {"kind": "mixed", "types": types((2, 0, 0, 0.5), (30, 0, 0, 0.5))}
SAME_DEGREES = {"kind": "degrees", "probabilities": [0, 0, 0.5, *[0] * 27, 0.5]}


def test_the_asymmetric_example(run, cli):
    result = run(network=ASYMMETRIC, alpha=0.8, record=TRAJECTORY)
    assert result["phi"][0, 1:3] == pytest.approx([0.169184, 0.275871706231], abs=1e-12)
    assert result["phi_mean"] == pytest.approx(0.537121575663, abs=1e-12)
    assert result["rho_mean"] == pytest.approx(0.573263808355, abs=1e-12)
    rest, point = cli("analyze --json", result.path).json["fixed_points"]
    assert point["types"] == pytest.approx([0.486133855068, 0.613276795178, 0.613711943683], abs=1e-11)
    assert (rest["stable"], point["stable"]) == (False, True)
    assert result["lyapunov"] == pytest.approx(np.log(abs(point["slope"])), abs=5e-3)


def distance(runs, theory):
    """The largest gap at any step, in standard errors."""
    return (abs(runs.mean(axis=0) - theory) / stats.sem(runs).clip(1e-12)).max()


@pytest.mark.slow
@pytest.mark.parametrize("design", ["P-R", "D-R"])
def test_simulations_follow_the_asymmetric_example(run, design):
    spec = {
        "network": ASYMMETRIC | {"nodes": 50_000},
        "alpha": 0.8,
        "time": steps(0, 12),
        "record": TRAJECTORY,
    }
    runs = run(**spec, engine="simulation", design=design, replicates=30)["phi"]
    assert distance(runs, run(**spec)["phi"][0]) < SIGMAS


@pytest.mark.slow
@pytest.mark.parametrize("design", ["P-R", "D-R", "P-F"])
def test_simulations_tell_source_from_target(run, design):
    """A large directed network has no short loops, so the theory holds on a fixed one too."""
    spec = {"time": steps(0, 8), "record": TRAJECTORY}
    runs = run(**spec, network=RING | {"nodes": 55_000}, engine="simulation", design=design, replicates=30)[
        "phi"
    ]
    right, wrong = (run(**spec, network=network)["phi"][0] for network in (RING, SWAPPED))
    assert distance(runs, right) < SIGMAS < distance(runs, wrong)


def test_edges_run_from_the_source_row_to_the_target_column(run):
    x = np.full(3, 0.1)
    for _ in range(3):  # type 0 reads type 2, type 1 reads type 0, type 2 reads type 1
        x = np.array([twins.mean_response(twins.tent, k, x[b]) for k, b in ((2, 2), (4, 0), (6, 1))])
    assert run(network=RING, time=steps(2, 1))["phi_mean"] == pytest.approx(x @ [6, 3, 2] / 11, abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("continuous", [False, True])
def test_without_correlations_it_is_the_one_variable_map(run, continuous):
    spec = {"alpha": 0.75, "time": steps(100, 200, continuous=continuous), "record": TRAJECTORY}
    many, one = run(network=UNCORRELATED, **spec), run(network=SAME_DEGREES, **spec)
    for name in ("rho", "phi", "period"):
        np.testing.assert_allclose(many[name], one[name], atol=1e-8)
    floor = -1 if continuous else np.log(0.25)
    assert many["lyapunov"] == pytest.approx(max(one["lyapunov"][0], floor), abs=1e-6)


def test_without_correlations_it_doubles_where_the_one_variable_map_does(run, cli):
    many, one = (
        cli("analyze --alpha 0.6:1 --doublings 3 --json", run(network=network, time=steps(0, 1)).path).json
        for network in (UNCORRELATED, SAME_DEGREES)
    )
    assert len(one["doublings"]) == 3
    assert many["doublings"] == pytest.approx(one["doublings"], abs=1e-6)


@pytest.mark.parametrize("correlations", [False, True])
def test_a_given_network_lends_its_degrees_and_if_asked_its_correlations(run, tmp_path, correlations):
    nx.write_edgelist(nx.complete_bipartite_graph(3, 8), tmp_path / "n.txt", data=False)
    x = np.full(2, 0.1)  # 3 nodes of degree 8, and 8 of degree 3
    for _ in range(4):
        seen = x[::-1] if correlations else [x.mean()] * 2
        x = np.array([twins.mean_response(twins.tent, k, rho) for k, rho in zip((8, 3), seen, strict=True)])
    result = run(network={"kind": "file", "path": "n.txt", "correlations": correlations}, time=steps(3, 1))
    assert result["phi_mean"] == pytest.approx(x @ [3, 8] / 11, abs=1e-10)
    assert result["rho_mean"] == pytest.approx(x.mean(), abs=1e-10)


@pytest.mark.parametrize(("correlations", "rho"), [(False, [0.5, 0.5]), (True, [0.5, 0.5, 0.5, 0.5])])
def test_named_first_nodes_bring_their_degrees(run, correlations, rho):
    """The hub of a star holds half of the edge ends, and with correlations trades places with the leaves."""
    result = run(
        network={"kind": "graph", "graph": nx.star_graph(9), "correlations": correlations},
        response={"kind": "thresholds", "on": 0.5},
        initial={"active": [0]},
        time=steps(0, len(rho) - 1),
        record=TRAJECTORY,
    )
    np.testing.assert_allclose(result["rho"][0], rho, atol=1e-10)
    assert result["phi"][0, :2] == pytest.approx([0.1, 0.9 if correlations else 0.5])
