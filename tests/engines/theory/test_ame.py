"""The approximate master equations against a plain twin, their invariants and published values."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from influence_cli import InfluenceError
from influence_cli.engines.theory.ame import ApproximateMasterEquations
from tests import twins
from tests.support import ASYMMETRIC, RULES, graph_spec, realization, steps, types

AME = {"engine": "ame", "record": {"trajectory": True}}
SHARES = {0: 0.1, 1: 0.2, 3: 0.3, 6: 0.4}
DEGREES = {"kind": "degrees", "probabilities": [SHARES.get(k, 0) for k in range(7)]}


def classes_of(response, design, continuous=False):
    """Each class as its share and its chance to end up on, by (own, m)."""
    for k, share in SHARES.items():
        m, (turn_on, turn_off) = np.arange(k + 1), twins.rule_twin(response, continuous)
        chances = np.array([turn_on(m, k), 1 - turn_off(m, k)])
        if design == "P-F":
            yield share, chances
        elif response["kind"] == "tent":  # every j/k is a multiple of 1/6, so these thresholds stand for all
            for on in (1 / 12, 3 / 12, 5 / 12):
                for off in (7 / 12, 9 / 12, 11 / 12):
                    rule = 1.0 * ((on <= m / max(k, 1)) & (m / max(k, 1) <= off))
                    yield share / 9, np.array([rule, np.maximum(rule, response.get("permanent", 0))])
        else:
            levels = np.unique([0, 1, *chances.ravel()])
            for level, width in zip(levels[:-1], np.diff(levels), strict=True):
                yield share * width, 1.0 * (level < chances)


def plain_ame(classes, start, alpha, length):
    """ρ and φ at each step, straight from the definition. Each class has an array x[s, m], and one of q."""
    degrees = [chances.shape[1] - 1 for _, chances in classes]
    xs = [
        share * np.outer([1 - start, start], binomial(k, start))
        for (share, _), k in zip(classes, degrees, strict=True)
    ]
    qs = [alpha * chances + (1 - alpha) * np.array([[0], [1]]) for _, chances in classes]
    for _ in range(length + 1):
        edge_ends = sum(k * x.sum(axis=1) for k, x in zip(degrees, xs, strict=True))
        yield edge_ends[1] / edge_ends.sum(), sum(x[1].sum() for x in xs)
        beta = plain_beta(xs, qs)
        xs = [plain_step(x, q, beta) for x, q in zip(xs, qs, strict=True)]


def binomial(trials, chance):
    return stats.binom.pmf(range(trials + 1), trials, chance)


def plain_beta(xs, qs):
    """beta[y, s] is the chance that a neighbour in the state y, of a node in the state s, ends up on."""
    on, total = np.zeros((2, 2)), np.zeros((2, 2))
    for x, q in zip(xs, qs, strict=True):
        k = x.shape[1] - 1
        for y, m in np.ndindex(x.shape):
            neighbours = np.array([k - m, m])  # in each state s
            total[y] += neighbours * x[y, m]
            on[y] += neighbours * x[y, m] * q[y, m]
    return (on / total).clip(0, 1)


def plain_step(x, q, beta):
    """The next x of one class."""
    k, new = x.shape[1] - 1, np.zeros_like(x)
    for s, m in np.ndindex(x.shape):
        new_count = np.convolve(binomial(m, beta[1, s]), binomial(k - m, beta[0, s]))
        new += x[s, m] * np.outer([1 - q[s, m], q[s, m]], new_count)
    return new


@pytest.mark.many
@pytest.mark.parametrize(
    "response", [{"kind": "tent"}, RULES["sis"], RULES["ising"], RULES["permanent tent"]]
)
@pytest.mark.parametrize("design", ["P-F", "D-F"])
def test_a_plain_twin_step_for_step(run, response, design):
    result = run(**AME, design=design, network=DEGREES, response=response, alpha=0.8, time=steps(0, 4))
    expected = np.transpose(list(plain_ame(list(classes_of(response, design)), 0.1, 0.8, 4)))
    np.testing.assert_allclose([result["rho"][0], result["phi"][0]], expected, rtol=0, atol=1e-13)


@pytest.mark.parametrize("response", [{"kind": "tent"}, RULES["voter"]])
def test_continuous_time_is_the_limit_of_small_steps(run, response):
    spec = AME | {"network": DEGREES, "response": response}
    coarse, fine = (run(**spec, alpha=1 / n, time=steps(0, 3 * n))["rho"][0, ::n] for n in (500, 1000))
    flow = run(**spec, time=steps(0, 3, continuous=True))["rho"][0]
    np.testing.assert_allclose(flow, 2 * fine - coarse, atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("design", "kavg"), [("P-F", 25), ("D-F", 3)])
def test_its_two_invariants_hold_for_4000_steps(design, kavg):
    theory = ApproximateMasterEquations(realization(engine="ame", design=design, network={"kavg": kavg}))
    x, layout = theory.start(0), theory.equations.classes
    for _ in range(4000):
        x = theory.equations.step(1.0, x)[0]
    on, k = layout.own == 1, theory.degree_of
    np.testing.assert_allclose(np.add.reduceat(x, layout.starts[:-1]), 1, atol=1e-14)
    from_off, from_on = (
        (theory.mass * x * layout.active_neighbours)[~on].sum(),
        (theory.mass * x * (k - layout.active_neighbours))[on].sum(),
    )
    assert from_off == pytest.approx(from_on, abs=1e-13)
    assert from_off > 0.1


@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("design", ["P-F", "D-F"])
def test_push_is_the_derivative_of_the_step(continuous, design):
    spec = {"engine": "ame", "design": design, "network": DEGREES, "time": {"continuous": continuous}}
    theory = ApproximateMasterEquations(realization(**spec, response=RULES["voter"]))
    equations = theory.equations
    x = equations.step(0.1, theory.uniform(0.4))[0]
    direction = np.random.default_rng(0).normal(size=len(x))
    ahead, behind, here = (equations.step(0.7, x + h * direction) for h in (1e-7, -1e-7, 0))
    np.testing.assert_allclose(
        (ahead[0] - behind[0]) / 2e-7, equations.push(0.7, here[1], direction), atol=1e-6
    )


@pytest.mark.slow
def test_the_reference_orbits_of_the_tent(run):
    first = run(**AME, network={"kavg": 5}, alpha=0.7, time=steps(0, 3))["rho"][0, 1:]
    assert first == pytest.approx([0.166337079, 0.263808839, 0.390429328], abs=1e-9)
    assert run(**AME, network={"kavg": 3}, alpha=0.5)["rho_mean"] == pytest.approx(0.552168053, abs=1e-9)
    result = run(**AME, sweep={"kavg": [8, 12]})
    assert (result["rho_mean"][0], result["phi_mean"][0]) == pytest.approx(
        (0.633111599, 0.614647724), abs=1e-9
    )
    assert sorted(result["rho"][1, 0, -2:]) == pytest.approx([0.4937032, 0.7493031], abs=1e-7)
    assert result["period"].ravel().tolist() == [1, 2]


@pytest.mark.many
@pytest.mark.parametrize("time", [{"alpha": 1}, {"alpha": 0.4}, {"time": steps(400, 1, continuous=True)}])
@pytest.mark.parametrize(("kavg", "final"), [(1, 0.1260289738), (3, 0.9412011844)])
def test_watts_cascades_end_as_gleeson_and_cahalane_found(run, time, kavg, final):
    response = {"kind": "thresholds", "on": 0.18, "permanent": True}
    result = run(
        **AME, **time, design="D-F", network={"kavg": kavg}, response=response, initial={"fraction": 0.01}
    )
    assert result["phi_mean"] == pytest.approx(final, abs=1e-9)


@pytest.mark.parametrize("continuous", [False, True])
def test_the_ising_model_is_that_of_the_bethe_lattice(run, continuous):
    spec = {"network": {"kind": "regular", "kavg": 4}, "response": {"kind": "ising", "temperature": 2.5}}
    result = run(**AME, **spec, initial={"fraction": 0.9}, time={"continuous": continuous})
    assert result["phi_mean"] == pytest.approx(0.8678673236, abs=1e-9)


def test_the_endemic_level_of_sis_and_the_voters_mean(run):
    sis = run(**AME, network={"kavg": 4}, response={"kind": "sis", "infection": 0.1, "recovery": 0.3})
    assert sis["phi_mean"] == pytest.approx(0.2098987, abs=1e-7)
    spec = {"network": nx.karate_club_graph(), "response": {"kind": "voter"}, "initial": {"active": [0, 33]}}
    voter = run(**AME, **spec, time=steps(0, 20, continuous=True))
    np.testing.assert_allclose(voter["rho"], 33 / 156, atol=1e-10)
    assert voter["phi"][0, 0] == pytest.approx(2 / 34)


def test_the_lyapunov_exponent_is_the_rate_at_which_two_orbits_meet(run):
    spec = AME | {"network": {"kavg": 8}, "time": steps(100, 100)}
    result, other = run(**spec), run(**spec, initial={"fraction": 0.1001})
    gaps = abs(result["rho"] - other["rho"])[0]
    assert result["lyapunov"] == pytest.approx(np.log(gaps[200] / gaps[100]) / 100, abs=1e-3)


@pytest.mark.many
@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ({"network": {"kavg": 3, "directed": True}}, "has directed edges"),
        ({"network": nx.cycle_graph(4, nx.DiGraph)}, "has directed edges"),
        ({"network": ASYMMETRIC}, "has directed edges"),
        ({"network": graph_spec(nx.star_graph(3), correlations=True)}, "cannot honour correlations"),
        ({"network": graph_spec(nx.karate_club_graph(), weighted=True)}, "use engine master or simulation"),
        ({"network": {"kavg": 3, "rewire": 0.1}}, "use engine simulation"),
        ({"network": {"kavg": 3}, "design": "P-R"}, "needs a fixed network"),
        (
            {"network": {"kind": "power-law", "exponent": 2, "kmax": 10**4}},
            r"up to 10,000, .* about \d+ (h|days) for",
        ),
        ({"network": {"kind": "power-law", "exponent": 2, "kmax": 300}, "design": "D-F"}, "up to 300"),
    ],
)
def test_what_it_does_not_cover_is_refused_with_the_reason(run, spec, cause):
    with pytest.raises(InfluenceError, match=cause):
        run(engine="ame", **spec)


def test_types_without_correlations_are_a_degree_distribution(run):
    mixed = {"kind": "mixed", "types": types(*((k, 0, 0, share) for k, share in SHARES.items()))}
    first, second = (run(**AME, network=network, time=steps(0, 9))["rho"] for network in (mixed, DEGREES))
    np.testing.assert_allclose(first, second, atol=1e-14)
