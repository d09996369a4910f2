"""Specs and comparisons that several test modules use."""

import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np

from influence_cli import Spec
from influence_cli.engines import Task, load_engine
from influence_cli.model import Experiment, Realization
from influence_cli.spec import features
from influence_cli.spec.queries import engine_of

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "influence_cli"]

# A seeded statistical test passes if its p-value is above this, or it lies within this many standard errors.
P_VALUE = 1e-4
SIGMAS = 4


def types(*rows):
    return [dict(zip(("undirected", "in", "out", "share"), row, strict=True)) for row in rows]


ASYMMETRIC = {
    "kind": "mixed",
    "types": types((1, 2, 1, 0.6), (5, 0, 9, 0.1), (2, 3, 2, 0.3)),
    "undirected_edges": [[3, 2, 1], [2, 1, 2], [1, 2, 3]],
    "directed_edges": [[1, 0, 5], [8, 0, 1], [3, 0, 3]],
}
# Influence runs round a ring of types, one way only. Every margin is equal, so the transpose is valid too.
RING = {
    "kind": "mixed",
    "types": types((0, 2, 2, 6 / 11), (0, 4, 4, 3 / 11), (0, 6, 6, 2 / 11)),
    "directed_edges": [[0, 1, 0], [0, 0, 1], [1, 0, 0]],
}


def system(**spec):
    return Experiment(Spec(**spec)).system({})


def realization(**spec):
    return Realization(system(**spec), 0)


def engine_and_task(alphas, runs, **spec):
    resolved = Spec(**spec)
    experiment = Experiment(resolved)
    task = Task(experiment.system({}), experiment.sampling, np.array(alphas, float), range(runs))
    return load_engine(engine_of(resolved).module), task


def with_feature(spec, feature):
    """A copy of a spec's data with the example of a feature. Those of time need a rule like `sis`."""
    if feature is features.CONTACTS:
        meetings = {"kind": "file", "path": str(ROOT / "configs" / "meetings.csv"), "window": 60}
        return spec | {"network": meetings | {"columns": {"time": feature.example}}}
    section, _, name = feature.key.rpartition(".")
    if section:
        spec = spec | {section: spec.get(section, {}) | {name: feature.example}}
    else:
        spec = spec | {name: spec.get(name, {}) | feature.example}
    if feature is features.INTERVAL:
        return with_feature(spec, features.CONTINUOUS_TIME)
    if feature is features.CARRY:
        return spec | {"sweep": {feature.example: [0.4, 0.6]}}
    return spec


def steps(transient, measure, **more):
    return {"transient": transient, "measure": measure, **more}


def datasets(path):
    found = {}
    with h5py.File(path) as file:
        file.visititems(lambda name, item: found.update({name: item[()]} if hasattr(item, "shape") else {}))
    return found


def assert_same_data(first, second):
    first, second = datasets(first), datasets(second)
    assert first.keys() == second.keys()
    for name in first:
        np.testing.assert_array_equal(first[name], second[name], name, strict=True)


def command(*words, **options):
    """The real command, in a process of its own."""
    return subprocess.run(
        [*COMMAND, *map(str, words)], capture_output=True, text=True, check=False, **options
    )


# One of each kind of rule that is not in the paper, and a paper's response made permanent.
RULES = {
    "sis": {"kind": "sis", "infection": 0.6, "recovery": 0.4},
    "voter": {"kind": "voter", "noise": 0.1, "q": 2},
    "majority": {"kind": "majority", "noise": 0.2},
    "ising": {"kind": "ising", "temperature": 2.5, "field": 0.3},
    "cascade": {"kind": "cascade", "probability": 0.3},
    "permanent ising": {"kind": "ising", "temperature": 2.5, "permanent": True},
    "permanent tent": {"kind": "tent", "permanent": True},
}


def graph_spec(graph, **keys):
    return {"kind": "graph", "graph": graph, **keys}
