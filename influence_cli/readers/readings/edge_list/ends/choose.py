"""Choosing the two columns of an edge list that hold the ends: as told, by the header or by the fields."""

from collections.abc import Mapping
from enum import Enum, auto
from itertools import combinations
from typing import NamedTuple

from influence_cli.errors import InputError
from influence_cli.readers.advice import UnclearError, excerpt_of, offer_ends
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.readings.comments import is_konect
from influence_cli.readers.readings.edge_list.ends import layers, link_between, time_first, two_times_first
from influence_cli.readers.readings.edge_list.ends.claim import SOME_KINSHIP
from influence_cli.readers.readings.edge_list.layout import Layout
from influence_cli.readers.readings.titles import (
    END_ROLES,
    NOT_AN_END,
    SELDOM_AN_END,
    named_pair,
    named_pairs,
)
from influence_cli.readers.table.fields import filled_width, plain_title
from influence_cli.readers.table.header import find_column
from influence_cli.readers.table.rows import Table
from influence_cli.readers.table.sample import Pair, Profile, Sample
from influence_cli.text.decoding import quote

_LAYOUTS = (two_times_first, layers, link_between, time_first)  # the first that claims a table gets it
_WEIGHED = 4  # columns; the ends are looked for among so many


class ChosenBy(Enum):
    """What made two columns the ends."""

    USER = auto()
    TITLES = auto()
    FIELDS = auto()
    DEFAULT = auto()  # nothing: they are merely the first two


class Ends(NamedTuple):
    """The columns of the sources and the targets, counted from 0."""

    source: int
    target: int
    chosen_by: ChosenBy

    @property
    def columns(self) -> tuple[int, int]:
        """The column of the sources, and that of the targets."""
        return self.source, self.target


def find_ends(layout: Layout, instructions: Instructions, taken: Mapping[int, str], notes: list[str]) -> Ends:
    """Choose the ends, with a note on any guess.

    `taken` has the key that claims each of some other columns.
    """
    table = layout.table
    if instructions.names_ends:
        return _as_told(layout, instructions)
    titled = _titled_ends(table)
    if len(titled) == 2:
        return Ends(titled["source"], titled["target"], ChosenBy.TITLES)
    if table.header:
        ends = _under_header(layout, titled, taken, notes)
        line = "a comment" if layout.header_is_comment else f"line {table.line - 1}"
        notes.append(
            f"{line} is read as a header, with sources in column {quote(table.header[ends.source])} and "
            f"targets in {quote(table.header[ends.target])}"
        )
        return ends
    if is_konect(layout.comments):
        return Ends(0, 1, ChosenBy.DEFAULT)
    # A sheet may start with empty columns.
    used = (column for column in range(table.width) if any(layout.first_fields(column)))
    first = min(next(used, 0), table.width - 2)
    free = [column for column in range(first, table.width) if column not in taken]
    if len(free) < 2:
        keys = " and ".join(dict.fromkeys(taken.values()))
        raise InputError(f"{table.name}: beside {keys}, two columns are needed for the ends")
    return _by_fields(layout, free, notes)


def _as_told(layout: Layout, instructions: Instructions) -> Ends:
    table = layout.table
    width = max([table.width, *map(filled_width, layout.first_rows)])
    places = {
        role: find_column(table, wanted, f"network.columns.{role}", width)
        for role, wanted in instructions.columns.items()
    }
    if len(set(places.values())) < len(places):
        raise InputError(f"{table.name}: network.columns names one column twice")
    table.width = max(table.width, max(places.values()) + 1)
    if table.header:
        table.header = table.header + [""] * (table.width - len(table.header))
    return Ends(places["source"], places["target"], ChosenBy.USER)


def _titled_ends(table: Table) -> dict[str, int]:
    """Find the columns titled source and target, or the like. If several are, the user must choose."""
    try:
        return table.columns(END_ROLES)
    except InputError as error:
        roles = [END_ROLES.get(plain_title(title)) for title in table.header]
        sources, targets = (
            [at for at, role in enumerate(roles) if role == end] for end in ("source", "target")
        )
        pairs = named_pairs(table.header)
        if len(pairs) < 2:
            pairs = [(source, target) for source in sources for target in targets]
        offers = [offer_ends(*pair, table.header) for pair in dict.fromkeys(pairs)]
        raise UnclearError(str(error), offers, excerpt_of(table.text)) from None


def _under_header(layout: Layout, titled: dict[str, int], taken: Mapping[int, str], notes: list[str]) -> Ends:
    """Choose the ends below a header without both source and target. `titled` may have one of the two."""
    table = layout.table
    free = [column for column in _free_columns(layout) if column not in taken]
    pair = named_pair(table.header)
    if pair and not taken.keys() & pair and not _describes_named_nodes(pair, free, layout.sample):
        return Ends(*pair, ChosenBy.TITLES)
    if len(free) < 2 or (titled and len(free) > 2):
        choices = free if len(free) > 1 else list(range(table.width))
        offers = [offer_ends(one, other, table.header) for one, other in combinations(choices[:_WEIGHED], 2)]
        problem = table.header_error("cannot tell which columns hold the ends")
        raise UnclearError(str(problem), offers, excerpt_of(table.text))
    ends = _by_fields(layout, free, notes)
    if titled.get("source") == ends.target or titled.get("target") == ends.source:
        return Ends(ends.target, ends.source, ChosenBy.TITLES)
    return ends


def _describes_named_nodes(pair: tuple[int, int], free: list[int], sample: Sample) -> bool:
    """Whether the first two `free` columns name the nodes, and a later `pair` are facts about them."""
    if len(free) < 4 or set(pair) & set(free[:2]):
        return False
    front = sample.profiles(free[:2])
    return (
        bool(front)
        and not front[0].numbers
        and not front[0].is_dates
        and Pair(*front).kinship >= SOME_KINSHIP
    )


def _free_columns(layout: Layout) -> list[int]:
    """List the columns whose titles do not rule them out as ends."""
    table = layout.table
    titles = [plain_title(title) for title in table.header]
    has_double_index = titles[:2] == ["", ""] and table.width == 3  # as pandas writes it
    if table.width == 2 or has_double_index:
        return list(range(table.width))
    free = [column for column, title in enumerate(titles) if not NOT_AN_END.fullmatch(title)]
    if titles[0] == "id" and free[:1] == [1] and _is_id_of_a_node(layout.sample.profiles([0, *free[:2]])):
        free.insert(0, 0)

    likely = [column for column in free if not SELDOM_AN_END.fullmatch(titles[column])]
    if titles[0] in ("t", "ts") and "s" not in titles:  # beside s, t is a target; else it is a time
        likely = [column for column in likely if column != 0]
    if len(likely) < 2 or likely[:2] == free[:2]:
        return free
    front = layout.sample.profiles(likely[:2])
    return likely if front and Pair(*front).kinship > 0 else free


def _is_id_of_a_node(columns: list[Profile]) -> bool:
    """Whether a first column `id` is a node's: it repeats, and fits the second better than the third does."""
    if not columns or columns[0].is_unique:
        return False
    following = Pair(*columns[1:]).kinship if len(columns) > 2 else 0
    return Pair(*columns[:2]).kinship > following


def _by_fields(layout: Layout, free: list[int], notes: list[str]) -> Ends:
    """Take the first two of the `free` columns, unless the fields clearly speak for another pair."""
    columns = layout.sample.profiles(free[:_WEIGHED]) if len(free) > 2 else []
    if len(columns) > 2:
        for each in _LAYOUTS:
            if claim := each.recognize(columns):
                source, target = free[claim.source], free[claim.target]
                notes.append(
                    f"the ends are read from columns {source + 1} and {target + 1}, as {claim.reason}"
                )
                return Ends(source, target, ChosenBy.FIELDS)
    return Ends(free[0], free[1], ChosenBy.DEFAULT)
