"""`influence sweep`: run a spec that is given, or changed, by flags."""

from typing import Annotated

from typer import Option

from influence_cli.cli import options, terminal
from influence_cli.cli.run import run_spec


def sweep(
    spec: options.OptionalSpecFile = None,
    kavg: options.Kavg = None,
    alpha: options.Alpha = None,
    engine: options.Engine = None,
    design: options.Design = None,
    nodes: Annotated[str | None, Option(metavar="R", help="The number of nodes, or a range of them.")] = None,
    network: options.NetworkPath = None,
    seed: Annotated[str | None, Option(metavar="N", help="The seed of the random numbers.")] = None,
    replicates: Annotated[
        str | None, Option(metavar="N", help="How many independent runs each choice of parameters gets.")
    ] = None,
    output: options.Output = None,
    settings: options.Settings = None,
    workers: options.Workers = None,
    shard: options.ShardText = None,
    overwrite: options.Overwrite = False,
    quiet: options.Quiet = False,
    reuse: options.Reuse = None,
) -> None:
    """Run an experiment that is given by flags.

    This is `run` with flags for the common keys. Without a spec, it iterates the mean field of the paper's
    model. With one, the flags override it.

    In the flags below, R is a number, a list with commas, or a range START:STOP or START:STOP:STEP.

    \b
    Example:
      influence sweep --kavg 1:100 --alpha 0.664:1
      influence sweep --kavg 5,20 --engine simulation --design P-F
    """
    terminal.be_quiet(quiet)
    ranges = {"kavg": kavg, "alpha": alpha, "nodes": nodes}
    resolved = options.make_spec(
        spec, settings, network, engine=engine, design=design, seed=seed, replicates=replicates, **ranges
    )
    run_spec(resolved, spec, output, workers, options.parse_shard(shard), overwrite, reuse)
