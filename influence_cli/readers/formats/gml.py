"""GML: nested lists of keys and values. NetworkX's reader refuses the repeated edges that real files have."""

import html
import re
from collections.abc import Iterator

from influence_cli.errors import InputError
from influence_cli.readers.draft import Draft, DraftBuilder
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.limits import MAX_DEPTH
from influence_cli.readers.messages import counted, error_on_line
from influence_cli.readers.weights.collector import collector
from influence_cli.text.decoding import line_at, quote

# One step of the grammar: a key with its value or opening bracket, a closing bracket, the end, or a fault.
_GAP = r"(?:\s++|#.*+)*+"
_STEP = re.compile(rf'{_GAP}(?:([^\W\d][\w.-]*+){_GAP}(\[|"[^"]*+"|[^\s\[\]"]++)|(\])|\Z|(.+))')
_ENTITY = re.compile(r"&#?\w{1,10};")
_FLAGS = {"0": False, "1": True, "false": False, "true": True}
_NEEDED_ONCE: dict[tuple[str, ...], tuple[str, ...]] = {
    ("graph", "node"): ("id",),
    ("graph", "edge"): ("source", "target"),
}
_KEYS_READ = ("id", "label", "name", "source", "target", "directed")
_WEIGHTS = ("weight", "value")  # the second is read only from a file that never uses the first

_Node = tuple[str | None, str | None, int]  # id, name and line
_Edge = tuple[str, str, bool | None, int]  # source, target, its own direction, and line
_Weights = list[tuple[str, int, int]]  # each as written, with its line and its key's place in _WEIGHTS


def read_gml(text: str, name: str, instructions: Instructions) -> Draft:
    """Read the nodes and edges of the one graph in a GML file. Errors call the file `name`."""
    weights = collector(name, instructions.weighing)
    graphs: list[bool | None] = []
    nodes: list[_Node] = []
    edges: list[_Edge] = []
    for path, fields, given, line in _lists(text, name):
        if path == ("graph", "node"):
            nodes.append((fields.get("id"), fields.get("label") or fields.get("name"), line))
        elif path == ("graph", "edge"):
            for needed in _NEEDED_ONCE[path]:
                if needed not in fields:
                    raise error_on_line(name, line, f"this edge has no {needed}")
            directed = _directed(fields, name, line)
            edges.append((fields["source"], fields["target"], directed, line))
            edge = weights.edge(directed, line)
            for weight in given:
                weights.weight(edge, *weight)
        elif path == ("graph",):
            if graphs:
                raise error_on_line(name, line, "a second graph starts here; keep one in each file")
            graphs.append(_directed(fields, name, line))
        elif path[-1] in ("node", "edge") and path[:-1] in ((), ("graph", "node"), ("graph", "edge")):
            raise error_on_line(
                name, line, f"this {path[-1]} is not directly inside the graph; check the brackets"
            )
    if not graphs:
        raise InputError(f"{name} has no 'graph [ … ]', so it is not GML")
    return weights.finish(_join(nodes, edges, graphs[0], name), "give every edge a key 'weight'", graphs[0])


def _join(nodes: list[_Node], edges: list[_Edge], directed: bool | None, name: str) -> Draft:
    """Make the draft of a file's nodes and edges.

    Ids stay as they are spelled if the edges spell them alike. If not, 01 and +1 are the integer 1.
    """
    ids = {id_ for id_, _, _ in nodes}
    alike = not nodes or all(source in ids and target in ids for source, target, _, _ in edges)
    read = str if alike else _as_integer
    builder, without_id = DraftBuilder(name), 0
    for id_, label, line in nodes:
        if id_ is None:
            without_id += 1
        builder.add_node(f"no id {without_id}" if id_ is None else read(id_), label, line)
    for source, target, own, line in edges:
        builder.add_edge(read(source), read(target), own, line)
    draft = builder.finish(directed)
    if without_id:
        draft.notes.append(f"kept {counted(without_id, 'node')} without an id, and so without edges")
    return draft


def _as_integer(id_: str) -> str:
    whole = re.fullmatch(r"([+-]?[0-9]{1,30})(\.0*)?", id_)
    return str(int(whole[1])) if whole else id_


def _directed(fields: dict[str, str], name: str, line: int) -> bool | None:
    if "directed" not in fields:
        return None
    flag = _FLAGS.get(fields["directed"].lower())
    if flag is None:
        raise error_on_line(name, line, f"directed must be 0 or 1, not {quote(fields['directed'])}")
    return flag


def _lists(text: str, name: str) -> Iterator[tuple[tuple[str, ...], dict[str, str], _Weights, int]]:
    """Yield each list as it closes: the keys that lead to it, its fields, its weights and its first line."""
    path: tuple[str, ...] = ()
    stack: list[tuple[dict[str, str], _Weights, int]] = []
    line, counted_to = 1, 0  # lines are counted only as far as one is needed
    for step in _STEP.finditer(text):
        key, value, closing, fault = step.groups()
        key = (key or "").lower()
        if fault or (closing and not stack):
            where = line_at(text, step.end() - 1)
            raise error_on_line(name, where, f"expected a key and its value, not {quote(fault or closing)}")
        if closing:
            yield path, *stack.pop()
            path = path[:-1]
        elif value == "[":
            line += text.count("\n", counted_to, step.start(1))
            counted_to = step.start(1)
            path += (key,)
            stack.append(({}, [], line))
            if len(stack) > MAX_DEPTH:
                raise error_on_line(name, line, f"lists are nested deeper than the limit of {MAX_DEPTH}")
        elif stack and key in _KEYS_READ:
            fields = stack[-1][0]
            if key in fields and key in _NEEDED_ONCE.get(path, ()):
                raise error_on_line(name, line_at(text, step.start(1)), f"'{key}' is given twice")
            fields.setdefault(key, _ENTITY.sub(lambda entity: html.unescape(entity[0]), value.strip('"')))
        elif stack and key in _WEIGHTS:
            line += text.count("\n", counted_to, step.start(1))
            counted_to = step.start(1)
            stack[-1][1].append((value.strip('"'), line, _WEIGHTS.index(key)))
    if stack:
        raise error_on_line(
            name, stack[-1][2], f"the list {quote(path[-1])} is never closed; is the file whole?"
        )
