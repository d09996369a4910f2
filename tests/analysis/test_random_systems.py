"""Whatever `analyze` reports for a random system must be seen on either side of it, by other means.

The means are SciPy's root finder and a Jacobian by finite differences. They share only the theory's step.
"""

import numpy as np
import pytest
from scipy import optimize

from influence_cli import Spec
from influence_cli.analysis.findings import Analysis
from tests.support import ASYMMETRIC, RING


def random_spec(seed):
    rng = np.random.default_rng(seed)

    def between(low, high):
        return round(rng.uniform(low, high), 3)

    engine = ("mean-field", "ame", "mean-field", "dense")[seed % 4]
    wave = f"0.5 + {between(0.35, 0.49)} * sin(a * phi + {between(0, 6)})"
    rules_and_ranges = [  # the last two have no dense limit
        ({"kind": "formula", "turn_on": wave, "parameters": {"a": between(6, 12)}}, "a", (1, between(8, 14))),
        ({"kind": "formula", "turn_on": wave, "parameters": {"a": between(6, 12)}}, "alpha", (0.1, 1)),
        ({"kind": "logistic", "r": 3}, "r", (between(0.2, 0.9), 4)),
        ({"kind": "voter", "noise": 0.1, "q": between(2, 7)}, "noise", (0.01, between(0.4, 0.9))),
        ({"kind": "ising", "temperature": between(1, 2.5)}, "field", (-between(1, 3), between(1, 3))),
        ({"kind": "sis", "infection": 0.1, "recovery": between(0.1, 0.9)}, "infection", (0, between(0.5, 1))),
    ]
    response, name, span = rules_and_ranges[rng.integers(4 if engine == "dense" else 6)]
    spec = {"engine": engine, "response": response, "sweep": {name: list(span)}}

    networks = [{"kind": "regular", "kavg": int(rng.integers(3, 7 if engine == "ame" else 40))}]
    poisson = {"kavg": between(2, 12)}
    if engine == "mean-field":
        networks += [poisson, ASYMMETRIC, RING]
    if engine != "dense":
        spec["network"] = networks[rng.integers(len(networks))]
    if name != "alpha" and rng.random() < 0.2:
        spec["time"] = {"continuous": True}
    elif name != "alpha":
        spec["alpha"] = min(between(0.5, 1.2), 1)
    return Spec(**spec)


def multipliers_near(family, place, guess, period):
    """The multipliers of a state near the guess that comes back after `period` steps, if there is one."""
    equations = family.theory(place).equations

    def residual(x):
        image = x
        for _ in range(period):
            image = equations.step(family.alpha(place), image)[0]
        return image - x

    x = optimize.root(residual, guess, tol=1e-13).x
    if not np.abs(residual(x)).max() < 1e-11 or np.abs(x - guess).max() > 0.02:
        return None
    projection = np.transpose([equations.restrict(row) for row in np.eye(len(x))])
    vectors, sizes, _ = np.linalg.svd(projection)
    basis = vectors[:, sizes > 0.5].T  # of the changes that keep the theory's invariants
    h = 1e-6 / period**2
    differences = np.transpose([residual(x + h * v) - residual(x - h * v) for v in basis]) / (2 * h)
    return 1 + np.linalg.eigvals(basis @ differences)


def unstable(family, multipliers):
    """Those of the multipliers under which a disturbance grows."""
    return multipliers[(multipliers.real if family.continuous else np.abs(multipliers)) > 1]


def confirm_take_off(family, found):
    """The faintest activity dies on one side, and grows on the other."""

    def grows(place):
        theory = family.theory(place)
        x, sizes = theory.uniform(1e-100), []
        for _ in range(3000):
            x = theory.equations.step(0.05 if family.continuous else family.alpha(place), x)[0]
            sizes.append(theory.shares(x[None])[0, 0])
        return sizes[-1] > sizes[-100]

    assert not grows(found.place - found.side * 1e-3)
    assert grows(found.place + found.side * 1e-3)


def confirm_fold(family, found):
    """There are two orbits on one side, one more unstable than the other, and none on the other side."""
    x, period = found.solution.x, found.period
    kick = 1e-3 / period * found.heading[:-1]
    sides = []
    for place in (found.place - 1e-7 / period**2, found.place + 1e-7 / period**2):
        orbits = [multipliers_near(family, place, guess, period) for guess in (x - kick, x + kick)]
        sides.append(sorted(len(unstable(family, each)) for each in orbits if each is not None))
    assert sorted(sides) == [[], [found.rank, found.rank + 1]]


def confirm_crossing(family, found):
    """The branch goes on, and on one side it has one more unstable multiplier, of the kind that was named."""
    along_branch = found.heading[:-1] / found.heading[-1]
    sides = []
    for shift in (-1e-5, 1e-5):
        guess = found.solution.x + shift * along_branch
        sides.append(unstable(family, multipliers_near(family, found.place + shift, guess, found.period)))
    fewer, more = sorted(sides, key=len)
    assert len(fewer) <= found.rank < len(more)
    critical = min(more, key=np.real if family.continuous else abs)
    if abs(critical.imag) > 1e-4:
        assert found.kind == "hopf"
    else:
        assert found.kind == ("doubling" if critical.real < 0 else "branch")


def confirm(family, found):
    if not found.solution:
        confirm_take_off(family, found)
    elif found.kind == "fold":
        confirm_fold(family, found)
    else:
        confirm_crossing(family, found)


def confirmed_kinds(seed):
    analysis = Analysis(random_spec(seed))
    findings = analysis.findings(3)
    assert not [note for note in findings["notes"] if "by its multipliers" in note]
    found = [each for each in analysis.diagram.bifurcations if each.kind != "jump"]
    assert len(found) == len(findings["bifurcations"])
    for each in found:
        confirm(analysis.diagram.family, each)
    return [each.kind for each in found]


@pytest.mark.parametrize("first", [0, 16])
@pytest.mark.slow
def test_each_bifurcation_is_seen_from_both_sides(first):
    kinds = {kind for seed in range(first, first + 16) for kind in confirmed_kinds(seed)}
    assert kinds >= {"doubling", "fold", "branch"} | ({"hopf"} if first == 0 else set())
