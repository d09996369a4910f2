"""Pajek networks (.net) and projects (.paj): *Vertices, then any of *Edges, *Arcs, their lists, *Matrix."""

import re
from array import array
from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from influence_cli.errors import InputError
from influence_cli.readers.draft import Draft, as_pairs, choose_labels
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.limits import check_nodes
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.table.fields import NUMBER, to_float
from influence_cli.readers.table.lines import Line, lines
from influence_cli.readers.weights.collector import collector
from influence_cli.readers.weights.weighing import Weighing
from influence_cli.text.decoding import quote

_VERTEX = re.compile(r'\s*+(\S++)\s*+(?:"(.*?)"(?!\S)|(?!")(\S*))')
_COUNT = re.compile("[0-9]{1,30}")
_LINK = re.compile(r"\s*+([0-9]++:\s++)?[0-9]++\s++-?[0-9]++(\s|$)")
_PROJECT_PARTS = ("partition", "vector", "permutation", "cluster", "hierarchy")
_MOST_UNNAMED = 10**6  # beside named vertices, each costs a string that the file did not pay for


def read_pajek(text: str, name: str, instructions: Instructions) -> Draft:
    """Read the one network in a Pajek file, skipping a project's partitions, vectors and the like."""
    reader = _Reader(name, instructions.weighing)
    in_network = True
    for section, heading, body in _sections(text):
        if section == "network" or section in _PROJECT_PARTS:
            in_network = section == "network"
        elif section == "vertices":
            if in_network:
                reader.read_vertices(heading, body)
        elif section in ("edges", "arcs", "edgeslist", "arcslist", "matrix"):
            reader.read_links(section, heading, body)
        elif section != "description":
            reader.skip(section, heading, body)
    return reader.draft()


def _sections(text: str) -> Iterator[tuple[str, Line, Iterator[Line]]]:
    """Yield each section's keyword, its heading, and its lines without comments."""
    number, start = 1, 0
    for match in re.finditer(r"^[^\S\n]*\*[ \t]*(\w*).*", text, re.MULTILINE):
        number += text.count("\n", start, match.start())
        start = match.start()
        body = takewhile(lambda line: line.text.lstrip()[0] != "*", lines(text, match.end(), number))
        yield match[1].lower(), Line(number, start, match[0]), (line for line in body if not line.is_marked)


class _Reader:
    """Gathers the vertices and the edges of a Pajek file, section by section."""

    def __init__(self, name: str, weighing: Weighing | None) -> None:
        self.name = name
        self.nodes: int | None = None
        self.first_mode = 0  # in a two-mode network, how many vertices are of the first kind
        self.names: dict[int, str] = {}
        self.edges, self.arcs = array("i"), array("i")
        self.has_matrix = False
        self.relations: set[str] = set()
        self.weights = collector(name, weighing)
        self.weighing = weighing
        self.notes: dict[str, None] = {}

    def skip(self, section: str, heading: Line, body: Iterator[Line]) -> None:
        """Pass over a section that we do not know, unless it could hold edges."""
        if section == "events" or any(_LINK.match(line.text) for line in body):
            problem = f"unknown section {quote(heading.text)}; list edges under *Edges or *Arcs"
            raise error_on_line(self.name, heading.number, problem)
        self.notes[f"skipped the section {quote('*' + section)}, which has no edges"] = None

    def read_vertices(self, heading: Line, body: Iterator[Line]) -> None:
        """Read the section *Vertices, which gives the number of vertices and may name them."""
        if self.nodes is not None:
            raise error_on_line(
                self.name, heading.number, "a second network starts here; keep one in each file"
            )
        counts = [
            int(token) for token in takewhile(_COUNT.fullmatch, heading.text.lstrip("* \t").split()[1:3])
        ]
        if not counts or counts[-1] > counts[0]:
            raise error_on_line(
                self.name, heading.number, "*Vertices must be followed by the number of vertices"
            )
        self.nodes, self.first_mode = counts[0], counts[1] if len(counts) > 1 else 0
        check_nodes(self.nodes, self.name)
        for line in body:
            match = _VERTEX.match(line.text)
            if match is None:
                raise error_on_line(self.name, line.number, f"unpaired quote in {quote(line.text)}")
            vertex = self.vertex(match[1], line)
            if vertex in self.names:
                raise error_on_line(self.name, line.number, f"vertex {vertex + 1} is declared twice")
            self.names[vertex] = match[2] or match[3] or ""

    def read_links(self, section: str, heading: Line, body: Iterator[Line]) -> None:
        """Read one section of edges or arcs. `section` is its keyword in lower case."""
        if self.nodes is None:
            raise error_on_line(self.name, heading.number, "*Vertices must come before the edges")
        self.relations.update(re.findall(r":\s*([0-9]+)", heading.text))
        if section == "matrix":
            self.read_matrix(self.nodes, heading, body)
            return
        directed = section.startswith("arcs")
        ends = self.arcs if directed else self.edges
        for line in body:
            tokens = line.text.split()
            if len(tokens) > 1 and tokens[0].endswith(":"):
                self.relations.add(tokens.pop(0)[:-1])
            source = self.vertex(tokens[0], line)
            if section.endswith("list"):
                targets, rest = [token.removeprefix("-") for token in tokens[1:]], []
                if targets != tokens[1:]:
                    self.notes["the minus signs in a list of neighbours are ignored"] = None
            elif len(tokens) < 2:
                raise error_on_line(self.name, line.number, "an edge needs two vertices")
            else:
                targets, rest = tokens[1:2], tokens[2:]
            for target in targets:
                ends.extend((source, self.vertex(target, line)))
                edge = self.weights.edge(directed, line.number)
                if len(rest) == 1 or (rest and NUMBER.fullmatch(rest[0])):  # not a style, such as c Blue
                    self.weights.weight(edge, rest[0], line.number)

    def read_matrix(self, nodes: int, heading: Line, body: Iterator[Line]) -> None:
        """Read the section *Matrix. With two modes, its rows are the first and its columns the second."""
        rows, columns = self.first_mode or nodes, nodes - self.first_mode
        ends = self.edges if self.first_mode else self.arcs
        self.has_matrix, count = True, 0
        for line in body:
            for token in line.text.split():
                if not NUMBER.fullmatch(token):
                    raise error_on_line(
                        self.name, line.number, f"{quote(token)} in the matrix is not a number"
                    )
                value = to_float(token)
                if value != 0 and count < rows * columns:
                    ends.extend((count // columns, self.first_mode + count % columns))
                    edge = self.weights.edge(not self.first_mode, line.number)
                    if self.weighing or value != 1:  # a matrix of 0 and 1 needs no note on ignored weights
                        self.weights.weight(edge, token, line.number)
                count += 1
        if count != rows * columns:
            raise error_on_line(
                self.name, heading.number, f"expected {rows} × {columns} values, found {count:,}"
            )

    def vertex(self, token: str, line: Line) -> int:
        """Turn a vertex number, which counts from 1, into an index, which counts from 0."""
        if not _COUNT.fullmatch(token) or not 1 <= int(token) <= (self.nodes or 0):
            raise error_on_line(
                self.name, line.number, f"{quote(token)} is no vertex number from 1 to {self.nodes}"
            )
        return int(token) - 1

    def draft(self) -> Draft:
        """Label the vertices and return all that was read."""
        if self.nodes is None:
            raise InputError(f"{self.name} has no *Vertices, so it is not a Pajek network")
        notes = list(self.notes)
        if len(self.relations) > 1:
            notes.append(f"the file's {len(self.relations)} relations are merged into one network")
        if self.names and self.nodes - len(self.names) <= _MOST_UNNAMED:
            numbers = [str(vertex + 1) for vertex in range(self.nodes)]
            labels = choose_labels(numbers, [self.names.get(vertex) for vertex in range(self.nodes)], notes)
        else:
            labels = np.arange(1, self.nodes + 1)
            if self.names:
                notes.append("nodes are labelled by their numbers, because very many have no name")
        draft = Draft(labels, as_pairs(self.edges), as_pairs(self.arcs), notes, is_matrix=self.has_matrix)
        return self.weights.finish(draft, "list every edge under *Edges or *Arcs, with a third number")
