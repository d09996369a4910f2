"""`influence merge`: join the shards of an experiment."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from influence_cli.cli import terminal


def merge(
    output: Annotated[Path, Argument(metavar="OUT.h5", help="The output that each shard was given.")],
) -> None:
    """Join the shards of an experiment into one result.

    A shard is the share of the work that one `run --shard` does. If some are missing, it prints the commands
    that supply them.

    \b
    Example:
      influence sweep --kavg 1:30 --shard 0/2 -o joined.h5
      influence sweep --kavg 1:30 --shard 1/2 -o joined.h5
      influence merge joined.h5
    """
    from influence_cli.sweep.runner import merge_output

    output = output.with_suffix("") if output.suffix == ".parts" else output
    try:
        merge_output(output)
    except KeyboardInterrupt:
        terminal.say("interrupted; the pieces are kept. Run the same command again to resume.")
        raise
    print(output)
