"""`influence info`: describe a result, an unfinished run or a network file."""

import logging
import math
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from influence_cli.cli import options, terminal
from influence_cli.errors import InputError
from influence_cli.text.toml import to_toml
from influence_cli.text.units import size

log = logging.getLogger(__name__)


def info(
    file: Annotated[Path, Argument(metavar="FILE", help="A result, finished or not, or a network file.")],
    settings: options.Settings = None,
    as_json: options.AsJson = False,
) -> None:
    """Describe a result, an unfinished run or a network file.

    For a network file, --set takes its keys, such as network.directed=true.
    """
    from influence_cli.spec.reading import is_hdf5

    output = file.with_suffix("") if file.suffix == ".parts" else file
    if not file.is_file() and output.with_name(output.name + ".parts").is_dir():
        facts, lines = _unfinished(output)
    elif is_hdf5(file) or file.suffix.lower() in (".h5", ".hdf5"):
        facts, lines = _finished(file)
    elif file.suffix.lower() in (".toml", ".yaml", ".yml", ".json"):
        raise InputError(f"{file}: looks like a spec; `influence check` describes those")
    else:
        facts, lines = _network(file, settings)
    if as_json:
        terminal.print_json(facts)
    else:
        print(terminal.printable("\n".join(lines)))


def _finished(path: Path) -> tuple[dict[str, Any], list[str]]:
    from influence_cli.results.result import Result
    from influence_cli.results.summary import describe_outcomes, summary
    from influence_cli.sweep.store import Store

    result = Result(path)
    facts, made = summary(result), result.provenance
    if Store.beside(path):
        log.warning(f"a run is under way to replace it; see `influence info {path}.parts`")
    axes = [
        f"{name}: {a['size']:,} values, {a['first']:g} … {a['last']:g}" for name, a in facts["axes"].items()
    ]
    return facts, [
        f"{path}: {facts['cells']:,} cells × {facts['replicates']:,} replicates, {size(path.stat().st_size)}",
        *axes,
        *describe_outcomes(facts, result.spec.time),
        f"datasets: {', '.join(facts['datasets'])}",
        f"made {made['time']} by influence {made['program']} on {made['cpu']}",
        f"command: {made['command']}",
        "",
        to_toml(facts["spec"]).rstrip(),
    ]


def _unfinished(output: Path) -> tuple[dict[str, Any], list[str]]:
    from influence_cli.sweep.merge import resume_command, shard_count, unfinished

    store = unfinished(output)
    done, units = len(store.finished(verify=False)), store.units
    facts = {
        "kind": "unfinished",
        "units": units,
        "units_done": done,
        "units_begun": len(list(store.folder.glob("*.state"))),
        "progress": done / units,
        "shards": shard_count(store),
        "spec": store.identity["spec"],
    }
    step = f"influence merge {output}" if done == units else resume_command(store)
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


def _network(path: Path, settings: list[str] | None) -> tuple[dict[str, Any], list[str]]:
    from influence_cli.model.inputs import load_network
    from influence_cli.spec.networks import Given

    network = options.make_spec(None, settings, path, engine="simulation", design="D-F").network
    if not isinstance(network, Given):
        raise InputError("--set: network.kind cannot be changed here")
    loaded = load_network(network)
    for note in loaded.notes:
        log.warning(note)
    return loaded.summary(), [loaded.describe()]
