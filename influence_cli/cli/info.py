"""`influence info`: describe a result, an unfinished experiment or a network file."""

import logging
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from influence_cli.cli import options, terminal
from influence_cli.errors import InputError
from influence_cli.spec.formats import FORMATS
from influence_cli.text.doubts import warn_of
from influence_cli.text.toml import to_toml
from influence_cli.text.units import size

if TYPE_CHECKING:
    from influence_cli.networks.network import Network
    from influence_cli.readers.contacts.contact_list import ContactList
    from influence_cli.spec.model import Spec
    from influence_cli.spec.networks import NetworkFile

log = logging.getLogger(__name__)

_SHOWN = 5  # edges of a network


def info(
    file: Annotated[
        Path,
        Argument(metavar="FILE", help="A result, finished or not, a network file, or a spec that names one."),
    ],
    settings: options.Settings = None,
    as_json: options.AsJson = False,
) -> None:
    """Describe a result, an unfinished experiment or a network file.

    For a network file, it shows how the file was understood: its format, its columns and its first edges.
    There --set takes the network's keys. For a spec, it shows the network file as that spec reads it.

    \b
    Example:
      influence example villages > villages.csv
      influence info villages.csv --set network.directed=true
    """
    from influence_cli.spec.reading import is_hdf5

    output = file.with_suffix("") if file.suffix == ".parts" else file
    if not file.is_file() and output.with_name(output.name + ".parts").is_dir():
        facts, lines = _unfinished(output)
    elif is_hdf5(file) or file.suffix.lower() in (".h5", ".hdf5"):
        facts, lines = _finished(file)
    elif _is_spec(file):
        spec = options.make_spec(file, settings)
        facts, lines = _network(
            spec, f"{file}: is a spec without a network file; `influence check` describes it"
        )
    else:
        spec = options.make_spec(None, settings, file, engine="simulation", design="D-F")
        facts, lines = _network(spec, "--set: network.kind cannot be changed here")
    if as_json:
        terminal.print_json(facts)
    else:
        print(terminal.printable("\n".join(lines)))


def _is_spec(path: Path) -> bool:
    """JSON may hold a spec or a network, which its outermost keys tell apart."""
    from influence_cli.spec.model import Spec
    from influence_cli.spec.reading import read_spec_file

    if path.suffix.lower() != ".json":
        return path.suffix.lower() in (".toml", ".yaml", ".yml")
    try:
        keys = {key.lower() for key in read_spec_file(path)}
    except InputError:
        return False
    return "nodes" not in keys and bool(keys & Spec.model_fields.keys())


def _finished(path: Path) -> tuple[dict[str, Any], list[str]]:
    from influence_cli.results.result import Result, file_of
    from influence_cli.results.shares import describe_shares
    from influence_cli.results.summary import describe_outcomes, summary
    from influence_cli.sweep.store import Store

    result = Result(path)
    facts, made = summary(file_of(result)), result.provenance
    warn_of(facts["doubts"])
    if Store.beside(path):
        log.warning(f"an experiment is under way to replace it; see `influence info {path}.parts`")
    axes = [
        f"{name}: {a['size']:,} values, {_brief(a['first'])} … {_brief(a['last'])}"
        for name, a in facts["axes"].items()
    ]
    return facts, [
        f"{path}: {facts['cells']:,} cells × {facts['replicates']:,} replicates, {size(path.stat().st_size)}",
        *axes,
        *describe_outcomes(facts, result.spec),
        *describe_shares(file_of(result)),
        f"datasets: {', '.join(facts['datasets'])}",
        f"made {made['time']} by influence {made['program']} on {made['cpu']}",
        f"command: {made['command']}",
        "",
        to_toml(facts["spec"]).rstrip(),
    ]


def _brief(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:g}"


def _unfinished(output: Path) -> tuple[dict[str, Any], list[str]]:
    from influence_cli.sweep.merge import merge_command, resume_command, shard_count, unfinished

    store = unfinished(output)
    done, units = len(store.finished(verify=False)), store.units
    facts = {
        "kind": "unfinished",
        "units": units,
        "units_done": done,
        "units_begun": len(store.begun()),
        "progress": done / units,
        "shards": shard_count(store),
        "spec": store.identity["spec"],
    }
    step = merge_command(output) if done == units else resume_command(store)
    return facts, [
        f"{output}: unfinished, {math.floor(100 * done / units)}% saved "
        f"({done:,} of {units:,} work units, and part of {facts['units_begun']:,} more)",
        *(
            [f"cut into {facts['shards']} shards; `influence merge` names the missing"]
            if facts["shards"]
            else []
        ),
        f"to finish it here: {step}",
    ]


def _network(spec: "Spec", if_generated: str) -> tuple[dict[str, Any], list[str]]:
    """The spec's network file, as the spec reads it. `if_generated` is the error for a spec that has none."""
    from influence_cli.model.experiment import load_network, weights_are_chances
    from influence_cli.spec.networks import Given, NetworkFile

    network = spec.network
    if not isinstance(network, Given):
        raise InputError(if_generated)
    loaded = load_network(network, weights_are_chances(spec))
    for note in loaded.notes:
        log.warning(note)
    edges = _first_edges(loaded.network)
    facts = {
        "format": loaded.formats[0],
        "columns": dict(loaded.columns) or None,
        "first_edges": edges,
        "doubts": list(loaded.doubts),
    }
    lines = [loaded.describe()]
    if loaded.contacts and isinstance(network, NetworkFile):
        of_contacts, more_lines = _contacts(loaded.contacts, loaded.network, network)
        facts |= of_contacts
        lines += more_lines
    lines += ["format: " + ", holding: ".join(map(_format, loaded.formats))]
    if loaded.columns:
        lines.append("columns: " + ", ".join(f"{role} = {at!r}" for role, at in loaded.columns.items()))
    if loaded.node_table and loaded.node_table.header:
        lines.append("node table: " + ", ".join(filter(None, loaded.node_table.header)))
    if edges:
        lines += ["first edges:", *map(_edge, edges)]
    return loaded.summary() | facts, lines


def _contacts(
    listed: "ContactList", network: "Network", keys: "NetworkFile"
) -> tuple[dict[str, Any], list[str]]:
    """The span of a list of contacts, and either its steps or a window that would make some."""
    import numpy as np

    facts, lines = listed.summary() | {"window": keys.window}, [listed.describe(keys.window)]
    if keys.window is None:
        lines.append(f"a run needs network.window. {listed.advice()}")
        return facts | {"steps": None, "contacts_per_step": None}, lines
    contacts = listed.in_steps(network, keys)
    counts = np.bincount(contacts.window, minlength=contacts.windows)
    empty = int(np.count_nonzero(counts == 0))
    lines.append(
        f"contacts in a step: {counts.mean():,.1f} on average, from {counts.min():,} to {counts.max():,}; "
        f"steps without any: {empty:,}"
    )
    return facts | {"steps": contacts.windows, "contacts_per_step": counts.tolist()}, lines


def _first_edges(network: "Network") -> list[dict[str, Any]]:
    """The first few edges in the network's own order, with their ends by label."""
    assert network.labels is not None
    undirected = len(network.undirected)
    edges = []
    for at in range(min(_SHOWN, undirected + len(network.directed))):
        pair = network.undirected[at] if at < undirected else network.directed[at - undirected]
        source, target = network.labels[pair].tolist()
        weight = {} if network.weights is None else {"weight": float(network.weights[at])}
        edges.append({"source": source, "target": target, "directed": at >= undirected, **weight})
    return edges


def _format(name: str) -> str:
    return f"{name} ({FORMATS[name].title})"


def _edge(edge: dict[str, Any]) -> str:
    weight = f", weight {edge['weight']:.15g}" if "weight" in edge else ""
    return f"  {edge['source']} {'→' if edge['directed'] else '–'} {edge['target']}{weight}"
