"""`load_spec`, `run`, `analyze` and `compare`, for Python programs and for the command line."""

import json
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
    reuse: "Result | PathLike | None" = None,
) -> "Result":
    """Run an experiment, or find it done, and return its result.

    Without `output` the file goes to runs/. In a dict, `network` may be a NetworkX graph or a SciPy sparse
    matrix, and `response` a function of φ. `reuse` is an older result, whose cells and replicates are not
    computed again. Notes go to the logger "influence_cli".
    """
    from influence_cli.results.result import Result
    from influence_cli.sweep import runner

    if workers is not None and not (isinstance(workers, numbers.Real) and workers >= 1):
        raise InputError(f"workers: must be a number, and at least 1 (got {workers!r})")
    source = Path(spec) if isinstance(spec, str | os.PathLike) else None
    path, old = None if output is None else file_path(output), None if reuse is None else _opened(reuse).path
    return Result(runner.run(_as_spec(spec), source, path, workers, overwrite, reuse=old))


def analyze(spec: "PathLike | Mapping[str, Any] | Spec | Result") -> dict[str, Any]:
    """Solve a spec's theory for its fixed points and bifurcations. Return what `analyze --json` prints."""
    from influence_cli.analysis.findings import Analysis

    return _as_json(Analysis(_as_spec(spec)).findings())


def compare(a: "Result | PathLike", b: "Result | PathLike", quantity: str = "rho") -> dict[str, Any]:
    """Measure how far apart two results are in each shared cell. Return what `compare --json` prints."""
    from influence_cli.results import compare

    return _as_json(compare.compare(_opened(a), _opened(b), quantity).report())


def _as_spec(given: "PathLike | Mapping[str, Any] | Spec | Result") -> Spec:
    from influence_cli.results.result import Result

    if isinstance(given, str | os.PathLike | Result):
        return load_spec(given.path if isinstance(given, Result) else given)
    return resolve(given, Path()) if isinstance(given, Mapping) else Spec.model_validate(given)


def _opened(given: "Result | PathLike") -> "Result":
    from influence_cli.results.result import Result

    if not isinstance(given, Result | str | os.PathLike):
        raise InputError(f"a result must be a Result or a path (got {given!r:.60})")
    return given if isinstance(given, Result) else Result(given)


def _as_json(found: dict[str, Any]) -> dict[str, Any]:
    """With Python's own numbers and lists in place of NumPy's."""
    return dict(json.loads(json.dumps(found)))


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
