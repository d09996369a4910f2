import networkx as nx
import numpy as np
import pytest

from influence_cli.engines.simulation.fixed import passes
from influence_cli.engines.simulation.observe import cycles
from tests import twins
from tests.support import assert_same_data, steps

D_F = {"engine": "simulation", "design": "D-F"}
CENSUS = D_F | {"initial": {"each_node": True}, "network": {"nodes": 150, "kavg": 17}}


@pytest.mark.slow
@pytest.mark.parametrize("checkpoints", [1, 16])
def test_a_census_equals_remembering_every_state(run, monkeypatch, checkpoints):
    monkeypatch.setattr(cycles, "CHECKPOINTS", checkpoints)
    result = run(**CENSUS, time=steps(0, 5, cycle_limit=60), record={"realization": True})
    edges, on, off = (result[f"realization/replicate=0/{name}"] for name in ("edges", "on", "off"))
    rows, microperiods = [], []
    for seed in np.eye(150):
        if found := twins.follow_to_cycle(twins.arcs(edges, []), on, off, seed, 60):
            collapse, cycle = found
            died = -1 if cycle.any() else collapse
            rows.append([collapse, len(cycle), cycle.all(axis=0).mean(), (~cycle.any(axis=0)).mean(), died])
            microperiods += [twins.microperiod(series) for series in cycle.T]
        else:
            rows.append([-1, -1, np.nan, np.nan, -1])
    names = ("collapse_time", "macroperiod", "frozen_on", "frozen_off", "extinction_time")
    np.testing.assert_array_equal(np.column_stack([result[name] for name in names]), rows)
    np.testing.assert_array_equal(result["microperiod_histogram"], np.bincount(microperiods)[1:])
    assert {-1, 1} < set(result["macroperiod"])


def test_stopping_early_changes_no_number(run):
    spec = D_F | {"network": {"nodes": 100}, "sweep": {"kavg": [8, 17], "alpha": [0.9, 1]}, "replicates": 3}
    short = run(**spec, time=steps(100, 400), record={"trajectory": True})
    whole = run(**spec, time=steps(100, 400), record={"trajectory": True, "states": True})
    for name in short.dimensions:
        np.testing.assert_array_equal(short[name], whole[name], name)
    assert (short["macroperiod"][:, 0] == -2).all()
    assert (short["macroperiod"][1, 1] > 0).all()
    for run_, period in enumerate(whole["macroperiod"][1, 1]):
        cycle = whole["states"][1, 1, run_, -period:]
        assert list(whole["microperiod"][1, 1, run_]) == [twins.microperiod(series) for series in cycle.T]


def wheels(*lengths):
    """Directed rings, round which one active node each travels, and a node that passes a pulse on."""
    rings = nx.disjoint_union_all(nx.cycle_graph(n, nx.DiGraph) for n in lengths)
    rings.add_edge(1000, 1001)
    starts = [0, *np.cumsum(lengths)[:-1].tolist(), 1000]
    return D_F | {
        "network": rings,
        "response": {"kind": "thresholds", "on": 0.5},
        "initial": {"active": starts},
    }


def test_a_long_cycle_is_found_at_its_first_repeat_and_no_sooner(run):
    period = 8 * 9 * 25
    found, missed = (
        run(**wheels(8, 9, 25), time=steps(0, 3, cycle_limit=period + extra)) for extra in (2, 1)
    )
    assert (found["collapse_time"], found["macroperiod"]) == (2, period)
    assert {n + 1: c for n, c in enumerate(found["microperiod_histogram"]) if c} == {1: 2, 8: 8, 9: 9, 25: 25}
    assert (missed["collapse_time"], missed["macroperiod"]) == (-1, -1)
    assert run(**wheels(3, 4), time=steps(0, 100, cycle_limit=5))["macroperiod"] == -1


@pytest.mark.slow
@pytest.mark.parametrize("initial", [{"each_node": True}, {"fraction": 0.1}])
def test_a_false_hash_match_is_caught_on_the_states(run, monkeypatch, initial):
    spec = CENSUS | {"initial": initial, "time": steps(0, 300)}
    honest, advance, salts = run(**spec), passes.PassStepper.advance_hashing, set()

    def weakened(self, span, counts, hashes, salt):
        advance(self, span, counts, hashes, salt)
        salts.add(salt)
        if salt == 0:
            hashes %= 3

    monkeypatch.setattr(passes.PassStepper, "advance_hashing", weakened)
    assert_same_data(run(**spec).path, honest.path)
    assert salts == {0, 1}


def test_a_census_of_many_short_runs_follows_every_one(run):
    result = run(
        **CENSUS | {"network": {"nodes": 2048, "kavg": 3}}, time=steps(0, 2), record={"trajectory": True}
    )
    assert (result["phi"][:, 0] == 1 / 2048).all()
