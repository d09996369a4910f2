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

_SPEC = "A .toml, .yaml or .json spec, or a result whose spec to use."
_RANGE = "a number, a list (10,50,100), START:STOP or START:STOP:STEP."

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
Kavg = Annotated[str | None, Option("--kavg", metavar="R", help=f"Mean degree: {_RANGE}")]
Alpha = Annotated[str | None, Option("--alpha", metavar="R", help=f"Update probability: {_RANGE}")]
Engine = Annotated[str | None, Option("--engine", metavar="NAME", help=f"One of {', '.join(ENGINES)}.")]
Design = Annotated[str | None, Option("--design", metavar="NAME", help="P-R, P-F, D-R or D-F.")]
NetworkPath = Annotated[Path | None, Option("--network", metavar="FILE", help="Use this network file.")]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="Set a dotted key of the spec. Repeatable.")
]
Output = Annotated[Path | None, output_file("The result. By default runs/<spec name>.h5.")]
Workers = Annotated[int | None, Option(min=1, metavar="N", help="Cores to use. By default all that it may.")]
ShardText = Annotated[
    str | None, Option("--shard", metavar="I/N", help="Do share I (from 0) of N, for `influence merge`.")
]
Reuse = Annotated[
    Path | None,
    Option(
        "--reuse",
        metavar="OLD",
        help="Take the cells and replicates that this result has, and compute the rest.",
    ),
]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace the result, once the new one is whole.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress and no notes.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]


def make_spec(
    path: Path | None, settings: list[str] | None, network: Path | None = None, **flags: str | None
) -> "Spec":
    """The spec in the file, under the named flags, under `--set`."""
    from influence_cli.api import load_with
    from influence_cli.spec.reading import parse_value

    overrides: list[tuple[str, Any]] = []
    if network:
        overrides += [("network.kind", "file"), ("network.path", str(network))]
    for name, value in flags.items():
        if value is not None:
            overrides.append(
                ("sweep.design" if name == "design" and "," in value else SPEC_FLAGS[name], value)
            )
    for setting in settings or ():
        key, has_value, text = setting.partition("=")
        if not (key.strip() and has_value and text.strip()):
            raise InputError(f"--set: must be KEY=VALUE, such as time.measure=5000 (got {setting!r})")
        overrides.append((key, text if key.strip().endswith("path") else parse_value(text)))
    # A change of kind drops the old kind's keys, so it must come before the keys that the user sets.
    return load_with(path, sorted(overrides, key=lambda pair: not pair[0].strip().endswith(".kind")))


def parse_shard(text: str | None) -> tuple[int, int] | None:
    """The index and the number of shards that `--shard I/N` gives."""
    if text is None:
        return None
    found = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text)
    if not found or int(found[1]) >= int(found[2]):
        raise InputError(f"--shard: must be I/N with I from 0 to N − 1, such as 0/8 (got {text!r})")
    return int(found[1]), int(found[2])
