"""Telling a file's format, and sending it through its reader and the cleaning."""

import re
from importlib import import_module
from pathlib import Path, PurePosixPath

from influence_cli.errors import InputError, suggest
from influence_cli.readers.cleaning import Options, clean
from influence_cli.readers.draft import Draft
from influence_cli.readers.edgelist import add_nodes
from influence_cli.readers.limits import within_memory
from influence_cli.readers.loaded import Loaded
from influence_cli.readers.objects import from_object, read_npz
from influence_cli.readers.source import is_npz, read_bytes, unpack
from influence_cli.readers.weighted_cleaning import clean_weighted
from influence_cli.readers.weights import Weighing
from influence_cli.spec.formats import FORMATS, TEXT_FORMATS
from influence_cli.text.decoding import decode

_FOREIGN = {
    "JSON": r"""\s*(\{\s*"|\[\s*[\[{])""",
    "Graphviz": r"\s*(strict\s+)?(di)?graph\b[^\n{]*\{",
    "UCINET DL": r"\s*dl[\s,]+n\s*=",
    "GDF": r"\s*nodedef>",
    "a Git LFS pointer": r"version https://git-lfs",
}


def read_network(
    path: Path,
    *,
    format: str | None = None,
    directed: bool | None = None,
    reverse: bool = False,
    simple: bool = True,
    largest_component: bool = False,
    weighted: bool = False,
    as_chances: bool = False,
) -> Loaded:
    """Read a network file, which may be compressed or in an archive. `format` is one of FORMATS.

    With `weighted`, the network gets the file's edge weights. `as_chances` then says that each weight is
    its edge's probability of transmitting: none may exceed 1, and repeats combine as 1 − Π(1 − w).
    """
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown network format '{format}'; {suggest(format, FORMATS)}")
    options = Options(directed, reverse, simple, largest_component)
    weighing = Weighing(as_chances) if weighted else None
    with within_memory(str(path)):
        return _clean(_read_draft(path, format, weighing), str(path), options, weighing)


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
    options = Options(directed, reverse, simple, largest_component)
    weighing = Weighing(as_chances) if weighted else None
    with within_memory("the graph"):
        return _clean(from_object(graph, weighing), "the graph", options, weighing)


def _clean(draft: Draft, name: str, options: Options, weighing: Weighing | None) -> Loaded:
    return clean(draft, name, options) if weighing is None else clean_weighted(draft, name, options, weighing)


def _read_draft(path: Path, format: str | None, weighing: Weighing | None) -> Draft:
    data = read_bytes(path)
    if format == "npz" or (format is None and is_npz(data)):
        return read_npz(data, str(path), weighing)
    name, data, node_table = unpack(data, str(path))
    text = decode(data, name)
    del data  # as large as the text
    module, function = TEXT_FORMATS[format or _detect(text[:65536], name)].reader.split(".")
    draft: Draft = getattr(import_module(f"{__package__}.{module}"), function)(text, name, weighing)
    if node_table is not None:
        add_nodes(draft, decode(node_table, f"{path}/nodes.csv"), f"{path}/nodes.csv")
    return draft


def _detect(head: str, name: str) -> str:
    for format, facts in TEXT_FORMATS.items():
        if facts.signature and re.search(facts.signature, head, re.IGNORECASE | re.MULTILINE):
            return format
    for kind, signature in _FOREIGN.items():
        if re.match(signature, head, re.IGNORECASE):
            raise InputError(f"{name} looks like {kind}, which is not read; use an edge list or GraphML")
    suffix = PurePosixPath(re.sub(r"\.(gz|bz2|xz)$", "", name.lower())).suffix
    return next((format for format, facts in TEXT_FORMATS.items() if suffix in facts.suffixes), "edgelist")
