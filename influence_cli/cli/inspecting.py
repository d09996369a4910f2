"""`influence check`, `info` and `example`: commands that compute nothing."""

import json
import logging
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from influence_cli.cli import options, terminal
from influence_cli.errors import InputError, suggest
from influence_cli.units import duration, size
from influence_cli.version import PACKAGE

log = logging.getLogger(__name__)


def check(spec: options.SpecFile, settings: options.Settings = None, workers: options.Workers = None) -> None:
    """Print the resolved spec, and what it will cost."""
    resolved = options.make_spec(spec, settings)
    from influence_cli.spec.model import as_dict
    from influence_cli.spec.unused import seeks_cycles
    from influence_cli.sweep import machine, runner
    from influence_cli.sweep.forecast import check_disk, check_memory, forecast
    from influence_cli.sweep.plan import Plan

    plan = Plan(resolved)
    runner.tell_notes(plan)
    cost = forecast(plan, workers or machine.usable_cores())
    axes = " × ".join(f"{len(values):,} {name}" for name, values in plan.grid.axes.items())
    bound = ", or less where cycles are found" if seeks_cycles(resolved) and 1 in plan.grid.alphas else ""
    print(to_toml(as_dict(resolved)))
    print(f"# cells:  {plan.grid.cells:,}" + (f" ({axes})" if axes else ""))
    print(f"# runs:   {plan.layout.runs:,} a cell; work units: {plan.units:,}")
    print(f"# time:   about {duration(cost.seconds)} ({duration(cost.core_seconds)} on one core){bound}")
    print(f"# memory: about {size(cost.memory)}")
    print(f"# disk:   about {size(cost.disk)}, and twice that while it is merged")
    check_memory(plan)
    check_disk(plan, Path("runs", "result.h5"))


def to_toml(data: Mapping[str, Any]) -> str:
    def value(item: Any) -> str:
        if isinstance(item, dict):
            return "{" + ", ".join(pairs(item)) + "}"
        if isinstance(item, list):
            return "[" + ", ".join(map(value, item)) + "]"
        return json.dumps(item, ensure_ascii=False)

    def pairs(table: Mapping[str, Any]) -> list[str]:
        return [f"{key} = {value(item)}" for key, item in table.items()]

    sections = {name: table for name, table in data.items() if isinstance(table, dict)}
    lines = pairs({key: item for key, item in data.items() if key not in sections})
    for name, table in sections.items():
        lines += ["", f"[{name}]", *pairs(table)] if table else []
    return "\n".join([*lines, ""])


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
        *describe_outcomes(result),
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
    from influence_cli.inputs import load_network
    from influence_cli.spec.networks import Given

    network = options.make_spec(None, settings, path).network
    if not isinstance(network, Given):
        raise InputError("--set: network.kind cannot be changed here")
    loaded = load_network(network)
    for note in loaded.notes:
        log.warning(note)
    return loaded.summary(), [loaded.describe()]


def example(name: Annotated[str | None, Argument(metavar="[NAME]", help="The one to print.")] = None) -> None:
    """List the shipped configs, or print one."""
    folder = next(path for path in (PACKAGE / "configs", PACKAGE.parent / "configs") if path.is_dir())
    files = {path.stem: path for path in sorted(folder.iterdir()) if path.is_file()}
    if name is None:
        for stem, path in files.items():
            print(f"{stem:24} {path.read_text('utf-8').splitlines()[0].lstrip('# ')}")
    elif (stem := Path(name).stem) in files:
        print(files[stem].read_text("utf-8"), end="")
    else:
        raise InputError(f"there is no example '{name}'; {suggest(name, files)}")
