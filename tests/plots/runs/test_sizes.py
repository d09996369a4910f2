"""The kind `sizes`."""

import networkx as nx
import numpy as np
import pytest

from influence_cli.errors import InputError
from influence_cli.plots.rendering import render


def test_it_counts_the_runs_that_reach_each_size(run):
    """A cascade that always passes fills the component of its seed."""
    graph = nx.disjoint_union_all(nx.path_graph(size) for size in (2, 2, 3, 7))
    spec = {"engine": "simulation", "network": graph, "response": {"kind": "cascade", "probability": 1}}
    result = run(**spec, initial={"each_node": True}, time={"transient": 8, "measure": 1})
    (axes,) = render(result, "sizes", log="xy").axes
    assert axes.lines[0].get_xydata() == pytest.approx(np.array([[2, 1], [3, 10 / 14], [7, 7 / 14]]))
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")


def test_each_size_of_network_counts_its_own_nodes(made):
    lines = render(made("sizes"), "sizes").axes[0].lines
    for nodes, line in zip((30, 60, 200), lines, strict=True):
        assert line.get_xdata()[-1] == pytest.approx(
            nodes * made("sizes").select("phi_mean", nodes=nodes).max()
        )


def test_a_theory_is_a_line_beside_a_simulation_and_nothing_alone(made):
    _, theory = render([made("dying"), made("cell")], "sizes", alpha=0.76).axes[0].lines
    assert theory.get_xdata()[0] == pytest.approx(100 * made("cell")["phi_mean"][0])
    with pytest.raises(InputError, match="only one size"):
        render(made("cell"), "sizes")
