"""`load_spec` and `run`, for Python programs and for the command line."""

import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from influence_cli.errors import InputError
from influence_cli.spec.loading import resolve
from influence_cli.spec.model import Spec
from influence_cli.spec.reading import is_hdf5, odd_space, read_spec_file
from influence_cli.text.paths import file_path

if TYPE_CHECKING:
    from influence_cli.results.result import Result

PathLike = str | os.PathLike[str]


def load_spec(path: PathLike) -> Spec:
    """Read a .toml, .yaml, .yml or .json spec, or the spec stored in a result file."""
    return load_with(Path(path), ())


def run(
    spec: PathLike | Mapping[str, Any] | Spec,
    output: PathLike | None = None,
    *,
    workers: int | None = None,
    overwrite: bool = False,
) -> "Result":
    """Run an experiment, or find it done, and return its result.

    Without `output` the file goes to runs/. In a dict, `network` may be a NetworkX graph or a SciPy sparse
    matrix, and `response` a function of φ. Notes go to the logger "influence_cli".
    """
    from influence_cli.results.result import Result
    from influence_cli.sweep import runner

    if workers is not None and not (isinstance(workers, numbers.Real) and workers >= 1):
        raise InputError(f"workers: must be a number, and at least 1 (got {workers!r})")
    source = None
    if isinstance(spec, str | os.PathLike):
        source, spec = Path(spec), load_spec(spec)
    elif isinstance(spec, Mapping):
        spec = resolve(spec, Path())
    path = None if output is None else file_path(output)
    return Result(runner.run(Spec.model_validate(spec), source, path, workers, overwrite))


def load_with(path: Path | None, overrides: Iterable[tuple[str, Any]]) -> Spec:
    """The spec in a file, or the default one, with these dotted keys set over it."""
    if path is None:
        return resolve({}, Path(), overrides)
    if is_hdf5(path):
        from influence_cli.results.result import Result, stored_spec

        data = stored_spec(Result(path))
    else:
        data = read_spec_file(path)
    try:
        return resolve(data, path.parent, overrides)
    except InputError as error:
        message = odd_space(path) or str(error)
        raise InputError(f"{path}:" + ("\n" if "\n" in message else " ") + message) from None
