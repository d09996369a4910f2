"""Matrix Market files, in coordinate or array form. Entry (i, j) is the edge i → j; labels count from 1."""

import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.readers.advice import UnclearError, offer_format
from influence_cli.readers.draft import Draft
from influence_cli.readers.formats.sparse_matrix import from_entries
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.limits import check_nodes
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.table.lines import Line, lines
from influence_cli.readers.weights.weighing import Weighing, no_weights
from influence_cli.text.decoding import quote

_BANNER = re.compile(r"^[ \t]*%+[ \t]*MatrixMarket(.*)", re.IGNORECASE | re.MULTILINE)
_BANNER_WITHIN = 1 << 16  # characters
_KIND = re.compile(r"matrix (coordinate|array) \w+ (general|symmetric|skew-symmetric|hermitian)")
_NUMBER = re.compile(r"[+-]?([0-9]++\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]+)?")
_COMMENTED_SIZE = re.compile(r"[%\s]++[0-9]++\s++[0-9]++\s++([0-9]{1,18})\s*+")


class _Kind(NamedTuple):
    """What the banner says. `banner` is all of it, in lower case."""

    form: str
    symmetry: str | None
    banner: str


def read_matrix_market(text: str, name: str, instructions: Instructions) -> Draft:
    """Read a matrix as a network with an edge for each entry that is not zero."""
    banner = _BANNER.search(text[:_BANNER_WITHIN])
    kind = _read_banner(banner, name) if banner else _Kind("coordinate", None, "")
    start = banner.start() if banner else 0
    size = next((line for line in lines(text) if line.start >= start and not line.is_marked), None)
    if size is None:
        raise InputError(f"{name} has no size line")
    try:
        return _read_below(size, kind, text, name, instructions.weighing)
    except InputError:
        commented = _commented_size(text, size)
        if commented is None:
            raise
    draft = _read_below(commented, kind, text, name, instructions.weighing)
    draft.notes.append(f"the comment on line {commented.number} is read as the size line")
    return draft


def _read_banner(banner: re.Match[str], name: str) -> _Kind:
    kind = _KIND.fullmatch(" ".join(banner[1].lower().split()))
    if kind is None:
        raise InputError(
            f"{name}: the banner {quote(banner[0])} should read like "
            "'%%MatrixMarket matrix coordinate pattern symmetric'"
        )
    return _Kind(kind[1], kind[2], kind[0])


def _commented_size(text: str, first_row: Line) -> Line | None:
    """Return the comment just above the first row, if it is a size line that counts the rows below it."""
    above = list(lines(text[: first_row.start]))
    size = _COMMENTED_SIZE.fullmatch(above[-1].text) if above else None
    if size and int(size[1]) == sum(1 for _ in _body(text, above[-1])):
        return above[-1]
    return None


def _read_below(size: Line, kind: _Kind, text: str, name: str, weighing: Weighing | None) -> Draft:
    """Read the entries below a size line, and check them against it."""
    form, symmetry, banner = kind
    rows, columns, count = _sizes(size, form, symmetry, name)

    entries = _entries(text, size, name)
    if len(entries) != count:
        problem = (
            f"this size line announces {count:,} entries, but {len(entries):,} follow; is the file whole?"
        )
        raise error_on_line(name, size.number, problem)
    pairs: Array
    if form == "array":
        pairs, values = _array_places(rows, columns, symmetry), entries
    else:
        pairs, values = entries[:, :2] - 1, entries[:, 2:]
        wrong = ~((pairs >= 0) & (pairs < (rows, columns)) & (pairs == np.floor(pairs))).all(axis=1)
        if wrong.any() or entries.shape[1] < 2:
            line = next(islice(_body(text, size), int(wrong.argmax()), None))
            problem = f"{quote(line.text)} is no place in a {rows} × {columns} matrix, counting from 1"
            raise error_on_line(name, line.number, problem)
    if count and form == "array" and values.shape[1] > 1 and "complex" not in banner:
        raise error_on_line(name, size.number + 1, "expected one value a line")
    if weighing is None:
        magnitudes = np.abs(values).max(axis=1) if values.size else None
    else:
        magnitudes = _weights(values, symmetry, weighing, text, size, name)
    draft = from_entries((rows, columns), pairs.astype(np.int32), magnitudes, 1, name, weighing is not None)
    draft.has_negative_weights = values.shape[1:] == (1,) and bool((values < 0).any())
    if weighing and count and "pattern" in banner:
        draft.notes.append("weights are read from column 3, though the banner says 'pattern'")
    if symmetry != "general" and rows == columns:
        draft.edges, draft.arcs = draft.arcs, draft.edges
        draft.states_direction, draft.ends_are_ordered = symmetry is not None, symmetry is None
    return draft


def _weights(
    values: Floats, symmetry: str | None, weighing: Weighing, text: str, size: Line, name: str
) -> Floats:
    """Return the entries' values as weights. `values` has a row for each line below the size line."""

    def blame(entry: int, problem: str) -> InputError:
        return error_on_line(name, next(islice(_body(text, size), entry, None)).number, problem)

    if not len(values):
        return np.empty(0)
    if not values.size:
        raise no_weights(name, "save it as a real matrix, with a value after each row and column")
    if values.shape[1] > 1:
        raise blame(0, f"a weight is one real number, not {values.shape[1]}; save the matrix as a real one")
    if symmetry == "skew-symmetric" and values.any():
        problem = "in a skew-symmetric matrix, this weight or its mirror image is negative; none may be"
        raise blame(int((values != 0).argmax()), problem)
    return weighing.check(values[:, 0], blame)


def _sizes(size: Line, form: str, symmetry: str | None, name: str) -> tuple[int, int, int]:
    """Return the numbers of rows, columns and entries that a size line announces."""
    expected = ["rows", "columns", "entries"] if form == "coordinate" else ["rows", "columns"]
    tokens = size.text.lstrip("% \t").replace(",", " ").split()
    if len(tokens) != len(expected) or not all(re.fullmatch("[0-9]{1,30}", token) for token in tokens):
        problem = f"expected the size line ({', '.join(expected)}), not {quote(size.text)}"
        raise UnclearError(
            f"{name}, line {size.number}: {problem}", [offer_format("an edge list", "edgelist")]
        )
    rows, columns, *count = map(int, tokens)
    check_nodes(max(rows, columns), name)
    if symmetry not in (None, "general") and rows != columns:
        raise error_on_line(name, size.number, f"a {symmetry} matrix must be square")
    if count:
        return rows, columns, count[0]
    if symmetry in (None, "general"):
        return rows, columns, rows * columns
    below_diagonal = rows * (rows - 1) // 2
    return rows, columns, below_diagonal if symmetry == "skew-symmetric" else below_diagonal + rows


def _array_places(rows: int, columns: int, symmetry: str | None) -> Ints:
    """Return each entry's row and column. An array runs down the columns, or those of its lower triangle."""
    if symmetry == "general":
        return np.column_stack(np.unravel_index(np.arange(rows * columns), (rows, columns), order="F"))
    return np.column_stack(np.triu_indices(rows, int(symmetry == "skew-symmetric"))[::-1])


def _body(text: str, size: Line) -> Iterator[Line]:
    below = islice(lines(text, size.start, size.number), 1, None)
    return (line for line in below if not line.text.lstrip().startswith("%"))


def _entries(text: str, size: Line, name: str) -> Floats:
    """Return the numbers below the size line, a row for each line."""
    if next(_body(text, size), None) is None:
        return np.empty((0, 2))
    try:
        data = text[size.start + len(size.text) :].encode()
        body = io.BytesIO(data.replace(b"D", b"e").replace(b"d", b"e"))  # Fortran writes 1.0D+00
        return np.loadtxt(body, comments="%", ndmin=2, encoding="utf-8")
    except ValueError:
        width = 0
        for line in _body(text, size):
            tokens = line.text.partition("%")[0].split()
            width = width or len(tokens)
            if len(tokens) != width or not all(map(_NUMBER.fullmatch, tokens)):
                raise error_on_line(
                    name, line.number, f"expected {width} numbers, not {quote(line.text)}"
                ) from None
        raise InputError(f"{name}: its entries are not plain numbers between spaces") from None
