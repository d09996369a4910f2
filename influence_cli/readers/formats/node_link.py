"""Node-link JSON, as NetworkX, D3 and Cytoscape write it: a list of nodes, and a list of edges.

NetworkX's own reader would turn an edge's unknown end into a node, and does not know D3's ends by position.
"""

import json
from typing import Any

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import as_labels, spell
from influence_cli.readers.draft import Draft, choose_labels
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.unsupported import not_read
from influence_cli.readers.weights.weighing import WEIGHTS_IGNORED, Weighing, no_weights
from influence_cli.text.decoding import quote

_Item = dict[str, Any]


def read_json(text: str, name: str, instructions: Instructions) -> Draft:
    """Read the nodes and edges of a node-link document. Errors count the edges from 1."""
    try:
        return _read(json.loads(text), name, instructions.weighing)
    except json.JSONDecodeError as error:
        raise error_on_line(name, error.lineno, f"not valid JSON ({error.msg}); is the file whole?") from None
    except RecursionError:
        raise InputError(f"{name} is nested too deeply, beyond the limit of the JSON parser") from None
    except ValueError as error:  # an integer of thousands of digits, or half a character
        raise InputError(f"{name} is not JSON that can be read: {quote(str(error))}") from None


def _read(document: Any, name: str, weighing: Weighing | None) -> Draft:
    nodes, edges, directed = _lists(document, name)
    ids = [_id(_first(node, "id", "key", "name"), at) for at, node in enumerate(nodes)]
    index: dict[str, int] = {}
    for at, id_ in enumerate(ids):
        if index.setdefault(id_, at) != at:
            raise InputError(f"{name}: node {quote(id_)} is declared twice")
    ends = [_first(edge, *keys) for edge in edges for keys in (("source", "from"), ("target", "to"))]
    ends = [_first(end, "id", "name") if isinstance(end, dict) else end for end in ends]  # as D3 leaves them
    if None in ends:
        raise InputError(f"{name}: edge {ends.index(None) // 2 + 1:,} needs both a source and a target")

    notes: list[str] = []
    has_numbers = any(type(_first(node, "id", "key")) is int for node in nodes)
    if nodes and not has_numbers and all(type(end) is int and 0 <= end < len(nodes) for end in ends):
        by_position = not all("id" in node for node in nodes) or any(str(end) not in index for end in ends)
        if by_position and ends:
            ends = [ids[end] for end in ends]
            notes.append("the ends of the edges are read as positions in the list of nodes, counted from 0")
    places = []
    for at, end in enumerate(ends):
        if (id_ := _id(end, 0)) not in index and nodes:
            raise InputError(f"{name}: edge {at // 2 + 1:,} names node {quote(id_)}, which is never declared")
        places.append(index.setdefault(id_, len(index)))
    "".join(index).encode()  # JSON can spell half a character, which no result file could hold

    pairs = np.array(places, np.int32).reshape(-1, 2)
    if "elements" in document and nodes:  # Cytoscape makes its ids up
        labels = choose_labels(ids, [_id(node.get("name"), "") for node in nodes], notes)
    else:
        labels = as_labels(index)
    draft = (
        Draft(labels, arcs=pairs) if directed else Draft(labels, pairs, states_direction=directed is not None)
    )
    draft.notes += notes
    _weigh(draft, edges, name, weighing)
    return draft


def _lists(document: Any, name: str) -> tuple[list[_Item], list[_Item], bool | None]:
    """The nodes, the edges, and what the document says of their direction."""
    outer = document if isinstance(document, dict) else {"edges": document}  # pandas' records
    inner = next((outer[key] for key in ("elements", "graph") if _has_edges(outer.get(key))), outer)
    if not _has_edges(inner):
        kind = (
            "NetworkX's adjacency JSON"
            if "adjacency" in outer
            else "JSON without a list of 'edges' or 'links'"
        )
        raise not_read(name, kind)
    nodes, edges = inner.get("nodes", []), _first(inner, "edges", "links")
    edges = [{"source": e[0], "target": e[1]} if isinstance(e, list) and len(e) == 2 else e for e in edges]
    if isinstance(nodes, dict):
        nodes = [{"id": id_} for id_ in nodes]
    if not isinstance(nodes, list) or not all(isinstance(edge, dict) for edge in edges):
        raise InputError(
            f"{name}: 'nodes' must be a list, and each edge an object with a source and a target"
        )
    options = outer.get("options")
    kind_said = (
        {"directed": True, "undirected": False}.get(str(options.get("type")))
        if isinstance(options, dict)
        else None
    )
    directed = inner.get("directed", outer.get("directed", kind_said))
    if directed not in (True, False, None):
        raise InputError(f"{name}: 'directed' must be true or false, not {quote(str(directed))}")
    return (
        [_flat(node) if isinstance(node, dict) else {"id": node} for node in nodes],
        list(map(_flat, edges)),
        directed,
    )


def _has_edges(part: Any) -> bool:
    return isinstance(part, dict) and isinstance(_first(part, "edges", "links"), list)


def _flat(item: _Item) -> _Item:
    """Cytoscape keeps an item's facts under `data`, and Graphology under `attributes`."""
    inner = _first(item, "data", "attributes")
    return inner | item if isinstance(inner, dict) else item


def _first(item: _Item, *keys: str) -> Any:
    return next((item[key] for key in keys if item.get(key) is not None), None)


def _id(value: Any, default: int | str) -> str:
    """A node's id as text. JSON has turned a tuple into a list, and may have turned 7 into 7.0."""

    def restored(part: Any) -> Any:
        return tuple(map(restored, part)) if isinstance(part, list) else part

    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    return spell(default if value is None else restored(value))


def _weigh(draft: Draft, edges: list[_Item], name: str, weighing: Weighing | None) -> None:
    """The weight is `weight` in any letter case or, if no edge has that, D3's `value`."""
    used = {key.lower(): key for key in sorted({key for edge in edges for key in edge})}
    key = used.get("weight") or used.get("value")
    if weighing is None:
        draft.notes += [WEIGHTS_IGNORED] * (key is not None)
        return
    if edges and key is None:
        raise no_weights(name, "give every edge a key 'weight'")
    tokens = ["" if (value := edge.get(key or "")) is None else str(value) for edge in edges]
    draft.weights = weighing.parse(
        tokens, lambda at, problem: InputError(f"{name}, edge {at + 1:,}: {problem}")
    )
