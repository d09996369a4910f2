"""Figures and movies to files."""

import logging
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from influence_cli.errors import InfluenceError, InputError
from influence_cli.plots.kinds import STILL as STILL
from influence_cli.plots.style import house_style
from influence_cli.results.outputs import drafting

log = logging.getLogger(__name__)

# The metadata that keeps the date out of a file.
_UNDATED = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}
_MOVIE_DPI = 150


class Movie(NamedTuple):
    """A figure, and how to turn it into each of its frames."""

    figure: Figure
    frames: Sequence[int]
    show: Callable[[int], None]  # makes the figure show a frame
    rate: int  # frames a second


def save(drawn: Figure | Movie | str, path: Path) -> None:
    """Write a figure, a movie or the text of a web page, in the format that the suffix names."""
    with house_style(), warnings.catch_warnings(record=True) as caught, drafting(path) as draft:
        warnings.simplefilter("always", UserWarning)  # such as panels too small for their labels
        if isinstance(drawn, str):
            draft.write_text(drawn, "utf-8", newline="\n")
        elif isinstance(drawn, Movie):
            _record(drawn, draft)
        else:
            drawn.savefig(draft, metadata=_UNDATED.get(draft.suffix))
    for message in list(dict.fromkeys(str(warning.message) for warning in caught))[:3]:
        log.warning(f"{path}: {message}")


def check_encoder(path: Path) -> None:
    """Refuse a movie that nothing here can encode, before any frame is drawn."""
    from matplotlib.animation import FFMpegWriter

    if path.suffix.lower() == ".mp4" and not FFMpegWriter.isAvailable():
        raise InputError(f"{path}: MP4 needs ffmpeg on the PATH; install it, or write a .gif")


def _record(movie: Movie, path: Path) -> None:
    from subprocess import CalledProcessError

    from matplotlib.animation import FFMpegWriter, PillowWriter

    figure = movie.figure
    writer = (FFMpegWriter if path.suffix == ".mp4" else PillowWriter)(fps=movie.rate)
    figure.set_dpi(_MOVIE_DPI)
    movie.show(movie.frames[0])
    figure.draw_without_rendering()
    figure.set_layout_engine(None)  # or the axes would shift as the labels change
    try:
        with writer.saving(figure, path, _MOVIE_DPI):
            for frame in movie.frames:
                movie.show(frame)
                writer.grab_frame()
    except CalledProcessError as error:
        raise InfluenceError(f"ffmpeg failed; write a .gif instead ({error.stderr})") from None
