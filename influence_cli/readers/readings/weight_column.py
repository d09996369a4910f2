"""Choosing the column of an edge list that holds the weights, and collecting its fields."""

import re

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import some
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.readings.comments import is_konect
from influence_cli.readers.readings.layout import Layout
from influence_cli.readers.table.fields import plain_title
from influence_cli.readers.table.kept_column import Kept
from influence_cli.readers.table.lines import SPACE
from influence_cli.readers.weights.weighing import Blame, Weighing, no_weights, plain_block
from influence_cli.text.decoding import quote

NAMES = dict.fromkeys(("weight", "weights", "edgeweight"), "weight")
SOMETHING_ELSE = re.compile(
    r"(edge)?(id|key|type|kind|label|name|layer|sign)|index|unnamed0|.*(time|stamp|date)|t|ts|unixts"
    r"|year|month|week|day|start|end|na|nan|null|none"
)

# The parts of a Python dictionary: a weight with its value, any other text, and brackets.
_PART = re.compile(
    r"""(['"])weight\1\s*:(.*?)(?=\}|,\s*['"]|$)|'(?:[^'\\]|\\.)*+'?|"(?:[^"\\]|\\.)*+"?|([{\[(])|([}\])])""",
    re.IGNORECASE,
)
_ONLY_WEIGHTS = re.compile(r"(?:\{'weight': [0-9.e+-]++\}\0)*+")
_WRAPPED = re.compile(r"""(?:np\.(?:float|u?int)[0-9]+\(|['"])(.*)[)'"]""")


class WeightColumn:
    """The weights of an edge list. Make it before any row is read; `kept` then gathers a field a row.

    `spare` lists the columns that hold something besides the `ends` and the direction. `told` is the column
    that the user chose, if any.
    """

    def __init__(self, layout: Layout, ends: tuple[int, int], spare: list[int], told: int | None) -> None:
        self._table, self._ends = layout.table, ends
        self.notes: list[str] = []
        self.column = self._choose(layout, spare) if told is None else told
        self.kept = Kept(self.column, self._pick)
        self._in_dictionary = _holds_dictionaries(layout, self.column)

    def uses(self, column: int) -> bool:
        """Whether a column belongs to the weights. The commas in a dictionary can spread it over several."""
        return column == self.column or (self._in_dictionary and column > self.column)

    def values(self, weighing: Weighing, blame: Blame, rows: Array | None = None) -> Floats:
        """Return the weight of every row, or of those that `rows` marks, refusing a bad one with its line."""
        may_group = self._table.delimiter == ";"
        if rows is None and (plain := self._plain(may_group)) is not None:
            return weighing.check(plain, blame)
        words = self.kept.tokens()
        if rows is not None:
            words = [word if is_edge else "0" for word, is_edge in zip(words, rows.tolist(), strict=True)]
        if self._in_dictionary:
            words = [_from_dictionary(word) for word in words]
            if words and not any(words):
                raise no_weights(self._table.name, "give every edge an attribute 'weight'")
        weights = weighing.parse(words, blame, points_may_group=may_group)
        return weights if rows is None else weights[rows]

    def _plain(self, points_may_group: bool) -> Floats | None:
        """The quick way, a block at a time, for weights that leave no doubt."""
        parts = []
        for block in self.kept.blocks:
            if self._in_dictionary:
                if not _ONLY_WEIGHTS.fullmatch(block):
                    return None
                block = block.replace("{'weight': ", "").replace("}", "")
            if (points_may_group and "." in block) or (part := plain_block(block)) is None:
                return None
            parts.append(part)
        return np.concatenate(parts)

    def _pick(self, line: int, fields: list[str]) -> str:
        table, word = self._table, fields[self.column]
        if self._in_dictionary:
            return table.delimiter.join(fields[self.column :])
        if word and table.delimiter == SPACE and not fields[table.width - 1]:
            problem = "a field is missing, and between spaces it could be the weight; fill in every field"
            raise error_on_line(table.name, line, problem)
        return word

    def _choose(self, layout: Layout, spare: list[int]) -> int:
        table, header = self._table, self._table.header
        named = table.columns(NAMES).get("weight")
        if named is not None and named not in self._ends:
            return named
        if is_konect(layout.comments) and not header and table.width > 2 and self._ends == (0, 1):
            return 2
        if header and not header[0]:
            spare = [column for column in spare if column]  # without the row numbers of pandas or R
        elif not header:
            spare = [column for column in spare if column > max(self._ends)]  # not a time or a layer
        if not spare:
            place = "a column named 'weight'" if header else "a third column"
            if not header and self._ends != (0, 1):
                place = "a column after the ends, or choose one with network.columns.weight"
            raise no_weights(table.name, f"put them in {place}")
        if _holds_dictionaries(layout, spare[0]) and (len(spare) == 1 or not header):
            return spare[0]
        if len(spare) > 1:
            raise self._undecided(layout, spare)

        [column] = spare
        title = quote(header[column]) if header else column + 1
        if header and SOMETHING_ELSE.fullmatch(plain_title(header[column])):
            raise error_on_line(
                table.name,
                table.line - 1,
                f"the only spare column is {title}, which does not sound like a weight; if it is one, use "
                f"--set network.columns.weight={column + 1}, and otherwise set network.weighted = false",
            )
        self.notes.append(
            f"weights are read from column {title}, the only spare one; check that it is no time or id"
        )
        return column

    def _undecided(self, layout: Layout, spare: list[int]) -> InputError:
        table = self._table
        choose = f"choose one, as with --set network.columns.weight={spare[0] + 1}"
        if table.header:
            titles = some([table.header[column] for column in spare])
            problem = f"any of the columns {titles} could hold the weights; {choose}"
            return error_on_line(table.name, table.line - 1, problem)
        roles = {self._ends[0]: "source", self._ends[1]: "target", spare[0]: "weight"}
        example = table.delimiter.join(roles.get(column, "other") for column in range(table.width))
        return error_on_line(
            table.name,
            table.line,
            f"{len(spare)} columns could hold the weights; {choose}, or above this line add a header that "
            f"names every column, such as: {example}",
        )


def _holds_dictionaries(layout: Layout, column: int) -> bool:
    return any(fields[column].startswith("{") for fields in layout.sample if len(fields) > column)


def _from_dictionary(field: str) -> str:
    """The weight among the attributes that NetworkX writes, such as {'weight': 2.0}; "" if there is none."""
    depth, found = 0, []
    for is_weight, value, opening, closing in _PART.findall(field):
        depth += bool(opening) - bool(closing)
        if is_weight and depth == 1:
            wrapped = _WRAPPED.fullmatch(value.strip())
            found.append(wrapped[1] if wrapped else value.strip())
    return field if depth else " and ".join(found)  # an open bracket means that the row was cut short
