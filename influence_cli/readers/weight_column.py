"""Choosing the column of an edge list that holds the weights, and collecting its cells."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from influence_cli.errors import InputError
from influence_cli.networks.labels import some
from influence_cli.numerics.arrays import Floats
from influence_cli.readers.layout import Layout
from influence_cli.readers.table import SPACE, key, refusal
from influence_cli.readers.weights import Weighing, no_weights
from influence_cli.text.decoding import quote

_NAMES = dict.fromkeys(("weight", "weights", "edgeweight"), "weight")
_SOMETHING_ELSE = re.compile(
    r"(edge)?(id|key|type|kind|label|name|layer|sign)|index|unnamed0|.*(time|stamp|date)|t|ts|unixts"
    r"|year|month|week|day|start|end|na|nan|null|none"
)

# The parts of a Python dictionary: a weight with its value, any other text, and brackets.
_PART = re.compile(
    r"""(['"])weight\1\s*:(.*?)(?=\}|,\s*['"]|$)|'(?:[^'\\]|\\.)*+'?|"(?:[^"\\]|\\.)*+"?|([{\[(])|([}\])])""",
    re.IGNORECASE,
)
_ONLY_WEIGHT = re.compile(r"\{'weight': ([0-9.e+-]+)\}")
_WRAPPED = re.compile(r"""(?:np\.(?:float|u?int)[0-9]+\(|['"])(.*)[)'"]""")


class WeightColumn:
    """The weights of an edge list. Make it before any row is read; `words` then gathers a cell a row.

    `spare` lists the columns that hold something besides the ends and the direction. `konect` says that
    the file follows KONECT's format, whose third column is the weight.
    """

    def __init__(self, layout: Layout, spare: list[int], konect: bool, weighing: Weighing) -> None:
        self._table = replace(layout.table)  # a copy that stays at the first row, to find lines by
        self._weighing = weighing
        self.words: list[str] = []
        self.notes: list[str] = []
        self.column = self._choose(layout, spare, konect)
        self._in_dictionary = _holds_dictionaries(layout, self.column)

    def uses(self, column: int) -> bool:
        """Whether a column belongs to the weights. The commas in a dictionary can spread it over several."""
        return column == self.column or (self._in_dictionary and column > self.column)

    def watch(self, rows: Iterator[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
        """Pass the table's rows on, keeping the weight of each."""
        table = self._table
        for line, cells in rows:
            word = cells[self.column]
            if self._in_dictionary:
                word = table.delimiter.join(cells[self.column :])
            elif word and table.delimiter == SPACE and not cells[table.width - 1]:
                raise refusal(
                    table.name,
                    line,
                    "a cell is missing, and between spaces it could be the weight; fill in every cell",
                )
            self.words.append(word)
            yield line, cells

    def values(self) -> Floats:
        """Return the weight of every row, refusing a bad one with its line."""
        words = self.words
        if self._in_dictionary:
            words = [_from_dictionary(word) for word in words]
            if words and not any(words):
                raise no_weights(self._table.name, "give every edge an attribute 'weight'")
        return self._weighing.parse(words, self._blame, points_may_group=self._table.delimiter == ";")

    def _blame(self, row: int, problem: str) -> InputError:
        line, _ = next(islice(self._table.rows(), row, None))
        return refusal(self._table.name, line, problem)

    def _choose(self, layout: Layout, spare: list[int], konect: bool) -> int:
        table, header = self._table, self._table.header
        named = table.columns(_NAMES).get("weight")
        if named is not None and named not in layout.ends:
            return named
        if konect and not header and table.width > 2 and layout.ends == (0, 1):
            return 2
        if header and not header[0]:
            spare = [column for column in spare if column]  # without the row numbers of pandas or R
        if not spare:
            place = "a column named 'weight'" if header else "a third column"
            raise no_weights(table.name, f"put them in {place}")
        if _holds_dictionaries(layout, spare[0]) and (len(spare) == 1 or not header):
            return spare[0]
        if len(spare) > 1:
            raise self._undecided(layout, spare)

        [column] = spare
        title = quote(header[column]) if header else column + 1
        if header and _SOMETHING_ELSE.fullmatch(key(header[column])):
            raise refusal(
                table.name,
                table.line - 1,
                f"the only spare column is {title}, which does not sound like a weight; rename it 'weight' "
                "if it is one, or set network.weighted = false",
            )
        self.notes.append(
            f"weights are read from column {title}, the only spare one; check that it is no time or id"
        )
        return column

    def _undecided(self, layout: Layout, spare: list[int]) -> InputError:
        table = self._table
        if table.header:
            titles = some([table.header[column] for column in spare])
            problem = f"any of the columns {titles} could hold the weights; rename the right one 'weight'"
            return refusal(table.name, table.line - 1, problem)
        roles = {layout.ends[0]: "source", layout.ends[1]: "target", spare[0]: "weight"}
        example = table.delimiter.join(roles.get(column, "other") for column in range(table.width))
        return refusal(
            table.name,
            table.line,
            f"{len(spare)} columns could hold the weights; above this line, add a header that names every "
            f"column, such as: {example}",
        )


def _holds_dictionaries(layout: Layout, column: int) -> bool:
    return any(cells[column].startswith("{") for cells in layout.sample if len(cells) > column)


def _from_dictionary(cell: str) -> str:
    """The weight among the attributes that NetworkX writes, such as {'weight': 2.0}; "" if there is none."""
    if plain := _ONLY_WEIGHT.fullmatch(cell):
        return plain[1]
    depth, found = 0, []
    for is_weight, value, opening, closing in _PART.findall(cell):
        depth += bool(opening) - bool(closing)
        if is_weight and depth == 1:
            wrapped = _WRAPPED.fullmatch(value.strip())
            found.append(wrapped[1] if wrapped else value.strip())
    return cell if depth else " and ".join(found)  # an open bracket means that the row was cut short
