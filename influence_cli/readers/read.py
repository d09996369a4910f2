"""The way from a file or a Python graph to a network: its content, its draft, the cleaning and the check."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from influence_cli.errors import InputError, suggest
from influence_cli.networks.labels import as_labels
from influence_cli.numerics.arrays import Array
from influence_cli.numerics.posix import command_line
from influence_cli.readers.advice import Doubt
from influence_cli.readers.cleaning.clean import clean
from influence_cli.readers.cleaning.options import CleaningOptions
from influence_cli.readers.detection import read_draft
from influence_cli.readers.doubts.judge import judge
from influence_cli.readers.draft import Draft
from influence_cli.readers.formats.sparse_matrix import from_object
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.limits import within_memory
from influence_cli.readers.loaded import Loaded
from influence_cli.readers.nodes.node_table import NodeRows, add_nodes, read_node_table
from influence_cli.readers.source import read_content
from influence_cli.readers.table.header import ColumnName
from influence_cli.readers.trials import flags_for, read_with_advice
from influence_cli.spec.formats import FORMATS

_GRAPH = "the graph"  # what messages call a Python object


def read_network(
    path: Path,
    *,
    format: str | None = None,
    columns: Mapping[str, Any] | None = None,
    header: bool | None = None,
    within: ColumnName | None = None,
    sheet: str | None = None,
    node_table: Path | None = None,
    more_nodes: Sequence[object] | Array = (),
    **cleaning_keys: Any,
) -> Loaded:
    """Read a network file, which may be compressed or in an archive.

    Most arguments are the keys of the spec's section `[network]`; one that the file's format has no use for
    is refused. `cleaning_keys` are those of `CleaningOptions.of`, such as `directed` and `weighted`. The
    labels in `more_nodes` become nodes without edges, unless the network has them.
    """
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown network format '{format}'; {suggest(format, FORMATS)}")
    columns = dict(columns or {})
    if isinstance(columns.get("target"), list):
        columns["target"] = tuple(columns["target"])
    cleaning = CleaningOptions.of(**cleaning_keys)
    instructions = Instructions(format, columns, header, within, sheet, cleaning)

    get_content = partial(read_content, path, is_npz=format == "npz")
    # A pipe can be read only once, so its content is kept for the trials of any advice.
    content = get_content if os.path.isfile(path) else cache(get_content)  # noqa: PTH113 (it never raises)

    def attempt(instructions: Instructions) -> tuple[Loaded, list[Doubt]]:
        draft = read_draft(content, instructions)
        node_rows = None
        if node_table is not None:
            is_network_file = os.path.realpath(node_table) == os.path.realpath(path)
            node_rows = read_node_table(node_table, draft, instructions, is_network_file)
        return _finish(draft, str(path), instructions, more_nodes, node_rows)

    with within_memory(str(path)):
        loaded = read_with_advice(attempt, instructions, str(path))
    return replace(loaded, info_command=_info_command(path, instructions, node_table))


def convert_network(
    graph: object,
    *,
    more_nodes: Sequence[object] | Array = (),
    **cleaning_keys: Any,
) -> Loaded:
    """Take a NetworkX graph, or a SciPy sparse matrix in which A[u, v] ≠ 0 means u → v.

    The options are those of `read_network`. Weights are the edges' attribute `weight`, or A[u, v].
    """
    cleaning = CleaningOptions.of(**cleaning_keys)

    def attempt(instructions: Instructions) -> tuple[Loaded, list[Doubt]]:
        return _finish(from_object(graph, cleaning.weighing), _GRAPH, instructions, more_nodes, None)

    with within_memory(_GRAPH):
        return read_with_advice(attempt, Instructions(cleaning=cleaning), _GRAPH)


def _finish(
    draft: Draft,
    name: str,
    instructions: Instructions,
    more_nodes: Sequence[object] | Array,
    node_rows: NodeRows | None,
) -> tuple[Loaded, list[Doubt]]:
    """Clean a draft, and judge the network that comes out. Return it with the doubts about it."""
    if len(more_nodes):
        add_nodes(draft, more_nodes)
    loaded = clean(draft, name, instructions.cleaning)
    doubts = judge(draft, loaded, instructions, name)

    ids = labels = loaded.network.labels
    assert ids is not None and labels is not None
    if draft.titles:  # they replace the ids only now, when those have put the nodes in order
        labels = as_labels(draft.titles.get(str(id_), id_) for id_ in ids.tolist())
    loaded = replace(
        loaded,
        network=replace(loaded.network, labels=labels),
        nominees_dropped=draft.nominees_dropped,
        formats=draft.formats,
        columns=draft.columns,
        aliases=draft.titles,
        node_table=node_rows.for_network(ids, labels) if node_rows else None,
    )
    return loaded, doubts


def _info_command(path: Path, instructions: Instructions, node_table: Path | None) -> str:
    """Write the command that shows how a file is read under these keys."""
    keys = dict(instructions.given_keys())
    if node_table is not None:
        keys["node_table"] = _as_short_path(node_table)
    return f"{command_line('influence', 'info', _as_short_path(path))} {flags_for(keys)}".rstrip()


def _as_short_path(path: Path) -> str:
    try:
        return str(path.relative_to(Path.cwd()))
    except (ValueError, OSError):
        return str(path)
