import numpy as np
import pytest
from scipy.stats import skellam

import influence_cli
from influence_cli.errors import InputError


def g(rho, kavg):
    """The tent map on a Poisson network, in closed form."""
    gaps = np.arange(-300, 301)[:, None]
    return 1 - (np.abs(gaps) * skellam.pmf(gaps, kavg * rho, kavg * (1 - rho))).sum(axis=0) / kavg


def lines(axes):
    return {line.get_label(): line.get_xydata().T for line in axes.lines}


def test_an_on_off_response_has_vertical_edges(draw, tmp_path):
    spec = {"engine": "dense", "response": {"kind": "thresholds", "on": 1 / 3, "off": 0.85}}
    phi, f = draw("response", influence_cli.run(spec, tmp_path / "r.h5")).axes[0].lines[0].get_xydata().T
    assert phi[f == 1][[0, -1]].tolist() == [1 / 3, 0.85]
    assert np.diff(phi)[np.diff(f) != 0].max() < 1e-15


def test_the_maps_of_a_family(draw):
    drawn = lines(draw("map", "plane", kavg="10,100").axes[0])
    phi, f = drawn[r"$\bar f$"]
    assert f == pytest.approx(1 - np.abs(2 * phi - 1))
    for kavg in (10, 100):
        rho, values = drawn[rf"$g$, $k_\mathrm{{avg}}$ = {kavg}"][:, 50:-1:100]
        assert values == pytest.approx(g(rho, kavg), abs=1e-9)


def test_the_cobweb_follows_the_recorded_orbit(made, draw):
    x, y = lines(draw("map", "cell").axes[0])["40 steps"]
    orbit = made("cell")["rho"][0, :41]
    assert x[::2] == pytest.approx(orbit)
    assert y[1::2] == pytest.approx(orbit[1:])


def test_a_return_map_splits_at_the_collapse_and_lies_over_the_mean_field(made, draw):
    rho, collapse = made("run")["rho"][0], made("run")["collapse_time"][0]
    drawn = lines(draw("return", "run").axes[0])
    assert drawn["D-F, transient"].tolist() == [rho[:collapse].tolist(), rho[1 : collapse + 1].tolist()]
    assert set(drawn["after collapse"][0]) == set(rho[collapse:])
    x, y = drawn["mean-field map"][:, 50:-1:100]
    assert y == pytest.approx(g(x, 17), abs=1e-9)


def test_a_python_function_is_not_guessed_at(draw, tmp_path, caplog):
    spec = {"engine": "dense", "response": lambda phi: phi / 2, "record": {"trajectory": True}}
    result = influence_cli.run(spec, tmp_path / "r.h5")
    with pytest.raises(InputError, match="Python function, which is not stored"):
        draw("response", result)
    assert "dense map" not in lines(draw("return", result).axes[0])
    assert "no mean-field curve" in caplog.text


def test_a_network_file_must_be_as_it_was(draw, tmp_path):
    edges = tmp_path / "edges.txt"
    edges.write_text("a b\nb c\nc a\n")
    result = influence_cli.run({"network": {"kind": "file", "path": str(edges)}}, tmp_path / "r.h5")
    rho, values = lines(draw("map", result).axes[0])["$g$"]
    assert values == pytest.approx(2 * rho * (1 - rho), abs=1e-9)
    edges.write_text("a b\nb c\n")
    with pytest.raises(InputError, match="has changed"):
        draw("map", result)
    edges.unlink()
    with pytest.raises(InputError, match="cannot be read"):
        draw("map", result)
    assert draw("response", result).axes[0].lines


@pytest.mark.parametrize("engine", ["mean-field", "dense"])
def test_the_cobweb_of_groups_follows_their_orbit(draw, tmp_path, engine):
    groups = {
        "zealots": {"share": 0.2, "state": "on"},
        "odd": {"share": 0.3, "response": {"kind": "majority", "noise": 0.1}},
    }
    spec = {
        "engine": engine,
        "network": {"kavg": 5},
        "groups": groups,
        "initial": {"fraction": 0.03},
        "alpha": 0.6,
    }
    result = influence_cli.run(spec | {"record": {"trajectory": True}}, tmp_path / "r.h5")
    drawn = lines(draw("map", result).axes[0])
    assert drawn["40 steps"][0][::2] == pytest.approx(result["rho"][0, :41])
    assert r"$\bar f$" not in drawn


def test_groups_whose_shares_decide_the_step_have_no_map(draw, tmp_path):
    groups = {"odd": {"share": 0.3, "response": {"kind": "voter"}}}
    result = influence_cli.run({"engine": "dense", "groups": groups}, tmp_path / "r.h5")
    with pytest.raises(InputError, match="a share for each group"):
        draw("map", result)
