"""MATLAB's .mat files, of versions 5 to 7: choosing the variable that holds the network, and reading it."""

import math
from typing import Any

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import some
from influence_cli.readers.advice import Doubt, Offer, UnclearError
from influence_cli.readers.draft import Draft
from influence_cli.readers.formats.excel import read_inner_table
from influence_cli.readers.formats.matlab_variables import read_variables
from influence_cli.readers.formats.sparse_matrix import from_sparse
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.limits import check_nodes
from influence_cli.readers.table.workbook import as_text, find_sheet
from influence_cli.text.decoding import quote

_USUAL_NAMES = {"a", "adj", "adjacency", "network", "net", "w", "edges", "edgelist", "edge_index"}
_MOST_COLUMNS = 4  # of an edge list
_MOSTLY = 0.6  # the share of an edge list's ids that are not 0, at least


def read_mat(data: bytes, name: str, instructions: Instructions) -> Draft:
    """Read the variable that holds the network: a matrix, or a list with an edge in each row or column."""
    variables = read_variables(data, name)
    if instructions.sheet is None:
        title = _choose(variables, name)
    else:
        title = find_sheet(list(variables), instructions.sheet, name)
    draft = _read_variable(variables[title], f"{name}, variable {quote(title)}", instructions)
    others = [other for other in variables if other != title]
    if others and instructions.sheet is None:
        draft.notes.append(f"read the variable {quote(title)}, and not {some(others)}")
    return draft


def _read_variable(value: Any, name: str, instructions: Instructions) -> Draft:
    import scipy.sparse

    if _is_stack(value):
        shape = " × ".join(map(str, value.shape))
        what = "a cell array" if value.dtype == object else "a stack of matrices"
        raise InputError(f"{name} is {what} ({shape}), not one matrix; save the one to read as a variable")
    check_nodes(max(value.shape), name)
    is_told_to_be_a_table = bool(instructions.columns or instructions.format)
    if not isinstance(value, np.ndarray):
        if is_told_to_be_a_table:
            raise InputError(f"{name} is a sparse matrix; leave out network.columns and network.format")
    elif instructions.format in (None, "edgelist") and _has_an_edge_in_each_column(value):
        draft = read_inner_table(as_text(value.T.tolist(), name), name, instructions)
        draft.notes.insert(0, "each column of the variable is read as an edge")
        return draft
    elif is_told_to_be_a_table or _has_an_edge_in_each_row(value):
        return read_inner_table(as_text(value.tolist(), name), name, instructions)
    draft = from_sparse(scipy.sparse.coo_array(value), name, instructions.weighing, first=1)
    if not draft.is_matrix and len(draft.edges) == math.prod(value.shape):
        cause = "the matrix is not square and has no 0, so it may hold coordinates or attributes, not edges"
        draft.doubts.append(Doubt(cause, confirmation={"format": "mat"}))
    return draft


def _is_stack(value: Any) -> bool:
    return bool(value.ndim > 2 or value.dtype == object)


def _has_an_edge_in_each_row(value: Any) -> bool:
    """Whether a dense matrix is narrow and not square, and starts with two columns of ids."""
    rows, columns = value.shape
    if rows == columns or columns > _MOST_COLUMNS or value.dtype.kind not in "iuf":
        return False
    ends = value[:, :2]
    return bool(
        (ends == np.floor(ends)).all() and (ends > 1).any() and np.count_nonzero(ends) > _MOSTLY * ends.size
    )


def _has_an_edge_in_each_column(value: Any) -> bool:
    """Whether a dense matrix has two or three long rows, of which the first two hold the same kind of ids."""
    rows, columns = value.shape
    if not rows < _MOST_COLUMNS < columns or not _has_an_edge_in_each_row(value.T):
        return False
    return bool(2 * np.count_nonzero(value[0] == value[1]) < columns)


def _choose(variables: dict[str, Any], name: str) -> str:
    """Return the only variable, or the only one whose name or shape suggests a network."""
    if not variables:
        raise InputError(f"{name} holds no matrix of numbers; save a graph G as A = adjacency(G)")
    matrices = [title for title, value in variables.items() if not _is_stack(value)]
    square = [title for title in matrices if variables[title].shape[0] == variables[title].shape[1]]
    stacks = [title for title in variables if title not in matrices]
    usual = [title for title in matrices if title.rpartition(".")[2].lower() in _USUAL_NAMES]
    for candidates in (list(variables), [title for title in usual if title in square], usual, square):
        if len(candidates) == 1:
            return candidates[0]
    raise UnclearError(
        f"{name} holds the matrices {some(list(variables))}, and network.sheet must say which is the network",
        [
            Offer(f"the variable {quote(title)}", {"sheet": title}, is_telling=True)
            for title in square or stacks or variables
        ],
    )
