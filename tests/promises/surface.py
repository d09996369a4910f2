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

_SMALL = "--set time.transient=0 --set time.measure=60"
_CENSUS = f"--engine simulation --design D-F --kavg 17 --nodes 100 --replicates 9 {_SMALL}"
PREPARING = [
    f"sweep {_CENSUS} --alpha 0.9,1 -o cycles.h5",
    f"sweep --kavg 17 --alpha 0.9,1 {_SMALL} -o theory.h5",
    f"sweep --kavg 3,4 {_SMALL} -o begun.h5 --shard 0/2",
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


def seeded_specs():
    """Simulations on fixed networks at α ≥ 1/32, whose numbers are the same on every CPU."""
    changes = {name: {"network": keys | {"nodes": 400}} for name, keys in _NETWORKS.items()}
    changes |= {name: {"response": keys} for name, keys in _RESPONSES.items()}
    changes |= {
        "one alpha": {"sweep": {"alpha": [0.5]}},
        "count": {"initial": {"count": 3}},
        "named": {"initial": {"active": [0, 5, 9]}},
        "random": {"initial": {"fraction": "random"}},
        "census": {"initial": {"each_node": True}, "replicates": 1, "sweep": {"alpha": [1]}},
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


def json_keys():
    """The dotted keys that each command prints with --json. It writes into the current folder."""

    def answer(words):
        with (
            contextlib.redirect_stdout(io.StringIO()) as out,
            contextlib.redirect_stderr(io.StringIO()) as err,
        ):
            assert invoke(words.split()) == 0, err.getvalue()
        return out.getvalue()

    def keys(value, prefix=""):
        if isinstance(value, list):
            return {key for item in value for key in keys(item, prefix)}
        items = value.items() if isinstance(value, dict) else ()
        return {key for name, item in items for key in (prefix + name, *keys(item, f"{prefix}{name}."))}

    Path("edges.txt").write_text("1 2\n2 3\n3 1\n3 4\n")
    for words in PREPARING:
        answer(words)
    found = {words: keys(json.loads(answer(f"{words} --json"))) for words in JSON_COMMANDS}
    return {words: sorted(key for key in names if ".inputs." not in key) for words, names in found.items()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        seeded = {name: digests(influence_cli.run(spec)) for name, spec in seeded_specs().items()}
        surface = {"flags": flags(), "python": python_names(), "spec": spec_keys(), "json": json_keys()}
    lines = (
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in table.items())
        + "\n }"
        for part, table in (surface | {"seeded": seeded}).items()
    )
    print("{\n" + ",\n".join(lines) + "\n}")
