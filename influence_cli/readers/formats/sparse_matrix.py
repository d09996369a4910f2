"""Networks that other libraries hold: NetworkX graphs, and SciPy sparse matrices, also from .npz files."""

import io
import warnings
import zipfile
from typing import Any

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import as_labels
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.readers.draft import Draft, two_mode
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.limits import check_bytes, check_nodes
from influence_cli.readers.messages import counted
from influence_cli.readers.weights.objects import graph_weights, matrix_weights
from influence_cli.readers.weights.weighing import WEIGHTS_IGNORED, Weighing
from influence_cli.text.decoding import quote


def from_object(graph: object, weighing: Weighing | None) -> Draft:
    """Take the nodes and edges of a NetworkX graph or a SciPy sparse matrix, and refuse anything else."""
    import networkx
    import scipy.sparse

    if isinstance(graph, networkx.Graph):
        return _from_networkx(graph, weighing)
    if scipy.sparse.issparse(graph):
        return from_sparse(graph, "the matrix", weighing)
    raise InputError(
        f"a network must be a NetworkX graph or a SciPy sparse matrix, not {type(graph).__name__}"
    )


def read_npz(data: bytes, name: str, instructions: Instructions) -> Draft:
    """Read a sparse matrix that `scipy.sparse.save_npz` wrote, after checking that it is sound."""
    import scipy.sparse

    if instructions.format:
        raise InputError(f"{name} is a NumPy archive, not {instructions.format}; leave network.format out")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_bytes(sum(member.file_size for member in archive.infolist()), len(data), name)
        with warnings.catch_warnings(action="error"):
            matrix = scipy.sparse.load_npz(io.BytesIO(data))  # it loads no pickles
            if matrix.format in ("csr", "csc", "bsr"):
                check_indices(matrix)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile, NumPy and SciPy each fail in many ways
        reason = quote(str(error))
        raise InputError(f"{name} is not a sparse matrix saved by scipy.sparse.save_npz: {reason}") from None
    return from_sparse(matrix, name, instructions.weighing)


def check_indices(matrix: Any) -> None:
    """Raise ValueError if a compressed sparse matrix is unsound, before compiled code trusts its indices."""
    matrix.check_format(full_check=True)
    if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
        raise ValueError("its index pointers decrease")


def from_entries(
    shape: tuple[int, int], pairs: Ints, values: Array | None, first: int, name: str, weighted: bool
) -> Draft:
    """Make the draft of a matrix with `values` at the `pairs`, which count from 0. Labels count from `first`.

    If `weighted`, the values have been checked, and become the weights.
    """
    rows, columns = shape
    check_nodes(rows if rows == columns else rows + columns, name)
    pairs = pairs.astype(np.int32)
    notes, weights = [], None
    if values is not None:
        if np.isnan(values).any():
            raise InputError(f"{name} has entries that are not a number; make each 0 or 1")
        if zeros := int(np.count_nonzero(values == 0)):
            notes.append(f"left out {counted(zeros, 'stored zero')}, as a zero is no edge")
            pairs = pairs[values != 0]
        if weighted:
            weights = values[values != 0]
        elif ((values != 0) & (values != 1)).any():
            notes.append(WEIGHTS_IGNORED)
    if rows == columns:
        draft = Draft(np.arange(first, first + rows), arcs=pairs, is_matrix=True)
    else:
        draft = two_mode(np.arange(first, first + rows), np.arange(first, first + columns), pairs)
    draft.notes += notes
    draft.weights = weights
    draft.has_negative_weights = values is not None and bool((values.real < 0).any())
    return draft


def from_sparse(matrix: Any, name: str, weighing: Weighing | None, first: int = 0) -> Draft:
    """Take the entries of a SciPy sparse matrix, as arcs between nodes labelled from `first`."""
    if matrix.ndim != 2 or matrix.dtype.kind not in "biufc":
        raise InputError(f"{name} must have two dimensions and hold numbers")
    check_nodes(max(matrix.shape), name)
    entries = matrix.tocoo(copy=True)
    if weighing is None:
        entries.sum_duplicates()
        pairs, values = np.column_stack([entries.row, entries.col]), entries.data
    else:
        pairs, values = matrix_weights(entries, name, weighing, first)
    draft = from_entries(matrix.shape, pairs, values, first, name, weighing is not None)
    if repeats := entries.nnz - len(values):
        draft.notes.append(f"added {counted(repeats, 'value')} to another stored in its place, as SciPy does")
    return draft


def _from_networkx(graph: Any, weighing: Weighing | None) -> Draft:
    labels = as_labels(graph)
    seen: dict[object, object] = {}
    for node, label in zip(graph, labels.tolist(), strict=True):
        if label in seen:
            raise InputError(f"nodes {seen[label]!r} and {node!r} of the graph read alike; relabel one")
        seen[label] = node
    index = {node: at for at, node in enumerate(graph)}
    pairs = np.fromiter((index[end] for edge in graph.edges() for end in edge), np.int32).reshape(-1, 2)
    if graph.is_directed():
        draft = Draft(labels, arcs=pairs)
    else:
        draft = Draft(labels, np.sort(pairs, axis=1), ends_are_ordered=False)
    if weighing is not None:
        draft.weights = graph_weights(graph, weighing)
    elif any(edge[2] != 1 for edge in graph.edges(data="weight", default=1)):
        draft.notes.append(WEIGHTS_IGNORED)
    return draft
