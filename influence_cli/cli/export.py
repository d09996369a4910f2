"""`influence export`: write a result in another program's format."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from influence_cli.cli import options


def export(
    result: Annotated[Path, Argument(metavar="RESULT", help="A result file.")],
    output: Annotated[Path, options.output_file(".csv, .mat, .vti or .vtr.")],
) -> None:
    """Write a result as a table, for MATLAB, or as a volume for ParaView."""
    from influence_cli.results import export
    from influence_cli.results.result import Result

    export.export(Result(result), output)
    print(output)
