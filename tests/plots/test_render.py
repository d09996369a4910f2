import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

import influence_cli
from influence_cli.cli.main import invoke
from influence_cli.plots import kinds
from influence_cli.plots.choosing import choose_kind
from influence_cli.plots.selection.request import make_request

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("name", "asked", "kind"),
    [
        ("plane", {}, "bifurcation"),
        ("plane", {"kavg": "10", "alpha": "1"}, "bifurcation"),
        ("dense", {"alpha": "1"}, "density"),
        ("cell", {}, "series"),
        ("dying", {"step": "0:9"}, "series"),
        ("run", {}, "raster"),
        ("census", {}, "census"),
        ("sizes", {}, "collapse"),
        ("cascade", {}, "mean"),
        ("cascade", {"kavg": "5", "probability": "0.4"}, "mean"),
    ],
)
def test_the_default_suits_the_result(made, name, asked, kind):
    assert choose_kind(make_request([made(name)], asked)) == kind


@pytest.mark.slow
def test_the_default_figure_lies_beside_the_result_and_loads_no_engine(made):
    path = made("uneven").path
    script = (
        "import sys; from influence_cli.cli.main import invoke; status = invoke(sys.argv[1:]);"
        "print(status, [name for name in ('numba', 'scipy', 'matplotlib.pyplot') if name in sys.modules])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "render", path], cwd=ROOT, capture_output=True, text=True
    )
    assert done.stdout.splitlines() == [str(path.with_suffix(".png")), "0 []"]
    with Image.open(path.with_suffix(".png")) as image:
        assert image.width == int(8.6 / 2.54 * 300)


def test_only_the_slices_shown_are_read(made, draw, monkeypatch):
    result, sizes = made("plane"), []
    read = result._read
    monkeypatch.setattr(result, "_read", lambda *where: sizes.append((found := read(*where)).size) or found)
    draw("bifurcation", result, alpha="1")
    assert max(sizes) == len(result.axes["kavg"]) * 1000


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "mark"), [(".pdf", b"%PDF"), (".svg", b"<svg")])
def test_vector_files_are_reproducible(made, tmp_path, suffix, mark):
    first, second = tmp_path / f"first{suffix}", tmp_path / f"second{suffix}"
    for path in (first, second):
        assert invoke(["render", str(made("dense").path), "-o", str(path)]) == 0
    assert mark in first.read_bytes()[:300]
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.slow
def test_a_gif_has_a_frame_for_each_step(made, tmp_path):
    assert invoke(["render", str(made("run").path), "--at", "step=3:6", "-o", str(tmp_path / "a.gif")]) == 0
    with Image.open(tmp_path / "a.gif") as image:
        assert image.n_frames == 4


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("ffprobe"), reason="needs ffmpeg")
def test_an_mp4_has_a_frame_for_each_value(made, tmp_path):
    path = tmp_path / "a.mp4"
    assert invoke(["render", str(made("plane").path), "--kavg", "10,20,30", "-o", str(path)]) == 0
    probe = ["ffprobe", "-v", "error", "-show_entries", "stream=nb_frames", "-of", "csv=p=0", path]
    assert subprocess.run(probe, capture_output=True, text=True).stdout.strip() == "3"


def test_mp4_without_ffmpeg_suggests_gif(made, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert invoke(["render", str(made("plane").path), "-o", str(tmp_path / "a.mp4")]) == 2
    assert "write a .gif" in capsys.readouterr().err


@pytest.mark.many
@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--kind bifurcaton", "did you mean 'bifurcation'"),
        ("-o a.jpg", ".png or .pdf or .svg"),
        ("--kind phase -o a.gif", ".png or .pdf or .svg"),
        ("--kavg nan", "--kavg nan"),
        ("--kavg 50:10", "runs backwards"),
        ("--kavg 200:300", "holds no value"),
        ("--at conformist=0", "did you mean 'conformists'"),
        ("--at conformists", "NAME=R"),
        ("--at step=9000:9001", "within 0:3300"),
        ("--quantity psi", "rho or phi"),
        ("--replicate 1", "replicates 0 to 0"),
        ("--kind phase --replicate 0", "takes no --replicate"),
        ("--width nan", "--width"),
        ("--cmap virdis", "did you mean 'viridis'"),
        ("--share 0.9:0.4", "LOW:HIGH"),
        ("--share half", "LOW:HIGH"),
        ("--kind amplitude --alpha 1 --share 0:0.5", "would not change"),
        ("--kind density --cmap magma", "would not change"),
        ("--kind mean --above 0.5", "needs --kind survival"),
        ("--above 50", "below 1"),
        ("--at design=Q-R", "choose from P-R"),
        ("--kind nodes", "record.nodes = true"),
        ("-o a.html --width 9", "browser's window"),
        ("-o a.html --kind mean", ".png or .pdf or .svg"),
        ("missing.h5", "no such file"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(made, tmp_path, monkeypatch, capsys, flags, message):
    shutil.copy(made("plane").path, tmp_path)
    monkeypatch.chdir(tmp_path)
    assert invoke(["render", "plane.h5", *flags.split()]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["plane.h5"]


def test_every_kind_is_documented():
    reference = (ROOT / "docs/figures.md").read_text("utf-8")
    assert [kind for kind in kinds.KINDS if f"| `{kind}` |" not in reference] == []


@pytest.mark.parametrize("path", sorted((ROOT / "configs").glob("*.toml")), ids=lambda path: path.stem)
def test_shipped_configs_are_valid_and_summarized(path):
    influence_cli.load_spec(path)
    assert path.read_text("utf-8").startswith("# ")
