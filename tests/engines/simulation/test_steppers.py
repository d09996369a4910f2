"""Every entry of the table of steppers against the plain one. A new entry is tested without being named."""

import functools
import itertools

import numpy as np
import pytest
from scipy import sparse, stats

from influence_cli.engines import Pace, new_counts
from influence_cli.engines.simulation import choose
from influence_cli.engines.simulation.reference.plain import PlainStepper
from influence_cli.engines.simulation.stepper import Lane
from influence_cli.model import Realization
from tests.support import ASYMMETRIC, P_VALUE, assert_same_data, steps, system

NETWORKS = {
    "poisson": {"kavg": 5},
    "mixed": ASYMMETRIC,
    "redrawn poisson": {"kavg": 5, "rewiring": "redraw"},
    "redrawn regular": {"kind": "regular", "kavg": 4, "rewiring": "redraw"},
}
RULES = {
    "tent": {},
    "wavy": {"kind": "table", "points": [[0, 0.25], [0.3, 0.9], [0.6, 0.2], [0.8, 0.7], [1, 0.1]]},
    "sis": {"kind": "sis", "infection": 0.15, "recovery": 0.4},
    "permanent": {"kind": "thresholds", "on": {"uniform": [1, 4]}, "absolute": True, "permanent": True},
}
TIMES = {"α = 0.02": 0.02, "α = 0.6": 0.6, "α = 1": 1.0, "continuous": None}


def weighted(weights):
    upper = np.triu(np.random.default_rng(0).choice([0] * 20 + weights, (60, 60)), 1)
    return {"kind": "graph", "graph": sparse.csr_array(upper + upper.T), "weighted": True}


# A stepper must either refuse these or honour them.
COMPLICATIONS = {
    "rewire": (["P-F", "D-F"], {"nodes": 60, "kavg": 2, "rewire": 0.9}, {}),
    "resample": (["D-R", "D-F"], {"nodes": 60, "kavg": 5}, {"resample": 0.9}),
    "whole weights": (["P-F", "D-F"], weighted([1, 3]), {}),
    "fractional weights": (["P-F", "D-F"], weighted([0.3, 0.85]), {}),
}


def scenarios():
    """A system with each design, network and rule, in each kind of time."""
    for design, network, rule, time in itertools.product(
        ("P-R", "P-F", "D-R", "D-F"), NETWORKS, RULES, TIMES
    ):
        if design.endswith("R") or "redrawn" not in network:
            studied = system(
                engine="simulation",
                design=design,
                network=NETWORKS[network] | {"nodes": 60},
                response=RULES[rule],
                initial={"fraction": 0.3},
                time={"continuous": TIMES[time] is None},
            )
            yield f"{design}, {network}, {rule}, {time}", studied, TIMES[time] or 1.0
    for (name, (designs, network, response)), time in itertools.product(COMPLICATIONS.items(), TIMES):
        for design in designs:
            studied = system(
                engine="simulation",
                design=design,
                network=network,
                response=RULES["sis"] | response,
                initial={"fraction": 0.3},
                time={"continuous": TIMES[time] is None},
            )
            yield f"{design}, {name}, {time}", studied, TIMES[time] or 1.0


def chosen_by_some_grid(studied, alpha):
    """The kinds of stepper that this cell gets, alone or among others."""
    grids = (np.append(alpha, np.linspace(0.5, 1, others)) for others in (0, 1, 7, 63, 300))
    batches = (batch for grid in grids for batch in choose.batches([studied], grid, grid > 0, 1, 256))
    return {batch.kind for batch in batches if 0 in batch.cells}


CASES = [
    pytest.param(kind, studied, alpha, id=f"{kind.__name__}: {name}")
    for name, studied, alpha in scenarios()
    for kind in sorted(chosen_by_some_grid(studied, alpha) - {PlainStepper}, key=choose.STEPPERS.index)
]


def follow(kind, realization, run, alpha, length):
    """The counts of one run, in the first of as few lanes as the stepper takes."""
    alphas = np.append(alpha, np.full(kind.lane_counts[0] - 1, 0.8))
    stepper, counts = (
        kind([Lane(realization, run, each) for each in alphas], Pace()),
        new_counts(len(alphas), length),
    )
    stepper.advance(range(length), counts)
    counts[..., 3] = counts[..., 3] != 0
    return counts[0]


def test_every_stepper_is_met():
    assert {case.values[0] for case in CASES} == set(choose.STEPPERS) - {PlainStepper}


@pytest.mark.parametrize(("kind", "studied", "alpha"), CASES)
def test_it_agrees_with_the_plain_stepper(kind, studied, alpha):
    realization = Realization(studied, 0)
    both = [functools.partial(follow, each, realization) for each in (kind, PlainStepper)]
    if len(chosen_by_some_grid(studied, alpha)) > 1:
        np.testing.assert_array_equal(*(each(0, alpha, 50) for each in both))
        return
    runs, length = 60 if studied.rewiring.value == "redraw" else 300, 12 if alpha < 0.1 else 4
    fast, plain = (
        np.array([each(2 * run + i, alpha, length) for run in range(runs)]) for i, each in enumerate(both)
    )
    for observed in (
        lambda counts: counts[:, 1, 0],
        lambda counts: counts[:, -1, 0],
        lambda counts: counts[:, :, 3].sum(axis=1),
        lambda counts: counts[:, -1, 1] / counts[:, -1, 2],
        lambda counts: (np.diff(counts[..., 0]) ** 2).sum(axis=1),
    ):
        assert stats.mannwhitneyu(observed(fast), observed(plain)).pvalue > P_VALUE


def test_the_plain_stepper_alone_gives_the_same_census(run, monkeypatch):
    spec = {"engine": "simulation", "design": "D-F", "network": {"nodes": 70, "kavg": 17}}
    spec |= {
        "initial": {"each_node": True},
        "time": steps(5, 20, cycle_limit=100),
        "sweep": {"alpha": [0.9, 1]},
    }
    fast = run(**spec)
    monkeypatch.setattr(choose, "STEPPERS", (PlainStepper,))
    assert_same_data(run(**spec).path, fast.path)
