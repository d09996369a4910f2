"""`record.moments`, against the definitions in exact arithmetic and against the binomial distribution."""

from fractions import Fraction

import numpy as np
import pytest

from influence_cli import Spec
from influence_cli.engines import ACTIVE, Pace, Tally, lanes_of, new_counts
from influence_cli.spec.datasets import datasets_of
from influence_cli.spec.unused import notes
from tests.support import RULES, SIGMAS, engine_and_task, steps

NAMES = ("magnetization", "susceptibility", "binder")


def exact(active, nodes):
    m = [abs(Fraction(2 * int(count) - nodes, nodes)) for count in active]
    first, second, fourth = (sum(each**power for each in m) / len(m) for power in (1, 2, 4))
    return [float(first), float(nodes * (second - first**2)), float(1 - fourth / (3 * second**2))]


def new_tally(nodes, transient, measure):
    spec = {
        "network": {"nodes": nodes, "kavg": 5},
        "time": steps(transient, measure),
        "record": {"moments": True},
    }
    _, task = engine_and_task([1], 1, engine="simulation", **spec)
    return Tally(task, Pace())


def counts_of(active):
    counts = new_counts(len(active))
    counts[:, ACTIVE] = active
    return counts


def moments_of(tally):
    return [tally.datasets()[name].item() for name in NAMES]


@pytest.mark.parametrize("transient", [0, 3, 30])
@pytest.mark.parametrize(
    ("design", "rule"),
    [("P-R", {}), ("D-F", {}), ("P-F", RULES["cascade"]), ("D-F", RULES["cascade"])],
    ids=["classes", "cycles", "rest", "cascades"],
)
def test_every_way_of_following_a_run_gives_the_moments_of_its_trajectory(design, rule, transient):
    spec = {"design": design, "response": rule, "network": {"nodes": 41, "kavg": 6}}
    record = {"moments": True, "trajectory": True}
    engine, task = engine_and_task(
        [0.5, 1], 2, engine="simulation", time=steps(transient, 60), record=record, **spec
    )
    found = engine.compute(task, Pace())
    for lane in np.ndindex(2, 2):
        active = np.rint(41 * found["phi"][lane][transient + 1 :])
        assert [found[name][lane] for name in NAMES] == pytest.approx(exact(active, 41), rel=1e-12, abs=1e-30)


@pytest.mark.parametrize("transient", [0, 4, 12])
def test_the_bits_do_not_depend_on_how_the_steps_are_handed_in(transient):
    counts, lane, last = counts_of([3, 9, 9, 27, 74, 74, 60, 88, *[91] * 53]), lanes_of(0, 0), 60
    whole, cut, resting, cascade = (new_tally(101, transient, last - transient) for _ in range(4))
    whole.add_counts(lane, range(last + 1), counts[None], 101)
    for step in range(last + 1):
        cut.add_counts(lane, range(step, step + 1), counts[None, step : step + 1], 101)
    resting.add_counts(lane, range(10), counts[None, :10], 101)
    resting.add_rest(lane, range(10, 12), counts[-1:], 101)
    resting.add_rest(lane, range(12, last + 1), counts[-1:], 101)
    cascade.add_whole_runs(0, 0, np.array([0, 9]), counts[:9], 101)
    assert moments_of(whole) == moments_of(cut) == moments_of(resting) == moments_of(cascade)


def test_a_tiny_variance_survives_beside_a_large_mean():
    nodes = 10**9
    active = 9 * 10**8 + np.random.default_rng(0).integers(-3, 4, 501)
    tally = new_tally(nodes, 0, 500)
    tally.add_counts(lanes_of(0, 0), range(501), counts_of(active)[None], nodes)
    assert moments_of(tally) == pytest.approx(exact(active[1:], nodes), rel=1e-6)


def test_binders_cumulant_is_undefined_where_m_is_always_zero():
    tally = new_tally(100, 0, 5)
    tally.add_rest(lanes_of(0, 0), range(6), counts_of([50]), 100)
    np.testing.assert_array_equal(moments_of(tally), [0, 0, np.nan])


def test_fair_coins_have_the_moments_of_the_binomial():
    spec = {"response": {"kind": "voter", "noise": 1}, "network": {"nodes": 4, "kavg": 2}, "design": "P-R"}
    engine, task = engine_and_task(
        [1], 12, engine="simulation", time=steps(0, 5000), record={"moments": True}, **spec
    )
    found = engine.compute(task, Pace())
    for name, expected in zip(NAMES, (3 / 8, 7 / 16, 1 / 6), strict=True):
        assert abs(found[name].mean() - expected) < SIGMAS * found[name].std(ddof=1) / np.sqrt(12)


def test_a_theory_gives_its_magnetization_alone_and_says_so():
    spec = {"network": {"kavg": 30}, "time": steps(5, 40), "record": {"moments": True, "trajectory": True}}
    engine, task = engine_and_task([1], 1, **spec)
    found = engine.compute(task, Pace())
    assert found["magnetization"].item() == pytest.approx(np.abs(2 * found["phi"][0, 0, 6:] - 1).mean())
    assert {dataset.name for dataset in datasets_of(Spec(**spec))} & set(NAMES) == {"magnetization"}
    assert any("only its magnetization" in note for note in notes(Spec(**spec)))
