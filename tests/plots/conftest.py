"""Small results, each made once, and ways to look at what a figure holds."""

import functools

import numpy as np
import pytest

import influence_cli
from influence_cli.plots import kinds
from influence_cli.plots.cells import Cells
from influence_cli.plots.style import house_style
from influence_cli.plots.view import make_request

SHORT = {"transient": 300, "measure": 200}
SMALL = {"engine": "simulation", "design": "D-F", "network": {"nodes": 100, "kavg": 17}}
EVERYTHING = {"trajectory": True, "states": True, "realization": True}

SPECS = {
    "plane": {
        "time": {"transient": 3000, "measure": 300},
        "sweep": {"kavg": [100, 5, 10, 20, 30, 40, 50], "alpha": "0.68:1:0.04"},
    },
    "uneven": {"network": {"kavg": 10}, "sweep": {"alpha": [0.8, 0.2, 0.25, 0.3]}},
    "three-axes": {
        "time": SHORT,
        "sweep": {"kavg": [10, 20], "alpha": [0.7, 0.8, 1], "conformists": [0, 0.25, 0.75]},
    },
    "dense": {"engine": "dense", "time": SHORT, "sweep": {"alpha": [0.25, 0.5, 1]}},
    "cell": {"network": {"kavg": 10}, "alpha": 0.9, "time": SHORT, "record": {"trajectory": True}},
    "dying": {
        "engine": "simulation",
        "replicates": 12,
        "network": {"nodes": 100, "kavg": 10},
        "initial": {"count": 1},
        "time": SHORT,
        "record": {"trajectory": True},
        "sweep": {"alpha": [0.68, 0.72, 0.76]},
    },
    "run": SMALL
    | {"seed": 40, "initial": {"count": 1}, "time": {"transient": 0, "measure": 120}, "record": EVERYTHING},
    "census": SMALL
    | {"seed": 40, "initial": {"each_node": True}, "time": {"transient": 0, "measure": 60}}
    | {"record": {"states": True}},
    "sizes": SMALL
    | {"replicates": 9, "network": {"kavg": 17}, "time": {"transient": 0, "measure": 80}}
    | {"sweep": {"nodes": [200, 30, 60]}},
}


@pytest.fixture(scope="session")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    return functools.cache(lambda name: influence_cli.run(SPECS[name], folder / f"{name}.h5", workers=1))


@pytest.fixture(scope="session")
def draw(made):
    def draw(kind, *results, quantity=None, replicate=None, width=None, **asked):
        results = [made(result) if isinstance(result, str) else result for result in results]
        return kinds.draw(kind, make_request(results, asked, quantity, replicate, width))

    return draw


@pytest.fixture(scope="session")
def cells():
    return lambda axes: [artist for artist in axes.artists if isinstance(artist, Cells)]


@pytest.fixture(scope="session")
def ink():
    def ink(figure):
        """A function that gives the darkness of the rendered pixel at each point (x, y) of some axes."""
        with house_style():
            figure.canvas.draw()
        darkness = 1 - np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3].mean(axis=2) / 255

        def at(axes, x, y):
            column, row = axes.transData.transform(np.column_stack(np.broadcast_arrays(x, y))).astype(int).T
            return darkness[row, column]

        return at

    return ink
