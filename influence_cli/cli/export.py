"""`influence export`: write a result in another program's format."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from influence_cli.cli import options


def export(
    result: Annotated[Path, Argument(metavar="RESULT", help="A result file.")],
    outputs: Annotated[
        list[Path],
        options.output_file(
            "A table (.csv), a MATLAB file (.mat), a volume for ParaView (.vti, .vtr), or a recorded "
            "network (.net). You can repeat it."
        ),
    ],
) -> None:
    """Write a result for a spreadsheet, MATLAB or ParaView.

    The suffix of the output sets the format.

    \b
    Example:
      influence sweep --kavg 1:30 -o theory.h5
      influence export theory.h5 -o theory.csv
    """
    from influence_cli.results import export
    from influence_cli.results.outputs import check_output
    from influence_cli.results.result import Result

    opened = Result(result)
    for output in outputs:
        check_output(output, export.WRITERS, [opened])
    for output in outputs:
        export.export(opened, output)
        print(output)
