"""The arguments that several commands share, and the spec that they make together."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from influence_cli.errors import InputError
from influence_cli.spec.engines import ENGINES
from influence_cli.text.paths import file_path

if TYPE_CHECKING:
    from influence_cli.spec.model import Spec

_SPEC = "A .toml, .yaml or .json file that describes the experiment, or a result, whose own spec is used."
_DESIGN = (
    "P-R, P-F, D-R or D-F. A node's rule is drawn anew at each step (P, probabilistic) or kept "
    "(D, deterministic), and the network is rewired at each step (R) or fixed (F)."
)

# The flags of `sweep` that stand for a key of the spec.
SPEC_FLAGS = {
    **{name: f"sweep.{name}" for name in ("kavg", "alpha", "nodes")},
    **{name: name for name in ("engine", "design", "seed", "replicates")},
}


def output_file(purpose: str) -> Any:
    """The flag `-o` of a command."""
    return Option("--output", "-o", metavar="FILE", parser=file_path, help=purpose)


SpecFile = Annotated[Path, Argument(metavar="SPEC", help=_SPEC)]
OptionalSpecFile = Annotated[Path | None, Argument(metavar="[SPEC]", help=_SPEC)]
Kavg = Annotated[
    str | None, Option("--kavg", metavar="R", help="The mean degree, such as 10, or 10,50,100, or 1:100.")
]
Alpha = Annotated[
    str | None,
    Option(
        "--alpha",
        metavar="R",
        help="The chance that a node updates at a step, such as 1, or 0.7,0.9, or 0.6:1:0.01.",
    ),
]
Engine = Annotated[str | None, Option("--engine", metavar="NAME", help=f"One of {', '.join(ENGINES)}.")]
Design = Annotated[str | None, Option("--design", metavar="NAME", help=_DESIGN)]
NetworkPath = Annotated[
    Path | None,
    Option("--network", metavar="FILE", help="Use the network in this file, such as an edge list."),
]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Set any key of the spec, such as time.measure=5000. You can repeat it.",
    ),
]
Output = Annotated[
    Path | None, output_file("The result file. By default it is in runs/, and named after the spec.")
]
Workers = Annotated[
    int | None, Option(min=1, metavar="N", help="How many cores to use. The default is all that are allowed.")
]
ShardText = Annotated[
    str | None,
    Option(
        "--shard",
        metavar="I/N",
        help="Do only part I of N, counting from 0. `influence merge` joins the parts.",
    ),
]
Reuse = Annotated[
    Path | None,
    Option(
        "--reuse",
        metavar="OLD",
        help="Take the cells and replicates that this result has, and compute the rest.",
    ),
]
Overwrite = Annotated[
    bool, Option("--overwrite", help="Replace an existing result, once the new one is complete.")
]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress and no notes.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]


def make_spec(
    path: Path | None, settings: list[str] | None, network: Path | None = None, **flags: str | None
) -> "Spec":
    """The spec that a command was given. Its flags override the file, and `--set` overrides the flags."""
    from influence_cli.api import load_with

    overrides: list[tuple[str, Any]] = []
    if network:
        overrides += [("network.kind", "file"), ("network.path", str(network))]
    for name, value in flags.items():
        if value is not None:
            lists_designs = name == "design" and "," in value
            overrides.append(("sweep.design" if lists_designs else SPEC_FLAGS[name], value))
    overrides += map(_parse_setting, settings or ())
    # A change of kind drops the old kind's keys, so it must come before the keys that the user sets.
    return load_with(path, sorted(overrides, key=lambda pair: not pair[0].strip().endswith(".kind")))


def _parse_setting(setting: str) -> tuple[str, Any]:
    """The key and the value of `--set KEY=VALUE`. A path is taken as it is written."""
    from influence_cli.spec.reading import parse_value

    key, has_value, text = setting.partition("=")
    if not (key.strip() and has_value and text.strip()):
        raise InputError(f"--set: must be KEY=VALUE, such as time.measure=5000 (got {setting!r})")
    return key, (text if key.strip().endswith(("path", "node_table")) else parse_value(text))


def parse_shard(text: str | None) -> tuple[int, int] | None:
    """The index and the number of shards that `--shard I/N` gives."""
    if text is None:
        return None
    found = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text)
    if not found or int(found[1]) >= int(found[2]):
        raise InputError(f"--shard: must be I/N with I from 0 to N − 1, such as 0/8 (got {text!r})")
    return int(found[1]), int(found[2])
