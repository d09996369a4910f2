"""Every stepper against the plain one, with every feature.

A new one of either is tested without being named.
"""

import functools
import itertools

import numpy as np
import pytest
from scipy import sparse, stats

from influence_cli import InfluenceError, Spec
from influence_cli.engines import FIRST_GROUP, Pace
from influence_cli.engines.simulation import choose
from influence_cli.engines.simulation.reference.plain import PlainStepper
from influence_cli.engines.simulation.relay import make_stepper
from influence_cli.engines.simulation.stepper import Lane
from influence_cli.model import Realization
from influence_cli.spec.abilities import features_of
from influence_cli.spec.features import CONTACTS, CONTINUOUS_TIME, FEATURES, WEIGHTS
from tests.support import ASYMMETRIC, P_VALUE, assert_same_data, steps, system, with_feature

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
FEATURE_RULES = {
    "sis": RULES["sis"],
    "formula": {
        "kind": "formula",
        "turn_on": "infection + recovery * phi",
        "parameters": {"infection": 0.15, "recovery": 0.4},
    },
}
ALPHAS = (0.02, 0.6, 1.0)
DESIGNS = ("P-R", "P-F", "D-R", "D-F")


def given(weights):
    """A sparse network whose weights count only where the feature asks for them."""
    upper = np.triu(np.random.default_rng(0).choice([0] * 40 + weights, (60, 60)), 1)
    return {"kind": "graph", "graph": sparse.csr_array(upper + upper.T)}


# Each feature is tried on these. Whole weights become repeated edges, and fractional ones do not.
GIVEN_NETWORKS = {"whole weights": given([1, 3]), "fractional weights": given([0.3, 0.85])}


def spec_with(features, design, network, response):
    spec = {"engine": "simulation", "design": design, "initial": {"fraction": 0.3}}
    spec |= {"network": dict(network), "response": dict(response)}
    spec = functools.reduce(with_feature, features, spec)
    if design == "D-F" and spec.get("time", {}).get("continuous") and response is RULES["sis"]:
        spec["response"]["infection"] = 0.06  # there no rate may exceed 1
    return spec


def specs():
    """Each design with each network and rule, in both kinds of time; and with each other feature."""
    for design, time in itertools.product(DESIGNS, ([], [CONTINUOUS_TIME])):
        for network, rule in itertools.product(NETWORKS, RULES):
            if design.endswith("R") or "redrawn" not in network:
                spec = spec_with(time, design, NETWORKS[network] | {"nodes": 60}, RULES[rule])
                yield f"{design}, {network}, {rule}", spec
        for feature in set(FEATURES) - {CONTINUOUS_TIME}:
            networks = GIVEN_NETWORKS if feature is WEIGHTS else ["fractional weights"]
            # Only a rule that ignores a node's own state reaches every stepper of D-R.
            for network, rule in itertools.product(
                networks, ["sis", "formula"] if design == "D-R" else ["sis"]
            ):
                spec = spec_with([*time, feature], design, GIVEN_NETWORKS[network], FEATURE_RULES[rule])
                if is_valid_with(feature, spec):
                    yield f"{design}, {feature.action}, {network}, {rule}", spec
            spec = spec_with(
                [*time, feature], design, NETWORKS["redrawn poisson"] | {"nodes": 60}, RULES["sis"]
            )
            if design == "P-R" and is_valid_with(feature, spec):
                yield f"{design}, {feature.action}, redrawn", spec
            spec = spec_with([*time, CONTACTS, feature], design, {}, RULES["sis"])
            if design == "P-F" and not time and is_valid_with(feature, spec):
                yield f"{design}, {feature.action}, contacts", spec


def is_valid_with(feature, spec):
    try:
        return feature in features_of(Spec(**spec))
    except InfluenceError:
        return False


def scenarios():
    for name, spec in sorted(specs(), key=lambda named: named[0]):
        studied = system(**spec)
        for alpha in [1.0] if studied.continuous else ALPHAS:
            yield f"{name}, {'continuous' if studied.continuous else f'α = {alpha}'}", studied, alpha


SCENARIOS = list(scenarios())


def chosen_by_some_grid(studied, alpha):
    """The kinds of stepper that this cell gets, alone or among others."""
    grids = (np.append(alpha, np.linspace(0.5, 1, others)) for others in (0, 1, 7, 63, 300))
    batches = (batch for grid in grids for batch in choose.batches([studied], grid, grid > 0, 1, 256))
    return {batch.kind for batch in batches if 0 in batch.cells}


CASES = [
    pytest.param(kind, studied, alpha, id=f"{kind.__name__}: {name}")
    for name, studied, alpha in SCENARIOS
    for kind in sorted(chosen_by_some_grid(studied, alpha) - {PlainStepper}, key=choose.STEPPERS.index)
]


def follow(kind, realization, run, alpha, length):
    """The counts of one run, in the first of as few lanes as the stepper takes."""
    alphas = np.append(alpha, np.full(kind.lane_counts[0] - 1, 0.8))
    if realization.system.draws_groups:  # some steppers draw each run's own members
        realization = realization.beside(realization.system, run)
    stepper = make_stepper(kind, [Lane(realization, run, each) for each in alphas], Pace())
    counts = stepper.new_counts(length)
    stepper.advance(range(length), counts)
    counts[..., 3] = counts[..., 3] != 0
    return counts[0]


def test_every_stepper_is_met():
    assert {case.values[0] for case in CASES} == set(choose.STEPPERS) - {PlainStepper}


@pytest.mark.parametrize("feature", FEATURES, ids=lambda feature: feature.action)
def test_every_feature_is_met_in_every_stepper_that_lists_it(feature):
    assert any(feature in studied.features for _, studied, _ in SCENARIOS)
    met = {kind for kind, studied, _ in (case.values for case in CASES) if feature in studied.features}
    assert met == {kind for kind in choose.STEPPERS if feature in kind.features}


@pytest.mark.many
@pytest.mark.parametrize(("kind", "studied", "alpha"), CASES)
def test_it_agrees_with_the_plain_stepper(kind, studied, alpha):
    realization = Realization(studied, 0)
    both = [functools.partial(follow, each, realization) for each in (kind, PlainStepper)]
    shares_counted_draws = CONTACTS in studied.features and not studied.continuous
    if shares_counted_draws or len(chosen_by_some_grid(studied, alpha)) > 1:
        np.testing.assert_array_equal(*(each(0, alpha, 50) for each in both))
        return
    runs, length = 60 if studied.rewiring.value == "redraw" else 300, 12 if alpha < 0.1 else 4
    fast, plain = (
        np.array([each(2 * run + i, alpha, length) for run in range(runs)]) for i, each in enumerate(both)
    )
    for observed in (
        lambda counts: counts[:, 1, 0],
        lambda counts: counts[:, -1, 0],
        lambda counts: counts[:, -1, FIRST_GROUP:] @ np.arange(len(studied.groups)),
        lambda counts: counts[:, :, 3].sum(axis=1),
        lambda counts: counts[:, -1, 1] / counts[:, -1, 2],
        lambda counts: (np.diff(counts[..., 0]) ** 2).sum(axis=1),
    ):
        assert stats.mannwhitneyu(observed(fast), observed(plain)).pvalue > P_VALUE


@pytest.mark.slow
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
