"""`influence merge`: join the shards of a run."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from influence_cli.cli import terminal


def merge(
    output: Annotated[Path, Argument(metavar="OUT.h5", help="The result that the shards were aimed at.")],
) -> None:
    """Join a run's shards into its result, or name those that are missing."""
    from influence_cli.sweep.runner import merge_output

    output = output.with_suffix("") if output.suffix == ".parts" else output
    try:
        merge_output(output)
    except KeyboardInterrupt:
        terminal.say("interrupted; the pieces are kept. Run the same command again to resume.")
        raise
    print(output)
