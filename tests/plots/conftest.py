"""Small results, each made once, and ways to look at what a figure holds."""

import functools

import numpy as np
import pytest

import influence_cli
from influence_cli.plots import making
from influence_cli.plots.drawing.mosaic import Mosaic
from influence_cli.plots.drawing.style import house_style
from influence_cli.plots.selection.request import make_request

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
    "cascade": {
        "engine": "simulation",
        "replicates": 10,
        "network": {"nodes": 200},
        "response": {"kind": "cascade", "probability": 0.3},
        "initial": {"count": 1},
        "time": {"transient": 40, "measure": 1},
        "sweep": {"kavg": [8, 2, 5], "probability": [0.2, 0.4]},
    },
    "villages": {
        "engine": "simulation",
        "design": "P-F",
        "replicates": 6,
        "network": {"nodes": 60, "kavg": 5},
        "response": {"kind": "cascade", "probability": 0.4},
        "groups": {"a": {"count": 20}, "b": {"count": 30}},
        "initial": {"count": 6},
        "time": {"transient": 0, "measure": 4},
        "record": {"trajectory": True},
    },
    "fading": SMALL
    | {"design": "P-F", "replicates": 8, "network": {"nodes": 100}, "initial": {"count": 1}}
    | {"time": {"transient": 40, "measure": 20}, "sweep": {"kavg": [0.1, 4, 30]}},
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
def designs(tmp_path_factory):
    """A result that sweeps kavg and design, and a run of each design alone."""
    folder = tmp_path_factory.mktemp("designs")
    spec = SMALL | {"replicates": 12, "network": {"nodes": 40}, "sweep": {"kavg": [4, 8], "alpha": [1, 0.8]}}
    spec |= {"time": {"transient": 20, "measure": 20}, "record": EVERYTHING | {"bins": 40}}
    parts = {
        design: influence_cli.run(spec | {"design": design}, folder / f"{design}.h5", workers=1)
        for design in ("D-F", "P-R")
    }
    spec["sweep"] = spec["sweep"] | {"design": list(parts)}
    return influence_cli.run(spec, folder / "designs.h5", workers=1), parts


@pytest.fixture(scope="session")
def draw(made):
    def draw(kind, *results, quantity=None, replicate=None, width=None, **asked):
        results = [made(result) if isinstance(result, str) else result for result in results]
        return making.draw(kind, make_request(results, asked, quantity, replicate, width))

    return draw


@pytest.fixture(scope="session")
def cells():
    return lambda axes: [artist for artist in axes.artists if isinstance(artist, Mosaic)]


@pytest.fixture(scope="session")
def ink():
    def ink(figure):
        """A function that gives the darkness of the rendered pixel at each point (x, y) of some axes."""
        figure.set_dpi(300)  # as in a file
        with house_style():
            figure.canvas.draw()
        darkness = 1 - np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3].mean(axis=2) / 255

        def at(axes, x, y):
            column, row = axes.transData.transform(np.column_stack(np.broadcast_arrays(x, y))).astype(int).T
            return darkness[row, column]

        return at

    return ink
