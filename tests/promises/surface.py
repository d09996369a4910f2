"""What a release offers to programs and specs, as plain data.

`python -m tests.promises.surface > tests/promises/released/COMMIT.json` records it for a new release.
"""

import contextlib
import hashlib
import inspect
import io
import json
import tempfile
from pathlib import Path

import numpy as np
import typer

import influence_cli
from influence_cli.cli.main import app, invoke
from influence_cli.plots.kinds import KINDS
from influence_cli.results.export import WRITERS
from influence_cli.spec.engines import ENGINES
from influence_cli.spec.formats import FORMATS
from influence_cli.spec.parameters import SWEEPABLE

_SMALL = "--set time.transient=0 --set time.measure=60"
_SIS = "--set response={kind='sis',infection=0.1,recovery=0.5}"
_CENSUS = f"--engine simulation --design D-F --kavg 17 --nodes 100 --replicates 9 {_SMALL}"
PREPARING = [
    f"sweep {_CENSUS} --alpha 0.9,1 -o cycles.h5",
    f"sweep --kavg 17 --alpha 0.9,1 {_SMALL} -o theory.h5",
    f"sweep --kavg 3,4 {_SMALL} -o begun.h5 --shard 0/2",
    f"sweep --engine simulation --kavg 4,9 --nodes 100 {_SIS} {_SMALL} -o sis.h5",
]
JSON_COMMANDS = [
    "info edges.txt",
    "info cycles.h5",
    "info begun.h5",
    "compare cycles.h5 theory.h5",
    "analyze --kavg 10",
    "analyze --kavg 1:15",
    "analyze --kavg 10,20 --alpha 0.7:1",
    "analyze --network edges.txt --set network.correlations=true",
    "info weights.csv --set network.weighted=true",
    "info sis.h5",
    f"analyze --kavg 3:8 {_SIS}",
    f"analyze --kavg 6 --engine ame --set network.kind=regular {_SIS}",
]

_TYPES = [
    {"undirected": 3, "in": 1, "out": 2, "share": 0.5},
    {"undirected": 1, "in": 3, "out": 2, "share": 0.5},
]
_NETWORKS = {
    "poisson": {"kavg": 14},
    "directed": {"kavg": 5, "directed": True},
    "regular": {"kind": "regular", "kavg": 6},
    "hubs": {"kind": "power-law", "exponent": 1.5, "kmin": 2, "kmax": 399},
    "degrees": {"kind": "degrees", "probabilities": [0.1, 0.2, 0.3, 0.4]},
    "small-world": {"kind": "small-world", "kavg": 6, "shortcuts": 0.2},
    "mixed": {"kind": "mixed", "types": _TYPES, "undirected_edges": [[2, 1], [1, 0]]}
    | {"directed_edges": [[1, 3], [1, 3]]},
}
_RESPONSES = {
    "conformists": {"kind": "tent", "conformists": 0.25},
    "on-off": {"kind": "thresholds", "on": 0.2, "off": 0.6},
    "distributions": {"kind": "thresholds", "on": {"beta": [1, 3]}, "off": {"uniform": [0.4, 1]}},
    "logistic": {"kind": "logistic", "r": 3.8},
    "table": {"kind": "table", "points": [[0, 0.25], [0.3, 0.9], [0.6, 0.2], [0.8, 0.7], [1, 0.1]]},
}
_RESPONSES |= {
    "absolute": {"kind": "thresholds", "absolute": True, "on": {"uniform": [0, 5]}, "off": 9},
    "sis": {"kind": "sis", "infection": 0.05, "recovery": 0.4},
    "voter": {"kind": "voter", "noise": 0.1, "q": 2},
    "majority": {"kind": "majority", "noise": 0.2},
    "ising": {"kind": "ising", "temperature": 15, "field": 0.3},
    "formula": {
        "kind": "formula",
        "turn_on": "a * j / (k + 1)",
        "turn_off": "0.25",
        "parameters": {"a": 0.9},
    },
    "resample": {"kind": "tent", "resample": 0.1},
}


def write_networks():
    """Write the network files that the commands and the seeded specs read, into the current folder."""
    Path("edges.txt").write_text("1 2\n2 3\n3 1\n3 4\n")
    edges = [(node, (node + gap) % 40, 1 + node * gap % 3) for node in range(40) for gap in (1, 4, 7, 13)]
    for name, unit in (("weights.csv", 1), ("quarters.csv", 0.25)):
        rows = (f"n{source},n{target},{weight * unit}\n" for source, target, weight in edges)
        Path(name).write_text("source,target,weight\n" + "".join(rows))


def seeded_specs():
    """Simulations on fixed networks at α ≥ 1/32, whose numbers are the same on every CPU.

    Permanent rules and continuous time are left out, since their random streams are not promised. So are
    weights that floating point cannot hold exactly.
    """
    changes = {name: {"network": keys | {"nodes": 400}} for name, keys in _NETWORKS.items()}
    changes |= {name: {"response": keys} for name, keys in _RESPONSES.items()}
    changes |= {
        "one alpha": {"sweep": {"alpha": [0.5]}},
        "count": {"initial": {"count": 3}},
        "named": {"initial": {"active": [0, 5, 9]}},
        "random": {"initial": {"fraction": "random"}},
        "census": {"initial": {"each_node": True}, "replicates": 1, "sweep": {"alpha": [1]}},
        "rewire": {"network": {"nodes": 120, "kavg": 17, "rewire": 0.05}},
        "nodes": {"record": {"nodes": True, "states": True}},
    }
    changes |= {
        f"choose {way}": {"initial": {"count": 9, "choose": way}} for way in ("hubs", "periphery", "cluster")
    }
    changes |= {
        name: {"network": {"kind": "file", "path": f"{name}.csv", "weighted": True}}
        for name in ("weights", "quarters")
    }
    common = {
        "engine": "simulation",
        "seed": 7,
        "replicates": 2,
        "network": {"nodes": 120, "kavg": 17},
        "time": {"transient": 10, "measure": 40, "cycle_limit": 200},
        "record": {"trajectory": True, "bins": 50},
        "sweep": {"alpha": [0.03125, 0.6, 0.9, 1]},
    }
    return {
        f"{design} {name}": common | {"design": design} | change
        for design in ("P-F", "D-F")
        for name, change in changes.items()
    }


def digests(result):
    """A short hash of each dataset that holds counts or their quotients. Sums may round with the CPU."""
    names = [name for name, own in result.dimensions.items() if own != (name,)]
    return {
        name: hashlib.sha256(np.nan_to_num(result[name], nan=-9).astype("<f8").tobytes()).hexdigest()[:10]
        for name in names
        if not name.endswith(("_mean", "_std"))
    }


def flags():
    """The flags of each command."""
    program = typer.main.get_command(app)
    return {
        name: sorted(flag for parameter in command.params for flag in parameter.opts if flag[0] == "-")
        for name, command in {"": program, **program.commands}.items()
    }


def choices():
    """The names that a flag or a key can take."""
    examples = [line.split()[0] for line in _output_of("example").splitlines()]
    tables = {"engines": ENGINES, "formats": FORMATS, "figures": KINDS, "exports": WRITERS}
    return {
        name: sorted(table) for name, table in (tables | {"swept": SWEEPABLE, "examples": examples}).items()
    }


def python_names():
    """The exported names and those of a `Result`, each with the parameters that it takes."""
    names = {name: getattr(influence_cli, name) for name in influence_cli.__all__ if name != "InfluenceError"}
    names |= {f"Result.{name}": value for name, value in vars(influence_cli.Result).items() if name[0] != "_"}
    return {
        name: [f"{p.name} {p.kind.name}" for p in inspect.signature(value).parameters.values()]
        if inspect.isfunction(value)
        else []
        for name, value in names.items()
    }


def spec_keys():
    """Every key as "section.kind.key", with its default if that is a plain value."""
    schema = influence_cli.Spec.model_fields
    found = {}

    def add(prefix, model):
        for key, field in model.model_fields.items():
            plain = isinstance(field.default, bool | int | float | str)
            found[prefix + (field.alias or key)] = field.default if plain else None

    add("", influence_cli.Spec)
    for section in ("initial", "time", "record"):
        add(f"{section}.", schema[section].annotation)
    for section in ("network", "response"):
        for model in schema[section].annotation.__args__:
            add(f"{section}.{model.model_fields['kind'].default}.", model)
    return found


def _output_of(words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
        assert invoke(words.split()) == 0, err.getvalue()
    return out.getvalue()


def json_keys():
    """The dotted keys that each command prints with --json. It writes into the current folder."""

    def keys(value, prefix=""):
        if isinstance(value, list):
            return {key for item in value for key in keys(item, prefix)}
        items = value.items() if isinstance(value, dict) else ()
        return {key for name, item in items for key in (prefix + name, *keys(item, f"{prefix}{name}."))}

    write_networks()
    for words in PREPARING:
        _output_of(words)
    found = {words: keys(json.loads(_output_of(f"{words} --json"))) for words in JSON_COMMANDS}
    return {words: sorted(key for key in names if ".inputs." not in key) for words, names in found.items()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_networks()
        seeded = {name: digests(influence_cli.run(spec)) for name, spec in seeded_specs().items()}
        surface = {"flags": flags(), "python": python_names(), "spec": spec_keys(), "json": json_keys()}
        surface["choices"] = choices()
    lines = (
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in table.items())
        + "\n }"
        for part, table in (surface | {"seeded": seeded}).items()
    )
    print("{\n" + ",\n".join(lines) + "\n}")
