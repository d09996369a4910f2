"""`influence run`: run a spec."""

import logging
import time
from pathlib import Path
from typing import TYPE_CHECKING

from influence_cli.cli import options, terminal
from influence_cli.text.units import duration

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
    run_spec(options.make_spec(spec, settings), spec, output, workers, options.parse_shard(shard), overwrite)


def run_spec(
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
