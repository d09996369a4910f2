"""The matrices in a MATLAB file. SciPy reads them, once their size and their structure are checked.

After a heading, the file is a series of *elements*, each with a type and a content. The content of a matrix
is a series of elements too: its flags, its shape, its name, and then its *parts*.
"""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from influence_cli.errors import InputError
from influence_cli.readers.formats.sparse_matrix import check_indices
from influence_cli.readers.limits import MAX_DEPTH, check_bytes
from influence_cli.text.decoding import quote

_HEADING = 128  # bytes
_BYTE_ORDERS = {b"\0\1IM": "<", b"\1\0MI": ">"}  # by the heading's last four
_TAG = 8  # bytes before an element's content, which is padded to a multiple of as many
_BLOCK = 1 << 24  # bytes that are decompressed at once
_MATRIX, _COMPRESSED = 14, 15  # the types of element that hold others
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL_ARRAY, _STRUCT, _TEXT, _SPARSE, _LAST_NUMERIC = 1, 2, 4, 5, 15  # the kinds of matrix
_KIND_BITS, _COMPLEX_BIT = 0xFF, 1 << 11  # of a matrix's flags


def read_variables(data: bytes, name: str) -> dict[str, Any]:
    """Return the arrays of numbers in a file by name, with the fields of a struct as `Problem.A`."""
    import scipy.io

    order = _BYTE_ORDERS.get(data[_HEADING - 4 : _HEADING])
    if order is None:
        raise InputError(f"{name} is not a MATLAB file of version 5 to 7; save it with the option -v7")
    try:
        checked = data[:_HEADING] + b"".join(_sound_variables(data, order, name))
        with warnings.catch_warnings(action="ignore"):
            found = scipy.io.loadmat(io.BytesIO(checked))
        return dict(pair for title, value in found.items() for pair in _matrices(title, value))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # struct, zlib and SciPy each fail in many ways
        raise InputError(f"{name} is a damaged MATLAB file ({quote(str(error))}); fetch it again") from None


def _matrices(title: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Yield the matrices and stacks of matrices in a variable with their names, but no vector or text."""
    if title.startswith("__"):
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _matrices(f"{title}.{field}", value.flat[0][field])
    elif value.dtype == object:
        if any(any(_matrices(title, item)) for item in value.flat):
            yield title, value
    elif value.ndim >= 2 and min(value.shape[:2]) > 1 and value.dtype.kind in "biufc":
        if not isinstance(value, np.ndarray) and value.format == "csc":
            check_indices(value)
        yield title, value.astype(value.dtype.newbyteorder("="))


def _sound_variables(data: bytes, order: str, name: str) -> Iterator[bytes]:
    """Yield each variable, decompressed within the limits. Those that hold objects are left out."""
    total = 0
    for element_type, content in _elements(memoryview(data)[_HEADING:], order):
        if element_type == _COMPRESSED:
            stream, pending, plain = zlib.decompressobj(), bytes(content), bytearray()
            while not stream.eof and (block := stream.decompress(pending, _BLOCK)):
                plain += block
                pending = stream.unconsumed_tail
                total += len(block)
                check_bytes(total, len(data), name)
            [(element_type, content)] = _elements(memoryview(plain), order)
        if element_type == _MATRIX and _is_sound(content, order, depth=0):
            yield struct.pack(f"{order}II", _MATRIX, len(content)) + content


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Yield the type and the content of each element."""
    at = 0
    while at < len(data):
        element_type, size = struct.unpack_from(f"{order}II", data, at)
        start, stop = at + _TAG, at + _TAG + size
        if element_type >> 16:  # up to four bytes of content lie inside the tag, and the size beside the type
            size, element_type = divmod(element_type, 1 << 16)
            start, stop = at + _TAG // 2, at + _TAG
        if start + size > min(len(data), stop):
            raise ValueError("it is cut short")
        yield element_type, data[start : start + size]
        padding = 0 if element_type == _COMPRESSED else (at - stop) % _TAG
        at = stop + padding


def _is_sound(matrix: memoryview, order: str, depth: int) -> bool:
    """Whether SciPy is to read a matrix. Its compiled reader crashes on parts that do not fit the kind."""
    if not len(matrix):
        return True
    (_, packed_flags), *rest = _elements(matrix, order)
    flags, _ = struct.unpack(f"{order}II", packed_flags)
    kind = flags & _KIND_BITS
    if kind not in (_CELL_ARRAY, _STRUCT) and not _TEXT <= kind <= _LAST_NUMERIC:
        return False
    (_, shape), _, *parts = rest
    size = math.prod(struct.unpack(f"{order}{len(shape) // 4}I", shape))

    # So many parts must be plain, and then so many must be matrices themselves.
    if kind == _CELL_ARRAY:
        plain, inner = 0, size
    elif kind == _STRUCT:
        (_, packed_length), (_, field_names) = parts[:2]
        [name_length] = struct.unpack(f"{order}I", packed_length)
        plain, inner = 2, size * (len(field_names) // name_length)
    else:
        plain, inner = 3 if kind == _SPARSE else 1, 0
        if kind != _TEXT and flags & _COMPLEX_BIT:
            plain += 1
    types = [element_type for element_type, _ in parts]
    fits = (
        len(types) == plain + inner and set(types[:plain]) <= _PLAIN_TYPES and set(types[plain:]) <= {_MATRIX}
    )
    if not fits or depth > MAX_DEPTH or (kind != _SPARSE and size > len(matrix)):
        raise ValueError("a matrix's parts do not fit its class")
    return all(_is_sound(part, order, depth + 1) for _, part in parts[plain:])
