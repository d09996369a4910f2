"""The way from a file or a Python graph to a network: its bytes, its reader, and the cleaning."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from influence_cli.errors import InputError, suggest
from influence_cli.networks.labels import as_labels
from influence_cli.readers.cleaning.clean import clean
from influence_cli.readers.cleaning.options import CleaningOptions
from influence_cli.readers.draft import Draft
from influence_cli.readers.formats.sparse_matrix import from_object
from influence_cli.readers.instructions import Request
from influence_cli.readers.limits import within_memory
from influence_cli.readers.loaded import Loaded
from influence_cli.readers.readings.detection import read_as, read_text
from influence_cli.readers.readings.edgelist import add_nodes
from influence_cli.readers.source import Content, binary_format, read_bytes, unpack
from influence_cli.readers.unsupported import refuse_foreign_bytes
from influence_cli.readers.weights.weighing import Weighing
from influence_cli.spec.formats import FORMATS
from influence_cli.text.decoding import decode


def read_network(
    path: Path,
    *,
    format: str | None = None,
    columns: Mapping[str, int | str] | None = None,
    header: bool | None = None,
    directed: bool | None = None,
    reverse: bool = False,
    simple: bool = True,
    largest_component: bool = False,
    weighted: bool = False,
    as_chances: bool = False,
) -> Loaded:
    """Read a network file, which may be compressed or in an archive. `format` is one of FORMATS.

    `columns` and `header` are as in a `Request`, and are refused for a format that has no use for them.
    With `weighted`, the network gets the file's edge weights. `as_chances` then says that each weight is
    its edge's probability of transmitting: none may exceed 1, and repeats combine as 1 − Π(1 − w).
    """
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown network format '{format}'; {suggest(format, FORMATS)}")
    weighing = Weighing(as_chances) if weighted else None
    options = CleaningOptions(directed, reverse, simple, largest_component, weighing)
    with within_memory(str(path)):
        formats, draft = _read_draft(path, format, Request(weighing, columns or {}, header))
        loaded = clean(draft, str(path), options)
    return replace(_with_titles(loaded, draft.titles), formats=formats, columns=draft.columns)


def convert_network(
    graph: object,
    *,
    directed: bool | None = None,
    reverse: bool = False,
    simple: bool = True,
    largest_component: bool = False,
    weighted: bool = False,
    as_chances: bool = False,
) -> Loaded:
    """Take a NetworkX graph, or a SciPy sparse matrix in which A[u, v] ≠ 0 means u → v.

    The options are those of `read_network`. Weights are the edges' attribute `weight`, or A[u, v].
    """
    weighing = Weighing(as_chances) if weighted else None
    options = CleaningOptions(directed, reverse, simple, largest_component, weighing)
    with within_memory("the graph"):
        return clean(from_object(graph, weighing), "the graph", options)


def _with_titles(loaded: Loaded, titles: dict[str, str]) -> Loaded:
    """Label the nodes by their titles, once their ids have put them in order."""
    ids = loaded.network.labels
    if not titles or ids is None:
        return loaded
    labels = as_labels(titles.get(str(id_), id_) for id_ in ids.tolist())
    return replace(loaded, network=replace(loaded.network, labels=labels), aliases=titles)


def _read_draft(path: Path, format: str | None, request: Request) -> tuple[tuple[str, ...], Draft]:
    """The formats of a file and of the table that it may wrap, and its draft."""
    name, data, node_table = _content(path, format)
    if binary := (format if format and FORMATS[format].binary else binary_format(data, name)):
        draft = read_as(binary, data, name, replace(request, inner=None if format == binary else format))
        return (binary, *filter(None, [draft.format])), draft
    text = decode(data, name)
    del data  # as large as the text
    format, draft = read_text(text, name, format, request)
    if node_table is not None:
        add_nodes(draft, decode(node_table, f"{path}/nodes.csv"), f"{path}/nodes.csv")
    return (format,), draft


def _content(path: Path, format: str | None) -> Content:
    data = read_bytes(path)
    if format == "npz" or binary_format(data, str(path)):
        return Content(str(path), data)
    content = unpack(data, str(path))
    refuse_foreign_bytes(content.data, content.name)
    return content
