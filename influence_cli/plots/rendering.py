"""`render`, for Python programs and notebooks."""

import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from influence_cli.errors import InputError, suggest
from influence_cli.plots import making
from influence_cli.plots.choosing import settle
from influence_cli.plots.kinds import STILL, find_kind
from influence_cli.plots.saving import Movie
from influence_cli.plots.selection.request import make_request
from influence_cli.results.result import Result
from influence_cli.text.paths import file_path

Source = Result | str | os.PathLike[str]

_ANY = (object, "anything")  # such an option is checked as the command line's text is
# The type of each option, and its description for an error.
_OPTION_TYPES: dict[str, tuple[Any, str]] = {
    "output": (str | os.PathLike | list | tuple, "a path, or a list of paths"),
    "at": (Mapping, "a dict, such as {'conformists': 0.25}"),
    "replicate": (numbers.Integral, "a whole number"),
    "width": (numbers.Real, "a number"),
    "above": (numbers.Real, "a number"),
    "quantity": (str, "text"),
    "title": (str, "text"),
    "xlabel": (str, "text"),
    "ylabel": (str, "text"),
    "label": (str | list | tuple, "a list with a name for each result"),
    "start_time": (numbers.Real, "a number"),
    "of": (str, "text"),
    "log": (str, '"x", "y" or "xy"'),
    "kavg": _ANY,
    "alpha": _ANY,
    "axes": _ANY,
    "group": _ANY,
    "share": _ANY,
    "cmap": _ANY,
}


def render(result: Source | Iterable[Source], kind: str | None = None, **options: Any) -> Figure | None:
    """Draw a result, or a list of results together, and return the Matplotlib figure.

    Parameters
    ----------
    result
        A `Result` or a path, or a list of those.
    kind
        The kind of figure, such as "bifurcation" or "mean". By default, the one that suits the result.
    **options
        The flags of `influence render`: kavg, alpha, at, axes, group, quantity, replicate, of, above, title,
        xlabel, ylabel, label, start_time, cmap, share, log, width and output. A flag's list, or a flag that
        is repeated, may be a Python list, and `at` is a dict such as {"design": "P-F"}. Nothing is written
        unless `output` is given. Movies and the explorer need it.

    Returns
    -------
    Figure or None
        The figure, or the last frame of a movie. The explorer is a web page, so it gives None.

    Examples
    --------
    >>> import influence_cli as influence
    >>> result = influence.run({"sweep": {"kavg": "5:20:1", "alpha": [0.9, 1]}}, "runs/slices.h5")
    >>> figure = influence.render(result, "bifurcation", alpha=1, share=(0.3, 0.9), title="Doubling")
    >>> figure.get_suptitle()
    'Doubling'
    """
    given = {name: value for name, value in options.items() if value is not None}
    _check_types(given)
    asked = {str(name): _as_typed(value) for name, value in given.pop("at", {}).items()}
    for name in ("kavg", "alpha"):
        if name in given and name in asked:
            raise InputError(f"at: {name} is given twice; list its values in one place")
        if name in given:
            asked[name] = _as_typed(given.pop(name))
    if "share" in given:
        given["share"] = _as_typed(given["share"], separator=":")
    for name in given.keys() & {"axes", "group"}:
        given[name] = _as_typed(given[name])
    if "label" in given:
        given["label"] = [str(label) for label in _listed(given["label"])]
    outputs = _listed(given.pop("output", []))
    if not all(isinstance(output, str | os.PathLike) for output in outputs):
        raise InputError(f"output: must be a path, or a list of paths (got {outputs!r:.60})")

    request = make_request(_opened(result), asked, **given)
    if outputs:
        _, drawing = making.write(request, kind, [file_path(output) for output in outputs])
    else:
        kind, request = settle(request, kind)
        suffixes = find_kind(kind).suffixes
        if suffixes != STILL:
            raise InputError(f"{kind} needs a file; give output='{kind}{suffixes[0]}'")
        drawing = making.draw(kind, request)
    if isinstance(drawing, str):
        return None
    return drawing.figure if isinstance(drawing, Movie) else drawing


def _check_types(options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        if name not in _OPTION_TYPES:
            advice = suggest(name, _OPTION_TYPES)
            raise InputError(f"render has no option '{name}'; {advice} (axes go in at={{…}})")
        wanted, description = _OPTION_TYPES[name]
        if not isinstance(value, wanted):
            raise InputError(f"{name}: must be {description} (got {value!r:.60})")


def _opened(given: Any) -> list[Result]:
    """The results that `render` was given, as a list, with each path opened."""
    is_list = isinstance(given, Iterable) and not isinstance(given, Result | str | Mapping)
    sources = list(given) if is_list else [given]
    if not sources or not all(isinstance(each, Result | str | os.PathLike) for each in sources):
        raise InputError(f"result: must be a Result, a path, or a list of those (got {given!r:.60})")
    return [each if isinstance(each, Result) else Result(Path(each)) for each in sources]


def _listed(value: Any) -> list[Any]:
    """The values of an option that stands for a flag which can be repeated."""
    return list(value) if isinstance(value, list | tuple) else [value]


def _as_typed(value: Any, separator: str = ",") -> str:
    """A value, or a list of values, as it would be typed on the command line."""
    if np.iterable(value) and not isinstance(value, str):
        return separator.join(map(str, value))
    return str(value)
