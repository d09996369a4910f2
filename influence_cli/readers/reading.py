"""Telling a file's format, and sending it through its reader and the cleaning."""

import re
from importlib import import_module
from pathlib import Path, PurePosixPath

from influence_cli.errors import InputError, suggest
from influence_cli.readers.cleaning import clean
from influence_cli.readers.draft import Draft
from influence_cli.readers.edgelist import add_nodes
from influence_cli.readers.limits import within_memory
from influence_cli.readers.loaded import Loaded
from influence_cli.readers.objects import from_object, read_npz
from influence_cli.readers.source import is_npz, read_bytes, unpack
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
) -> Loaded:
    """Read a network file, which may be compressed or in an archive. `format` is one of FORMATS."""
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown network format '{format}'; {suggest(format, FORMATS)}")
    with within_memory(str(path)):
        return clean(_read_draft(path, format), str(path), directed, reverse, simple, largest_component)


def convert_network(
    graph: object,
    *,
    directed: bool | None = None,
    reverse: bool = False,
    simple: bool = True,
    largest_component: bool = False,
) -> Loaded:
    """Take a NetworkX graph, or a SciPy sparse matrix in which A[u, v] ≠ 0 means u → v."""
    with within_memory("the graph"):
        return clean(from_object(graph), "the graph", directed, reverse, simple, largest_component)


def _read_draft(path: Path, format: str | None) -> Draft:
    data = read_bytes(path)
    if format == "npz" or (format is None and is_npz(data)):
        return read_npz(data, str(path))
    name, data, node_table = unpack(data, str(path))
    text = decode(data, name)
    del data  # as large as the text
    module, function = TEXT_FORMATS[format or _detect(text[:65536], name)].reader.split(".")
    draft: Draft = getattr(import_module(f"{__package__}.{module}"), function)(text, name)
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
