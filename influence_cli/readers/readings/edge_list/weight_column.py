"""Choosing the column of an edge list that holds the weights, and collecting its fields."""

import re

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.readers.advice import UnclearError, offer_weights
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.readings.comments import is_konect
from influence_cli.readers.readings.edge_list.layout import Layout
from influence_cli.readers.readings.titles import NOT_A_WEIGHT, WEIGHT_ROLES
from influence_cli.readers.table.fields import is_number, plain_title
from influence_cli.readers.table.header import shown_column
from influence_cli.readers.table.kept_column import KeptColumn
from influence_cli.readers.table.lines import SPACE
from influence_cli.readers.weights.weighing import Blame, Weighing, no_weights, plain_block

# The parts of a Python dictionary: a weight with its value, any other text, and brackets.
_PART = re.compile(
    r"""(['"])weight\1\s*:(.*?)(?=\}|,\s*['"]|$)|'(?:[^'\\]|\\.)*+'?|"(?:[^"\\]|\\.)*+"?|([{\[(])|([}\])])""",
    re.IGNORECASE,
)
_ONLY_WEIGHTS = re.compile(r"(?:\{'weight': [0-9.e+-]++\}\0)*+")
_WRAPPED = re.compile(r"""(?:np\.(?:float|u?int)[0-9]+\(|['"])(.*)[)'"]""")


def choose_weight_column(layout: Layout, ends: tuple[int, int], spare: list[int], notes: list[str]) -> int:
    """Find the weights among the `spare` columns, which hold something besides the ends and the direction."""
    table, header = layout.table, layout.table.header
    try:
        titled = table.columns(WEIGHT_ROLES).get("weight")
    except InputError as error:
        rivals = [column for column, title in enumerate(header) if plain_title(title) in WEIGHT_ROLES]
        raise UnclearError(str(error), [offer_weights(column, header) for column in rivals]) from None
    if titled is not None and titled not in ends:
        return titled
    if is_konect(layout.comments) and not header and 2 in spare and ends == (0, 1):
        return 2
    if not header:
        spare = [column for column in spare if column > max(ends)]  # not a time or a layer
    elif not header[0]:
        spare = [column for column in spare if column != 0]  # not the row numbers of pandas or R
    if not spare:
        raise no_weights(table.name, f"put them in {_place_for_weights(header, ends)}")
    if _holds_dictionaries(layout, spare[0]) and (len(spare) == 1 or not header):
        return spare[0]

    shown = ", ".join(shown_column(header, column) for column in spare)
    offers = [offer_weights(column, header) for column in spare]
    place = f"{table.name}, line {table.line - 1 if header else table.line}"
    if len(spare) > 1:
        raise UnclearError(f"{place}: any of the columns {shown} could hold the weights", offers)
    if header and NOT_A_WEIGHT.fullmatch(plain_title(header[spare[0]])):
        raise UnclearError(
            f"{place}: the only spare column is {shown}, which does not sound like a weight", offers
        )
    notes.append(f"weights are read from column {shown}, the only spare one; check that it is no time or id")
    return spare[0]


def may_hold_weights(layout: Layout, column: int) -> bool:
    """Whether a column starts with nothing but dictionaries, or numbers that are not negative."""
    fields = layout.first_fields(column)
    return all(field.startswith("{") or (is_number(field) and field[0] != "-") for field in fields)


def choose_contact_weights(
    layout: Layout, ends: tuple[int, int], spare: list[int], notes: list[str]
) -> int | None:
    """Find the weights of contacts among the `spare` columns. Without a clear choice, each counts 1."""
    titles = list(map(plain_title, layout.table.header))
    if any(title in WEIGHT_ROLES for title in titles):
        return choose_weight_column(layout, ends, spare, notes)
    numbers = [
        column
        for column in spare
        if any(map(is_number, layout.first_fields(column))) or _holds_dictionaries(layout, column)
    ]
    if titles:
        likely = [each for each in numbers if titles[each] and not NOT_A_WEIGHT.fullmatch(titles[each])]
    else:
        likely = [column for column in numbers if column > max(ends)]
    if len(likely) == 1:
        return choose_weight_column(layout, ends, likely, notes)
    notes.append("each contact has the weight 1; for other weights, set network.columns.weight")
    return None


def _place_for_weights(header: list[str], ends: tuple[int, int]) -> str:
    if header:
        return "a column named 'weight'"
    if ends == (0, 1):
        return "a third column"
    return "a column after the ends, or choose one with network.columns.weight"


class WeightColumn:
    """The weights of an edge list. Make it before any row is read; `kept` then gathers a field a row."""

    def __init__(self, layout: Layout, column: int, weighing: Weighing) -> None:
        self.column, self.kept = column, KeptColumn(column, self._pick)
        self._table, self._weighing = layout.table, weighing
        self._is_in_dictionary = _holds_dictionaries(layout, column)

    def uses(self, column: int) -> bool:
        """Whether a column belongs to the weights. The commas in a dictionary can spread it over several."""
        return column == self.column or (self._is_in_dictionary and column > self.column)

    def values(self, blame: Blame, is_edge: Array | None) -> Floats:
        """Return the weight of every row, or of those that `is_edge` marks. A bad one is refused."""
        points_may_group = self._table.delimiter == ";"
        if is_edge is None:
            plain = self._plain_values(points_may_group)
            if plain is not None:
                return self._weighing.check(plain, blame)
        tokens = self.kept.tokens()
        if is_edge is not None:
            tokens = [
                token if counts else "0" for token, counts in zip(tokens, is_edge.tolist(), strict=True)
            ]
        if self._is_in_dictionary:
            tokens = [_from_dictionary(token) for token in tokens]
            if tokens and not any(tokens):
                raise no_weights(self._table.name, "give every edge an attribute 'weight'")
        weights = self._weighing.parse(tokens, blame, points_may_group)
        return weights if is_edge is None else weights[is_edge]

    def _plain_values(self, points_may_group: bool) -> Floats | None:
        """Read the weights quickly, a block at a time. Return None unless all are plain numbers."""
        parts = []
        for block in self.kept.blocks:
            if self._is_in_dictionary:
                if not _ONLY_WEIGHTS.fullmatch(block):
                    return None
                block = block.replace("{'weight': ", "").replace("}", "")
            part = None if points_may_group and "." in block else plain_block(block)
            if part is None:
                return None
            parts.append(part)
        return np.concatenate(parts)

    def _pick(self, line: int, fields: list[str]) -> str:
        """Take the weight from a row that is not plainly regular."""
        table, token = self._table, fields[self.column]
        if self._is_in_dictionary:
            return table.delimiter.join(fields[self.column :])
        if token and table.delimiter == SPACE and not fields[table.width - 1]:
            problem = "a field is missing, and between spaces it could be the weight; fill in every field"
            raise error_on_line(table.name, line, problem)
        return token


def _holds_dictionaries(layout: Layout, column: int) -> bool:
    return any(field.startswith("{") for field in layout.first_fields(column))


def _from_dictionary(field: str) -> str:
    """Return the weight among the attributes that NetworkX writes, such as {'weight': 2.0}, or else ""."""
    depth, found = 0, []
    for is_weight, value, opening, closing in _PART.findall(field):
        if opening:
            depth += 1
        elif closing:
            depth -= 1
        elif is_weight and depth == 1:
            wrapped = _WRAPPED.fullmatch(value.strip())
            found.append(wrapped[1] if wrapped else value.strip())
    return field if depth else " and ".join(found)  # an open bracket means that the row was cut short
