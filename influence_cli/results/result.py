"""`Result`: read a result file."""

import json
import os
from collections.abc import Iterable, Iterator, KeysView, Mapping
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from influence_cli.errors import InfluenceError, InputError, suggest
from influence_cli.numerics.arrays import Array
from influence_cli.results.checksums import DamageError, checked_content
from influence_cli.results.layout import FORMAT, FORMAT_VERSION
from influence_cli.results.selection import Index, locate, take
from influence_cli.spec.datasets import declaration_of, left_out_of
from influence_cli.spec.model import Spec, parameter_values
from influence_cli.spec.ranges import range_values
from influence_cli.spec.reading import is_hdf5

# What h5py and the JSON parser raise when a file that has no checksums is damaged.
_SIGNS_OF_DAMAGE = (OSError, KeyError, RuntimeError, IndexError, UnicodeDecodeError, json.JSONDecodeError)
_DECIDE_THE_DATA = ("inputs", "program", "object", "platforms")  # of the provenance, besides the spec


class Result:
    """A finished experiment. It reads from its file on demand, and holds nothing open.

    `result["rho_mean"]` is a whole dataset, and `result.select("rho_histogram", alpha=0.92)` a part of one.
    Reading raises `InfluenceError` if it meets damage, or once another run has replaced the file.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._place = self.path.absolute()  # the working folder may change
        self._stamp = _stamp(self._place)
        with self._open_any() as file:
            version = file.attrs.get("format_version")
            if str(file.attrs.get("format")) != FORMAT or not isinstance(version, np.integer):
                raise InputError(f"{self.path}: is an HDF5 file, but not a result of influence")
            if version > FORMAT_VERSION:
                raise InputError(
                    f"{self.path}: has format {version}, and this program reads up to {FORMAT_VERSION}; "
                    "upgrade influence"
                )
            self._stored_spec: dict[str, Any] = json.loads(file.attrs["spec"])
            self.provenance: dict[str, Any] = json.loads(file.attrs["provenance"])
            self._run = _run_in(file)
            self.axes: dict[str, Array] = {name: _whole(file[name]) for name in self._stored_spec["sweep"]}
            _check_axes(self.axes, self._stored_spec["sweep"])
            self.dimensions: dict[str, tuple[str, ...]] = {
                name: (name,) if item.is_scale else tuple(axis.keys()[0] for axis in item.dims)
                for name, item in file.items()
                if isinstance(item, h5py.Dataset)
            }

    @cached_property
    def spec(self) -> Spec:
        """The spec that made it, with every default filled in."""
        return Spec.model_validate(self._stored_spec)

    def __repr__(self) -> str:
        from influence_cli.results.summary import overview

        return overview(self)

    def to_xarray(self) -> Any:
        """Every dataset with its named dimensions, as an `xarray.Dataset` in memory."""
        from influence_cli.results.frames import to_xarray

        return to_xarray(self)

    def to_dataframe(self) -> Any:
        """A `pandas.DataFrame` with a row for each cell and replicate, and the columns of the CSV export."""
        from influence_cli.results.frames import to_dataframe

        return to_dataframe(self)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self.dimensions

    def __iter__(self) -> Iterator[str]:
        return iter(self.dimensions)

    def __len__(self) -> int:
        return len(self.dimensions)

    def keys(self) -> KeysView[str]:
        """The names of the datasets."""
        return self.dimensions.keys()

    def __getitem__(self, name: str) -> Array:
        """A dataset, by its name or its path in the file."""
        return self._read(name, {})

    def select(self, name: str, **values: float | str | Iterable[float | str]) -> Array:
        """A dataset at these values of some of its dimensions, which must be on the grid but for rounding.

        One value drops its dimension. A list keeps it, in the order of the list.
        """
        indices = {}
        for dimension, wanted in values.items():
            if dimension not in self._dimensions_of(name):
                advice = suggest(dimension, self.dimensions[name])
                raise InputError(f"{name} has no dimension '{dimension}'; {advice}")
            indices[dimension] = locate(wanted, self[dimension], dimension, str(self.path))
        return self._read(name, indices)

    def _dimensions_of(self, name: object) -> tuple[str, ...]:
        if not isinstance(name, str):
            raise InputError(
                f"{self.path}: a dataset is asked for by its name, such as 'rho_mean' (got {name!r:.60}); "
                "list(result) gives the names"
            )
        if name in self:
            return self.dimensions[name]
        key = name.split("/")[0]
        with self._open() as file:
            if key == "realization" and key in file:
                group = next(iter(file[key].values()))
                example = f"{group.name[1:]}/{next(iter(group))}"
                raise InputError(
                    f"{self.path}: '{name}' is no dataset; give a whole path, such as '{example}'"
                )
        raise InputError(f"{self.path}: holds no '{name}'; {self._how_to_get(key)}")

    def _how_to_get(self, name: str) -> str:
        """Advice for a user who asks for a dataset that the file does not hold."""
        if name == "realization":
            return 'run again with engine = "simulation" and record.realization = true'
        dataset = declaration_of(name)
        if dataset is None:
            return suggest(name, self.dimensions)
        if unmet := dataset.unmet_needs(self.spec):
            return "run again with " + " and ".join(f"{need.key} = {need.value}" for need in unmet)
        if parameter := left_out_of(self.spec).get(name):
            return f"run again with another name for the parameter {parameter}"
        return "the version that wrote it did not record that, so run it again"

    def _read(self, name: str, indices: Mapping[str, Index]) -> Array:
        with self._open() as file:
            if isinstance(name, str) and name not in self and isinstance(file.get(name), h5py.Dataset):
                return np.asarray(file[name][()])
            where = [indices.get(dimension, slice(None)) for dimension in self._dimensions_of(name)]
            dataset = file[name]
            return take(dataset.asstr() if dataset.dtype == object else dataset, where)

    @contextmanager
    def _open(self) -> Iterator[h5py.File]:
        """The file, provided that it still holds this run. The same run, computed again, will do."""
        with self._open_any() as file:
            is_untouched = self._stamp is not None and self._stamp == _stamp(self._place)
            if not is_untouched and _run_in(file) != self._run:
                raise InfluenceError(
                    f"{self.path}: was replaced by another run after it was opened, so the earlier data are "
                    "gone. Open it again to read the new run; to keep both, give each run its own output"
                )
            yield file

    @contextmanager
    def _open_any(self) -> Iterator[h5py.File]:
        with (
            self._blaming_the_file(),
            checked_content(self._place) as content,
            h5py.File(content) if content else _open_unchecked(self._place) as file,
        ):
            yield file

    @contextmanager
    def _blaming_the_file(self) -> Iterator[None]:
        """Turn a failure to read the file into a message that names it."""
        if not self._place.is_file():
            raise InputError(f"{self.path}: no such file")
        try:
            yield
        except PermissionError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror}") from None
        except DamageError as error:
            raise InputError(f"{self.path}: is damaged ({error})") from None
        except _SIGNS_OF_DAMAGE as error:
            verdict = "is damaged" if is_hdf5(self._place) else "is not a result, which is an HDF5 file"
            raise InputError(f"{self.path}: {verdict} ({error})") from None


def _open_unchecked(path: Path) -> h5py.File:
    try:
        return h5py.File(path)
    except OSError:  # some network file systems refuse locks
        return h5py.File(path, locking=False)


def _check_axes(axes: Mapping[str, Array], sweep: Mapping[str, Any]) -> None:
    """The spec repeats the axes, so damage to one shows even in a file that has no checksums."""
    for name, stated in sweep.items():
        try:
            values = list(range_values(stated)) if isinstance(stated, str) else stated
        except ValueError:
            raise DamageError(f"its spec has no valid range for {name}") from None
        if axes[name].tolist() != values:
            raise DamageError(f"its values of {name} are not those of its spec")


def _whole(dataset: h5py.Dataset) -> Array:
    return np.asarray((dataset.asstr() if dataset.dtype == object else dataset)[()])


def _run_in(file: h5py.File) -> list[Any]:
    provenance = json.loads(file.attrs.get("provenance", "{}"))
    return [file.attrs.get("spec"), *map(provenance.get, _DECIDE_THE_DATA)]


def _stamp(path: Path) -> tuple[int, ...] | None:
    """It changes when the file does, and is much quicker to get than what the file says of its run."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def open_result(path: str | os.PathLike[str]) -> Result:
    """Open a result file, or raise `InfluenceError` saying why it is not one."""
    return Result(path)


# The rest is for the package's own readers.


def read(result: Result, name: str, indices: dict[str, int | slice]) -> Array:
    """A dataset at these indices. Those of dimensions that it lacks are ignored."""
    return result._read(name, indices)


def opened(result: Result) -> AbstractContextManager[h5py.File]:
    """The result's own file, for what `Result` does not tell. Any `OSError` in the block is blamed on it."""
    return result._open()


def verify(result: Result) -> None:
    """Raise `InputError` if any part of the file is damaged. Other functions check only what they read."""
    with result._blaming_the_file(), checked_content(result._place) as content:
        if content:
            content.check_all()
            return
    with opened(result) as file:
        file.visititems(_read_through)


def _read_through(_: str, item: h5py.Dataset | h5py.Group) -> None:
    """Read all of an item in little memory, so that HDF5 reports whatever damage it can see."""
    dict(item.attrs)
    if isinstance(item, h5py.Dataset) and item.size:
        for part in item.iter_chunks() if item.chunks else [()]:
            item[part]


def stored_spec(result: Result) -> dict[str, Any]:
    """A copy of the spec as the file holds it, as plain data."""
    return dict(json.loads(json.dumps(result._stored_spec)))


def fixed_values(result: Result) -> dict[str, float]:
    """The parameters that could have been swept, but have one value in this result."""
    values = {name: value for name, value in parameter_values(result.spec).items() if name not in result.axes}
    return {name: value for name, value in values.items() if isinstance(value, int | float)}
