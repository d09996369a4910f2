"""`influence run` and `influence sweep`."""

import logging
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from influence_cli.cli import options, terminal
from influence_cli.units import duration

if TYPE_CHECKING:
    from influence_cli.spec.model import Spec

log = logging.getLogger(__name__)


def run(
    spec: options.SpecFile,
    output: options.Output = None,
    settings: options.Settings = None,
    workers: options.Workers = None,
    shard: options.ShardText = None,
    overwrite: options.Overwrite = False,
    quiet: options.Quiet = False,
) -> None:
    """Run a spec, or resume it, and write its result."""
    terminal.be_quiet(quiet)
    _run(options.make_spec(spec, settings), spec, output, workers, options.parse_shard(shard), overwrite)


def sweep(
    spec: options.OptionalSpecFile = None,
    kavg: options.Kavg = None,
    alpha: options.Alpha = None,
    engine: options.Engine = None,
    design: Annotated[str | None, Option(metavar="NAME", help="P-R, P-F, D-R or D-F.")] = None,
    nodes: Annotated[str | None, Option(metavar="R", help="The number of nodes, or a range of them.")] = None,
    network: options.NetworkPath = None,
    seed: Annotated[str | None, Option(metavar="N", help="The seed of the random numbers.")] = None,
    replicates: Annotated[str | None, Option(metavar="N", help="Independent runs of each cell.")] = None,
    output: options.Output = None,
    settings: options.Settings = None,
    workers: options.Workers = None,
    shard: options.ShardText = None,
    overwrite: options.Overwrite = False,
    quiet: options.Quiet = False,
) -> None:
    """Run a sweep given by flags, which override the spec if there is one."""
    terminal.be_quiet(quiet)
    ranges = {"kavg": kavg, "alpha": alpha, "nodes": nodes}
    resolved = options.make_spec(
        spec, settings, network, engine=engine, design=design, seed=seed, replicates=replicates, **ranges
    )
    _run(resolved, spec, output, workers, options.parse_shard(shard), overwrite)


def _run(
    spec: "Spec",
    source: Path | None,
    output: Path | None,
    workers: int | None,
    shard: tuple[int, int] | None,
    overwrite: bool,
) -> None:
    began, written = time.monotonic(), None
    try:
        from influence_cli.sweep import runner
        from influence_cli.sweep.forecast import check_memory

        plan, store = runner.prepare(spec, source, output)
        check_memory(plan)
        written = store.output
        if runner.claim(plan, store, overwrite):
            with terminal.progress(store.output.name) as progress:
                runner.work(plan, store, workers, shard, progress)
            took = duration(time.monotonic() - began)
            if shard:
                log.info(
                    f"shard {shard[0]} of {shard[1]} took {took}; after the last, `influence merge {written}`"
                )
                written = store.folder.parent
            else:
                log.info(f"{plan.grid.cells:,} {'cell' if plan.grid.cells == 1 else 'cells'} in {took}")
    except KeyboardInterrupt:
        terminal.say("interrupted; finished work is kept. Run the same command again to resume.")
        raise
    print(written)
