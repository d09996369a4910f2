"""What the user is told before an experiment is run, and after."""

import logging
from pathlib import Path

from influence_cli.model import two_systems
from influence_cli.numerics.posix import command_line
from influence_cli.results.export import WRITERS
from influence_cli.results.file import ResultFile
from influence_cli.results.shares import describe_shares
from influence_cli.results.summary import describe_outcomes, outcomes
from influence_cli.spec.datasets import left_out_of
from influence_cli.spec.unused import notes
from influence_cli.sweep.plan import Plan
from influence_cli.text.units import duration

log = logging.getLogger(__name__)

# Suffixes that promise another format than HDF5: the command that writes such a file, and its nearest suffix.
_OTHER_FORMATS = {
    **{suffix: ("export", suffix) for suffix in WRITERS},
    **dict.fromkeys((".tsv", ".txt", ".dat", ".xls", ".xlsx", ".json", ".npy", ".npz"), ("export", ".csv")),
    **{suffix: ("render", suffix) for suffix in (".png", ".pdf", ".svg", ".gif", ".mp4")},
    **dict.fromkeys((".jpg", ".jpeg", ".eps"), ("render", ".png")),
}


def tell_notes(plan: Plan, source: Path | None) -> None:
    """Log what was noticed in the input files, which keys are not used, and what else may surprise.

    `source` is the spec's file, if it has one.
    """
    for note in (*plan.experiment.notes_citing([source] if source else []), *notes(plan.spec)):
        log.warning(note)
    for dataset, parameter in left_out_of(plan.spec).items():
        log.warning(
            f"the result will not hold {dataset}, since the swept parameter {parameter} takes a name that it "
            "needs. To get it, rename the parameter"
        )
    if plan.best_seeds.lacks_guarantee:
        log.warning(
            "the best seeds are chosen greedily by simulation, with no guarantee: there is one only for the "
            "independent cascade and linear thresholds, under D-F in discrete time, with no schedule, no "
            "group that has a rule of its own, and at most one group that is drawn at random. The search "
            f"will take about {duration(plan.best_seeds.cost.seconds)} on one core"
        )
    if two_systems.falls_into_two(plan.grid, plan.experiment):
        log.warning(two_systems.NOTE)


def tell_format(output: Path) -> None:
    """If the output is named like a table or a figure, say how to get one."""
    if output.suffix.lower() in _OTHER_FORMATS:
        command, suffix = _OTHER_FORMATS[output.suffix.lower()]
        converted = output.with_name(f"{output.stem}-{command}{suffix}")
        log.warning(
            f"{output}: a result is an HDF5 file, whatever its name, and usually ends in .h5. "
            f"To make a {suffix} file from it: {command_line('influence', command, output, '-o', converted)}"
        )


def tell_outcomes(output: Path) -> None:
    """Log how the runs of a result ended, and its shares.

    Deaths change what a density means, so they warn.
    """
    file = ResultFile(output)
    found = outcomes(file)
    level = logging.WARNING if found.get("died") or "cautions" in found else logging.INFO
    for line in describe_outcomes(found, file.spec):
        log.log(level, line)
    for line in describe_shares(file):
        log.info(line)
