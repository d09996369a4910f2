import json
import re

import pytest
from scipy.stats import wasserstein_distance

import influence_cli
from influence_cli.cli.main import invoke
from influence_cli.plots.findings.comparison import draw
from influence_cli.results.compare import compare as measure

MEASURE = 200
SIMULATION = {"engine": "simulation", "network": {"nodes": 500}}


@pytest.fixture
def run(tmp_path):
    def run(name, spec=(), bins=1000, **axes):
        common = {
            "time": {"transient": 100, "measure": MEASURE},
            "record": {"bins": bins, "trajectory": True},
        }
        return influence_cli.run(common | {"sweep": axes} | dict(spec), tmp_path / f"{name}.h5")

    return run


@pytest.fixture
def compare(capsys):
    def compare(first, second, *flags):
        assert invoke(["compare", str(first.path), str(second.path), "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    return compare


def at(result, name, cell):
    return result.select(name, **{axis: cell[axis] for axis in result.axes})


@pytest.mark.slow
@pytest.mark.parametrize("quantity", ["rho", "phi"])
def test_distances_on_shared_cells_agree_with_scipy(run, compare, quantity):
    first = run("a", bins=64, kavg=[30, 10, 20], alpha=[1, 0.7, 0.8, 0.92])
    second = run("b", SIMULATION, bins=1000, kavg=[10, 15, 30], alpha=[0.92, 0.5, 1, 0.7])
    found = compare(first, second, "--quantity", quantity)
    assert [(c["kavg"], c["alpha"]) for c in found["cells"]] == [
        (k, a) for k in (10, 30) for a in (0.7, 0.92, 1)
    ]
    for cell in found["cells"]:
        counts = [at(result, f"{quantity}_histogram", cell) for result in (first, second)]
        assert cell["wasserstein"] == pytest.approx(
            wasserstein_distance(first["bin"], second["bin"], *counts)
        )
        a, b = (at(result, quantity, cell)[0, -MEASURE:] for result in (first, second))
        assert cell["wasserstein"] == pytest.approx(wasserstein_distance(a, b), abs=0.5 / 64 + 0.5 / 1000)
        assert cell["mean_gap"] == pytest.approx(abs(a.mean() - b.mean()))
    assert found["worst"] == sorted(found["cells"], key=lambda cell: -cell["wasserstein"])[:5]
    assert found["notes"] == []


def test_an_axis_meets_a_single_value(run, compare):
    plane, line = run("a", kavg=[20, 30], alpha=[0.9, 1]), run("b", kavg=30, alpha=[1, 0.9])
    for pair in ((plane, line), (line, plane)):
        cells = [(c["kavg"], c["alpha"], c["wasserstein"], c["mean_gap"]) for c in compare(*pair)["cells"]]
        assert cells == [(30, 0.9, 0, 0), (30, 1, 0, 0)]


@pytest.mark.slow
def test_a_parameter_that_one_engine_ignores_is_kept_whole(run, compare):
    sizes = run("a", {"engine": "simulation"}, kavg=10, alpha=0.5, nodes=[100, 10**6])
    small, large = compare(sizes, run("b", kavg=10, alpha=0.5))["cells"]
    assert (small["nodes"], large["nodes"]) == (100, 10**6)
    assert large["wasserstein"] < small["wasserstein"] / 10  # noise falls a hundredfold, but bins remain
    dense = run("c", {"engine": "dense"}, alpha=0.5)
    (cell, _) = compare(dense, run("d", kavg=[10, 20], alpha=0.5))["cells"]
    assert cell["mean_gap"] == pytest.approx(2 / 3 - 0.648211348847)


def test_dead_runs_are_left_out_and_reported(run, compare):
    theory = run("a", kavg=[10], alpha=0.7)
    dying = run("b", SIMULATION | {"replicates": 20, "initial": {"count": 1}}, kavg=10, alpha=0.7)
    found, samples = compare(theory, dying), dying["rho"][:, -MEASURE:]
    (cell,) = found["cells"]
    assert 0 < cell["dead_shares"][1] == (samples == 0).mean() < 1
    assert cell["means"][1] == pytest.approx(samples[samples > 0].mean())
    assert cell["wasserstein"] == pytest.approx(
        wasserstein_distance([0.648211], samples[samples > 0]), abs=1e-3
    )
    assert "runs died in 1 cells" in found["notes"][0]


@pytest.mark.slow
def test_distances_are_also_given_with_the_dead_runs(run, compare, cli):
    theory = run("a", kavg=[10, 30], alpha=0.7)
    dying = run("b", SIMULATION | {"replicates": 20, "initial": {"count": 1}}, kavg=[10, 30], alpha=0.7)
    found = compare(theory, dying)
    for cell in found["cells"]:
        a, b = (at(result, "rho", cell)[:, -MEASURE:].ravel() for result in (theory, dying))
        assert cell["means_with_dead"] == pytest.approx([a.mean(), b.mean()])
        assert cell["mean_gap_with_dead"] == pytest.approx(abs(a.mean() - b.mean()))
        assert cell["wasserstein_with_dead"] == pytest.approx(wasserstein_distance(a, b), abs=1e-3)
    worst = max(found["cells"], key=lambda cell: cell["wasserstein_with_dead"])
    assert found["worst_with_dead"][0] == worst
    assert worst["mean_gap_with_dead"] > 3 * worst["mean_gap"]

    printed = cli("compare a.h5 b.h5").out
    for key in ("mean_gap", "mean_gap_with_dead"):
        assert f"the gap in means {sum(cell[key] for cell in found['cells']) / 2:.3g}." in printed
        assert f"{worst[key]:.5f}" in printed
    legends = [axes.get_legend().texts[-1].get_text() for axes in draw(measure(theory, dying)).axes[1::2]]
    assert legends == [
        f"area {found['worst'][0]['wasserstein']:.3g}",
        f"area {worst['wasserstein_with_dead']:.3g}",
    ]


def test_a_run_that_dies_while_sampled_loses_only_its_dead_samples(run, compare):
    spec = SIMULATION | {"replicates": 5, "time": {"transient": 2, "measure": MEASURE}}
    fading = run("a", spec, bins=10, kavg=0.5, alpha=0.5)
    assert (fading["extinction_time"] > 3).all()
    (cell,) = compare(fading, fading, "--quantity", "phi")["cells"]
    samples = fading["phi"][:, -MEASURE:]
    assert cell["dead_shares"][0] == (samples == 0).mean()
    assert cell["means"][0] == pytest.approx(samples[samples > 0].mean())


def test_a_cell_with_no_living_run_lies_at_zero(run, compare):
    found = compare(run("a", kavg=10, alpha=0.5), run("b", SIMULATION, kavg=10, alpha=0.5, fraction=0))
    assert found["cells"][0]["wasserstein"] == pytest.approx(0.648)
    assert "every run died" in found["notes"][0]
    assert "initial.fraction: 0.1 and 0.0" in found["notes"][1]


@pytest.mark.parametrize("kavg", [20, [20, 30]])
def test_no_shared_cell_is_said(run, capsys, tmp_path, kavg):
    assert invoke(["compare", str(run("a", kavg=10).path), str(run("b", kavg=kavg).path)]) == 2
    assert "share no cell: kavg is 10 in one" in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.h5", "b.h5"]


@pytest.mark.slow
def test_the_summary_ends_with_the_figure(run, capsys, tmp_path):
    assert invoke(["compare", str(run("a", kavg=10).path), str(run("b", SIMULATION, kavg=10).path)]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].startswith("1 shared cell.")
    assert lines[-1] == str(tmp_path / "a-vs-b.png")
    assert (tmp_path / "a-vs-b.png").read_bytes().startswith(b"\x89PNG")


def collapsing(transient=0, trajectory=True):
    """D-F runs from one node, some of which die, and some of which collapse within 60 steps."""
    return {
        "engine": "simulation",
        "design": "D-F",
        "replicates": 12,
        "network": {"nodes": 100},
        "initial": {"count": 1},
        "time": {"transient": transient, "measure": 60},
        "record": {"trajectory": trajectory},
    }


@pytest.mark.slow
@pytest.mark.parametrize("transient", [0, 20])
def test_samples_before_and_after_a_collapse_are_measured_apart(run, compare, transient):
    simulation, theory = run("a", collapsing(transient), kavg=17), run("b", kavg=17)
    before, after = [], []
    for series, collapse in zip(simulation["rho"], simulation["collapse_time"], strict=True):
        for step in range(transient + 1, transient + 61):
            if series[step] > 0:
                (after if 0 <= collapse <= step else before).append(series[step])
    (note,) = (note for note in compare(simulation, theory)["notes"] if "pooled" in note)
    assert f"{100 * len(after) / len(before + after):.3g}% come after it" in note
    said = re.search(r"before it give (\S+), and those after it (\S+)", note).groups()
    expected = [wasserstein_distance(part, theory["rho"][0, -MEASURE:]) for part in (before, after)]
    assert list(map(float, said)) == pytest.approx(expected, abs=1e-3)
    legend = draw(measure(simulation, theory)).axes[0].get_legend()
    assert legend.texts[0].get_text().endswith("% after collapse")


@pytest.mark.slow
def test_the_note_on_a_collapse_needs_samples_of_both_kinds(run, compare):
    theory = run("a", kavg=17)
    notes = compare(theory, run("b", collapsing(trajectory=False), kavg=17))["notes"]
    assert any("pooled in 1 of 1 cells" in note and "record.trajectory" in note for note in notes)
    late = run("c", collapsing(transient=5000), kavg=17)
    assert (late["collapse_time"] >= 0).all()
    assert not any("pooled" in note for note in compare(theory, late)["notes"])
