"""Node-link JSON: a list of nodes and a list of edges, as NetworkX, D3, Cytoscape and Graphology write it.

NetworkX's own reader would turn an edge's unknown end into a node, and does not know D3's ends by position.
"""

import json
from typing import Any, NamedTuple

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import as_labels, spell
from influence_cli.readers.draft import Draft, choose_labels
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.unsupported import not_read
from influence_cli.readers.weights.weighing import WEIGHTS_IGNORED, Weighing, is_negative, no_weights
from influence_cli.text.decoding import quote

_Item = dict[str, Any]  # a node or an edge
_EXACT_INTEGERS = 2**53  # a float holds every integer below this


class _Graph(NamedTuple):
    """The nodes and the edges of a document."""

    nodes: list[_Item]
    edges: list[_Item]
    are_arcs: list[bool] | None  # whether each edge is directed, or None if the document does not say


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
    notes: list[str] = []
    nodes, edges, are_arcs = _find_graph(document, name, notes)
    ids = [_as_id(_first(node, "id", "key", "name"), default=at) for at, node in enumerate(nodes)]
    index_of: dict[str, int] = {}
    for at, id_ in enumerate(ids):
        if index_of.setdefault(id_, at) != at:
            raise InputError(f"{name}: node {quote(id_)} is declared twice")

    ends = _ends(edges, name)
    if _are_positions(ends, nodes, index_of):
        ends = [ids[end] for end in ends]
        notes.append("the ends of the edges are read as positions in the list of nodes, counted from 0")
    indices = []
    for at, id_ in enumerate(map(_as_id, ends)):
        if nodes and id_ not in index_of:
            raise InputError(f"{name}: edge {at // 2 + 1:,} names node {quote(id_)}, which is never declared")
        indices.append(index_of.setdefault(id_, len(index_of)))
    "".join(index_of).encode()  # it raises if JSON spells half a character, which no result file could hold

    if "elements" in document and nodes:  # Cytoscape makes its ids up
        labels = choose_labels(ids, [_as_id(node.get("name")) for node in nodes], notes)
    else:
        labels = as_labels(index_of)
    pairs = np.array(indices, np.int32).reshape(-1, 2)
    is_arc = np.zeros(len(edges), bool) if are_arcs is None else np.array(are_arcs, bool)
    draft = Draft(labels, pairs[~is_arc], pairs[is_arc], notes, states_direction=are_arcs is not None)
    _weigh(draft, edges, name, weighing)
    if draft.weights is not None:
        draft.weights = draft.weights[np.argsort(is_arc, kind="stable")]
    return draft


def _find_graph(document: Any, name: str, notes: list[str]) -> _Graph:
    """Find the lists of nodes and edges, wherever the document's dialect keeps them."""
    outer = document if isinstance(document, dict) else {"edges": document}  # pandas' records
    graphs = outer.get("graphs")
    if isinstance(graphs, list) and len(graphs) == 1:
        outer = {"graph": graphs[0]}
    inner = next((outer[key] for key in ("elements", "graph") if _has_edges(outer.get(key))), outer)
    if not _has_edges(inner):
        raise not_read(name, _other_layout(outer))
    nodes = inner.get("nodes", [])
    if isinstance(nodes, dict):
        nodes = list(nodes)
    edges = [_as_edge(edge) for edge in _first(inner, "edges", "links")]
    if not isinstance(nodes, list) or not all(isinstance(edge, dict) for edge in edges):
        raise InputError(
            f"{name}: 'nodes' must be a list, and each edge an object with a source and a target"
        )
    nodes = [_flat(node) if isinstance(node, dict) else {"id": node} for node in nodes]

    options = outer.get("options")
    kind = options.get("type") if isinstance(options, dict) else None
    directed = inner.get(
        "directed", outer.get("directed", {"directed": True, "undirected": False}.get(str(kind)))
    )
    if directed not in (True, False, None):
        raise InputError(f"{name}: 'directed' must be true or false, not {quote(str(directed))}")
    has_keys = bool(nodes) and "edges" in inner and all("key" in node and "id" not in node for node in nodes)
    are_arcs: list[bool] | None
    if "edges" in inner and _has_edges(outer.get("graph")):
        if directed is None:
            notes.append("in JSON Graph Format, edges are directed unless the file says otherwise")
        are_arcs = [bool(edge.get("directed", directed is None or directed)) for edge in edges]
    elif directed is None and (kind == "mixed" or has_keys):
        notes.append("in Graphology's JSON, an edge is directed unless it is marked as undirected")
        are_arcs = [not edge.get("undirected") for edge in edges]
    else:
        are_arcs = None if directed is None else [bool(directed)] * len(edges)
    return _Graph(nodes, [_flat(edge) for edge in edges], are_arcs)


def _other_layout(document: _Item) -> str:
    """Name what a document without a list of edges holds."""
    if "adjacency" in document:
        return "NetworkX's adjacency JSON"
    if (
        document
        and all(isinstance(value, list | dict) for value in document.values())
        and "nodes" not in document
    ):
        return "JSON with lists of neighbours"
    return "JSON without a list of 'edges' or 'links'"


def _ends(edges: list[_Item], name: str) -> list[Any]:
    """List the source and the target of each edge in turn."""
    ends = [_first(edge, *keys) for edge in edges for keys in (("source", "from"), ("target", "to"))]
    ends = [_first(end, "id", "name") if isinstance(end, dict) else end for end in ends]  # as D3 leaves them
    if ends and all(end is None for end in ends):
        has_lists = any(isinstance(value, list) for value in edges[0].values())
        raise not_read(
            name, "JSON with lists of neighbours" if has_lists else "JSON without sources and targets"
        )
    if None in ends:
        raise InputError(f"{name}: edge {ends.index(None) // 2 + 1:,} needs both a source and a target")
    return ends


def _are_positions(ends: list[Any], nodes: list[_Item], index_of: dict[str, int]) -> bool:
    """Whether edges name their ends by their places in the list of nodes, as in D3, and not by their ids."""
    if not ends or any(type(_first(node, "id", "key")) is int for node in nodes):
        return False
    if not all(type(end) is int and 0 <= end < len(nodes) for end in ends):
        return False
    return not all("id" in node for node in nodes) or any(str(end) not in index_of for end in ends)


def _has_edges(part: Any) -> bool:
    return isinstance(part, dict) and isinstance(_first(part, "edges", "links"), list)


def _as_edge(edge: Any) -> Any:
    """Turn a list of two ends into an object. Anything else stays as it is."""
    return {"source": edge[0], "target": edge[1]} if isinstance(edge, list) and len(edge) == 2 else edge


def _flat(item: _Item) -> _Item:
    """Bring up the facts that Cytoscape keeps under `data`, and Graphology under `attributes`."""
    inner = _first(item, "data", "attributes")
    return inner | item if isinstance(inner, dict) else item


def _first(item: _Item, *keys: str) -> Any:
    """Return the value of the first of these keys that has one, or None."""
    return next((item[key] for key in keys if item.get(key) is not None), None)


def _as_id(value: Any, default: int | str = "") -> str:
    """Return a node's id as text. JSON has turned a tuple into a list, and may have turned 7 into 7.0."""

    def restored(part: Any) -> Any:
        return tuple(map(restored, part)) if isinstance(part, list) else part

    if isinstance(value, float) and value.is_integer() and abs(value) < _EXACT_INTEGERS:
        value = int(value)
    return spell(default if value is None else restored(value))


def _weigh(draft: Draft, edges: list[_Item], name: str, weighing: Weighing | None) -> None:
    """Read the weights, which are `weight` in any letter case or, if no edge has that, D3's `value`."""
    spelling_of = {key.lower(): key for key in sorted({key for edge in edges for key in edge})}
    key = spelling_of.get("weight") or spelling_of.get("value")
    tokens = [] if key is None else ["" if edge.get(key) is None else str(edge[key]) for edge in edges]

    def blame(at: int, problem: str) -> InputError:
        return InputError(f"{name}, edge {at + 1:,}: {problem}")

    if weighing is not None:
        if edges and key is None:
            raise no_weights(name, "give every edge a key 'weight'")
        draft.weights = weighing.parse(tokens, blame)
    elif key is not None:
        draft.notes.append(WEIGHTS_IGNORED)
        draft.has_negative_weights = any(map(is_negative, tokens))
