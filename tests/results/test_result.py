"""`Result`, as a Python program uses it."""

import doctest
from pathlib import Path

import numpy as np
import pytest

import influence_cli
from influence_cli import InfluenceError
from influence_cli.results import result as result_module
from influence_cli.results.export import export
from tests.support import steps

SMALL = {"time": steps(5, 5), "record": {"bins": 4}}


@pytest.fixture
def result(run):
    return run(**SMALL, replicates=3, sweep={"kavg": [30, 10, 20], "alpha": "0:1:0.1"})


def test_every_public_name_has_an_example_that_runs():
    examples = [test for test in doctest.DocTestFinder().find(result_module) if test.examples]
    methods = [f"Result.{name}" for name in vars(influence_cli.Result) if not name.startswith("_")]
    named = {test.name.removeprefix(f"{result_module.__name__}.") for test in examples}
    assert named == {"open_result", "Result", *methods}
    assert not [test.name for test in examples if doctest.DocTestRunner().run(test).failed]


def test_it_never_gives_the_data_of_a_run_that_replaced_its_own():
    def run(kavg):
        return influence_cli.run(SMALL | {"sweep": {"kavg": [kavg]}}, "r.h5", overwrite=True)

    first = run(3)
    means = first["rho_mean"]
    run(3)
    np.testing.assert_array_equal(first["rho_mean"], means)
    run(4)
    readings = [lambda: first["rho_mean"], lambda: first.select("rho_mean", kavg=3)]
    for reading in (*readings, lambda: export(first, Path("r.mat"))):
        with pytest.raises(InfluenceError, match="was replaced by another experiment"):
            reading()


def test_it_keeps_its_file_when_the_working_folder_changes(monkeypatch):
    first = influence_cli.run(SMALL | {"sweep": {"kavg": [3]}}, "r.h5")
    influence_cli.run(SMALL | {"sweep": {"kavg": [4]}}, "other/r.h5")
    monkeypatch.chdir("other")
    assert first["kavg"].tolist() == [3]


def test_it_lists_its_datasets(result):
    assert list(result) == list(dict(result)) == list(result.dimensions)
    assert (len(result), [] in result) == (len(result.dimensions), False)


def test_select_takes_lists_in_any_order_along_any_dimensions(result):
    whole = result["rho_mean"]
    chosen = result.select("rho_mean", kavg=[20, 30, 20], alpha=(0.9, 0.1), replicate=range(2))
    np.testing.assert_array_equal(chosen, whole[np.ix_([2, 0, 2], [9, 1], [0, 1])])
    np.testing.assert_array_equal(result.select("rho_mean", kavg=10, alpha=[1]), whole[1, [10]], strict=True)


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_select_forgives_rounding(result, kind):
    alphas = np.arange(0, 1.05, 0.1, dtype=kind)
    assert (alphas != result["alpha"]).any()
    np.testing.assert_array_equal(result.select("rho_mean", alpha=alphas), result["rho_mean"])
    np.testing.assert_array_equal(result.select("rho_mean", alpha=alphas[3]), result["rho_mean"][:, 3])


@pytest.mark.many
@pytest.mark.parametrize(
    "alpha", [0.3001, [0.1, 0.15], np.nan, np.inf, "x", [], None, slice(2), [[0.1]], 10**400]
)
def test_select_refuses_what_is_not_on_the_grid(result, alpha):
    with pytest.raises(InfluenceError, match=r"^alpha"):
        result.select("rho_mean", alpha=alpha)


def test_values_that_lie_very_close_are_told_apart(run):
    result = run(**SMALL, sweep={"kavg": [1e-12, 3e-12, 100]})
    assert result.select("kavg", kavg=[3e-12, 1e-12]).tolist() == [3e-12, 1e-12]
    with pytest.raises(InfluenceError, match="is not in"):
        result.select("kavg", kavg=2e-12)


def test_labels_can_be_selected_and_wrong_names_lead_to_right_ones(run):
    Path("n.txt").write_text("a b\nb 7\n")
    result = run(
        engine="simulation",
        design="P-F",
        network={"kind": "file", "path": "n.txt"},
        initial={"active": [7]},
        time=steps(0, 1),
        record={"states": True, "realization": True},
    )
    assert result.select("node", node=["b", "a"]).tolist() == ["b", "a"]
    assert result.select("states", replicate=0, step=0, node=[7, "a"]).tolist() == [1, 0]
    with pytest.raises(InfluenceError, match="by its name"):
        result[0]
    with pytest.raises(InfluenceError, match="give a whole path") as caught:
        result["realization"]
    assert len(result[str(caught.value).split("'")[-2]]) == 2
