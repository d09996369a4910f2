"""The kind `nodes`."""

import shutil

import h5py
import networkx as nx
import numpy as np
import pytest
from scipy import stats

import influence_cli
from influence_cli.plots.rendering import render


def student(samples):
    return np.clip(stats.ttest_1samp(samples, 0).confidence_interval(), 0, 1)


# A cascade that always passes reaches just the seed's own component.
GRAPH = nx.union(nx.star_graph(["hub", "a", "b", "c"]), nx.path_graph(["x", "y"]))
CERTAIN = {"engine": "simulation", "network": GRAPH, "response": {"kind": "cascade", "probability": 1}}
CERTAIN |= {"time": {"transient": 5, "measure": 1}}


def with_datasets(result, **datasets):
    """A copy that has these datasets, of the dimensions `replicate` and, if they have two, `node`."""
    with h5py.File(shutil.copy(result.path, "more.h5"), "r+") as file:
        for name, values in datasets.items():
            file.pop(name, None)
            file[name] = values
            if name == "replicate":
                file[name].make_scale(name)
            else:
                for axis, scale in zip(file[name].dims, ("replicate", "node"), strict=False):
                    axis.attach_scale(file[scale])
    return influence_cli.open_result("more.h5")


def ranked(axes):
    return {
        y.get_text(): bar.get_width() for y, bar in zip(axes.get_yticklabels(), axes.patches, strict=True)
    }


def test_seeds_are_ranked_by_their_reach_even_without_degrees(run, caplog):
    result = run(**CERTAIN, initial={"each_node": True})
    with h5py.File(result.path, "r+") as file:
        file.pop("seed_degree", None)
    (axes,) = render(result.path).axes
    assert ranked(axes) == pytest.approx({n: len(nx.node_connected_component(GRAPH, n)) / 6 for n in GRAPH})
    assert list(ranked(axes).values()) == sorted(ranked(axes).values(), reverse=True)
    assert "holds no degrees" in caplog.text


def test_a_seeds_score_is_the_mean_over_its_replicates(run):
    result = run(**CERTAIN, initial={"each_node": True})
    labels, sizes = list(result["node"]), np.random.default_rng(0).uniform(0.3, 0.6, 6 * 5)
    degrees = [GRAPH.degree[label] for label in labels]
    with h5py.File(result.path, "r+") as file:
        for name in (name for name, along in result.dimensions.items() if along == ("replicate",)):
            if name != "replicate":
                del file[name]
    result = with_datasets(result, replicate=np.arange(30), phi_mean=sizes, seed_degree=degrees * 5)
    bars, scatter = render(result, "nodes").axes
    means = [sizes[node::6].mean() for node in range(6)]
    assert ranked(bars) == pytest.approx(dict(zip(labels, means, strict=True)))
    assert bars.collections[0].get_segments()[0][:, 0] == pytest.approx(student(sizes[np.argmax(means) :: 6]))
    assert scatter.lines[0].get_xydata() == pytest.approx(np.column_stack([degrees, means]))
    (text,) = render(result, "mean").axes[0].texts  # the 30 runs are only 5 independent replicates
    assert text.get_text().endswith("({:.3f} to {:.3f})".format(*student(sizes.reshape(5, 6).mean(axis=1))))


def test_equally_active_nodes_are_ranked_by_who_came_first(run):
    result = run(**CERTAIN, initial={"active": ["c"]}, record={"states": True}, replicates=2)
    states, degrees = result["states"], [GRAPH.degree[label] for label in result["node"]]
    first_on = np.where(states.any(axis=1), states.argmax(axis=1), -1)
    result = with_datasets(result, activity=states[:, -1] * 1.0, first_on=first_on, degree=[degrees] * 2)
    bars, scatter = render(result, "nodes").axes
    assert list(ranked(bars).items())[:2] == [("c (seed)", 1), ("hub", 1)]
    assert sorted(scatter.lines[0].get_xydata().tolist()) == [[1, 0]] * 2 + [[1, 1]] * 3 + [[3, 1]]


def test_the_nodes_of_different_generated_networks_are_not_averaged(run):
    result = run(**CERTAIN | {"network": {"nodes": 4, "kavg": 1}}, record={"states": True}, replicates=2)
    activity = np.array([[0.1, 0.2, 0.3, 0.8], [0.7, 0.9, 0.4, 0.5]])
    found = ranked(render(with_datasets(result, activity=activity), "nodes").axes[0])
    assert list(found.items())[:2] == [("1 in replicate 1", 0.9), ("3 in replicate 0", 0.8)]
