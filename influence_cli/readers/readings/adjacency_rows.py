"""The rows of an adjacency list, however it is written: in columns, after colons, or in one field."""

import re
from collections.abc import Iterator
from itertools import islice

from influence_cli.readers.readings.neighbour_lists import Row, list_delimiter, split_rows
from influence_cli.readers.readings.titles import NOMINEE, NUMBERED, names_ends
from influence_cli.readers.table.fields import is_number, plain_title
from influence_cli.readers.table.lines import HEAD_ROWS, SPACE, body, head

_LIST_TITLE = re.compile(r".*(friends|alters|neighbou?rs|nominations|contacts|targets|adjacent|adjacency)")
_AFTER_COLON = re.compile(r"[^:\t,;]++:(\s[^:]*+)?")  # as in `1: 2 3`
_IN_ONE_FIELD = re.compile(r"\[?[0-9]++([,; ]++[0-9]++)*+\]?|\[\]")  # as in `1,"[2, 3]"`
_NO_ANSWER = {"", "NA", "N/A", "n/a", "NaN", "nan"}
_HEADER_WITHIN = 5  # rows


class AdjacencyRows:
    """A text as an adjacency list. `header` is the user's key, and errors call the file `name`."""

    def __init__(self, text: str, name: str, header: bool | None) -> None:
        self._text, self._name = text, name
        self.first_lines = head(text, name).rows
        self.has_colons = all(_AFTER_COLON.fullmatch(line.text) for line in self.first_lines)
        self.delimiter = list_delimiter(self.first_lines)
        self.has_two_columns = (
            max((len(line.fields(self.delimiter)) for line in self.first_lines), default=0) == 2
        )
        self.above = self._title_and_header(header)  # the rows above the first node's
        self.titles = self.above[-1][1] if self.above else []
        self.numbered_columns = _numbered_columns(self.titles)
        self.has_list_header = _is_list_header(self.titles)

    def nodes(self) -> Iterator[Row]:
        """Yield each row below the header as a node and its neighbours, without the fields that name none."""
        with_rows = {fields[0] for _, fields in self._split()} if self.has_list_header else set()
        for line, fields in islice(self._split(), len(self.above), None):
            if fields == self.titles:
                continue
            named = fields[1:]
            if self.numbered_columns:
                named = [fields[column] for column in self.numbered_columns if column < len(fields)]
            if with_rows and len(named) == 1 and named[0] not in with_rows:
                parts = [part.strip(" []'") for part in re.split("[,;]", named[0])]
                if with_rows.intersection(parts):  # else it is one name, with a comma
                    named = parts
            yield line, [fields[0], *(field for field in named if field not in _NO_ANSWER)]

    def _split(self) -> Iterator[Row]:
        if self.has_colons:
            delimiter = "," if any("," in line.text for line in self.first_lines) else SPACE
            for line in body(self._text):
                node, _, rest = line.text.partition(":")
                yield (
                    line,
                    [node.strip(), *(field.strip(" []") for field in rest.strip(" []").split(delimiter))],
                )
            return
        for line, fields in split_rows(self._text, self._name, self.delimiter):
            if len(fields) == 2 and not fields[1].isdigit() and _IN_ONE_FIELD.fullmatch(fields[1]):
                fields = [fields[0], *re.findall("[0-9]+", fields[1])]
            yield line, fields

    def _title_and_header(self, header: bool | None) -> list[Row]:
        """Find the top rows whose text does not recur, if they speak of neighbours or lie above numbers."""
        if header is False:
            return []
        rows = list(islice(self._split(), HEAD_ROWS))
        for count, (_, row) in enumerate(rows[:_HEADER_WITHIN], 1):
            below = {field for _, fields in rows[count:] if fields != row for field in fields} - _NO_ANSWER
            if below and not any(map(is_number, row)) and not below & set(row):
                if (
                    _numbered_columns(row)
                    or _is_list_header(row)
                    or names_ends(row)
                    or all(map(is_number, below))
                ):
                    return rows[:count]
            elif count > 1 or all(map(is_number, row)):
                break
        return rows[:1] if header else []


def _is_list_header(row: list[str]) -> bool:
    """Whether a row is like `name,friends`, above lists in one field."""
    return (
        len(row) == 2 and bool(_LIST_TITLE.fullmatch(plain_title(row[1]))) and not NUMBERED.fullmatch(row[0])
    )


def _numbered_columns(row: list[str]) -> list[int]:
    """List the columns friend1, friend2, … of a header. Under another title, three must follow the first."""
    number_at: dict[str, dict[int, int]] = {}  # for each stem, the number in each of its columns
    for column, title in enumerate(row):
        if found := NUMBERED.fullmatch(plain_title(title)):
            number_at.setdefault(found["stem"], {})[column] = int(found["number"])
    for stem, numbered in number_at.items():
        columns, numbers = list(numbered), list(numbered.values())
        count_up = any(numbers == list(range(first, first + len(numbers))) for first in (0, 1))
        are_neighbours = NOMINEE.fullmatch(stem) or (len(columns) > 2 and columns[0] == 1)
        if count_up and columns[0] > 0 and len(columns) > 1 and are_neighbours:
            return columns if row[0] else []  # an untitled first column only numbers the rows
    return []
