"""Orbits skip what has settled, and small mean fields have a faster step. Neither may change a number."""

import numpy as np
import pytest

from influence_cli.engines.theory.ame import ApproximateMasterEquations
from influence_cli.engines.theory.equations import generic_direction
from influence_cli.engines.theory.master import SUBSTEPS, MasterEquation
from influence_cli.engines.theory.node_types import NodeTypeField
from tests.support import ASYMMETRIC, realization, steps

TRANSIENT, MEASURE = 900, 300
POISSON = {"kavg": 4}


def sis(infection, recovery):
    return {"kind": "sis", "infection": infection, "recovery": recovery}


def formula(turn_on, turn_off):
    return {"kind": "formula", "turn_on": turn_on, "turn_off": turn_off}


def plain_orbit(theory, alpha):
    """ρ and φ at every step, and the Lyapunov exponent, from the theory's own step and nothing else."""
    equations, x = theory.equations, theory.start(0)
    tangent = equations.restrict(generic_direction(len(x)))
    path, log_growths = [], []
    for _ in range(TRANSIENT + MEASURE + 1):
        path.append(x)
        x, slopes = equations.step(alpha, x)
        tangent = equations.restrict(equations.push(alpha, slopes, tangent / np.linalg.norm(tangent)))
        log_growths.append(np.log(np.linalg.norm(tangent)))
    return theory.shares(np.array(path)).T, np.mean(log_growths[-MEASURE:])


CASES = {
    "endemic": {"response": sis(0.2, 0.3)},
    "just above the threshold": {"response": sis(0.0601, 0.3)},
    "dying": {"response": sis(0.02, 0.3)},
    "from a tiny start": {"response": sis(0.2, 0.3), "initial": {"fraction": 1e-120}},
    "flickering": {"response": sis(0.9, 1)},
    "conserved": {"response": {"kind": "voter"}},
    "towards all on": {"response": {"kind": "voter", "q": 1.05}, "initial": {"fraction": 0.7}},
    "permanent": {"response": {"kind": "thresholds", "on": 0.3, "permanent": True}, "alpha": 0.4},
    "needs three inputs": {"response": formula("1 if j >= 3 else 0", "0.4"), "initial": {"fraction": 0.05}},
    "a tiny first chance": {"response": formula("1e-30 if j == 1 else phi", "0.5"), "alpha": 0.7},
    "a cycle": {"response": formula("1 - phi", "phi**2"), "network": {"kavg": 30}},
    "no edges": {"response": formula("0.1", "0.3"), "network": {"kavg": 0}},
    "a D design": {"response": sis(0.2, 0.3), "design": "D-R", "network": {"kind": "regular", "kavg": 5}},
    "correlated": {"response": sis(0.3, 0.3), "network": ASYMMETRIC},
    "the AME at rest": {"engine": "ame", "network": {"kind": "regular", "kavg": 5}},
    "the AME in a cycle": {"engine": "ame", "network": {"kind": "regular", "kavg": 13}},
}


@pytest.mark.many
@pytest.mark.parametrize("name", CASES)
def test_an_orbit_is_that_of_the_plain_step(run, name):
    spec = {"network": POISSON, "alpha": 1.0, "time": steps(TRANSIENT, MEASURE)} | CASES[name]
    kind = ApproximateMasterEquations if spec.get("engine") == "ame" else NodeTypeField
    shares, lyapunov = plain_orbit(kind(realization(**spec)), spec["alpha"])
    result = run(**spec, record={"trajectory": True})
    np.testing.assert_allclose([result["rho"][0], result["phi"][0]], shares, rtol=2e-12, atol=1e-250)
    assert result["lyapunov"].item() == pytest.approx(lyapunov, abs=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize("continuous", [False, True])
def test_the_master_equation_rests_only_where_its_step_does(run, continuous):
    spec = {
        "engine": "master",
        "design": "P-F",
        "network": {"kavg": 4, "nodes": 30},
        "initial": {"fraction": 0.4},
    }
    spec |= {"response": {"kind": "majority", "noise": 0.1}, "time": steps(0, 45, continuous=continuous)}
    theory = MasterEquation(realization(**spec))
    alpha, substeps = (-np.expm1(-1 / SUBSTEPS), SUBSTEPS) if continuous else (1.0, 1)
    x = theory.start(0)
    for _ in range(45 * substeps):
        x = theory.step(alpha, x)[0]
    np.testing.assert_array_equal(run(**spec, record={"states": True})["states"][0, -1], x)


def test_all_on_stays_exactly_so_although_it_repels(run):
    spec = {"network": POISSON, "response": {"kind": "voter", "q": 0.5}, "initial": {"fraction": 1}}
    result = run(**spec, time=steps(200, 10))
    assert (result["rho_mean"].item(), result["lyapunov"].item() > 0) == (1, True)


def test_a_cell_does_not_depend_on_its_grid(run):
    spec = {"network": POISSON, "time": steps(300, 50), "replicates": 2, "initial": {"fraction": "random"}}
    sweep = {"infection": [0.02, 0.1, 0.3], "recovery": [0.3, 1], "alpha": [0.5, 1]}
    grid = run(**spec, response={"kind": "sis"}, sweep=sweep)
    axes = list(grid.axes)
    for place in ((0, 0, 1), (2, 1, 0), (1, 0, 1)):
        index = dict(zip(sweep, place, strict=True))
        infection, recovery, alpha = (sweep[name][index[name]] for name in sweep)
        alone = run(**spec, response=sis(infection, recovery), alpha=alpha)
        for dataset in ("rho_mean", "phi_std", "lyapunov", "period", "rho_histogram"):
            np.testing.assert_array_equal(grid[dataset][tuple(index[name] for name in axes)], alone[dataset])
