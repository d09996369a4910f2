"""UCINET's DL: a heading of keywords, lists of labels, and then a matrix, an edge list or a node list."""

import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import as_labels
from influence_cli.readers.draft import Draft, as_pairs, named_sides, two_mode
from influence_cli.readers.formats.ucinet_heading import Heading, SideHeading, read_heading, split_tokens
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.table.fields import NUMBER, to_float
from influence_cli.readers.table.lines import lines
from influence_cli.readers.weights.collector import collector
from influence_cli.text.decoding import line_at, quote

_DATA = re.compile(r"\bdata[ \t]*+:", re.IGNORECASE)
_MOST_UNNAMED = 10**6  # beside named nodes, each costs a string that the file did not pay for

_Tokens = list[tuple[int, str]]  # each with its line


def read_dl(text: str, name: str, instructions: Instructions) -> Draft:
    """Read a DL file. Its ties are directed, except in half a matrix and between two kinds of node."""
    data = _DATA.search(text)
    if data is None:
        raise InputError(f"{name} has no line 'data:', so it is not a whole UCINET DL file")
    reader = _Reader(read_heading(text[: data.start()], name), name, instructions)
    below = lines(text[data.end() :], 0, line_at(text, data.end()))
    rows = ([(line.number, token) for token in split_tokens(line.text)] for line in below)
    reader.read(row for row in rows if row and row[0][1] != "!")  # `!` parts one relation from the next
    return reader.draft()


class _Side:
    """The nodes of the rows or of the columns. Errors call the file `name`."""

    def __init__(self, heading: SideHeading, name: str) -> None:
        size, labels, self._are_embedded = heading
        self.size, self._name = size, name
        self.labels = list(labels)
        self._index = {label.casefold(): at for at, label in enumerate(labels)}  # UCINET ignores letter case
        if len(self._index) < len(labels) or (labels and len(labels) != size):
            raise InputError(
                f"{name} declares {size:,} nodes, but lists {len(self._index):,} distinct labels"
            )

    def node(self, line: int, token: str) -> int:
        """Return the index of the node that a token of the data names."""
        if not self._are_embedded:
            if re.fullmatch("[0-9]{1,18}", token) and 1 <= int(token) <= self.size:
                return int(token) - 1
            if token.casefold() not in self._index:
                raise error_on_line(
                    self._name, line, f"{quote(token)} is no node number from 1 to {self.size}"
                )
        elif token.casefold() not in self._index:
            if len(self.labels) == self.size:
                raise error_on_line(
                    self._name, line, f"{quote(token)} is one node more than the {self.size} declared"
                )
            self._index[token.casefold()] = len(self.labels)
            self.labels.append(token)
        return self._index[token.casefold()]

    def names(self) -> list[str]:
        """Return a label for every node, including those that are declared and never named."""
        if self.size - len(self.labels) > _MOST_UNNAMED:
            raise InputError(
                f"{self._name} names {len(self.labels):,} of the {self.size:,} nodes it declares"
            )
        unnamed = (f"unnamed {at + 1}" for at in range(len(self.labels), 2 * self.size))
        spare = (label for label in unnamed if label not in self._index)
        return [*self.labels, *(next(spare) for _ in range(self.size - len(self.labels)))]


class _Reader:
    """Reads the data of a DL file, as its heading describes them."""

    def __init__(self, heading: Heading, name: str, instructions: Instructions) -> None:
        self.heading, self.name, self.ends = heading, name, array("i")
        self.weights, self.is_weighted = collector(name, instructions.weighing), bool(instructions.weighing)
        rows, columns = heading.rows, heading.columns
        if heading.is_two_mode:
            self.rows, self.columns = _Side(rows, name), _Side(columns, name)
        else:
            are_embedded = rows.are_labels_embedded or columns.are_labels_embedded
            both = SideHeading(rows.size, rows.labels or columns.labels, are_embedded)
            self.rows = self.columns = _Side(both, name)

    def read(self, rows: Iterator[_Tokens]) -> None:
        """Read the lines below `data:`."""
        if "list" in self.heading.form:
            for row in rows:
                self._read_listed(row)
            return
        tokens = chain.from_iterable(rows)
        for _ in range(self.heading.relations):
            self._read_matrix(tokens)
        for line, token in tokens:
            raise error_on_line(self.name, line, f"the matrix is complete before {quote(token)}; check n")

    def _read_listed(self, row: _Tokens) -> None:
        """Read a node with its neighbours from a node list, or an edge with any value from an edge list."""
        (line, first), *rest = row
        source, others = self.rows.node(line, first), [token for _, token in rest]
        if self.heading.form.startswith("node"):
            for token in others:
                self._tie(source, self.columns.node(line, token), line, None)
        elif len(others) > 2:
            problem = "expected two nodes and perhaps a value; quote names with spaces"
            raise error_on_line(self.name, line, problem)
        elif others:
            value = others[1] if len(others) == 2 else None
            self._tie(source, self.columns.node(line, others[0]), line, value)

    def _read_matrix(self, tokens: Iterator[tuple[int, str]]) -> None:
        """Read one relation's matrix, or its half, whose rows may be broken over any number of lines."""

        def take() -> tuple[int, str]:
            token = next(tokens, None)
            if token is None:
                raise InputError(
                    f"{self.name}: the data end before the matrix is complete; is the file whole?"
                )
            return token

        heading, width = self.heading, self.columns.size
        targets: Sequence[int] = range(width)
        if heading.columns.are_labels_embedded:
            targets = [self.columns.node(*take()) for _ in range(width)]
        for row in range(self.rows.size):
            source = self.rows.node(*take()) if heading.rows.are_labels_embedded else row
            start = row if heading.form == "upperhalf" else 0
            stop = min(row + 1, width) if heading.form == "lowerhalf" else width
            for column in range(start, stop):
                if heading.has_diagonal or column != row:
                    self._tie(source, targets[column], *take())

    def _tie(self, source: int, target: int, line: int, value: str | None) -> None:
        """Add an edge, unless its value is 0. One without a value weighs 1."""
        if value is not None and not NUMBER.fullmatch(value):
            raise error_on_line(
                self.name, line, f"the value {quote(value)} is not a number; write 0 for no tie"
            )
        number = 1 if value is None else to_float(value)
        if number:
            self.ends.extend((source, target))
            edge = self.weights.edge(None, line)
            if value is not None and (self.is_weighted or number != 1):
                self.weights.weight(edge, value, line)

    def draft(self) -> Draft:
        """Label the nodes and return all that was read."""
        pairs, rows, columns = as_pairs(self.ends), self.rows, self.columns
        if rows is columns:
            labels = as_labels(rows.names()) if rows.labels else np.arange(1, rows.size + 1)
            if "half" in self.heading.form:
                draft = Draft(labels, pairs, ends_are_ordered=False)
            else:
                draft = Draft(labels, arcs=pairs, is_matrix=self.heading.form == "fullmatrix")
        elif rows.labels and columns.labels:
            draft = named_sides(rows.names(), columns.names(), pairs)
        else:
            left, right = (
                np.array(side.names(), object) if side.labels else np.arange(1, side.size + 1)
                for side in (rows, columns)
            )
            draft = two_mode(left, right, pairs)
        if self.heading.relations > 1:
            draft.notes.append(f"the file's {self.heading.relations} relations are merged into one network")
        return self.weights.finish(draft, "give every tie a value")
