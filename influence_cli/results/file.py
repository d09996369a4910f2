"""`ResultFile`: the reading of a result file, on which `Result` and the package's own readers rest."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from influence_cli.errors import InfluenceError, InputError, suggest
from influence_cli.numerics.arrays import Array
from influence_cli.results.checksums import DamageError, checked_content
from influence_cli.results.layout import FORMAT, FORMAT_VERSION
from influence_cli.results.selection import Index, take
from influence_cli.spec.datasets import declaration_of, left_out_of
from influence_cli.spec.model import Spec
from influence_cli.spec.ranges import range_values
from influence_cli.spec.reading import is_hdf5
from influence_cli.spec.settings import DIRECTION, DIRECTIONS

# What h5py and the JSON parser raise when a file that has no checksums is damaged.
_SIGNS_OF_DAMAGE = (OSError, KeyError, RuntimeError, IndexError, UnicodeDecodeError, json.JSONDecodeError)
# The keys of the provenance that, together with the spec, decide what the data are.
_DECIDING_KEYS = ("inputs", "program", "object", "platforms")


class ResultFile:
    """A result on disk. The file is opened anew for each read, and any failure is an error that names it."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._absolute_path = self.path.absolute()  # the working folder may change
        self._stamp = _stamp_of(self._absolute_path)
        with self._open_whatever_is_there() as file:
            self._check_format(file)
            self._spec_text: str = file.attrs["spec"]
            self.provenance: dict[str, Any] = json.loads(file.attrs["provenance"])
            self._origin = _origin_of(file)
            stored = self.stored_spec()
            sweep = stored["sweep"]
            if stored["time"].get("carry"):
                sweep[DIRECTION] = list(DIRECTIONS)
            self.axes: dict[str, Array] = {name: np.asarray(_decoding(file[name])[()]) for name in sweep}
            _check_axes(self.axes, sweep)
            self.dimensions: dict[str, tuple[str, ...]] = {
                name: (name,) if item.is_scale else tuple(axis.keys()[0] for axis in item.dims)
                for name, item in file.items()
                if isinstance(item, h5py.Dataset)
            }

    @cached_property
    def spec(self) -> Spec:
        """The spec that made the result."""
        return Spec.model_validate(self.stored_spec())

    def doubts(self) -> list[str]:
        """The doubts about how the result's network file was read. Most results have none."""
        return list(self.provenance.get("doubts", ()))

    def stored_spec(self) -> dict[str, Any]:
        """A new copy of the spec as the file holds it, as plain data."""
        return dict(json.loads(self._spec_text))

    @property
    def datasets(self) -> list[str]:
        """The names of the datasets, without those that only hold the values along a dimension."""
        return [name for name, dimensions in self.dimensions.items() if dimensions != (name,)]

    def read(self, name: str, indices: Mapping[str, Index] | None = None) -> Array:
        """A dataset, by its name or its path in the file. `indices` may pick along its dimensions."""
        with self.open() as file:
            is_path = isinstance(name, str) and name not in self.dimensions
            if is_path and isinstance(file.get(name), h5py.Dataset):
                return np.asarray(file[name][()])
            where = [(indices or {}).get(dimension, slice(None)) for dimension in self.dimensions_of(name)]
            return take(_decoding(file[name]), where)

    def dimensions_of(self, name: object) -> tuple[str, ...]:
        """The dimensions of a dataset. For any other name, raise `InputError` with advice."""
        if not isinstance(name, str):
            raise InputError(
                f"{self.path}: a dataset is asked for by its name, such as 'rho_mean' (got {name!r:.60}); "
                "list(result) gives the names"
            )
        if name in self.dimensions:
            return self.dimensions[name]
        outermost = name.split("/")[0]
        example = self._path_in_a_realization() if outermost == "realization" else None
        if example:
            raise InputError(f"{self.path}: '{name}' is no dataset; give a whole path, such as '{example}'")
        raise InputError(f"{self.path}: holds no '{name}'; {self._how_to_get(outermost)}")

    @contextmanager
    def open(self) -> Iterator[h5py.File]:
        """The open file, provided that it still holds these data. The same, computed again, will do.

        Any `OSError` in the block is blamed on the file.
        """
        with self._open_whatever_is_there() as file:
            is_untouched = self._stamp is not None and self._stamp == _stamp_of(self._absolute_path)
            if not is_untouched and _origin_of(file) != self._origin:
                raise InfluenceError(
                    f"{self.path}: was replaced by another experiment after it was opened, so the earlier "
                    "data are gone. Open it again to read the new ones; to keep both, give each experiment "
                    "its own output"
                )
            yield file

    def verify(self) -> None:
        """Raise `InputError` if any part of the file is damaged. Other methods check only what they read."""
        with self._blaming_the_file(), checked_content(self._absolute_path) as content:
            if content:
                content.check_all()
                return
        with self.open() as file:
            file.visititems(_read_through)

    def _check_format(self, file: h5py.File) -> None:
        version = file.attrs.get("format_version")
        if str(file.attrs.get("format")) != FORMAT or not isinstance(version, np.integer):
            raise InputError(f"{self.path}: is an HDF5 file, but not a result of influence")
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.path}: has format {version}, and this program reads up to {FORMAT_VERSION}; "
                "upgrade influence"
            )

    def _path_in_a_realization(self) -> str | None:
        """The path of some array that `record.realization` has kept, if there is any."""
        with self.open() as file:
            if "realization" not in file:
                return None
            group = next(iter(file["realization"].values()))
            return f"{group.name.removeprefix('/')}/{next(iter(group))}"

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
        if name in self.dimensions:  # it was the start of a longer path
            return f"did you mean '{name}'?"
        return "the version that wrote it did not record that, so run it again"

    @contextmanager
    def _open_whatever_is_there(self) -> Iterator[h5py.File]:
        with (
            self._blaming_the_file(),
            checked_content(self._absolute_path) as content,
            h5py.File(content) if content else _open_unchecked(self._absolute_path) as file,
        ):
            yield file

    @contextmanager
    def _blaming_the_file(self) -> Iterator[None]:
        """Turn a failure to read the file into a message that names it."""
        if not self._absolute_path.is_file():
            raise InputError(f"{self.path}: no such file")
        try:
            yield
        except PermissionError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror}") from None
        except DamageError as error:
            raise InputError(f"{self.path}: is damaged ({error})") from None
        except _SIGNS_OF_DAMAGE as error:
            verdict = (
                "is damaged" if is_hdf5(self._absolute_path) else "is not a result, which is an HDF5 file"
            )
            raise InputError(f"{self.path}: {verdict} ({error})") from None


def _open_unchecked(path: Path) -> h5py.File:
    try:
        return h5py.File(path)
    except OSError:  # some network file systems refuse locks
        return h5py.File(path, locking=False)


def _check_axes(axes: Mapping[str, Array], sweep: Mapping[str, Any]) -> None:
    """Raise `DamageError` unless the axes have the spec's values. This needs no checksums."""
    for name, stated in sweep.items():
        try:
            values = list(range_values(stated)) if isinstance(stated, str) else stated
        except ValueError:
            raise DamageError(f"its spec has no valid range for {name}") from None
        if axes[name].tolist() != values:
            raise DamageError(f"its values of {name} are not those of its spec")


def _decoding(dataset: h5py.Dataset) -> Any:
    """The dataset, made to give its text as `str` and not as bytes."""
    return dataset.asstr() if dataset.dtype == object else dataset


def _read_through(_name: str, item: h5py.Dataset | h5py.Group) -> None:
    """Read all of an item in little memory, so that HDF5 reports whatever damage it can see."""
    dict(item.attrs)
    if isinstance(item, h5py.Dataset) and item.size:
        for where in item.iter_chunks() if item.chunks else [()]:
            item[where]


def _origin_of(file: h5py.File) -> list[Any]:
    """What a file says of how its data were made. Two files of one origin hold the same data."""
    provenance = json.loads(file.attrs.get("provenance", "{}"))
    return [file.attrs.get("spec"), *map(provenance.get, _DECIDING_KEYS)]


def _stamp_of(path: Path) -> tuple[int, ...] | None:
    """Numbers that change whenever the file does. They are much quicker to get than its origin."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
