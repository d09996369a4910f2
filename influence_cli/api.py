"""`load_spec`, `run`, `analyze`, `fit` and `compare`, for Python programs and for the command line."""

import json
import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from influence_cli.errors import InputError
from influence_cli.spec.contacts import UNTIL_READ
from influence_cli.spec.loading import resolve
from influence_cli.spec.model import Spec
from influence_cli.spec.reading import is_hdf5, odd_space, read_spec_file
from influence_cli.text.paths import file_path

if TYPE_CHECKING:
    from influence_cli.results.result import Result

PathLike = str | os.PathLike[str]


def load_spec(path: PathLike) -> Spec:
    """Read and check a spec.

    Parameters
    ----------
    path
        A .toml, .yaml, .yml or .json file, or a result file, which holds the spec that made it.

    Returns
    -------
    Spec
        The spec, with every default filled in. A list of contacts is read, if it decides `time.measure`.

    Examples
    --------
    >>> from pathlib import Path
    >>> import influence_cli as influence
    >>> _ = Path("study.toml").write_text("network.kavg = 10")
    >>> spec = influence.load_spec("study.toml")
    >>> spec.engine, spec.network.kavg
    ('mean-field', 10.0)
    """
    spec = load_with(Path(path), ())
    if spec.time.measure == UNTIL_READ:
        from influence_cli.model import Experiment

        return Experiment(spec).spec
    return spec


def run(
    spec: PathLike | Mapping[str, Any] | Spec,
    output: PathLike | None = None,
    *,
    workers: int | None = None,
    overwrite: bool = False,
    reuse: "Result | PathLike | None" = None,
) -> "Result":
    """Run an experiment, and return its result.

    If the output already holds this very result, nothing is computed. An interrupted experiment is resumed.
    Notes go to the logger "influence_cli".

    Parameters
    ----------
    spec
        A dict with the keys of a spec file, the path of such a file or of a result, or a `Spec`. In a dict,
        `network` may be a NetworkX graph or a SciPy sparse matrix. `response` may be a function from the
        active share of a node's inputs to its chance of being on.
    output
        The result file to write. By default it goes into the folder runs/.
    workers
        How many cores to use. By default, all that this process is allowed.
    overwrite
        Whether to replace an output that holds another result.
    reuse
        An earlier result, or its path. The cells and replicates that it holds are not computed again.

    Returns
    -------
    Result
        The result file, ready to be read.

    Examples
    --------
    In the dense limit, the paper's model settles where 2/3 of the nodes are active, if α is below 2/3:

    >>> import influence_cli as influence
    >>> result = influence.run({"engine": "dense", "sweep": {"alpha": [0.3, 0.6]}}, "runs/dense.h5")
    >>> result["phi_mean"].round(3).tolist()  # a row for each α, and a column for each replicate
    [[0.667], [0.667]]
    """
    from influence_cli.results.result import Result
    from influence_cli.sweep import runner

    if workers is not None and not (isinstance(workers, numbers.Real) and workers >= 1):
        raise InputError(f"workers: must be a number, and at least 1 (got {workers!r})")
    source = Path(spec) if isinstance(spec, str | os.PathLike) else None
    path = None if output is None else file_path(output)
    earlier = None if reuse is None else _opened(reuse).path
    return Result(runner.run(_as_spec(spec), source, path, workers, overwrite, reuse=earlier))


def analyze(spec: "PathLike | Mapping[str, Any] | Spec | Result") -> dict[str, Any]:
    """Solve the theory of a spec for its fixed points, cycles and bifurcations.

    Parameters
    ----------
    spec
        A dict with the keys of a spec file, the path of such a file or of a result, a `Spec` or a `Result`.
        It may sweep up to two parameters. If its engine follows single nodes, the mean field is solved.

    Returns
    -------
    dict
        What `influence analyze --json` prints. The manual lists the keys, in docs/commands.md.

    Examples
    --------
    The mean degree at which the paper's model begins to oscillate:

    >>> import influence_cli as influence
    >>> found = influence.analyze({"alpha": 1, "sweep": {"kavg": "5:8"}})
    >>> round(found["doublings"][0], 2)
    6.76
    """
    from influence_cli.analysis.findings import Analysis

    return _as_json(Analysis(_as_spec(spec)).findings())


def fit(
    spec: PathLike | Mapping[str, Any] | Spec, output: PathLike | Iterable[PathLike] = ()
) -> dict[str, Any]:
    """Estimate the numbers of a spec's rule from observed states, by maximum likelihood.

    Parameters
    ----------
    spec
        A dict with the keys of a spec file, the path of such a file, or a `Spec`. Its section `fit` names the
        `data`: the path of a table or of a result, a pandas DataFrame, or a `Result`.
    output
        One path or several. A .png, .pdf or .svg gets the figure, and a .toml a spec that simulates the
        fitted rule.

    Returns
    -------
    dict
        What `influence fit --json` prints. The manual lists the keys, in docs/fitting.md. The notes also go
        to the logger "influence_cli".

    Examples
    --------
    The chance of infection, recovered from the states of a simulated epidemic:

    >>> import influence_cli as influence
    >>> system = {"network": {"kavg": 4}, "response": {"kind": "sis", "infection": 0.2, "recovery": 0.4}}
    >>> keys = {"engine": "simulation", "time": {"transient": 0, "measure": 20}, "record": {"states": True}}
    >>> result = influence.run(system | keys, "runs/epidemic.h5")
    >>> found = influence.fit(system | {"fit": {"data": result}})
    >>> round(found["parameters"]["infection"]["estimate"], 2)
    0.2
    """
    from influence_cli.fitting import fit_specs

    sources = [Path(spec)] if isinstance(spec, str | os.PathLike) else []
    outputs = [output] if isinstance(output, str | os.PathLike) else output
    ranking, _ = fit_specs({"spec": _as_spec(spec)}, [file_path(path) for path in outputs], sources)
    return ranking.fits["spec"].report()


def compare(a: "Result | PathLike", b: "Result | PathLike", quantity: str = "rho") -> dict[str, Any]:
    """Measure how far apart two results lie, in each cell that both hold.

    Parameters
    ----------
    a, b
        The two results, each a `Result` or a path.
    quantity
        "phi" compares the share of nodes that are active. "rho" compares the chance that a random input
        comes from an active node.

    Returns
    -------
    dict
        What `influence compare --json` prints. The manual lists the keys, in docs/figures.md.

    Examples
    --------
    The dense limit stands in least well for the sparsest network:

    >>> import influence_cli as influence
    >>> spec = {"alpha": 0.5, "sweep": {"kavg": [3, 30]}}
    >>> mean_field = influence.run(spec, "runs/mean-field.h5")
    >>> dense = influence.run(spec | {"engine": "dense"}, "runs/limit.h5")
    >>> influence.compare(mean_field, dense)["worst"][0]["kavg"]
    3.0
    """
    from influence_cli.results import compare

    return _as_json(compare.compare(_opened(a), _opened(b), quantity).report())


def _as_spec(given: "PathLike | Mapping[str, Any] | Spec | Result") -> Spec:
    from influence_cli.results.result import Result

    if isinstance(given, Result):
        return load_with(given.path, ())
    if isinstance(given, str | os.PathLike):
        return load_with(Path(given), ())
    return resolve(given, Path()) if isinstance(given, Mapping) else Spec.model_validate(given)


def _opened(given: "Result | PathLike") -> "Result":
    from influence_cli.results.result import Result

    if not isinstance(given, Result | str | os.PathLike):
        raise InputError(f"a result must be a Result or a path (got {given!r:.60})")
    return given if isinstance(given, Result) else Result(given)


def _as_json(found: dict[str, Any]) -> dict[str, Any]:
    """A copy that has passed through JSON, and so holds only Python's own numbers, lists and dicts."""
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
        separator = "\n" if "\n" in message else " "
        raise InputError(f"{path}:{separator}{message}") from None
