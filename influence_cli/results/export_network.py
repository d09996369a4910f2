"""The network that a result has recorded, as a Pajek file, which keeps isolated nodes and directions."""

import logging
from pathlib import Path

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.generators import Generated
from influence_cli.results.result import Result, opened

log = logging.getLogger(__name__)


def write_pajek(result: Result, path: Path) -> None:
    """Write the generated network of the first realization. Its nodes keep their labels 0 … N − 1."""
    network = result.spec.network
    if not isinstance(network, Generated):
        raise InputError(f"{result.path}: only a generated network is exported, and this one was given")
    with opened(result) as file:
        groups = {name: group for name, group in file.get("realization", {}).items() if "edges" in group}
        if not groups:
            raise InputError(
                f'{result.path}: holds no edges; run again with engine = "simulation", design P-F or D-F, '
                "and record.realization = true"
            )
        name = min(groups)
        nodes = int(groups[name].attrs.get("nodes", network.nodes))
        edges, is_directed = groups[name]["edges"][()], groups[name]["directed"][()] == 1
    if len(groups) > 1:
        log.warning(f"{result.path}: of its {len(groups):,} realizations, that of {name} is written")
    with path.open("w", encoding="ascii", newline="\n") as text:
        text.write(f"*Vertices {nodes}\n")
        text.writelines(f'{node + 1} "{node}"\n' for node in range(nodes))  # Pajek counts from 1
        for heading, pairs in (("*Edges", edges[~is_directed]), ("*Arcs", edges[is_directed])):
            if len(pairs):
                np.savetxt(text, pairs + 1, fmt="%d", header=heading, comments="")
