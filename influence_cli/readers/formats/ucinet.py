"""UCINET's DL: a heading of keywords, lists of labels, and then a matrix, an edge list or a node list."""

import re
from array import array
from collections.abc import Iterator
from itertools import chain

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import as_labels, spell
from influence_cli.readers.draft import Draft, as_pairs, named_sides, two_mode
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.limits import check_nodes
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.table.fields import NUMBER, to_float
from influence_cli.readers.table.lines import lines
from influence_cli.readers.weights.collector import collector
from influence_cli.text.decoding import line_at, quote

_TOKEN = re.compile(r""""([^"\n]*+)"|([^\s,;"]++)""")
_DATA = re.compile(r"\bdata[ \t]*+:", re.IGNORECASE)
_SIDE = r"\b(?:(row|col|column|matrix|level)[ \t]++)?labels"
_EMBEDDED = re.compile(rf"{_SIDE}[ \t]*+[:=]?[ \t]*+embedded\b:?", re.IGNORECASE)
_LABELS = re.compile(rf"{_SIDE}[ \t]*+:", re.IGNORECASE)
_SETTING = re.compile(r"\b(n[rcm]?(?=[\s=]++[0-9])|format|diagonal)[\s=:]++(\w++)", re.IGNORECASE)
_FORMS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"} | {
    spelling: f"{kind}list{modes or 1}"
    for kind in ("edge", "node")
    for modes in ("", "1", "2")
    for spelling in (f"{kind}list{modes}", f"{kind[0]}l{modes}")
}
_MOST_UNNAMED = 10**6  # beside named nodes, each costs a string that the file did not pay for

_Tokens = list[tuple[int, str]]  # each with its line


def read_dl(text: str, name: str, instructions: Instructions) -> Draft:
    """Read a DL file. Its ties are directed, except in half a matrix and between two kinds of node."""
    data = _DATA.search(text)
    if data is None:
        raise InputError(f"{name} has no line 'data:', so it is not a whole UCINET DL file")
    reader = _Reader(text[: data.start()], name, instructions)
    below = lines(text[data.end() :], 0, line_at(text, data.end()))
    rows = ([(line.number, token) for token in _tokens(line.text)] for line in below)
    reader.read(row for row in rows if row and row[0][1] != "!")  # `!` parts one relation from the next
    return reader.draft()


def _tokens(text: str) -> list[str]:
    return [spell(quoted or plain) for quoted, plain in _TOKEN.findall(text) if quoted.strip() or plain]


class _Side:
    """The nodes of the rows or of the columns. If their labels are `embedded`, the data name them."""

    def __init__(self, size: int, labels: list[str], embedded: bool, name: str) -> None:
        self.size, self.embedded, self._name = size, embedded, name
        self.labels = list(labels)
        self._index = {label.casefold(): at for at, label in enumerate(labels)}  # UCINET ignores letter case
        if len(self._index) < len(labels) or (labels and len(labels) != size):
            raise InputError(
                f"{name} declares {size:,} nodes, but lists {len(self._index):,} distinct labels"
            )

    def node(self, line: int, token: str) -> int:
        """The index of the node that a token of the data names."""
        if not self.embedded:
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
        """A label for every node, including those that are declared and never named."""
        if self.size - len(self.labels) > _MOST_UNNAMED:
            raise InputError(
                f"{self._name} names {len(self.labels):,} of the {self.size:,} nodes it declares"
            )
        unnamed = (f"unnamed {at + 1}" for at in range(len(self.labels), 2 * self.size))
        spare = (label for label in unnamed if label not in self._index)
        return [*self.labels, *(next(spare) for _ in range(self.size - len(self.labels)))]


class _Reader:
    def __init__(self, heading: str, name: str, instructions: Instructions) -> None:
        self.name, self.ends = name, array("i")
        self.weights, self.is_weighted = (
            collector(name, instructions.weighing),
            instructions.weighing is not None,
        )
        embedded = {side.lower()[:3] for side in _EMBEDDED.findall(heading)}
        start, *parts = _LABELS.split(_EMBEDDED.sub(" ", heading))
        labels = {
            (side or "").lower()[:3]: _tokens(
                _SETTING.sub(lambda found: found[0] * ("=" not in found[0]), part)
            )
            for side, part in zip(parts[::2], parts[1::2], strict=True)
        }
        later = " ".join(
            found[0] for part in parts[1::2] for found in _SETTING.finditer(part) if "=" in found[0]
        )
        settings = {key.lower(): value.lower() for key, value in _SETTING.findall(f"{start} {later}")}
        self.form = _FORMS.get(form := settings.get("format", "fullmatrix"), form)
        if self.form not in _FORMS.values():
            raise InputError(f"{name}: the DL format {quote(form)} is not read; use fullmatrix or edgelist1")
        self.has_diagonal = settings.get("diagonal") != "absent"
        counts = [settings.get(key, settings.get("n", "")) for key in ("nr", "nc")] + [
            settings.get("nm", "1")
        ]
        if not all(re.fullmatch("[1-9][0-9]{0,17}", count) for count in counts):
            raise InputError(f"{name} does not give its number of nodes; start it like 'dl n=34'")
        rows, columns, self.relations = map(int, counts)
        check_nodes(max(rows, columns), name)
        row_labels, column_labels = (labels.get(side) or labels.get("", []) for side in ("row", "col"))
        self.rows_named, self.columns_named = (bool(embedded & {"", side}) for side in ("row", "col"))
        differ = bool(row_labels and column_labels) and row_labels != column_labels
        apart = self.form.endswith("2") or ("n" not in settings and (not row_labels or not column_labels))
        if rows != columns or differ or apart:
            self.rows = _Side(rows, row_labels, self.rows_named, name)
            self.columns = _Side(columns, column_labels, self.columns_named, name)
        else:
            self.rows = self.columns = _Side(rows, row_labels or column_labels, bool(embedded), name)

    def read(self, rows: Iterator[_Tokens]) -> None:
        """Read the lines below `data:`."""
        if "list" not in self.form:
            tokens = chain.from_iterable(rows)
            for _ in range(self.relations):
                self._matrix(tokens)
            if extra := next(tokens, None):
                raise error_on_line(
                    self.name, extra[0], f"the matrix is complete before {quote(extra[1])}; check n"
                )
            return
        for first, *others in rows:
            source = self.rows.node(*first)
            if self.form.startswith("node"):
                for token in others:
                    self._tie(source, self.columns.node(*token), token[0], None)
            elif len(others) > 2:
                raise error_on_line(
                    self.name, first[0], "expected two nodes and perhaps a value; quote names with spaces"
                )
            elif others:
                self._tie(
                    source, self.columns.node(*others[0]), first[0], others[1][1] if others[1:] else None
                )

    def _matrix(self, tokens: Iterator[tuple[int, str]]) -> None:
        def take() -> tuple[int, str]:
            if (token := next(tokens, None)) is None:
                raise InputError(
                    f"{self.name}: the data end before the matrix is complete; is the file whole?"
                )
            return token

        size = self.columns.size
        order = [self.columns.node(*take()) for _ in range(size)] if self.columns_named else range(size)
        for row in range(self.rows.size):
            source = self.rows.node(*take()) if self.rows_named else row
            span = {"upperhalf": range(row, size), "lowerhalf": range(min(row + 1, size))}.get(
                self.form, range(size)
            )
            for column in span:
                if self.has_diagonal or column != row:
                    self._tie(source, order[column], *take())

    def _tie(self, source: int, target: int, line: int, value: str | None) -> None:
        """Every form stands for a matrix, in which a 0 is no tie and a tie without a value is 1."""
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
            draft = (
                Draft(labels, pairs, ends_are_ordered=False)
                if "half" in self.form
                else Draft(labels, arcs=pairs)
            )
        elif rows.labels and columns.labels:
            draft = named_sides(rows.names(), columns.names(), pairs)
        else:
            left, right = (
                np.array(side.names(), object) if side.labels else np.arange(1, side.size + 1)
                for side in (rows, columns)
            )
            draft = two_mode(left, right, pairs)
        if self.relations > 1:
            draft.notes.append(f"the file's {self.relations} relations are merged into one network")
        return self.weights.finish(draft, "give every tie a value")
