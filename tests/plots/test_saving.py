"""What the file of a figure says of its maker, and what happens when it cannot be written."""

import io
import shutil
import subprocess
from pathlib import Path

import pytest
from matplotlib.animation import FFMpegWriter
from PIL import Image

from influence_cli import InfluenceError, render

NEEDS_FFMPEG = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")


@pytest.mark.many
@pytest.mark.parametrize(
    "suffix", [".png", ".pdf", ".svg", ".html", ".gif", pytest.param(".mp4", marks=NEEDS_FFMPEG)]
)
def test_every_format_holds_the_version_that_a_result_records(made, cli, suffix):
    result = made("run")
    flags = "" if suffix == ".html" else "--at step=0:1"
    assert cli(f"render {flags} -o figure{suffix}", result.path).status == 0
    assert f"influence {result.provenance['program']}".encode() in Path(f"figure{suffix}").read_bytes()


def test_a_figure_that_a_program_saves_holds_it_too(made):
    figure = render(made("cell"))
    figure.savefig("figure.png", metadata={"Title": "Mine"})
    figure.savefig("figure.jpg", dpi=50)  # a format that would refuse metadata
    with Image.open("figure.png") as image:
        assert image.info["Title"] == "Mine"
        assert made("cell").provenance["program"] in image.info["Software"]


@pytest.mark.slow
def test_a_notebook_shows_one_width_with_and_without_pyplot(made):
    """Once pyplot is in use, IPython passes over `_repr_png_`, and prints at the figure's own resolution."""
    figure = render(made("cell"))
    figure.canvas.print_figure(with_pyplot := io.BytesIO(), format="png", dpi=figure.dpi)
    figure.savefig(saved := io.BytesIO())
    widths = [Image.open(each).width for each in (io.BytesIO(figure._repr_png_()), with_pyplot, saved)]
    assert widths == [int(8.6 / 2.54 * dpi) for dpi in (150, 150, 300)]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["figure.png", "figure.pdf", "figure.svg", "movie.gif", "page.html"])
def test_a_file_that_finds_no_room_is_named(made, name):
    resource = pytest.importorskip("resource")
    result, limits = made("run"), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (8192, limits[1]))
    try:
        with pytest.raises(InfluenceError, match=f"{name}: cannot be written"):
            render(result, output=name, at={} if name == "page.html" else {"step": "0:1"})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not list(Path().iterdir())


def test_a_failure_of_ffmpeg_names_the_file(made, cli, monkeypatch):
    def fail(*arguments):
        raise subprocess.CalledProcessError(1, "ffmpeg", stderr="No space left on device\n")

    monkeypatch.setattr(FFMpegWriter, "isAvailable", lambda: True)
    monkeypatch.setattr(FFMpegWriter, "saving", fail)
    answer = cli("render --at step=0:1 -o movie.mp4", made("run").path)
    assert "movie.mp4: ffmpeg could not write it" in answer.err
    assert "No space left" in answer.err
