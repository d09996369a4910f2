"""`influence compare`: measure the distance between two results."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from influence_cli.cli import options, terminal

if TYPE_CHECKING:
    from influence_cli.results.compare import Comparison

log = logging.getLogger(__name__)

_WORST = 5


def compare(
    first: Annotated[Path, Argument(metavar="A", help="A result.")],
    second: Annotated[Path, Argument(metavar="B", help="Another, with cells in common.")],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="The figure. By default beside A; with --json, none."),
    ] = None,
    quantity: Annotated[
        str, Option(metavar="rho|phi", help="The active share of edge ends, or of nodes.")
    ] = "rho",
    as_json: options.AsJson = False,
) -> None:
    """Measure the distance between two results' densities, cell by cell."""
    from influence_cli.results import compare
    from influence_cli.results.outputs import check_output
    from influence_cli.results.result import Result

    results = Result(first), Result(second)
    if output is None and not as_json:
        output = first.with_name(f"{first.stem}-vs-{second.stem}.png")
    if output:
        from influence_cli.plots import comparison, saving

        check_output(output, saving.STILL, results)
    found = compare.compare(*results, quantity)
    for note in found.notes():
        log.warning(note)
    if output:
        saving.save(comparison.draw(found), output)
    if as_json:
        worst, cells = found.worst(_WORST), found.cells()
        terminal.print_json({"quantity": quantity, "notes": found.notes(), "worst": worst, "cells": cells})
    else:
        _print_summary(found)
        print(output)


def _print_summary(found: "Comparison") -> None:
    distances, worst = found.wasserstein, found.worst(_WORST)
    print(
        f"{distances.size:,} shared {'cell' if distances.size == 1 else 'cells'}. On average, the "
        f"Wasserstein distance is {distances.mean():.3g} and the gap in means {found.mean_gap.mean():.3g}."
    )
    columns = [*found.axes, "wasserstein", "mean gap"]
    rows = [
        [*(cell[name] for name in found.axes), f"{cell['wasserstein']:.5f}", f"{cell['mean_gap']:.5f}"]
        for cell in worst
    ]
    if found.dead_shares.any():
        columns += ["dead in A", "dead in B"]
        for row, cell in zip(rows, worst, strict=True):
            row += [f"{share:.1%}" for share in cell["dead_shares"]]
    terminal.print_table("The worst cells", columns, rows)
