"""`influence render`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from influence_cli.cli import options
from influence_cli.errors import InputError
from influence_cli.plots import kinds

_SLICES = "The mean degrees at which to slice, such as 10,50; or START:STOP, to show that part of the axis."


def render(
    results: Annotated[list[Path], Argument(metavar="RESULT...", help="One result, or several together.")],
    outputs: Annotated[
        list[Path] | None,
        options.output_file(
            "A figure (.png, .pdf, .svg), the points of its curves (.csv), a movie (.gif, .mp4) or the "
            "explorer (.html). You can repeat it."
        ),
    ] = None,
    kind: Annotated[
        str | None, Option("--kind", metavar="K", help=f"One of {', '.join(kinds.KINDS)}.")
    ] = None,
    kavg: Annotated[str | None, Option("--kavg", metavar="R", help=_SLICES)] = None,
    alpha: Annotated[
        str | None, Option("--alpha", metavar="R", help="The same for the update probability.")
    ] = None,
    at: Annotated[
        list[str] | None,
        Option(
            "--at", metavar="NAME=R", help="The same for any other axis, such as design=P-F or step=0:100."
        ),
    ] = None,
    axes: Annotated[
        str | None,
        Option(metavar="X[,Y]", help="The parameter to draw along; or, for a heat map, across and up."),
    ] = None,
    group: Annotated[
        str | None, Option(metavar="NAME[,NAME]", help="For mean, series and course: show these groups.")
    ] = None,
    quantity: Annotated[
        str | None, Option(metavar="rho|phi", help="The active share of edge ends, or of nodes.")
    ] = None,
    replicate: Annotated[
        int | None, Option(metavar="I", help="Which run a figure of one run shows, counting from 0.")
    ] = None,
    width: Annotated[
        float | None,
        Option(metavar="CM", help="The width in cm. 8.6 fills a journal's column, and 17.8 its page."),
    ] = None,
    of: Annotated[
        str | None,
        Option(metavar="X", help=f"For mean, in place of the share: one of {', '.join(kinds.MEANS_OF)}."),
    ] = None,
    above: Annotated[
        float | None,
        Option(
            metavar="X",
            help="For survival: count the runs whose mean share of active nodes is above X. "
            "For --of time: the time until the share is above X. "
            "For census and collapse: mark the runs that end at X or below as stalled.",
        ),
    ] = None,
    title: Annotated[
        str | None, Option(metavar="TEXT", help="A title. It replaces the heading of a single panel.")
    ] = None,
    xlabel: Annotated[str | None, Option(metavar="TEXT", help="The label of the horizontal axis.")] = None,
    ylabel: Annotated[str | None, Option(metavar="TEXT", help="The label of the vertical axis.")] = None,
    label: Annotated[
        list[str] | None,
        Option(metavar="TEXT", help="What the figure calls a result. Give one for each, in their order."),
    ] = None,
    start_time: Annotated[
        float,
        Option(metavar="T", show_default=False, help="The time of step 0 on an axis of time, such as 1946."),
    ] = 0,
    cmap: Annotated[
        str | None, Option(metavar="NAME", help="A Matplotlib colour map, such as magma.")
    ] = None,
    share: Annotated[
        str | None, Option(metavar="LOW:HIGH", help="Show only this range of the share, such as 0.4:0.9.")
    ] = None,
    log: Annotated[
        str | None,
        Option(metavar="x|y|xy", help="Make the horizontal axis logarithmic, the vertical one, or both."),
    ] = None,
) -> None:
    """Draw a result as a figure, movie or web page.

    Without --kind, it picks the figure that suits the result. Without -o, it writes a PNG beside the result.

    \b
    Example:
      influence sweep --kavg 1:30 --alpha 0.8,0.9,1 -o runs/first.h5
      influence render runs/first.h5 --alpha 1 --title "Period doubling"
      influence render runs/first.h5 -o runs/first.html
    """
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

    from influence_cli.plots import making
    from influence_cli.plots.selection.request import make_request
    from influence_cli.results.result import Result

    opened = [Result(path) for path in results]
    request = make_request(
        opened,
        asked,
        quantity,
        replicate,
        width,
        title=title,
        cmap=cmap,
        share=share,
        above=above,
        axes=axes,
        log=log,
        of=of,
        group=group,
        xlabel=xlabel,
        ylabel=ylabel,
        label=label or None,
        start_time=start_time,
    )
    written, _ = making.write(request, kind, outputs or [])
    print(*written, sep="\n")
