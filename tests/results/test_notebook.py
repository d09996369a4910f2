"""What a notebook asks of the package."""

import sys

import numpy as np
import pandas as pd
import pytest

import influence_cli
from tests.support import steps


@pytest.fixture
def result(run):
    spec = {"engine": "simulation", "design": "D-F", "network": {"nodes": 40}, "replicates": 3}
    return run(**spec, time=steps(5, 9), sweep={"kavg": "2:9:1", "alpha": [1, 0.5]})


def test_xarray_has_every_dataset_under_its_coordinates(result):
    data = result.to_xarray()
    assert {*data.data_vars, *data.coords} == set(result)
    np.testing.assert_array_equal(data.rho_histogram.sel(kavg=4, alpha=0.5), result["rho_histogram"][2, 1])


def test_the_dataframe_is_the_csv(result, cli):
    cli("export -o t.csv", result.path)
    pd.testing.assert_frame_equal(result.to_dataframe(), pd.read_csv("t.csv"), check_dtype=False)


@pytest.mark.parametrize(("package", "method"), [("xarray", "to_xarray"), ("pandas", "to_dataframe")])
def test_a_missing_package_is_named(result, monkeypatch, package, method):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(influence_cli.InfluenceError, match=f"`pip install {package}`"):
        getattr(result, method)()


@pytest.mark.slow
def test_analyze_and_compare_return_what_json_prints(result, run, cli):
    assert influence_cli.analyze({"sweep": {"kavg": "5:14"}}) == cli("analyze --json --kavg 5:14").json
    theory = run(time=steps(5, 9), sweep={"kavg": [3, 4]})
    assert influence_cli.compare(result, theory.path) == cli("compare --json", result.path, theory.path).json


def test_a_result_prints_a_summary_even_if_its_file_is_gone(result):
    for words in ("8 kavg × 2 alpha", "kavg: 2, 3, …, 9", "design = D-F", "of 48 runs died", "phi_mean"):
        assert words in repr(result)
    result.path.unlink()
    assert "phi_mean" in str(result)


def test_xarray_names_the_seed_of_each_run(run):
    spec = {"engine": "simulation", "design": "D-F", "network": {"nodes": 9, "kavg": 3}, "replicates": 2}
    data = run(**spec, initial={"each_node": True}, time=steps(5, 9)).to_xarray()
    assert data.seed_node.values.tolist() == 2 * data.node.values.tolist()


@pytest.mark.slow
def test_a_result_stands_for_its_spec(run):
    theory = run(network={"kavg": 5}, time=steps(5, 9))
    assert influence_cli.analyze(theory) == influence_cli.analyze(theory.spec)


@pytest.mark.slow
def test_equal_results_are_called_so(result, run, cli):
    assert "exactly equal" in cli("compare", result.path, result.path).out
    other = run(time=steps(5, 9), sweep={"kavg": [3, 4]})
    assert "exactly equal" not in cli("compare", result.path, other.path).out
