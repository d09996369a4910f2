"""`influence run`: run a spec."""

from pathlib import Path
from typing import TYPE_CHECKING

from influence_cli.cli import options, terminal

if TYPE_CHECKING:
    from influence_cli.spec.model import Spec


def run(
    spec: options.SpecFile,
    output: options.Output = None,
    settings: options.Settings = None,
    workers: options.Workers = None,
    shard: options.ShardText = None,
    overwrite: options.Overwrite = False,
    quiet: options.Quiet = False,
    reuse: options.Reuse = None,
) -> None:
    """Run the experiment that a spec file describes.

    It writes one result file, and prints its path. If it is interrupted, the same command resumes it.

    \b
    Example:
      influence example cascade > cascade.toml
      influence run cascade.toml --set replicates=10
    """
    terminal.be_quiet(quiet)
    resolved = options.make_spec(spec, settings)
    run_spec(resolved, spec, output, workers, options.parse_shard(shard), overwrite, reuse)


def run_spec(
    spec: "Spec",
    source: Path | None,
    output: Path | None,
    workers: int | None,
    shard: tuple[int, int] | None,
    overwrite: bool,
    reuse: Path | None,
) -> None:
    """Run a spec with progress on the terminal, and print the path of what it wrote.

    `source` is the spec's file, if it has one. The other arguments are the flags of `influence run`.
    """
    try:
        from influence_cli.sweep import runner

        print(runner.run(spec, source, output, workers, overwrite, shard, terminal.progress, reuse))
    except KeyboardInterrupt:
        terminal.say("interrupted; finished work is kept. Run the same command again to resume.")
        raise
