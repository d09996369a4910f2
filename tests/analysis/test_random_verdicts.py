"""Each verdict on a fixed point of a random, awkward rule must be what plain iteration shows.

The rules have jumps, ties, kinks, cusps at the ends of [0, 1], and conserved quantities. They are iterated
here from their definitions, with no table and no derivative.
"""

import numpy as np
import pytest
from scipy.special import comb

from influence_cli import Spec
from influence_cli.analysis.findings import Analysis
from tests.support import steps

KICK = 1e-6


def majority(rng):
    noise = float(rng.choice([0, 0.1, 0.3, 0.8, 1]))

    def chance_on(own, phi):
        return np.where(phi == 0.5, 0.5, np.where(phi > 0.5, 1 - noise, noise))

    return {"kind": "majority", "noise": noise}, chance_on


def voter(rng):
    q = float(rng.choice([0.3, 0.7, 1, 1, 1.5, 3]))
    return {"kind": "voter", "q": q}, lambda own, phi: 1 - (1 - phi) ** q if own else phi**q


def thresholds(rng):
    on, off = sorted(rng.choice([0, 0.25, 0.5, 0.75, 1], 2).tolist())
    permanent = bool(rng.random() < 0.3)

    def chance_on(own, phi):
        return np.maximum((on <= phi) & (phi <= off), float(own and permanent))

    return {"kind": "thresholds", "on": on, "off": off, "permanent": permanent}, chance_on


def kinked_on_the_diagonal(rng):
    corner = float(rng.choice([0.25, 0.5, 0.6]))
    x = [0, corner - 0.1, corner, corner + 0.1, 1]
    left, right = rng.choice([-2, -0.3, 0.4, 1, 2], 2)
    y = [
        float(rng.choice([0, 0.3])),
        corner - 0.1 * left,
        corner,
        corner + 0.1 * right,
        float(rng.choice([1, 0.6])),
    ]
    points = [[float(a), float(b)] for a, b in zip(x, y, strict=True)]
    return {"kind": "table", "points": points}, lambda own, phi: np.interp(phi, x, y)


def jump_on_one_side(rng):
    slope, gap = float(rng.choice([-0.5, 0, 0.5])), float(rng.choice([-0.2, 0.2]))
    formula = f"0.5 + ({slope}) * (phi - 0.5) + ({gap} if phi > 0.5 else 0)"
    return {
        "kind": "formula",
        "turn_on": formula,
    }, lambda own, phi: 0.5 + slope * (phi - 0.5) + gap * (phi > 0.5)


RULES = [majority, voter, thresholds, kinked_on_the_diagonal, jump_on_one_side]


def plain_map(chance_on, degree, alpha):
    """The dense map, or with a degree the mean field of a regular network. It takes an array of ρ."""

    def mean_chance(own, rho):
        if not degree:
            return chance_on(own, rho)
        j = np.arange(degree + 1)
        binomial = comb(degree, j) * rho[:, None] ** j * (1 - rho[:, None]) ** (degree - j)
        return binomial @ chance_on(own, j / degree)

    def step(rho):
        image = (1 - rho) * mean_chance(0, rho) + rho * mean_chance(1, rho)
        return np.clip(rho + alpha * (image - rho), 0, 1)

    return step


def seen(step, rho):
    starts = np.array([start for start in (rho - KICK, rho + KICK) if 0 <= start <= 1])
    for _ in range(200):
        starts = step(starts)
        if np.abs(starts - rho).max() > 1000 * KICK:
            return "unstable"
    return "stable" if np.abs(starts - rho).max() < KICK / 2 else "neutral"


def checked_verdicts(rule, degree, seed):
    rng = np.random.default_rng(seed)
    response, chance_on = rule(rng)
    alpha = float(rng.choice([0.6, 1]))
    theory = {"network": {"kind": "regular", "kavg": degree}} if degree else {"engine": "dense"}
    found = Analysis(Spec(**theory, response=response, alpha=alpha, time=steps(1, 1))).findings()
    step = plain_map(chance_on, degree, alpha)
    for point in found["fixed_points"]:
        assert step(np.array([point["rho"]])) == pytest.approx(point["rho"], abs=1e-11), (response, point)
        assert point["stability"] == seen(step, point["rho"]), (response, alpha, point)
        assert point["stable"] == (point["stability"] == "stable")
    assert not [note for note in found["notes"] if "by its multipliers" in note], response
    return [point["stability"] for point in found["fixed_points"]]


@pytest.mark.slow
@pytest.mark.parametrize("degree", [None, 4])
@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 25), marks=pytest.mark.slow)])
def test_each_verdict_is_what_plain_iteration_shows(degree, seeds):
    verdicts = {each for rule in RULES for seed in seeds for each in checked_verdicts(rule, degree, seed)}
    assert verdicts == {"stable", "neutral", "unstable"}


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_each_leg_along_alpha_is_what_plain_iteration_shows(rule):
    checked = 0
    for seed in range(8):
        response, chance_on = rule(np.random.default_rng(seed))
        analysis = Analysis(
            Spec(engine="dense", response=response, sweep={"alpha": [0.3, 1]}, time=steps(1, 1))
        )
        analysis.findings(1)
        for leg in analysis.diagram.legs:
            place = np.mean([min(leg.places), max(leg.places)])
            step = plain_map(chance_on, None, analysis.diagram.family.value(place))
            assert leg.verdict.stability == seen(step, leg.rhos[0, 0]), (response, leg)
            checked += 1
    assert checked >= 4
