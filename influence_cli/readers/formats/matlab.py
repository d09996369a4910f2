"""MATLAB's .mat files, of versions 5 to 7. SciPy reads them, once their size and structure are checked."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import some
from influence_cli.readers.advice import Offer, UnclearError
from influence_cli.readers.draft import Draft
from influence_cli.readers.formats.excel import read_inner_table
from influence_cli.readers.formats.sparse_matrix import check_indices, from_sparse
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.limits import MAX_DEPTH, check_bytes, check_nodes
from influence_cli.readers.table.workbook import as_text, find_sheet
from influence_cli.text.decoding import quote

_USUAL_NAMES = {"a", "adj", "adjacency", "network", "net", "w", "edges", "edgelist"}
_HEADING = 128  # bytes
_MATRIX, _COMPRESSED = 14, 15  # the types of element that hold others
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _TEXT, _SPARSE, _LAST_NUMERIC = 1, 2, 4, 5, 15  # classes of matrix
_COMPLEX = 1 << 11


def read_mat(data: bytes, name: str, instructions: Instructions) -> Draft:
    """Read the variable that holds the network: a matrix, or an edge list of two or three columns."""
    import scipy.sparse

    variables = _variables(data, name)
    title = (
        _choose(variables, name)
        if instructions.sheet is None
        else find_sheet(list(variables), instructions.sheet, name)
    )
    value, place = variables[title], f"{name}, variable {quote(title)}"
    rows, columns = value.shape
    check_nodes(max(rows, columns), place)
    is_dense = isinstance(value, np.ndarray)
    if is_dense and (
        instructions.columns or instructions.format or (rows != columns and columns < 5 and _has_ids(value))
    ):
        draft = read_inner_table(as_text(value.tolist(), place), place, instructions)
    elif instructions.columns or instructions.format:
        raise InputError(f"{place} is a sparse matrix; leave out network.columns and network.format")
    else:
        draft = from_sparse(scipy.sparse.coo_array(value), place, instructions.weighing, first=1)
    if others := [other for other in variables if other != title]:
        draft.notes.append(f"read the variable {quote(title)}, and not {some(others)}")
    return draft


def _has_ids(value: Any) -> bool:
    ends = value[:, :2]
    return (
        ends.dtype.kind in "iuf"
        and bool((ends == np.floor(ends)).all() and (ends > 1).any())
        and (np.count_nonzero(ends) > 0.6 * ends.size)
    )


def _choose(variables: dict[str, Any], name: str) -> str:
    square = [title for title, value in variables.items() if value.shape[0] == value.shape[1]]
    usual = [title for title in variables if title.rpartition(".")[2].lower() in _USUAL_NAMES]
    for candidates in (list(variables), [title for title in usual if title in square], usual, square):
        if len(candidates) == 1:
            return candidates[0]
    if not variables:
        raise InputError(f"{name} holds no matrix of numbers; save a graph G as A = adjacency(G)")
    raise UnclearError(
        f"{name} holds the matrices {some(list(variables))}, and network.sheet must say which is the network",
        [Offer(f"the variable {quote(title)}", {"sheet": title}) for title in square or variables],
    )


def _variables(data: bytes, name: str) -> dict[str, Any]:
    """The matrices of numbers in a file, including the fields of a struct such as SuiteSparse's Problem."""
    import scipy.io

    if (order := {b"\0\1IM": "<", b"\1\0MI": ">"}.get(data[_HEADING - 4 : _HEADING])) is None:
        raise InputError(f"{name} is not a MATLAB file of version 5 to 7; save it with the option -v7")
    try:
        plain = data[:_HEADING] + b"".join(_sound_variables(data, order, name))
        with warnings.catch_warnings(action="ignore"):
            found = scipy.io.loadmat(io.BytesIO(plain))
        return dict(pair for title, value in found.items() for pair in _matrices(title, value))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # struct, zlib and SciPy each fail in many ways
        raise InputError(f"{name} is a damaged MATLAB file ({quote(str(error))}); fetch it again") from None


def _matrices(title: str, value: Any) -> Iterator[tuple[str, Any]]:
    if title.startswith("__"):
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _matrices(f"{title}.{field}", value.flat[0][field])
    elif value.ndim == 2 and min(value.shape) > 1 and value.dtype.kind in "biufc":
        if not isinstance(value, np.ndarray) and value.format == "csc":
            check_indices(value)
        yield title, value.astype(value.dtype.newbyteorder("="))


def _sound_variables(data: bytes, order: str, name: str) -> Iterator[bytes]:
    """Each variable, decompressed within the limits. Those that hold objects are left out."""
    total = 0
    for kind, content in _elements(memoryview(data)[_HEADING:], order):
        if kind == _COMPRESSED:
            stream, pending, plain = zlib.decompressobj(), bytes(content), bytearray()
            while not stream.eof and (block := stream.decompress(pending, 1 << 24)):
                plain += block
                pending = stream.unconsumed_tail
                check_bytes(total := total + len(block), len(data), name)
            [(kind, content)] = _elements(memoryview(plain), order)
        if kind == _MATRIX and _is_sound(content, order, 0):
            yield struct.pack(f"{order}II", _MATRIX, len(content)) + content


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the content of each element. One of up to four bytes lies inside its own tag."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        kind, size, start, step = (
            (kind & 0xFFFF, kind >> 16, at + 4, 8) if kind >> 16 else (kind, size, at + 8, 8 + size)
        )
        if start + size > min(len(data), at + step):
            raise ValueError("it is cut short")
        yield kind, data[start : start + size]
        at += step if kind == _COMPRESSED else -(-step // 8) * 8


def _is_sound(matrix: memoryview, order: str, depth: int) -> bool:
    """Whether SciPy is to read a matrix. Its compiled reader crashes on parts that do not fit their class."""
    if not len(matrix):
        return True
    (_, flags), *parts = _elements(matrix, order)
    [token, _] = struct.unpack(f"{order}II", flags)
    kind = token & 0xFF
    if kind not in (_CELL, _STRUCT) and not _TEXT <= kind <= _LAST_NUMERIC:
        return False
    (_, shape), _, *parts = parts
    size = math.prod(struct.unpack(f"{order}{len(shape) // 4}I", shape))
    plain = {_CELL: 0, _STRUCT: 2, _TEXT: 1}.get(kind, (3 if kind == _SPARSE else 1) + bool(token & _COMPLEX))
    inner = 0
    if kind == _STRUCT:
        inner = size * (len(parts[1][1]) // struct.unpack(f"{order}I", parts[0][1])[0])
    elif kind == _CELL:
        inner = size
    types = [type_ for type_, _ in parts]
    fits = (
        len(types) == plain + inner and set(types[:plain]) <= _PLAIN_TYPES and set(types[plain:]) <= {_MATRIX}
    )
    if not fits or depth > MAX_DEPTH or (kind != _SPARSE and size > len(matrix)):
        raise ValueError("a matrix's parts do not fit its class")
    return all(_is_sound(part, order, depth + 1) for _, part in parts[plain:])
