"""`--reuse` gives the data of a fresh run, to the bit, and computes only what is missing."""

import json
from pathlib import Path

import h5py
import networkx as nx
import pytest

import influence_cli
from influence_cli import InfluenceError
from influence_cli.engines.simulation.engine import Simulation
from influence_cli.sweep import plan
from tests.support import assert_same_data, steps

BASE = {"engine": "simulation", "network": {"nodes": 40}, "time": steps(10, 30)}
EVERYTHING = {"trajectory": True, "states": True, "realization": True, "nodes": True}
SIS = {"kind": "sis", "infection": 0.3, "recovery": 0.3}
GRID = {"kavg": [12, 5], "alpha": [0.6, 1], "conformists": [0.2, 0]}
WIDER = {"conformists": [0, 0.1, 0.2], "alpha": [1, 0.02, 0.6, 0.8], "kavg": [5, 8, 12]}
CASES = {
    "every axis and more replicates": (
        {"design": "D-F", "sweep": GRID, "replicates": 2, "record": EVERYTHING},
        {"sweep": WIDER, "replicates": 5},
    ),
    "one cell becomes a grid of designs": (
        {"design": "P-F", "alpha": 0.6, "network": {"nodes": 40, "kavg": 5}},
        {"sweep": {"design": ["D-F", "P-F", "P-R"], "alpha": [0.6, 1]}, "replicates": 3},
    ),
    "a part, with less recorded": (
        {"design": "D-F", "sweep": WIDER, "record": EVERYTHING},
        {"sweep": {"kavg": [12, 3]}, "record": {"nodes": True}},
    ),
    "a theory": ({"engine": "mean-field", "sweep": GRID}, {"sweep": WIDER}),
    "seeds on a file": (
        {"network": "karate.txt", "response": SIS, "initial": {"each_node": True}},
        {"replicates": 3},
    ),
}


@pytest.fixture(autouse=True)
def karate(in_empty_folder):
    nx.write_edgelist(nx.karate_club_graph(), "karate.txt", data=False)


def spec_of(*layers):
    spec = BASE | {key: value for layer in layers for key, value in layer.items()}
    return spec | (
        {"network": {"kind": "file", "path": "karate.txt"}} if spec["network"] == "karate.txt" else {}
    )


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("unit_seconds", [0, 0.25])
def test_it_gives_the_data_of_a_fresh_run(run, monkeypatch, case, unit_seconds):
    first, more = CASES[case]
    old, fresh = run(**spec_of(first)), run(**spec_of(first, more))
    monkeypatch.setattr(plan, "_UNIT_SECONDS", unit_seconds)
    reused = influence_cli.run(spec_of(first, more), "reused.h5", reuse=old)
    assert_same_data(reused.path, fresh.path)
    assert reused.provenance["reused"] == str(old.path)


def test_only_what_is_missing_is_computed_also_by_shards(cli, monkeypatch):
    words = "sweep --engine simulation --design P-F --nodes 40 --set time.transient=5 --set time.measure=5"
    cli(f"{words} --kavg 4,5 --alpha 0.5,1 --replicates 2 -o old.h5")
    more = "--kavg 4,5,6 --alpha 0.5,1 --replicates 3"
    cli(f"{words} {more} -o fresh.h5")
    computed, compute = [], Simulation.compute
    monkeypatch.setattr(
        Simulation,
        "compute",
        lambda *call: computed.append(call[1].cells * len(call[1].runs)) or compute(*call),
    )
    for shard in range(2):
        answer = cli(f"{words} {more} -o old.h5 --overwrite --reuse old.h5 --shard {shard}/2")
        assert "gives 4 of 6 cells, with 2 of their 3 runs" in answer.err
    cli("merge old.h5")
    assert sum(computed) == 6 * 3 - 4 * 2
    assert_same_data("old.h5", "fresh.h5")


def test_fewer_replicates_are_computed_anew(run, caplog):
    old, fresh = (run(**spec_of({"sweep": GRID, "replicates": count})) for count in (3, 2))
    assert_same_data(influence_cli.run(fresh.spec, "fewer.h5", reuse=old).path, fresh.path)
    assert "histograms pool them all" in caplog.text


@pytest.mark.many
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seed": 1}, "seed was 0, now 1"),
        ({"time": steps(10, 31)}, "time.measure was 30, now 31"),
        ({"alpha": 0.5}, "alpha was 1.0, now 0.5"),
        ({"record": {"bins": 10}}, "record.bins was 1000, now 10"),
        ({"record": {"nodes": True}}, "without record.nodes"),
        ({"response": {"kind": "logistic", "r": 4}, "sweep": {"r": [3, 4]}}, "response.kind was tent"),
    ],
)
def test_another_experiment_is_refused(run, change, cause):
    old = run(**spec_of({"network": "karate.txt"}))
    with pytest.raises(InfluenceError, match=cause):
        influence_cli.run(spec_of({"network": "karate.txt"}, change), "new.h5", reuse=old)
    assert not list(Path().glob("new.h5*"))


def test_twins_are_reused_only_with_the_same_disturbance(run):
    def spec_with(twin):
        return spec_of({"network": "karate.txt"}, {"record": {"twin": twin}})

    old = run(**spec_with(0.1))
    for name, twin in (("same.h5", 0.1), ("none.h5", False)):
        assert_same_data(
            influence_cli.run(spec_with(twin), name, reuse=old).path, run(**spec_with(twin)).path
        )
    with pytest.raises(InfluenceError, match=r"disturbed otherwise, by record\.twin = 0\.1"):
        influence_cli.run(spec_with(True), "other.h5", reuse=old)


@pytest.mark.parametrize(
    ("tamper", "cause"),
    [
        (lambda history: history.update(program="0.0+old"), r"influence 0.0\+old wrote it"),
        (lambda history: history["platforms"][0]["versions"].update(numpy="1.0"), "with numpy 1.0"),
        (lambda history: history["platforms"][0].update(cpu="abacus"), "another kind of CPU .abacus"),
        (lambda _: Path("karate.txt").write_text("1 2\n2 3\n"), "other contents of .*karate.txt"),
    ],
)
def test_numbers_that_might_not_be_reproduced_are_refused(run, tamper, cause):
    spec = spec_of({"network": "karate.txt"})
    with h5py.File(old := run(**spec).path, "r+") as file:
        tamper(history := json.loads(file.attrs["provenance"]))
        file.attrs["provenance"] = json.dumps(history)
    with pytest.raises(InfluenceError, match=cause):
        influence_cli.run(spec | {"replicates": 2}, "new.h5", reuse=old)
