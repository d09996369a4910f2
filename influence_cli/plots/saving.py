"""Writing figures, movies and web pages to files."""

import io
import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from influence_cli.errors import InfluenceError, InputError
from influence_cli.plots.drawing.metadata import maker
from influence_cli.plots.drawing.style import SCREEN_DPI, house_style
from influence_cli.plots.kinds import STILL as STILL
from influence_cli.results.outputs import drafting

log = logging.getLogger(__name__)

MOST_FRAMES = 400

_MOST_WARNINGS = 3  # of Matplotlib's, that are passed on as notes


class Movie(NamedTuple):
    """A figure, and how to turn it into each of its frames."""

    figure: Figure
    frames: Sequence[int]
    show: Callable[[int], None]  # makes the figure show a frame
    rate: int  # frames a second


Drawing = Figure | Movie | str  # the last is the text of a web page


def save(drawing: Drawing, path: Path) -> None:
    """Write a figure, a movie or the text of a web page, in the format that the suffix names."""
    with house_style(), warnings.catch_warnings(record=True) as caught, drafting(path) as draft:
        warnings.simplefilter("always", UserWarning)  # such as panels too small for their labels
        if isinstance(drawing, str):
            draft.write_text(drawing, "utf-8", newline="\n")
        elif isinstance(drawing, Movie):
            _record(drawing, draft, path)
        else:
            # In memory first, since Matplotlib's writer of PDF hides a full disk behind an error of its own.
            content = io.BytesIO()
            drawing.savefig(content, format=draft.suffix.removeprefix("."))
            draft.write_bytes(content.getvalue())
    for message in list(dict.fromkeys(str(warning.message) for warning in caught))[:_MOST_WARNINGS]:
        log.warning(f"{path}: {message}")


def check_encoder(path: Path) -> None:
    """Refuse a movie that nothing here can encode, before any frame is drawing."""
    from matplotlib.animation import FFMpegWriter

    if path.suffix.lower() == ".mp4" and not FFMpegWriter.isAvailable():
        raise InputError(f"{path}: MP4 needs ffmpeg on the PATH; install it, or write a .gif")


def _record(movie: Movie, draft: Path, path: Path) -> None:
    """Write a movie to the draft of `path`."""
    figure = movie.figure
    movie.show(movie.frames[0])
    figure.draw_without_rendering()
    figure.set_layout_engine(None)  # or the axes would shift as the labels change
    if draft.suffix == ".mp4":
        _write_mp4(movie, draft, path)
    else:
        _write_gif(movie, draft)


def _write_mp4(movie: Movie, draft: Path, path: Path) -> None:
    from subprocess import CalledProcessError

    from matplotlib.animation import FFMpegWriter

    writer = FFMpegWriter(fps=movie.rate, metadata={"comment": maker()})
    try:
        with writer.saving(movie.figure, draft, SCREEN_DPI):
            for frame in movie.frames:
                movie.show(frame)
                writer.grab_frame()
    except CalledProcessError as error:
        raise InfluenceError(
            f"{path}: ffmpeg could not write it; if the disk is not full, try a .gif ({error.stderr.strip()})"
        ) from None


def _write_gif(movie: Movie, draft: Path) -> None:
    """Write a GIF with Pillow itself, since Matplotlib's writer drops the metadata."""
    from PIL import Image

    canvas: Any = FigureCanvasAgg(movie.figure)

    def images() -> Iterator[Image.Image]:
        for frame in movie.frames:
            movie.show(frame)
            pixels, size = canvas.print_to_buffer()
            yield Image.frombytes("RGBA", size, pixels).convert("RGB")

    first, *others = images()
    milliseconds = 1000 // movie.rate
    first.save(draft, save_all=True, append_images=others, duration=milliseconds, loop=0, comment=maker())
