"""`Result` and `open_result`: a finished experiment, as a Python program sees it."""

import os
from collections.abc import Iterable, Iterator, KeysView, Mapping
from contextlib import AbstractContextManager
from typing import Any

import h5py

from influence_cli.errors import InputError, suggest
from influence_cli.numerics.arrays import Array
from influence_cli.results import frames
from influence_cli.results.file import ResultFile
from influence_cli.results.selection import Index, locate
from influence_cli.results.summary import overview
from influence_cli.spec.model import Spec, parameter_values


class Result:
    """A finished experiment. `run` and `open_result` return one.

    It is used like a dict of NumPy arrays. It reads from its file on demand, and holds nothing open. Reading
    raises `InfluenceError` if it meets damage, or once another experiment has replaced the file.

    Parameters
    ----------
    path
        The result file.

    Attributes
    ----------
    path
        The result file, as it was given.
    axes
        The values of each swept parameter, in the order of the datasets' dimensions.
    dimensions
        The names of each dataset's dimensions.
    provenance
        When the result was made, and with which command, versions and input files.

    Examples
    --------
    >>> import influence_cli as influence
    >>> result = influence.run({"sweep": {"kavg": [10, 20, 30], "alpha": [0.5, 1]}}, "small.h5")
    >>> result.axes["kavg"]
    array([10., 20., 30.])
    >>> result.dimensions["rho_mean"]
    ('kavg', 'alpha', 'replicate')
    >>> result["rho_mean"].shape
    (3, 2, 1)
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._file = ResultFile(path)
        self.path = self._file.path
        self.axes = self._file.axes
        self.dimensions = self._file.dimensions
        self.provenance = self._file.provenance

    @property
    def spec(self) -> Spec:
        """The spec that made the result, with every default filled in.

        Examples
        --------
        >>> import influence_cli as influence
        >>> influence.run({"network": {"kavg": 10}}, "one.h5").spec.time.measure
        1000
        """
        return self._file.spec

    def keys(self) -> KeysView[str]:
        """The names of the datasets, with those that hold the values along a dimension.

        Examples
        --------
        >>> import influence_cli as influence
        >>> result = influence.run({"network": {"kavg": 10}}, "one.h5")
        >>> [name for name in result.keys() if name.startswith("phi")]
        ['phi_histogram', 'phi_mean', 'phi_std']
        """
        return self.dimensions.keys()

    def select(self, name: str, **values: float | str | Iterable[float | str]) -> Array:
        """Read the part of a dataset that has the given values along some of its dimensions.

        Parameters
        ----------
        name
            The dataset, such as "rho_mean".
        **values
            For a dimension, either one of its values or a list of them. One value drops the
            dimension, and a list keeps it, in the order of the list. Tiny rounding errors, as from
            `numpy.arange`, do not matter.

        Raises
        ------
        InfluenceError
            If there is no such dataset or dimension, or a value was not computed.

        Examples
        --------
        >>> import influence_cli as influence
        >>> result = influence.run({"sweep": {"kavg": [10, 20, 30], "alpha": [0.5, 1]}}, "small.h5")
        >>> result.select("rho_histogram", kavg=[30, 10], alpha=1).shape
        (2, 1000)
        """
        indices = {}
        for dimension, wanted in values.items():
            if dimension not in self._file.dimensions_of(name):
                advice = suggest(dimension, self.dimensions[name])
                raise InputError(f"{name} has no dimension '{dimension}'; {advice}")
            indices[dimension] = locate(wanted, self[dimension], dimension, str(self.path))
        return self._read(name, indices)

    def to_xarray(self) -> Any:
        """Read every dataset, with its named dimensions, into an `xarray.Dataset`. This needs xarray.

        Examples
        --------
        >>> import influence_cli as influence
        >>> result = influence.run({"sweep": {"kavg": [10, 20, 30], "alpha": [0.5, 1]}}, "small.h5")
        >>> result.to_xarray()["phi_mean"].mean("replicate").dims
        ('kavg', 'alpha')
        """
        return frames.to_xarray(self._file)

    def to_dataframe(self) -> Any:
        """Make a `pandas.DataFrame` with the rows and columns of the CSV export. This needs pandas.

        Examples
        --------
        >>> import influence_cli as influence
        >>> result = influence.run({"sweep": {"kavg": [10, 20, 30], "alpha": [0.5, 1]}}, "small.h5")
        >>> table = result.to_dataframe()
        >>> len(table), list(table.columns[:4])
        (6, ['kavg', 'alpha', 'replicate', 'lyapunov'])
        """
        return frames.to_dataframe(self._file)

    def __getitem__(self, name: str) -> Array:
        """Read a whole dataset, by its name. An array of a realization is named by its path in the file."""
        return self._read(name, {})

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self.dimensions

    def __iter__(self) -> Iterator[str]:
        return iter(self.dimensions)

    def __len__(self) -> int:
        return len(self.dimensions)

    def __repr__(self) -> str:
        return overview(self._file)

    def _read(self, name: str, indices: Mapping[str, Index]) -> Array:
        return self._file.read(name, indices)


def open_result(path: str | os.PathLike[str]) -> Result:
    """Open a result file. Its datasets are read only when they are asked for.

    Parameters
    ----------
    path
        A file that `run` or `influence run` has written, in this or an earlier version.

    Raises
    ------
    InfluenceError
        If the file is missing, damaged, or not a result.

    Examples
    --------
    >>> import influence_cli as influence
    >>> path = influence.run({"network": {"kavg": 10}}, "one.h5").path
    >>> influence.open_result(path).spec.network.kavg
    10.0
    """
    return Result(path)


# The rest is for the package's own readers. As methods, they would be public.


def file_of(result: Result) -> ResultFile:
    """The file from which a result reads."""
    return result._file


def read(result: Result, name: str, indices: Mapping[str, Index]) -> Array:
    """A dataset at these indices. An index of a dimension that the dataset lacks is ignored."""
    return result._read(name, indices)


def opened(result: Result) -> AbstractContextManager[h5py.File]:
    """The result's open HDF5 file. Any `OSError` in the block is blamed on that file."""
    return result._file.open()


def stored_spec(result: Result) -> dict[str, Any]:
    """A new copy of the spec as the result's file holds it, as plain data."""
    return result._file.stored_spec()


def fixed_values(result: Result) -> dict[str, float]:
    """The numeric parameters that could have been swept, but have one value in this result."""
    return {
        name: value
        for name, value in parameter_values(result.spec).items()
        if name not in result.axes and isinstance(value, int | float)
    }
