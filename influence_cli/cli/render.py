"""`influence render`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from influence_cli.cli import options
from influence_cli.errors import InputError
from influence_cli.plots import kinds

_SLICES = "a value or list to slice at, or START:STOP to show that part."


def render(
    results: Annotated[list[Path], Argument(metavar="RESULT...", help="One result, or several together.")],
    output: Annotated[
        Path | None, options.output_file(".png, .pdf or .svg; for a movie, .gif or .mp4.")
    ] = None,
    kind: Annotated[str | None, Option("--kind", metavar="K", help=f"{', '.join(kinds.KINDS)}.")] = None,
    kavg: Annotated[str | None, Option("--kavg", metavar="R", help=f"Mean degree: {_SLICES}")] = None,
    alpha: Annotated[str | None, Option("--alpha", metavar="R", help="Update probability, likewise.")] = None,
    at: Annotated[
        list[str] | None, Option("--at", metavar="NAME=R", help="Any other axis, or step=START:STOP.")
    ] = None,
    quantity: Annotated[
        str | None, Option(metavar="rho|phi", help="The active share of edge ends, or of nodes.")
    ] = None,
    replicate: Annotated[
        int | None, Option(metavar="I", help="For a figure of one run: which, from 0.")
    ] = None,
    width: Annotated[float | None, Option(metavar="CM", help="8.6 fills a column, and 17.8 a page.")] = None,
) -> None:
    """Draw the figure that suits a result, beside it, or the kind asked for."""
    if kind is not None:
        kinds.find_kind(kind)
    asked = {name: text for name, text in (("kavg", kavg), ("alpha", alpha)) if text is not None}
    for setting in at or ():
        name, _, text = (part.strip() for part in setting.partition("="))
        if not (name and text):
            raise InputError(f"--at: must be NAME=R, such as conformists=0.25 (got {setting!r})")
        if name in asked:
            raise InputError(f"--at: {name} is given twice; list its values with commas")
        asked[name] = text

    from influence_cli.plots.view import make_request
    from influence_cli.results.result import Result

    request = make_request([Result(path) for path in results], asked, quantity, replicate, width)
    print(kinds.render(request, kind, output))
