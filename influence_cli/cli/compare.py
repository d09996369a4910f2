"""`influence compare`: measure the distance between two results."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from influence_cli.cli import options, terminal

if TYPE_CHECKING:
    from influence_cli.results.compare import Comparison, Distances

log = logging.getLogger(__name__)

_WORST_CELLS = 5


def compare(
    first: Annotated[Path, Argument(metavar="A", help="A result.")],
    second: Annotated[
        Path, Argument(metavar="B", help="Another result, with some of the same parameter values.")
    ],
    outputs: Annotated[
        list[Path] | None,
        options.output_file(
            "The figure; you can repeat it. By default it lies beside A; with --json, none is drawn."
        ),
    ] = None,
    quantity: Annotated[
        str, Option(metavar="rho|phi", help="The active share of edge ends, or of nodes.")
    ] = "rho",
    as_json: options.AsJson = False,
) -> None:
    """Measure how far two results lie apart.

    For each cell that both have, it compares their invariant densities and their means. It lists the worst
    cells, and draws a figure.

    \b
    Example:
      influence sweep --kavg 5,20 -o theory.h5
      influence sweep --kavg 5,20 --engine simulation -o simulated.h5
      influence compare simulated.h5 theory.h5
    """
    from influence_cli.results import compare
    from influence_cli.results.outputs import check_output
    from influence_cli.results.result import Result

    results = Result(first), Result(second)
    outputs = outputs or []
    if not outputs and not as_json:
        outputs = [first.with_name(f"{first.stem}-vs-{second.stem}.png")]
    if outputs:
        from influence_cli.plots import saving
        from influence_cli.plots.findings import comparison

    for output in outputs:
        check_output(output, saving.STILL, results)
    found = compare.compare(*results, quantity)
    for note in found.notes():
        log.warning(note)
    for output in outputs:
        saving.save(comparison.draw(found), output)
    if as_json:
        terminal.print_json(found.report(_WORST_CELLS))
    else:
        _print_summary(found)
        print(*outputs, sep="\n")


def _print_summary(found: "Comparison") -> None:
    count = found.living.wasserstein.size
    cells = f"{count:,} shared {'cell' if count == 1 else 'cells'}."
    if not any(each.wasserstein.any() or each.mean_gap.any() for each in (found.living, found.with_dead)):
        print(f"{cells} Their densities and means are exactly equal.")
    elif found.deaths_matter:
        print(f"{cells} On average over the living runs, {_averages(found.living)}.")
        print(f"With the dead runs too, {_averages(found.with_dead)}.")
        _print_worst("The worst cells, over the living runs", found, found.living, "")
        _print_worst("The worst cells, with the dead runs too", found, found.with_dead, "_with_dead")
    else:
        print(f"{cells} On average, {_averages(found.living)}.")
        _print_worst("The worst cells", found, found.living, "")


def _averages(distances: "Distances") -> str:
    return (
        f"the Wasserstein distance is {distances.wasserstein.mean():.3g} "
        f"and the gap in means {distances.mean_gap.mean():.3g}"
    )


def _print_worst(title: str, found: "Comparison", distances: "Distances", suffix: str) -> None:
    """Print a table of the cells with the greatest distances, whose keys in a cell end in `suffix`."""
    has_deaths = found.dead_shares.any()
    headings = [*found.axes, "wasserstein", "mean gap"]
    if has_deaths:
        headings += ["dead in A", "dead in B"]
    rows = []
    for cell in found.worst(_WORST_CELLS, distances):
        row = [cell[name] for name in found.axes]
        row += [f"{cell[key + suffix]:.5f}" for key in ("wasserstein", "mean_gap")]
        if has_deaths:
            row += [f"{share:.1%}" for share in cell["dead_shares"]]
        rows.append(row)
    terminal.print_table(title, headings, rows)
