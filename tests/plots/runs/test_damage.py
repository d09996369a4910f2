"""The figures of twins: `damage`, and `lyapunov` for simulations."""

import csv
from pathlib import Path

import numpy as np
import pytest

import influence_cli
from influence_cli.errors import InputError
from tests.support import steps

TWINS = {"engine": "simulation", "time": steps(100, 40), "record": {"twin": True}}


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """P-R with 10⁸ nodes, and its mean field. At k_avg = 2 a disturbance fades too fast for an exponent."""
    folder, spec = (
        tmp_path_factory.mktemp("twins"),
        {"network": {"nodes": 10**8}, "sweep": {"kavg": [2, 5, 30]}},
    )
    simulation = influence_cli.run(TWINS | spec, folder / "simulation.h5", workers=1)
    return simulation, influence_cli.run(spec, folder / "theory.h5", workers=1)


def test_the_table_has_the_separation_of_the_simulation_and_the_line_of_its_theory(large):
    axes = influence_cli.render(list(large), "damage", kavg=30, output="t.csv").axes[-1]
    rows = csv.DictReader(Path("t.csv").read_text().splitlines())
    written = [float(row["value"]) for row in rows if row["distance"] == "separation"]
    assert written == np.concatenate([line.get_ydata() for line in axes.lines]).tolist()


def test_damage_is_the_mean_of_the_living_and_separation_their_geometric_mean(run):
    spec = {"design": "P-F", "network": {"nodes": 100, "kavg": 20}, "initial": {"count": 1}, "replicates": 12}
    result = run(**TWINS | spec)
    living = result["extinction_time"] < 0
    assert 1 < living.sum() < 12
    left, right = influence_cli.render(result).axes
    assert left.lines[0].get_ydata() == pytest.approx(result["damage"][living].mean(axis=0))
    assert right.lines[0].get_ydata() == pytest.approx(
        result["separation"][living].prod(axis=0) ** (1 / living.sum())
    )
    assert left.get_yscale() == right.get_yscale() == "log"


def test_a_theory_is_a_line_with_the_slope_of_its_exponent(large):
    (axes,) = influence_cli.render(large, "damage", kavg=30).axes
    simulated, line = (each.get_ydata() for each in axes.lines)
    assert line[0] == simulated[0]
    assert np.diff(np.log(line)) == pytest.approx(large[1].select("lyapunov", kavg=30).item())
    assert axes.get_ylim()[1] < 1


def test_simulated_exponents_lie_beside_the_theory_and_gaps_are_marked(large):
    (axes,) = influence_cli.render(large, "lyapunov").axes
    points, curve, *_, crosses = axes.lines
    np.testing.assert_array_equal(points.get_ydata(), large[0]["lyapunov"].ravel())
    np.testing.assert_array_equal(curve.get_ydata(), large[1]["lyapunov"].ravel())
    assert crosses.get_xdata().tolist() == [2]
    (_, low), (_, high) = axes.collections[0].get_segments()[-1]
    assert high - low == pytest.approx(4 * large[0]["lyapunov_error"].ravel()[-1], rel=0.05)


@pytest.mark.slow
def test_a_heat_map_of_exponents_leaves_gaps_blank(run, cells):
    result = run(**TWINS, network={"nodes": 10**8}, sweep={"kavg": [2, 5], "alpha": [0.9, 1]})
    drawn = cells(influence_cli.render(result, "lyapunov", axes="kavg,alpha").axes[0])[0].values
    np.testing.assert_array_equal(np.isnan(drawn), [[True, True], [False, False]])


def test_what_cannot_be_drawn_is_refused_with_its_reason(run, large):
    small = {"network": {"nodes": 100}, "sweep": {"kavg": [5, 30]}}
    with pytest.raises(InputError, match="more nodes are needed"):
        influence_cli.render(run(**TWINS | small), "lyapunov")
    with pytest.raises(InputError, match="every run died"):
        influence_cli.render(run(**TWINS | small, initial={"count": 0}), "damage")
    with pytest.raises(InputError, match=r"record\.twin = true"):
        influence_cli.render(run(**TWINS | small | {"record": {}}), "damage")
    with pytest.raises(InputError, match="a theory has no twins"):
        influence_cli.render(large[1], "damage")
