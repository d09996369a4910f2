"""`export`: a result in another program's format, which the suffix of the output names."""

from collections.abc import Callable
from pathlib import Path

from influence_cli.results.export_csv import write_csv
from influence_cli.results.export_mat import write_mat
from influence_cli.results.export_network import write_pajek
from influence_cli.results.export_vtk import write_vti, write_vtr
from influence_cli.results.outputs import check_output, drafting
from influence_cli.results.result import Result, file_of
from influence_cli.text.doubts import warn_of

WRITERS: dict[str, Callable[[Result, Path], None]] = {
    ".csv": write_csv,
    ".mat": write_mat,
    ".net": write_pajek,
    ".vti": write_vti,
    ".vtr": write_vtr,
}


def export(result: Result, output: Path) -> None:
    """Write a result in the format that the output's suffix names. The file appears whole or not at all."""
    check_output(output, WRITERS, [result])
    warn_of(file_of(result).doubts())
    with drafting(output) as draft:
        WRITERS[draft.suffix](result, draft)
