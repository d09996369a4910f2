"""Trivial Graph Format: lines of an id and a label, a line `#`, and lines of two ids and a label."""

import re

from influence_cli.readers.draft import Draft, DraftBuilder
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.readings.verdict import Certainty, Verdict
from influence_cli.readers.table.fields import NUMBER
from influence_cli.readers.table.lines import lines
from influence_cli.readers.weights.collector import collector
from influence_cli.text.decoding import quote

_DIVIDER = re.compile(r"\n#[ \t]*+(?:\n|\Z)")


def read_tgf(text: str, name: str, instructions: Instructions) -> Draft:
    """Read the nodes and the edges. An edge's label is its weight, if weights are asked for."""
    builder, weights = DraftBuilder(name), collector(name, instructions.weighing)
    in_edges = False
    for line in lines(text):
        tokens = line.text.split(None, 2 if in_edges else 1)
        if tokens == ["#"] and not in_edges:
            in_edges = True
        elif line.is_marked:
            continue
        elif not in_edges:
            builder.add_node(tokens[0], _unquoted(tokens[1]) if len(tokens) > 1 else None, line.number)
        elif len(tokens) < 2:
            raise error_on_line(name, line.number, f"expected the ids of two nodes, not {quote(line.text)}")
        else:
            builder.add_edge(tokens[0], tokens[1], None, line.number)
            edge = weights.edge(None, line.number)
            if len(tokens) > 2 and (instructions.weighing or NUMBER.fullmatch(_unquoted(tokens[2]))):
                weights.weight(edge, _unquoted(tokens[2]), line.number)
    if not in_edges:
        raise error_on_line(name, text.count("\n") + 1, "expected a line '#' between the nodes and the edges")
    return weights.finish(builder.finish(None), "put a number after the two ids of every edge")


def recognize(text: str, name: str, instructions: Instructions) -> Verdict | None:
    """Tell the format from an edge list with an empty comment: above the `#`, ids are followed by names."""
    divider = _DIVIDER.search(text) if "#" in text else None
    if divider is None:
        return None
    labels: dict[str, str] = {}
    for line in lines(text[: divider.start()]):
        id_, *label = line.text.split(None, 1)
        if line.is_marked or id_ in labels:
            return None
        labels[id_] = "".join(label).strip()
    named = (label.split()[0] for id_, label in labels.items() if label and label != id_)
    if any(token in labels for token in named):
        return None
    edges = [line.text.split()[:2] for line in lines(text, divider.end()) if not line.is_marked]
    if not edges or not all(len(ends) == 2 and labels.keys() >= set(ends) for ends in edges):
        return None
    return Verdict("tgf", Certainty.SURE, "a line '#' parts a list of nodes from edges between them")


def _unquoted(label: str) -> str:
    label = label.strip()
    return label[1:-1] if len(label) > 1 and label[0] == label[-1] == '"' else label
