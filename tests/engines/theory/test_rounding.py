"""Orbits whose fate rounding would change."""

from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from tests.support import steps

APPROACHES = "only approach a threshold"


@pytest.mark.slow
@pytest.mark.parametrize(
    "time", [{"alpha": a} for a in (0.3, 0.7, 0.9, 0.99)] + [{"time": {"continuous": True}}]
)
def test_the_dense_map_never_reaches_a_threshold_that_it_only_approaches(run, caplog, time):
    Path("t.csv").write_text("on\n" + "".join(f"{i / 100}\n" for i in range(100)))
    result = run(
        engine="dense", response={"kind": "thresholds", "path": "t.csv"}, initial={"fraction": 0}, **time
    )
    assert result["phi_mean"] == pytest.approx(0.01, abs=1e-15)
    assert f"1 of the orbits {APPROACHES}" in caplog.text
    assert result.provenance["cautions"] == {"threshold": 1}


def test_nor_from_above_but_whole_steps_do_reach_it(run, caplog):
    Path("t.csv").write_text("on,off\n0,1\n0,0.5\n")
    spec = {
        "engine": "dense",
        "response": {"kind": "thresholds", "path": "t.csv"},
        "initial": {"fraction": 0.9},
    }
    result = run(**spec, sweep={"alpha": [0.3, 0.9, 1]})
    assert result["phi_mean"].ravel() == pytest.approx([0.5, 0.5, 0.75], abs=1e-15)
    assert f"2 of the orbits {APPROACHES}" in caplog.text


@pytest.mark.many
@pytest.mark.parametrize(
    "time", [{"alpha": a} for a in (0.3, 0.5, 0.99)] + [{"time": steps(50, 1, continuous=True)}]
)
@pytest.mark.parametrize("permanent", [False, True])
def test_nor_does_the_master_equation(run, caplog, time, permanent):
    Path("t.csv").write_text("node,on\n0,0\n" + "".join(f"{i},0.5\n" for i in range(1, 20)))
    response = {"kind": "thresholds", "path": "t.csv", "permanent": permanent}
    spec = {"engine": "master", "network": nx.path_graph(20), "response": response, "initial": {"count": 0}}
    assert run(**spec, alpha=1)["phi_mean"] == 1
    assert APPROACHES not in caplog.text
    assert run(**spec, **time)["phi_mean"] == pytest.approx(0.05, abs=1e-13)
    assert APPROACHES in caplog.text


def test_a_share_that_approaches_1_shows_beside_inputs_that_are_exactly_1(run):
    Path("t.csv").write_text("node,on\n" + "".join(f"{i},{int(i == 0)}\n" for i in range(51)))
    graph = nx.DiGraph([(0, leaf) for leaf in range(1, 51)]).reverse()
    spec = {"network": graph, "response": {"kind": "thresholds", "path": "t.csv"}, "alpha": 0.5}
    assert run(**spec, engine="master", initial={"active": list(range(2, 51))})["phi_mean"] == 50 / 51


def test_no_caution_where_no_threshold_is_near(run):
    for engine in ("dense", "master"):
        response = {"kind": "thresholds", "on": 0.07}
        assert (
            "cautions"
            not in run(
                engine=engine, network={"kavg": 9, "nodes": 50}, response=response, alpha=0.5
            ).provenance
        )


OVERSHOOTING = {"kind": "thresholds", "on": {"uniform": [0, 0.2]}, "off": 0.5}


@pytest.mark.parametrize("kavg", [300, 500])
def test_a_dense_network_comes_back_after_it_has_overshot(run, kavg):
    result = run(network={"kavg": kavg}, response=OVERSHOOTING, record={"trajectory": True})
    assert 0 < result["rho"][0, 3000:].min() < 1e-50
    assert result["rho"][0, 3000:].max() > 0.9
    assert "cautions" not in result.provenance


@pytest.mark.parametrize(
    "network", [{"kavg": 3000}, {"kind": "mixed", "types": [{"undirected": 3000, "share": 1}]}]
)
def test_an_orbit_that_underflows_gets_a_note_and_one_that_dies_does_not(run, caplog, network):
    assert "cautions" not in run(network={"kavg": 0.3}).provenance
    assert run(network=network, response=OVERSHOOTING)["rho_mean"] == 0
    assert "fell below the smallest number" in caplog.text


@pytest.mark.parametrize(
    ("keys", "level"),
    [
        ({"network": {"kavg": 10}}, 0.648211348847),
        ({"engine": "dense"}, 2 / 3),
        (
            {
                "network": {"kind": "regular", "kavg": 3},
                "response": {"kind": "sis", "infection": 1, "recovery": 1},
            },
            2 / 3,
        ),
    ],
)
@pytest.mark.parametrize("start", [1e-20, 1e-40])
@pytest.mark.slow
def test_a_flow_grows_from_the_faintest_start(run, keys, level, start):
    result = run(
        **keys, initial={"fraction": start}, time=steps(200, 9, continuous=True), record={"trajectory": True}
    )
    assert result["rho_mean"] == pytest.approx(level, abs=1e-8)
    growth = np.diff(np.log(result["rho"][0, :6]))
    np.testing.assert_allclose(growth, growth[0], rtol=1e-6)
