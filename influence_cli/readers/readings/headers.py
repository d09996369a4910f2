"""What the names of an edge list's columns say."""

import re

from influence_cli.errors import InputError, suggest
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.table.fields import plain_title
from influence_cli.readers.table.rows import Table
from influence_cli.text.decoding import quote

# The names that make a row the header wherever it stands, and whatever the labels below it are.
ROLES = {
    pattern.format(word): role
    for role, words in {"source": ("source", "src", "from"), "target": ("target", "dst", "to")}.items()
    for word in words
    for pattern in ("{}", "{}id", "{}node", "{}nodeid")
}

# Further names for a source and its target. They could also be labels, so only a first row is tried.
_PAIRS = [
    ("i", "j"),
    ("u", "v"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("ego", "alter"),
    ("caller", "callee"),
    ("origin", "destination"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("source", "target"),
    ("from", "to"),
    ("tail", "head"),
]
_SPELLINGS = ("{}", "{}id", "{}name", "{}label", "{}node", "{}user", "id{}", "node{}")
_TWIN = re.compile(r"(\w{2,})([1a])")  # as in gene1 and gene2

NOT_AN_END = re.compile(r"|(edge)?id|index|key|unnamed0|weights?|values?|count|time(stamp)?|date|year|type")
SELDOM_AN_END = re.compile(
    r".+time|.*timestamp|onset|terminus|layer(id)?|relation(ship)?|interaction|edgetype"
)


def named_pair(titles: list[str]) -> tuple[int, int] | None:
    """The columns of the sources and the targets, if they have a pair of names that people use for them."""
    places = {plain_title(title): at for at, title in reversed(list(enumerate(titles)))}
    found = []
    for words in _PAIRS:
        for spelling in _SPELLINGS:
            source, target = (places.get(spelling.format(word)) for word in words)
            if source is not None and target is not None:
                # Graph theory's edge runs from tail to head, and a knowledge graph's from head to tail.
                found.append((target, source) if "tail" in words and target < source else (source, target))
    if "node1" in places and "node2" in places:
        found.append((places["node1"], places["node2"]))
    return min(found, key=min, default=None)


def twin_stem(first: str, second: str) -> str | None:
    """What two names such as gene1 and gene2, or userA and userB, have in common."""
    twin = _TWIN.fullmatch(plain_title(first))
    return twin[1] if twin and plain_title(second) == twin[1] + {"1": "2", "a": "b"}[twin[2]] else None


def find_column(table: Table, role: str, wanted: int | str, width: int) -> int:
    """The index of the column that `network.columns` gives for `role`, among `width` columns."""
    if isinstance(wanted, int):
        if not 1 <= wanted <= width:
            raise InputError(f"{table.name} has {width} columns, but network.columns.{role} is {wanted}")
        return wanted - 1
    header = table.header
    if not header:
        raise InputError(
            f"{table.name} has no header with a column {quote(wanted)}; give network.columns.{role} "
            "by its position, counted from 1"
        )
    found = [at for at, title in enumerate(header) if title == wanted]
    found = found or [at for at, title in enumerate(header) if plain_title(title) == plain_title(wanted)]
    if len(found) != 1:
        advice = "give its position" if found else suggest(wanted, filter(None, header[:30]))
        problem = f"{'several columns are' if found else 'no column is'} named {quote(wanted)}"
        raise error_on_line(table.name, table.line - 1, f"{problem} (network.columns.{role}); {advice}")
    return found[0]
