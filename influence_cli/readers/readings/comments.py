"""What the comments above an edge list say of its direction and its size."""

import re

from influence_cli.readers.table.lines import Line

_KONECT = re.compile(r"\s*%\s*(sym|asym|bip)\b")
FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}

_DIRECTION = re.compile(
    r"\W*(un)?directed(?:\W*$|\s+(?:\w+\s+)?(?:graph|network|edge)|\s*[:=]\s*(\w+))", re.I
)
# A phrase made of these words and "directed" describes the network. "Directed by A. Smithee" does not.
_DESCRIPTION = re.compile(
    r"an?|the|this|it|is|are|and|with|of|(multi)?graph|network|edges?|list|edgelist|links|ties|type|simple"
    r"|(un)?(directed|weighted|signed)|weights|temporal|acyclic|social|nodes|[0-9]+"
)
_DOUBT = re.compile(r"\b(not?|non|false|if|or|originally|was|were|from|columns?|source)\b|directed\W*[:=]")
_SNAP_SIZE = re.compile(r"\W*Nodes:\s*(?P<nodes>[0-9]{1,18})\s+Edges:\s*(?P<edges>[0-9]{1,18})\s*")
_KONECT_SIZE = re.compile(r"%\s*(?P<edges>[0-9]{1,18})\s+(?P<nodes>[0-9]{1,18})\s+[0-9]+\s*")


def is_konect(comments: list[Line]) -> bool:
    """Whether the file follows KONECT's format, whose columns are the two ends, a weight and a time."""
    return any(_KONECT.match(line.text) for line in comments)


def declared_direction(comments: list[Line], notes: list[str]) -> str | None:
    """What the comments say, in KONECT's words: "sym", "asym" or "bip"."""
    for line in comments:
        if konect := _KONECT.match(line.text):
            return konect[1]
        if said := _DIRECTION.match(line.text):
            holds = FLAGS.get((said[2] or "true").lower())
            if holds is not None:
                return "asym" if holds != bool(said[1]) else "sym"
    for line in comments:
        if word := _described_as(line.text.lower()):
            notes.append(f"line {line.number} says that the network is {word}")
            return "asym" if word == "directed" else "sym"
    return None


def _described_as(comment: str) -> str | None:
    said = set(re.findall(r"\b(?:un)?directed\b", comment))
    if len(said) == 1 and not _DOUBT.search(comment):
        for phrase in re.split(r"[,;:=.()\[\]|/]| - ", comment):
            words = re.findall(r"\w+", phrase)
            if said <= set(words) and all(map(_DESCRIPTION.fullmatch, words)):
                return str(said.pop())
    return None


def check_size(comments: list[Line], nodes: int | None, rows: int) -> list[str]:
    """Compare with the counts in a SNAP or KONECT header, which is how a cut download shows."""
    for line in comments:
        if size := _SNAP_SIZE.fullmatch(line.text) or _KONECT_SIZE.fullmatch(line.text):
            edges = int(size["edges"])
            if rows not in (edges, 2 * edges):
                return [
                    f"line {line.number} announces {edges:,} edges, but {rows:,} follow; is the file whole?"
                ]
            if nodes not in (None, int(size["nodes"])):
                return [
                    f"line {line.number} announces {int(size['nodes']):,} nodes; the edges name {nodes:,}"
                ]
    return []
