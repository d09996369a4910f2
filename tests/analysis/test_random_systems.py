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
    response, name, span = [
        ({"kind": "formula", "turn_on": wave, "parameters": {"a": between(6, 12)}}, "a", (1, between(8, 14))),
        ({"kind": "formula", "turn_on": wave, "parameters": {"a": between(6, 12)}}, "alpha", (0.1, 1)),
        ({"kind": "logistic", "r": 3}, "r", (between(0.2, 0.9), 4)),
        ({"kind": "voter", "noise": 0.1, "q": between(2, 7)}, "noise", (0.01, between(0.4, 0.9))),
        ({"kind": "ising", "temperature": between(1, 2.5)}, "field", (-between(1, 3), between(1, 3))),
        ({"kind": "sis", "infection": 0.1, "recovery": between(0.1, 0.9)}, "infection", (0, between(0.5, 1))),
    ][rng.integers(4 if engine == "dense" else 6)]
    networks = [{"kind": "regular", "kavg": int(rng.integers(3, 7 if engine == "ame" else 40))}]
    networks += [{"kavg": between(2, 12)}, ASYMMETRIC, RING] * (engine == "mean-field")
    spec = {"engine": engine, "response": response, "sweep": {name: list(span)}}
    spec |= {} if engine == "dense" else {"network": networks[rng.integers(len(networks))]}
    if name != "alpha":
        spec |= {"time": {"continuous": True}} if rng.random() < 0.2 else {"alpha": min(between(0.5, 1.2), 1)}
    return Spec(**spec)


def orbit_near(family, u, guess, period):
    """A state that comes back after `period` steps, and its multipliers; None if there is none close by."""
    equations = family.theory(u).equations

    def residual(x):
        image = x
        for _ in range(period):
            image = equations.step(family.alpha(u), image)[0]
        return image - x

    x = optimize.root(residual, guess, tol=1e-13).x
    if not np.abs(residual(x)).max() < 1e-11 or np.abs(x - guess).max() > 0.02:
        return None
    vectors, sizes, _ = np.linalg.svd(np.transpose([equations.restrict(row) for row in np.eye(len(x))]))
    basis, h = vectors[:, sizes > 0.5].T, 1e-6 / period**2
    return x, 1 + np.linalg.eigvals(
        basis @ np.transpose([residual(x + h * v) - residual(x - h * v) for v in basis]) / h / 2
    )


def unstable(family, multipliers):
    return multipliers[(multipliers.real if family.continuous else np.abs(multipliers)) > 1]


def confirm_take_off(family, found):
    def grows(u):
        theory = family.theory(u)
        x, sizes = theory.uniform(1e-100), []
        for _ in range(3000):
            x = theory.equations.step(0.05 if family.continuous else family.alpha(u), x)[0]
            sizes.append(theory.shares(x[None])[0, 0])
        return sizes[-1] > sizes[-100]

    assert (grows(found.place - found.side * 1e-3), grows(found.place + found.side * 1e-3)) == (False, True)


def confirm(family, found):
    if not found.solution:
        return confirm_take_off(family, found)
    x, period, way = found.solution.x, found.period, found.heading[:-1]
    if (
        found.kind == "fold"
    ):  # two orbits on one side, one more unstable than the other, and none on the other
        sides = [
            [
                orbit_near(family, found.place + side * 1e-7 / period**2, x + kick * way, period)
                for kick in (-1e-3 / period, 1e-3 / period)
            ]
            for side in (-1, 1)
        ]
        none, pair = sorted(sides, key=lambda orbits: orbits[0] is not None)
        assert none == [None, None]
        assert sorted(len(unstable(family, each[1])) for each in pair) == [found.rank, found.rank + 1]
        return None
    shifts = [side * 1e-5 for side in (-1, 1)]
    calm, restless = sorted(
        (
            unstable(
                family,
                orbit_near(family, found.place + shift, x + shift * way / found.heading[-1], period)[1],
            )
            for shift in shifts
        ),
        key=len,
    )
    assert len(calm) <= found.rank < len(restless)
    critical = min(restless, key=np.real if family.continuous else abs)
    assert found.kind == (
        "hopf" if abs(critical.imag) > 1e-4 else "doubling" if critical.real < 0 else "branch"
    )
    return None


def confirmed_kinds(seed):
    analysis = Analysis(random_spec(seed))
    reported = analysis.findings(3)["bifurcations"]
    found = [each for each in analysis.diagram.bifurcations if each.kind != "jump"]
    assert len(found) == len(reported)
    for each in found:
        confirm(analysis.diagram.family, each)
    return [each.kind for each in found]


@pytest.mark.parametrize("first", [0, 16])
@pytest.mark.slow
def test_each_bifurcation_is_seen_from_both_sides(first):
    kinds = {kind for seed in range(first, first + 16) for kind in confirmed_kinds(seed)}
    assert kinds >= {"doubling", "fold", "branch"} | ({"hopf"} if first == 0 else set())
