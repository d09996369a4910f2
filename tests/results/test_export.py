import csv
import io
import itertools
import json

import numpy as np
import pytest
from scipy.io import loadmat, savemat

import influence_cli
from influence_cli.cli.main import invoke
from influence_cli.results import export as exporting
from influence_cli.results import export_csv, export_mat
from tests.peers import peer

LABELS = ["=1+1", "@home", "-a", "'quoted", "Zoë, Jr."]


def sweep(folder, **axes):
    spec = {"time": {"transient": 100, "measure": 300}, "record": {"bins": 50}, "sweep": axes}
    return influence_cli.run(spec | {"replicates": 2, "initial": {"fraction": "random"}}, folder / "r.h5")


def export(result, suffix):
    path = result.path.with_suffix(suffix)
    assert invoke(["export", str(result.path), "-o", str(path)]) == 0
    return path


@pytest.fixture
def seeded(tmp_path):
    with (tmp_path / "edges.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("source", "target"), *((LABELS[0], leaf) for leaf in LABELS[1:])])
    spec = {
        "engine": "simulation",
        "design": "D-F",
        "network": {"kind": "file", "path": str(tmp_path / "edges.csv")},
        "response": {"kind": "thresholds", "on": 0.9},
        "initial": {"each_node": True},
        "time": {"transient": 0, "measure": 10},
        "record": {"realization": True, "states": True},
    }
    return influence_cli.run(spec, tmp_path / "seeded.h5")


@pytest.mark.slow
def test_csv_has_an_exact_row_for_each_cell_and_replicate(tmp_path, capsys):
    result = sweep(tmp_path, kavg=[30, 10 / 3], alpha=[0.7, 0.92, 1])
    path = export(result, ".csv")
    assert capsys.readouterr().out == f"{path}\n"
    rows = list(csv.DictReader(path.read_text().splitlines()))
    places = [{name: float(row.pop(name)) for name in ("kavg", "alpha", "replicate")} for row in rows]
    assert len({tuple(place.values()) for place in places}) == len(rows) == 12
    for place, row in zip(places, rows, strict=True):
        assert set(row) == {"rho_mean", "rho_std", "phi_mean", "phi_std", "lyapunov", "period"}
        assert all(float(text) == result.select(name, **place) for name, text in row.items())


def test_csv_names_seed_nodes_as_text(seeded):
    rows = csv.DictReader(export(seeded, ".csv").read_text("utf-8-sig").splitlines())
    died = {row["seed_node"]: row["extinction_time"] != "-1" for row in rows}
    assert died == {"'=1+1": False, "'@home": True, "'-a": True, "''quoted": True, "Zoë, Jr.": True}


def test_csv_says_in_words_how_each_run_ended_and_keeps_the_released_columns_in_place(run, cli):
    result = run(
        engine="simulation",
        design="D-F",
        replicates=12,
        network={"nodes": 40},
        time={"transient": 0, "measure": 25},
        record={"states": True},
        sweep={"kavg": [0.3, 1.5, 12], "alpha": [0.9, 1]},
    )
    note = cli("export -o t.csv", result.path).err
    header, *rows = csv.reader(result.path.with_name("t.csv").read_text().splitlines())
    released = "kavg alpha replicate collapse_time extinction_time frozen_off frozen_on macroperiod phi_mean"
    assert header == [
        *released.split(),
        "phi_std",
        "rho_mean",
        "rho_std",
        "absorption_time",
        "outcome",
        "cycle_id",
    ]
    assert [int(row.pop()) for row in rows] == result["cycle_id"].ravel().tolist()
    assert {row[-1] for row in rows} == {"died", "at rest", "cycle", "no cycle found", "active"}
    for row, states in zip(rows, result["states"].reshape(len(rows), 26, -1), strict=True):
        repeats = [(states[-1] == earlier).all() for earlier in states[:-1]]
        if row[-1] in ("died", "at rest"):
            assert states[-1].any() == (row[-1] == "at rest")
        elif row[1] == "1.0":
            assert (row[-1] == "cycle") == (any(repeats) and not repeats[-1])
        else:
            assert (row[-1], row[header.index("macroperiod")]) == ("active", "-2")
    assert "−1 in collapse_time, extinction_time" in note
    assert "−2 in collapse_time, macroperiod" in note


@pytest.mark.parametrize("separator", ",;\t")
def test_no_part_of_a_label_is_a_formula_under_any_separator(separator):
    labels = ["".join(letters) for letters in itertools.product("x;='\" \t\n,", repeat=4)] + ["x;=2+2"]
    marked = export_csv._safe_labels(np.array(labels, object))
    assert (len(set(marked)), marked[-1]) == (len(labels), "x;'=2+2")
    for label in marked:
        csv.writer(text := io.StringIO()).writerow([0, label, 1])
        text.seek(0)
        cells = itertools.chain(*csv.reader(text, delimiter=separator))
        assert not any(cell.lstrip(" ").startswith("=") for cell in cells), label


def test_mat_counts_all_realizations_as_one_variable(run, cli, monkeypatch):
    spec = {"engine": "simulation", "design": "P-F", "network": {"kavg": 10, "nodes": 300}, "replicates": 8}
    result = run(**spec, time={"transient": 0, "measure": 1}, record={"realization": True, "bins": 2})
    assert cli("export -o fits.mat", result.path).status == 0
    savemat(plain := io.BytesIO(), {"realization": loadmat("fits.mat")["realization"]})
    monkeypatch.setattr(export_mat, "_MOST_BYTES", plain.tell() - 128)  # less the file's own header
    answer = cli("export -o large.mat", result.path)
    assert (answer.status, "realization takes" in answer.err) == (2, True)
    assert not result.path.with_name("large.mat").exists()


def test_mat_holds_every_dataset(seeded):
    found = loadmat(export(seeded, ".mat"), simplify_cells=True)
    for name in seeded.dimensions:
        np.testing.assert_array_equal(found[name], seeded[name].squeeze())
    assert found["dimensions"]["states"].tolist() == ["replicate", "step", "node"]
    assert json.loads(found["spec"])["response"]["on"] == 0.9
    np.testing.assert_array_equal(found["realization"]["edges"], seeded["realization/replicate=0/edges"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("suffix", "reader", "axes"),
    [
        (".vti", "vtkXMLImageDataReader", {"kavg": "10:11:1/3", "alpha": [1, 0.8, 0.9]}),
        (".vti", "vtkXMLImageDataReader", {"kavg": [30], "alpha": [0.8, 0.9]}),
        (".vtr", "vtkXMLRectilinearGridReader", {"kavg": [50, 10, 11], "alpha": [0.7, 1]}),
    ],
)
def test_vtk_finds_each_density_at_its_true_coordinates(tmp_path, suffix, reader, axes):
    reading = getattr(peer("vtkmodules.vtkIOXML"), reader)()
    vtk_to_numpy = peer("vtkmodules.util.numpy_support").vtk_to_numpy
    result = sweep(tmp_path, **axes)
    reading.SetFileName(str(export(result, suffix)))
    reading.Update()
    volume = reading.GetOutput()
    points = np.array([volume.GetPoint(i) for i in range(volume.GetNumberOfPoints())])
    scales = [result[name] for name in ("kavg", "alpha", "bin")]
    place = tuple(
        np.abs(x[:, None] - scale).argmin(axis=1) for x, scale in zip(points.T, scales, strict=True)
    )
    assert points == pytest.approx(
        np.transpose([s[i] for s, i in zip(scales, place, strict=True)]), abs=1e-12
    )
    assert len(np.unique(points, axis=0)) == result["rho_histogram"].size
    for name in ("rho", "phi"):
        counts = result[f"{name}_histogram"]
        expected = (counts / counts.max(axis=2, keepdims=True))[place]
        assert vtk_to_numpy(volume.GetPointData().GetArray(f"{name}_density")) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("axes", "name", "message"),
    [
        ({"kavg": [10, 11, 50]}, "a.vti", "kavg is unevenly spaced"),
        ({"kavg": 10}, "a.vti", "one or two swept axes"),
        ({"kavg": [9, 10], "alpha": [0.5, 1], "conformists": [0, 1]}, "a.vtr", "this has 3"),
        ({"kavg": 10}, "a.xlsx", ".csv or .mat"),
        ({"kavg": 10}, "r.h5/a.csv", "not a folder"),
    ],
)
def test_refusals_write_nothing(tmp_path, capsys, axes, name, message):
    assert invoke(["export", str(sweep(tmp_path, **axes).path), "-o", str(tmp_path / name)]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["r.h5"]


def test_an_input_is_never_replaced(seeded, tmp_path, capsys):
    (tmp_path / "link.csv").symlink_to(seeded.path)
    for path in (tmp_path / "edges.csv", tmp_path / "link.csv"):
        before = path.read_bytes()
        assert invoke(["export", str(seeded.path), "-o", str(path)]) == 2
        assert "is an input" in capsys.readouterr().err
        assert path.read_bytes() == before


def test_a_failure_midway_keeps_the_old_file(tmp_path, monkeypatch):
    def fail(_, path):
        path.write_text("half")
        raise OSError("disk full")

    result = sweep(tmp_path, kavg=10)
    (tmp_path / "r.csv").write_text("old")
    monkeypatch.setitem(exporting.WRITERS, ".csv", fail)
    assert invoke(["export", str(result.path), "-o", str(tmp_path / "r.csv")]) == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["r.csv", "r.h5"]
    assert (tmp_path / "r.csv").read_text() == "old"
