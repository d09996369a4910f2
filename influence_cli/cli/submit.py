"""`influence submit`: send an experiment to SLURM."""

import math
from typing import Annotated

from typer import Option

from influence_cli.cli import options, terminal
from influence_cli.text.units import duration

_SPARE_MEBIBYTES = 256  # a task gets twice its forecast memory, and so much more


def submit(
    spec: options.SpecFile,
    tasks: Annotated[int, Option(min=1, metavar="N", help="How many array tasks share the work.")],
    output: options.Output = None,
    settings: options.Settings = None,
    partition: Annotated[str | None, Option(metavar="NAME", help="The SLURM partition.")] = None,
    time: Annotated[
        str | None,
        Option(
            metavar="LIMIT",
            help="The time limit of a task, in minutes or as [D-]HH:MM:SS. The default is 60.",
        ),
    ] = None,
    cpus: Annotated[int, Option(min=1, metavar="N", help="Cores for each task.")] = 1,
    memory: Annotated[
        str | None,
        Option(
            "--memory",
            "--mem",
            metavar="SIZE",
            help="The memory of a task, such as 4G. The default is twice the forecast.",
        ),
    ] = None,
    account: Annotated[str | None, Option(metavar="NAME", help="The account to charge.")] = None,
    sbatch: Annotated[
        list[str] | None,
        Option(
            metavar="NAME[=VALUE]", help="Any other option of sbatch, such as qos=long. You can repeat it."
        ),
    ] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Show what would be sent, and write nothing.")] = False,
    wait: Annotated[bool, Option("--wait", help="Return only when the result is written.")] = False,
    overwrite: options.Overwrite = False,
    reuse: options.Reuse = None,
) -> None:
    """Send an experiment to a SLURM cluster.

    It sends a job array, and a job that merges its work into one result. It prints the ids of both.

    \b
    Example:
      influence example bifurc-simulation > volume.toml
      influence submit volume.toml --tasks 8 --time 30 --dry-run
    """
    resolved = options.make_spec(spec, settings)
    from influence_cli.cluster import slurm, waiting
    from influence_cli.cluster.demand import make_demand
    from influence_cli.sweep import runner
    from influence_cli.sweep.forecast import forecast
    from influence_cli.sweep.notes import tell_outcomes

    plan, store = runner.prepare(resolved, spec, output, reuse)
    forecast_mebibytes = forecast(plan, cpus, available_memory=math.inf).memory / 2**20
    enough_memory = f"{math.ceil(2 * forecast_mebibytes) + _SPARE_MEBIBYTES}M"
    named = {"partition": partition, "cpus-per-task": cpus, "mem": memory, "account": account}
    demand = make_demand(tasks, time, named, sbatch or [], enough_memory)

    if dry_run:
        if not runner.is_done(store, overwrite):
            shards = slurm.missing_shards(plan, store, tasks)
            searching = plan.best_seeds.cost.seconds / cpus  # at worst, each task needs every search
            each = duration(searching + plan.total_seconds / min(tasks * cpus, plan.units))
            print(
                f"{len(shards)} of {tasks} tasks have work, about {each} each; a merge writes {store.output}"
            )
            for name, value in ({"time": demand.minutes} | demand.options).items():
                print(f"#SBATCH --{name}" if value is True else f"#SBATCH --{name}={value}")
        return
    if submission := slurm.submit(plan, store, demand, overwrite):
        jobs = submission.jobs
        print(*jobs, sep="\n", flush=True)
        if not wait:
            return
        try:
            with terminal.progress(store.output.name) as progress:
                waiting.wait(plan, store, submission, progress)
        except KeyboardInterrupt:
            terminal.say(f"no longer waiting; the jobs go on. `scancel {' '.join(jobs)}` stops them.")
            raise
        tell_outcomes(store.output)
    print(store.output)
