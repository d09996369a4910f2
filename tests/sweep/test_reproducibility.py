"""A cell's numbers depend on the seed, its own parameters and its replicate, and on nothing else."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

from influence_cli import Spec
from influence_cli.engines import Pace
from influence_cli.model import ensemble
from influence_cli.spec.parameters import SWEEPABLE
from influence_cli.sweep import plan
from influence_cli.sweep.store import Store
from tests.support import ASYMMETRIC, assert_same_data, command, engine_and_task, steps

SMALL = {"nodes": 60, "kavg": 12}
REDRAWN = SMALL | {"rewiring": "redraw"}
FLOW = steps(30, 40, continuous=True)
CASES = {
    "mean-field": {},
    "dense": {"engine": "dense"},
    "pooled mean field": {"response": {"permanent": True}, "time": steps(4100, 70)},
    "mixed": {"network": ASYMMETRIC},
    "flow": {"time": steps(1, 2, continuous=True), "replicates": 1},
    "ame": {"engine": "ame", "network": {"kind": "regular", "kavg": 12}, "time": steps(30, 70)},
    "master": {"engine": "master", "design": "P-F"},
    **{design: {"engine": "simulation", "design": design} for design in ("P-R", "P-F", "D-R", "D-F")},
    "redraw": {"engine": "simulation", "design": "D-R", "network": REDRAWN, "time": steps(5, 10)},
    "continuous": {"engine": "simulation", "design": "P-F", "time": FLOW},
    "turnover": {"engine": "simulation", "design": "D-F", "network": SMALL | {"rewire": 0.2}}
    | {"response": {"resample": 0.1}, "time": steps(5, 10)},
    "turnover in continuous time": {
        "engine": "simulation",
        "design": "D-F",
        "network": SMALL | {"rewire": 0.2},
    }
    | {"response": {"resample": 0.1}, "time": steps(5, 10, continuous=True)},
    "permanent": {"engine": "simulation", "design": "P-F", "response": {"permanent": True}},
    "permanent mean field": {"design": "D-F", "response": {"permanent": True}, "time": steps(5, 70)}
    | {"network": {"kind": "regular", "kavg": 12}},
    "visits": {"engine": "simulation", "response": {"kind": "voter", "noise": 0.1}, "time": FLOW},
    "census": {"engine": "simulation", "design": "D-F", "initial": {"each_node": True}, "replicates": 1},
}
EVERYTHING = {"trajectory": True, "states": True, "realization": True}
ALPHAS = [0.02, 0.5, 0.8, 0.9, 1]


def spec_of(case, **more):
    return {"network": SMALL, "time": steps(30, 40), "replicates": 3, "seed": 5} | CASES[case] | more


@pytest.mark.many
@pytest.mark.parametrize("case", CASES)
def test_a_cell_run_alone_with_more_recorded_has_the_same_numbers(run, case):
    parameter, value = ("noise", 0.1) if case == "visits" else ("conformists", 0)
    sweep = {parameter: [0.2, value], "alpha": ALPHAS} | ({} if case == "mixed" else {"kavg": [5, 12]})
    swept = run(**spec_of(case, sweep=sweep, record={"trajectory": True}))
    for alpha in (0.02, 0.8, 1):
        alone = run(**spec_of(case, alpha=alpha, record=EVERYTHING))
        cell = {
            name: held for name, held in (("kavg", 12), ("alpha", alpha), (parameter, value)) if name in sweep
        }
        for name, dimensions in swept.dimensions.items():
            if name in alone and len(dimensions) > 1:
                part = swept.select(name, **cell)
                part = part[: len(alone["cycle_length"])] if "cycle_length" in dimensions else part
                np.testing.assert_array_equal(part, alone[name], name)


@pytest.mark.many
@pytest.mark.parametrize("case", CASES)
def test_workers_and_the_size_of_work_units_change_nothing(run, monkeypatch, case):
    spec = spec_of(case, sweep={"alpha": ALPHAS, "noise" if case == "visits" else "conformists": [0, 0.2]})
    whole = run(**spec, workers=1)
    monkeypatch.setattr(plan, "_UNIT_BYTES", 6000)
    assert_same_data(run(**spec, workers=2).path, whole.path)


@pytest.mark.many
@pytest.mark.parametrize("record", [{"trajectory": True}, EVERYTHING])
@pytest.mark.parametrize("case", CASES)
def test_resuming_from_any_turn_changes_nothing(short_turns, tmp_path, case, record):
    engine, task = engine_and_task(ALPHAS, 3, **spec_of(case, record=record))
    snapshots, shares = [], []

    def remember(pace):
        snapshots.append([array.copy() for array in pace.kept])
        shares.append(pace.share_done)

    expected = engine.compute(task, Pace(on_turn=remember))
    assert shares == sorted(shares)
    assert shares[-1] == pytest.approx(1)
    store = Store(tmp_path / "out.h5", {"spec": {}})
    store.create(1, overwrite=False)
    for turn in [*np.random.default_rng(0).integers(len(snapshots), size=5), -3]:
        store.save_snapshot(0, snapshots[turn])
        np.testing.assert_equal(engine.compute(task, Pace(store.load_snapshot(0))), expected)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["dense", "P-R", "P-F", "D-R", "redraw"])
def test_seeds_and_replicates_differ(run, case):
    means = [run(**spec_of(case, seed=seed, time=steps(60, 40)))["rho_mean"] for seed in (0, 1)]
    assert len(np.unique(means)) == 6


@pytest.mark.slow
def test_another_cpu_gives_the_same_numbers_on_fixed_networks(run):
    """A generic CPU has neither AVX-512 nor AVX2, so LLVM splits every vector operation."""
    here = run(**spec_of("P-F", network={"nodes": 600, "kavg": 250}, sweep={"alpha": ALPHAS}))
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    answer = command("run", here.path, "-o", "there.h5", env=generic)
    assert answer.returncode == 0, answer.stderr
    assert_same_data("there.h5", here.path)


@pytest.mark.parametrize("case", ["mean-field", "D-F"])
@pytest.mark.slow
def test_any_number_of_shards_gives_the_same_data(cli, case):
    spec = spec_of(case, sweep={"kavg": "8:17:1", "alpha": [0.7, 1]}, record=EVERYTHING)
    Path("s.json").write_text(json.dumps(spec))
    assert cli("run s.json").status == 0
    for count in (1, 3, 7, 25):
        for index in reversed(range(count)):
            assert cli(f"run s.json -o {count}.h5 --shard {index}/{count}").out == f"{count}.h5.parts\n"
        assert cli(f"merge {count}.h5").out == f"{count}.h5\n"
        assert_same_data(f"{count}.h5", "runs/s.h5")
    assert not list(Path().glob("*.parts"))


def test_shards_are_balanced_by_cost():
    spec = Spec(engine="simulation", design="P-F", sweep={"kavg": "1:100:1", "nodes": [1000, 30_000]})
    work = plan.Plan(spec)
    loads = np.bincount(work.owners(7), work.seconds)
    assert work.seconds.max() > 100 * work.seconds.min()
    assert loads.max() < 1.01 * loads.min()


def test_a_new_sweepable_network_key_changes_no_random_stream(run, monkeypatch):
    before = run(**spec_of("P-F"))
    monkeypatch.setitem(SWEEPABLE, "directed", "network")
    assert_same_data(run(**spec_of("P-F")).path, before.path)


@pytest.mark.parametrize("case", ["D-F", "master"])
def test_a_recorded_network_is_drawn_once(run, monkeypatch, case):
    drawn, draw = [], ensemble.RandomNetworks.draw
    monkeypatch.setattr(ensemble.RandomNetworks, "draw", lambda *given: drawn.append(given) or draw(*given))
    run(**spec_of(case, record=EVERYTHING))
    assert len(drawn) == 3
