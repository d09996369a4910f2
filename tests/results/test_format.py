import hashlib
import shutil
from pathlib import Path

import h5py
import networkx as nx
import numpy as np
import pytest
import xarray

import influence_cli
from influence_cli import InfluenceError, open_result
from tests.support import assert_same_data, datasets, steps

EVERYTHING = {"trajectory": True, "states": True, "realization": True, "bins": 10}
RELEASED = Path(__file__).parent / "released"


def test_xarray_sees_labelled_axes(run):
    Path("n.csv").write_text('source,target\n"Zoë, Jr",b\nb,=1+1\n', "utf-8")
    result = run(
        engine="simulation",
        design="D-F",
        replicates=2,
        network={"kind": "file", "path": "n.csv"},
        initial={"active": ["Zoë, Jr"]},
        time=steps(2, 4),
        record=EVERYTHING,
        sweep={"conformists": [0.5, 0], "alpha": [0.5, 1]},
    )
    with xarray.open_dataset(result.path, engine="h5netcdf") as data:
        assert data.states.dims == ("alpha", "conformists", "replicate", "step", "node")
        assert data.microperiod_histogram.dims == ("alpha", "conformists", "cycle_length")
        assert data.states.sel(step=0, node="Zoë, Jr").all()
        assert data.states.sel(step=0).sum() == 8
        np.testing.assert_allclose(data.bin, np.arange(0.05, 1, 0.1))
        assert (data.rho_histogram.sum("bin") == 2 * 4).all()
        np.testing.assert_array_equal(data.phi.sel(alpha=1), result.select("phi", alpha=1))
    assert result.provenance["inputs"] == {
        str(Path("n.csv").resolve()): hashlib.sha256(Path("n.csv").read_bytes()).hexdigest()
    }
    with h5py.File(result.path) as file:
        assert (file.attrs["format"], file.attrs["format_version"]) == ("influence", 1)
        assert len(file["realization"]) == 4  # shared along α
        assert (file["states"].compression, file["states"].shuffle) == ("gzip", True)


def test_counts_are_wide_enough_for_their_total(run):
    result = run(network={"kavg": 3}, replicates=3, time=steps(500, 30_000))
    assert result["rho_histogram"].max() == 90_000
    assert result["rho_histogram"].dtype.kind == "u"


def test_a_result_regenerates_itself_unless_its_input_has_changed(run, cli):
    Path("n.txt").write_text("1 2\n2 3\n")
    first = run(engine="simulation", network={"kind": "file", "path": "n.txt"}, sweep={"alpha": "0:1:1/3"})
    assert "name a new output with -o" in cli("run", first.path).err
    assert cli("run -o again.h5", first.path).status == 0
    assert_same_data("again.h5", first.path)
    Path("n.txt").write_text("1 2\n")
    assert "has changed since" in cli("run -o third.h5", first.path).err


def test_a_released_file_opens_whole():
    """It was written from released/format-1.toml, and is never written again."""
    result = open_result(RELEASED / "format-1.h5")
    assert result.spec == influence_cli.load_spec(RELEASED / "format-1.toml")
    for name, expected in datasets(result.path).items():
        np.testing.assert_array_equal(result[name], expected)
    np.testing.assert_array_equal(result["states"].mean(axis=-1), result["phi"])
    assert result.dimensions["states"] == ("kavg", "alpha", "replicate", "step", "node")
    assert result.select("macroperiod", kavg=4, alpha=0.5).tolist() == [-2, -2]


def test_a_file_of_the_second_release_opens_whole(cli):
    """That release wrote it from released/e1889b0.toml, and exported it. It has text and weights."""
    result = open_result(RELEASED / "e1889b0.h5")
    spec = influence_cli.load_spec(RELEASED / "e1889b0.toml")
    moved = result.spec.network.model_copy(update={"path": spec.network.path})
    assert result.spec.model_copy(update={"network": moved}) == spec
    for name, expected in datasets(result.path).items():
        is_text = expected.dtype == object
        np.testing.assert_array_equal(
            result[name], [each.decode() for each in expected] if is_text else expected
        )
    assert result.dimensions["activity"] == ("alpha", "design", "gain", "replicate", "node")
    assert result.select("first_on", alpha=1, design="D-F", gain=2, replicate=0, node="Zoë") == 0
    assert result["realization/design=P-F,gain=2,replicate=0/weights"].sum() == 4.5
    for words in ("info", "export -o r.csv", "export -o r.mat", "merge"):
        assert cli(words, result.path).status == 0, words
    then, now = (
        path.read_text("utf-8").splitlines() for path in (RELEASED / "e1889b0-export.csv", Path("r.csv"))
    )
    assert all(f"{new},".startswith(f"{old},") for old, new in zip(then, now, strict=True))


def test_files_that_are_not_ours_or_are_newer_are_refused_and_left_alone(cli):
    shutil.copy(RELEASED / "format-1.h5", "newer.h5")
    with h5py.File("newer.h5", "r+") as newer, h5py.File("other.h5", "w") as other:
        newer.attrs["format_version"], other["x"] = 2, [1]
    Path("text.h5").write_text("hello")
    Path("cut.h5").write_bytes((RELEASED / "format-1.h5").read_bytes()[:5000])
    causes = {
        "newer": "upgrade influence",
        "other": "not a result of",
        "text": "not a result",
        "cut": "damaged",
    }
    for name, cause in causes.items():
        before = Path(f"{name}.h5").read_bytes()
        for answer in (cli(f"info {name}.h5"), cli(f"sweep --kavg 3 -o {name}.h5")):
            assert (answer.status, f"{name}.h5" in answer.err, cause in answer.err) == (2, True, True)
        assert Path(f"{name}.h5").read_bytes() == before


def test_asking_for_what_is_not_there_says_how_to_get_it(run):
    result = run(sweep={"kavg": [3, 4]})
    with pytest.raises(InfluenceError, match=r"record\.trajectory = true"):
        result["rho"]
    with pytest.raises(InfluenceError, match=r"kavg = 3\.5 is not in"):
        result.select("rho_mean", kavg=3.5)


def test_python_objects_are_never_taken_for_an_earlier_run(cli):
    graph = nx.karate_club_graph()
    spec = {"engine": "simulation", "network": graph, "response": lambda phi: phi**0.5, "time": steps(0, 9)}
    first = influence_cli.run(spec, "first.h5")
    with pytest.raises(InfluenceError, match="never taken for an earlier one"):
        influence_cli.run(spec, "first.h5")
    second = influence_cli.run(spec | {"network": nx.to_scipy_sparse_array(graph, weight=None)})
    assert_same_data(first.path, second.path)
    assert second.path.parent == Path("runs")
    assert "pass it again" in cli("run first.h5 -o again.h5").err
