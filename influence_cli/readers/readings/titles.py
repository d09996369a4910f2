"""What the titles of a table's columns say. Each pattern here is for a `plain_title`."""

import re

from influence_cli.readers.table.fields import plain_title

# The titles that make a row the header wherever it stands, and whatever the labels below it are.
END_ROLES = {
    spelling.format(title): role
    for role, titles in {"source": ("source", "src", "from"), "target": ("target", "dst", "to")}.items()
    for title in titles
    for spelling in ("{}", "{}id", "{}node", "{}nodeid")
}
WEIGHT_ROLES = dict.fromkeys(("weight", "weights", "edgeweight"), "weight")

# Further titles for a source and its target. They could also be labels, so only a first row is tried.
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
_NUMBERED_PAIRS = [("node1", "node2"), ("vertex1", "vertex2")]
_TWIN = re.compile(r"(\w{2,})([1a])")  # as in gene1 and gene2

NOT_AN_END = re.compile(r"|(edge)?id|index|key|unnamed0|weights?|values?|count|time(stamp)?|date|year|type")
SELDOM_AN_END = re.compile(
    r".+time|.*timestamp|onset|terminus|layer(id)?|relation(ship)?|interaction|edgetype"
)
NOT_A_WEIGHT = re.compile(
    r"(edge)?(id|key|type|kind|label|name|layer|sign)|index|unnamed0|.*(time|stamp|date)|t|ts|unixts"
    r"|year|month|week|day|start|end|na|nan|null|none"
)
A_TIME = re.compile(
    r"t|ts|unixts|(date|start|contact|unix)?time(stamp|step)?|date|day|week|year|step|onset|when"
)
ATTRIBUTE_OF_A_NODE = re.compile(
    r"[xyz]|(pos|coord)[xy]|[xy](pos|coord)|lat(itude)?|lon(g|gitude)?|lng|age|sex|gender|race|grade|income"
    r"|colou?r|size|degree|threshold|on|off"
)
NOMINEE = re.compile(
    r".*(friend|alter|neighbou?r|nom(inee|ination)?|choice|contact|peer|partner|target)s?[0-9]*"
)
NUMBERED = re.compile(r"(?P<stem>[^\W\d]+)(?P<number>[0-9]{1,3})")  # as in friend1


def named_pair(titles: list[str]) -> tuple[int, int] | None:
    """Return the columns of the sources and the targets, if they have titles that people use for those."""
    return min(named_pairs(titles), key=min, default=None)


def named_pairs(titles: list[str]) -> list[tuple[int, int]]:
    """List every pair of columns whose titles are those of a source and its target."""
    column_of: dict[str, int] = {}
    for column, title in enumerate(titles):
        column_of.setdefault(plain_title(title), column)
    spelled = [
        (spelling.format(one), spelling.format(other)) for one, other in _PAIRS for spelling in _SPELLINGS
    ]
    found = []
    for source, target in spelled + _NUMBERED_PAIRS:
        if source in column_of and target in column_of:
            pair = column_of[source], column_of[target]
            # Graph theory's edge runs from tail to head, and a knowledge graph's from head to tail.
            found.append((min(pair), max(pair)) if "tail" in source else pair)
    return found


def names_ends(titles: list[str]) -> bool:
    """Whether a row has titles for both a source and a target."""
    roles = {END_ROLES.get(plain_title(title)) for title in titles}
    return roles >= {"source", "target"} or named_pair(titles) is not None


def twin_stem(first: str, second: str) -> str | None:
    """Return what two titles such as gene1 and gene2, or userA and userB, have in common."""
    twin = _TWIN.fullmatch(plain_title(first))
    if twin and plain_title(second) == twin[1] + {"1": "2", "a": "b"}[twin[2]]:
        return twin[1]
    return None
