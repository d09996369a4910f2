"""MATLAB rounds a quotient of integers, so a .mat file should hold none."""

import numpy as np
import pytest
from scipy.io import loadmat, whosmat

from influence_cli.results import export_mat
from tests.support import steps


@pytest.fixture
def exported(run, cli):
    """A function that exports a result with every kind of dataset, and returns it and the notes."""
    record = {"states": True, "realization": True, "nodes": True, "bins": 10_000}
    spec = {"engine": "simulation", "design": "D-F", "network": {"nodes": 20, "kavg": 5}}
    result = run(**spec, sweep={"alpha": [0.5, 0.8, 1]}, time=steps(0, 30), record=record)

    def exported():
        answer = cli("export -o r.mat", result.path)
        assert answer.status == 0
        found = loadmat("r.mat", simplify_cells=True)
        np.testing.assert_array_equal(found["rho_histogram"], result["rho_histogram"].squeeze())
        return {name: kind for name, _, kind in whosmat("r.mat")}, found, answer.err

    return exported


def test_no_number_but_an_id_is_an_integer(exported):
    classes, found, notes = exported()
    assert (classes["rho_histogram"], classes["first_on"], classes["states"]) == (
        "double",
        "double",
        "logical",
    )
    assert [name for name, kind in classes.items() if "int" in kind] == ["cycle_id"]
    assert {np.asarray(value).dtype for value in found["realization"].values()} == {np.dtype(float)}
    assert not notes


def test_a_large_histogram_is_single(exported, monkeypatch):
    monkeypatch.setattr(export_mat, "_MOST_DOUBLES", 9_999)
    assert exported()[0]["rho_histogram"] == "single"


def test_what_fits_only_as_integers_is_still_written_with_a_note(exported, monkeypatch):
    monkeypatch.setattr(export_mat, "_MOST_BYTES", 100_000)
    classes, _, notes = exported()
    assert classes["rho_histogram"] == "uint16"
    assert "rho_histogram" in notes
    assert "double()" in notes
