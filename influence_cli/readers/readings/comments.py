"""What the comments above a list of edges say of its direction and its size."""

import re
from typing import Literal

from influence_cli.readers.table.lines import Line

Direction = Literal["directed", "undirected", "bipartite"]
FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}

_KONECT = re.compile(r"\s*%\s*(sym|asym|bip)\b")
_KONECT_KINDS: dict[str, Direction] = {"sym": "undirected", "asym": "directed", "bip": "bipartite"}
_STATEMENT = re.compile(
    r"\W*(?P<un>un)?directed(?:\W*$|\s+(?:\w+\s+)?(?:graph|network|edge)|\s*[:=]\s*(?P<flag>\w+))",
    re.IGNORECASE,
)
# A phrase made of these terms and "directed" describes the network. "Directed by A. Smithee" does not.
_DESCRIPTION = re.compile(
    r"an?|the|this|it|is|are|and|with|of|(multi)?graph|network|edges?|list|edgelist|links|ties|type|simple"
    r"|(un)?(directed|weighted|signed)|weights|temporal|acyclic|social|nodes|[0-9]+"
)
_HEDGE = re.compile(r"\b(not?|non|false|if|or|originally|was|were|from|columns?|source)\b|directed\W*[:=]")
_SNAP_SIZE = re.compile(r"\W*Nodes:\s*(?P<nodes>[0-9]{1,18})\s+Edges:\s*(?P<edges>[0-9]{1,18})\s*")
_KONECT_SIZE = re.compile(r"%\s*(?P<edges>[0-9]{1,18})\s+(?P<nodes>[0-9]{1,18})\s+[0-9]+\s*")


def is_konect(comments: list[Line]) -> bool:
    """Whether the file follows KONECT's format, whose columns are the two ends, a weight and a time."""
    return any(_KONECT.match(line.text) for line in comments)


def declared_direction(comments: list[Line], notes: list[str]) -> Direction | None:
    """Return what the comments say of the network. If that takes some reading of prose, add a note."""
    for line in comments:
        if konect := _KONECT.match(line.text):
            return _KONECT_KINDS[konect[1]]
        if statement := _STATEMENT.match(line.text):
            holds = FLAGS.get((statement["flag"] or "true").lower())
            if holds is not None:
                is_directed = not holds if statement["un"] else holds
                return "directed" if is_directed else "undirected"
    for line in comments:
        if direction := _described_as(line.text.lower()):
            notes.append(f"line {line.number} says that the network is {direction}")
            return direction
    return None


def _described_as(comment: str) -> Direction | None:
    """Find a phrase such as "a directed social network" in a comment that does not qualify it."""
    said = set(re.findall(r"\b(?:un)?directed\b", comment))
    if len(said) != 1 or _HEDGE.search(comment):
        return None
    for phrase in re.split(r"[,;:=.()\[\]|/]| - ", comment):
        terms = re.findall(r"\w+", phrase)
        if said <= set(terms) and all(map(_DESCRIPTION.fullmatch, terms)):
            return "directed" if "directed" in said else "undirected"
    return None


def announced_size(comments: list[Line]) -> tuple[int, int, int] | None:
    """Find the counts in a SNAP or KONECT header. Return their line's number, the nodes and the edges."""
    for line in comments:
        if size := _SNAP_SIZE.fullmatch(line.text) or _KONECT_SIZE.fullmatch(line.text):
            return line.number, int(size["nodes"]), int(size["edges"])
    return None
