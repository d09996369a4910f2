"""GraphML and GEXF, streamed through Expat.

Both declare <node id> and <edge source target> inside a <graph>. Reading just those keeps repeated edges
and mixed directions, which NetworkX merges or refuses, and lets us forbid entities.
"""

import re
from typing import NamedTuple
from xml.parsers import expat

from influence_cli.errors import InputError
from influence_cli.readers.draft import Draft, DraftBuilder, choose_labels
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.limits import MAX_DEPTH
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.weights.collector import collector
from influence_cli.readers.weights.weighing import Weighing
from influence_cli.text.decoding import quote

_DIRECTIONS = {"directed": True, "true": True, "1": True} | dict.fromkeys(
    ("undirected", "mutual", "false", "0"), False
)
_TYPES = ("directed", "undirected", "mutual")
_NAMED = 1  # the rank of an attribute that is named weight, below the weight that GEXF has built in
_REMEDIES = {
    "graphml": "give every edge <data> for a <key> named 'weight', or give that key a <default>",
    "gexf": 'give every <edge> a weight="…" (Gephi leaves out weights of 1, but its CSV export has them all)',
}


class _OpenWeight(NamedTuple):
    """An element whose text is a weight, while it is being read."""

    depth: int
    line: int
    texts: list[str]


def read_markup(text: str, name: str, instructions: Instructions) -> Draft:
    """Read the nodes and edges of a GraphML or GEXF document. Errors call the file `name`."""
    return _Reader(name, instructions.weighing).read(text)


def _titles(ids: list[str], drawn: dict[str, str], notes: list[str]) -> dict[str, str]:
    """Return the label to show for each id. Both must name the node, so no label may be another node's id."""
    labels = [str(label) for label in choose_labels(ids, [drawn.get(id_) for id_ in ids], notes).tolist()]
    titles = {id_: label for id_, label in zip(ids, labels, strict=True) if id_ != label}
    if taken := sorted(set(titles.values()) & set(ids)):
        notes.append(f"nodes are labelled by their ids, because one is named {quote(taken[0])}, another's id")
        return {}
    return titles


class _Reader:
    """Gathers the nodes and the edges of a document, from the tags that Expat reports."""

    def __init__(self, name: str, weighing: Weighing | None) -> None:
        self.name = name
        self.builder = DraftBuilder(name)
        self.parser = expat.ParserCreate()
        self.skipped = 0  # blank lines before the declaration, which XML forbids
        self.path: list[str] = []
        self.defaults: list[bool | None] = []  # of the open graphs, which GraphML may nest
        self.graphs = 0
        self.notes: dict[str, None] = {}
        self.keys: dict[str, str] = {}  # GraphML's attribute names, by id
        self.node = ""
        self.title: list[str] | None = None  # the text of a GraphML node's name, while it is being read
        self.drawn: dict[str, str] = {}  # the labels that yEd draws on nodes, by id
        self.drawing: list[str] | None = None  # the text of one, while it is being read
        self.root = ""
        self.weights = collector(name, weighing)
        self.edges: list[int] = []  # the open edges, by their numbers in `weights`
        self.weight: _OpenWeight | None = None
        self.of_edges = False  # whether GEXF's open <attributes> are those of edges
        self.weight_ids = {"weight"}  # the ids of GEXF's edge attributes that are named weight
        self.declares_weight = False  # whether the latest <key> or <attribute> is the weight of edges

    def read(self, text: str) -> Draft:
        """Parse the whole document and return its nodes and edges."""
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.characters
        self.parser.EntityDeclHandler = self.parser.SkippedEntityHandler = self.entity
        body = text.lstrip()
        self.skipped = text.count("\n", 0, len(text) - len(body))
        try:
            self.parser.Parse(body, True)
        except expat.ExpatError as error:
            problem = f"not valid XML ({expat.ErrorString(error.code)}); is the file whole?"
            raise error_on_line(self.name, self.skipped + error.lineno, problem) from None
        draft = self.weights.finish(self.builder.finish(None), _REMEDIES[self.root])
        draft.notes += self.notes
        if self.drawn and not any(self.builder.names.values()):
            draft.titles = _titles(list(self.builder.names), self.drawn, draft.notes)
        return draft

    @property
    def line(self) -> int:
        """The line of the file that the parser has reached."""
        return self.skipped + self.parser.CurrentLineNumber

    def refuse(self, problem: str) -> InputError:
        """Make the error for a problem on the current line. The caller raises it."""
        return error_on_line(self.name, self.line, problem)

    def entity(self, *_: object) -> None:
        """Refuse an XML entity, which could pull in another file or expand without limit."""
        raise self.refuse("XML entities are not read, as they can pull in other files; write out their text")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Handle an opening tag."""
        tag = tag.rpartition(":")[2]
        parent = self.path[-1] if self.path else None
        self.path.append(tag)
        if parent is None and tag not in ("graphml", "gexf"):
            raise self.refuse(f"the document is {quote(tag)}, not GraphML or GEXF")
        self.root = self.path[0]
        if len(self.path) > MAX_DEPTH:
            raise self.refuse(f"elements are nested deeper than the limit of {MAX_DEPTH}")
        if "data" in self.path[:-1]:
            if tag in ("NodeLabel", "Label.Text") and self.path[self.path.index("data") - 1] == "node":
                self.drawing = []
            return  # another program's markup
        if tag == "graph":
            self.start_graph(attributes)
        elif tag == "node" and self.defaults:
            self.node = self.builder.add_node(self.need(attributes, "id"), attributes.get("label"), self.line)
        elif tag == "edge" and self.defaults:
            self.start_edge(attributes)
        elif tag in ("key", "attributes", "attribute"):
            self.declare(tag, attributes)
        elif tag == "default" and parent in ("key", "attribute") and self.declares_weight:
            self.weight = _OpenWeight(len(self.path), self.line, [])
        elif tag == "attvalue" and self.edges and self.path[-3] == "edge":
            if attributes.get("for", attributes.get("id")) in self.weight_ids:
                self.weights.weight(self.edges[-1], attributes.get("value", ""), self.line, _NAMED)
        elif tag == "data":
            self.start_data(self.keys.get(attributes.get("key", "")) or attributes.get("key", ""), parent)
        elif tag in ("hyperedge", "locator", "include"):
            raise self.refuse(f"<{tag}> is not read; list every edge in this file, with two ends")

    def start_graph(self, attributes: dict[str, str]) -> None:
        """Open a graph and remember the direction that its edges have by default."""
        if self.defaults:
            self.notes["nested graphs are flattened: a group is a node beside its members"] = None
        elif self.graphs:
            raise self.refuse("a second graph starts here; keep one in each file")
        if attributes.get("mode") == "dynamic":
            self.notes["times are ignored: every node and edge that ever exists is kept"] = None
        self.graphs += 1
        self.defaults.append(self.direction(attributes.get("edgedefault", attributes.get("defaultedgetype"))))

    def start_edge(self, attributes: dict[str, str]) -> None:
        """Add an edge, with the weight that GEXF writes in its opening tag."""
        ends, line = (self.need(attributes, "source"), self.need(attributes, "target")), self.line
        kind = attributes.get("type")
        if kind is not None and kind.strip().lower() not in _TYPES:  # NetworkX puts the user's attribute here
            kind = None
            self.notes["an edge's type is ignored unless it is directed, undirected or mutual"] = None
        own = self.direction(attributes.get("directed", kind))
        directed = self.defaults[-1] if own is None else own
        self.builder.add_edge(*ends, directed, line)
        self.edges.append(self.weights.edge(directed, line))
        if "weight" in attributes:
            self.weights.weight(self.edges[-1], attributes["weight"], line)

    def declare(self, tag: str, attributes: dict[str, str]) -> None:
        """Learn the name of an attribute from GraphML's <key>, or from GEXF's <attribute> and its group."""
        id_ = attributes.get("id", "")
        if tag == "key":
            self.keys[id_] = attributes.get("attr.name", "").lower()
            of_edges = attributes.get("for", "all") in ("edge", "all")
            self.declares_weight = of_edges and (self.keys[id_] or id_.lower()) == "weight"
        elif tag == "attributes":
            self.of_edges = attributes.get("class") == "edge"
        else:
            self.declares_weight = self.of_edges and attributes.get("title", id_).lower() == "weight"
            if self.declares_weight:
                self.weight_ids.add(id_)

    def start_data(self, key: str, parent: str | None) -> None:
        """Open a GraphML <data> element, which gives the attribute `key` of a node or an edge."""
        if parent == "edge" and self.edges and key.lower() == "weight":
            self.weight = _OpenWeight(len(self.path), self.line, [])
        # A GraphML id is the node's name, unless a program such as igraph made it up.
        if parent == "node" and key in ("name", "label") and re.fullmatch("n[0-9]+", self.node):
            self.title = []

    def characters(self, text: str) -> None:
        """Collect the text between tags, where it is wanted. It may arrive in several parts."""
        if self.title is not None:
            self.title.append(text)
        if self.drawing is not None:
            self.drawing.append(text)
        if self.weight is not None:
            self.weight.texts.append(text)

    def end(self, _: str) -> None:
        """Handle a closing tag."""
        tag = self.path.pop()
        if self.drawing is not None:
            if label := " ".join("".join(self.drawing).split()):
                self.drawn.setdefault(self.node, label)
            self.drawing = None
        if self.weight is not None and len(self.path) < self.weight.depth:
            token, line, self.weight = "".join(self.weight.texts), self.weight.line, None
            if tag == "default":
                self.weights.default(token, line, _NAMED)
            else:
                self.weights.weight(self.edges[-1], token, line, _NAMED)
        if tag == "graph" and "data" not in self.path:
            self.defaults.pop()
        elif tag == "edge" and self.defaults and "data" not in self.path:
            self.edges.pop()
        elif tag == "data" and self.title is not None:
            self.builder.names[self.node] = self.builder.names[self.node] or "".join(self.title)
            self.title = None

    def need(self, attributes: dict[str, str], attribute: str) -> str:
        """Return an attribute of the current element, and refuse the element if it has none."""
        if not attributes.get(attribute, "").strip():
            raise self.refuse(f"this {self.path[-1]} has no {attribute}")
        return attributes[attribute]

    def direction(self, token: str | None) -> bool | None:
        """Tell whether an attribute says directed (True), undirected (False) or neither (None)."""
        if token is None or token.strip().lower() == "mixed":  # then each edge has its own
            return None
        directed = _DIRECTIONS.get(token.strip().lower())
        if directed is None:
            raise self.refuse(f"{quote(token)} is no direction; expected directed or undirected")
        return directed
