"""`render`, for Python programs and notebooks."""

import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from influence_cli.errors import InputError, suggest
from influence_cli.plots import kinds
from influence_cli.plots.saving import Movie
from influence_cli.plots.selection.request import make_request
from influence_cli.results.result import Result
from influence_cli.text.paths import file_path

Source = Result | str | os.PathLike[str]

_TYPES: dict[str, tuple[Any, str]] = {
    "output": (str | os.PathLike, "a path"),
    "at": (Mapping, "a dict, such as {'conformists': 0.25}"),
    "replicate": (numbers.Integral, "a whole number"),
    **dict.fromkeys(("width", "above"), (numbers.Real, "a number")),
    **dict.fromkeys(("quantity", "title"), (str, "text")),
    **dict.fromkeys(("kavg", "alpha", "share", "cmap"), (object, "")),
}


def render(result: Source | Iterable[Source], kind: str | None = None, **options: Any) -> Figure | None:
    """Draw a result, or a list of results together, and return the Matplotlib figure.

    A result is a `Result` or a path. Without `kind`, the one that suits the result is chosen. The options are
    the flags of `influence render`: kavg, alpha, at, quantity, replicate, above, title, cmap, share, width
    and output. For example:

        render("runs/bifurc.h5", alpha=[0.9, 1], kavg="5:20", share=(0.3, 0.9), title="Doubling")
        render([simulation, theory], "mean", at={"design": "P-F"}, output="mean.pdf")

    Nothing is written unless `output` is given. Movies and the explorer need it. A movie returns its last
    frame, and the explorer, which is a web page, returns None.
    """
    given = {name: value for name, value in options.items() if value is not None}
    for name, value in given.items():
        if name not in _TYPES:
            raise InputError(f"render has no option '{name}'; {suggest(name, _TYPES)} (axes go in at={{…}})")
        if not isinstance(value, _TYPES[name][0]):
            raise InputError(f"{name}: must be {_TYPES[name][1]} (got {value!r:.60})")
    asked = {str(name): _as_flag(value) for name, value in given.pop("at", {}).items()}
    for name in {"kavg", "alpha"} & set(given):
        if name in asked:
            raise InputError(f"at: {name} is given twice; list its values in one place")
        asked[name] = _as_flag(given.pop(name))
    if "share" in given:
        given["share"] = _as_flag(given["share"], ":")
    output = file_path(given.pop("output")) if "output" in given else None

    request = make_request(_opened(result), asked, **given)
    if output is not None:
        drawn = kinds.write(request, kind, output)[1]
    elif kinds.find_kind(kind := kind or kinds.fitting_kind(request)).suffixes == kinds.STILL:
        drawn = kinds.draw(kind, request)
    else:
        raise InputError(f"{kind} needs a file; give output='{kind}{kinds.KINDS[kind].suffixes[0]}'")
    return drawn.figure if isinstance(drawn, Movie) else None if isinstance(drawn, str) else drawn


def _opened(given: Any) -> list[Result]:
    is_list = isinstance(given, Iterable) and not isinstance(given, Result | str | Mapping)
    sources = list(given) if is_list else [given]
    if not sources or not all(isinstance(each, Result | str | os.PathLike) for each in sources):
        raise InputError(f"result: must be a Result, a path, or a list of those (got {given!r:.60})")
    return [each if isinstance(each, Result) else Result(Path(each)) for each in sources]


def _as_flag(value: Any, separator: str = ",") -> str:
    """A value as it would be typed on the command line."""
    return (
        separator.join(map(str, value)) if np.iterable(value) and not isinstance(value, str) else str(value)
    )
