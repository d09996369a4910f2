"""A dataset is one declaration and the code that computes it. Here two are added, as a contributor would."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import influence_cli
from influence_cli import InfluenceError, Spec
from influence_cli.engines import Tally
from influence_cli.spec import datasets
from influence_cli.spec.dataset import Dataset
from influence_cli.spec.datasets import DATASETS, REAL, TRAJECTORY
from influence_cli.spec.dimensions import REPLICATE, Dimension
from influence_cli.spec.parameters import why_reserved
from tests.support import ROOT, assert_same_data, steps

END = Dimension("end", lambda _: 2, release=3, values=lambda _: ["first", "last"])
AMPLITUDE = Dataset("amplitude", (REPLICATE,), REAL, "twice the deviation", release=3)
ENDS = Dataset("ends", (REPLICATE, END), REAL, "φ at both ends", release=3, needs=(TRAJECTORY,))
SPEC = {"time": steps(2, 5), "record": {"trajectory": True}, "sweep": {"kavg": [9, 20], "alpha": [0.5, 1]}}


@pytest.fixture
def declare(monkeypatch):
    """Make the engines compute the two new datasets, and give a function that declares some."""
    usual = Tally.datasets

    def with_more(tally):
        found = usual(tally)
        found["amplitude"] = 2 * found["phi_std"]
        if "phi" in found:
            found["ends"] = found["phi"][..., [0, -1]]
        return found

    monkeypatch.setattr(Tally, "datasets", with_more)
    return lambda *new: monkeypatch.setattr(datasets, "DATASETS", (*DATASETS, *new))


def with_parameter(name, **more):
    response = {"kind": "formula", "turn_on": f"{name} * phi", "parameters": {name: 0.5}}
    return SPEC | {"network": {"kavg": 4}, "response": response, "sweep": {}} | more


@pytest.mark.slow
def test_a_declared_dataset_is_stored_exported_and_reused(declare, run, cli):
    declare(AMPLITUDE, ENDS)
    result = run(**SPEC)
    assert result.dimensions["ends"] == ("kavg", "alpha", "replicate", "end")
    np.testing.assert_array_equal(result.select("ends", end="last"), result.select("phi", step=7))
    for name in ("r.csv", "r.mat"):
        assert cli("export", result.path, "-o", name).status == 0
    header, first_row, *_ = csv.reader(Path("r.csv").read_text().splitlines())
    assert (header[-1], float(first_row[-1])) == ("amplitude", 2 * result["phi_std"][0, 0, 0])
    np.testing.assert_array_equal(loadmat("r.mat")["ends"], result["ends"])
    wider = SPEC | {"replicates": 2, "sweep": {"kavg": [9, 12], "alpha": [1, 0.7]}}
    assert_same_data(influence_cli.run(wider, "wider.h5", reuse=result).path, run(**wider).path)
    with pytest.raises(InfluenceError, match=r"holds no 'ends'; run again with record\.trajectory = true"):
        run(**SPEC | {"record": {}})["ends"]


@pytest.mark.parametrize(
    ("name", "lost", "kept"), [("amplitude", "amplitude", "ends"), ("end", "ends", "amplitude")]
)
def test_a_swept_parameter_keeps_its_name_and_the_new_dataset_is_left_out(
    declare, run, caplog, name, lost, kept
):
    declare(AMPLITUDE, ENDS)
    assert run(**with_parameter(name)).dimensions[lost][0] == "replicate"
    assert "will not hold" not in caplog.text
    swept = run(**with_parameter(name, sweep={name: [0.5, 1]}))
    assert f"will not hold {lost}, since the swept parameter {name}" in caplog.text
    assert (swept[name].tolist(), kept in swept, "ends" in swept) == ([0.5, 1], True, lost != "ends")
    assert swept.to_dataframe()[name].tolist() == [0.5, 1]
    with pytest.raises(InfluenceError, match=f"it has no {lost}"):
        influence_cli.run(with_parameter(name), "again.h5", reuse=swept)


@pytest.mark.parametrize(
    ("declared", "complaint"),
    [
        ((AMPLITUDE,), "gave 'ends', which spec/datasets.py does not declare"),
        ((AMPLITUDE, ENDS, replace(AMPLITUDE, name="other")), "gave no 'other'"),
        ((AMPLITUDE, replace(ENDS, dimensions=(REPLICATE,))), "'ends' has the shape"),
    ],
)
def test_a_declaration_and_an_engine_that_disagree_are_noticed(declare, run, declared, complaint):
    declare(*declared)
    with pytest.raises(AssertionError, match=complaint):
        run(**SPEC)


def test_the_reserved_names_are_those_of_the_second_release():
    """One more would refuse a spec that worked, and one fewer would let a parameter hide a dataset."""
    released = """
        rho phi rho_histogram phi_histogram rho_mean phi_mean rho_std phi_std lyapunov period states activity
        extinction_time absorption_time collapse_time macroperiod frozen_on frozen_off microperiod first_on
        microperiod_histogram degree seed_degree replicate bin step node cycle_length
    """
    assert datasets.reserved_names() == set(released.split())
    assert all(map(why_reserved, released.split()))
    with pytest.raises(InfluenceError, match="results use it"):
        Spec(**with_parameter("activity"))


def test_the_manual_lists_every_dataset_with_its_dimensions():
    manual = (ROOT / "docs/result-file.md").read_text("utf-8")
    rows = re.findall(r"^\| (.*?) \| `…, (.*?)` \|", manual, re.MULTILINE)
    listed = {name: dimensions for names, dimensions in rows for name in re.findall(r"\w+", names)}
    assert listed == {each.name: ", ".join(own.name for own in each.dimensions) for each in DATASETS}
