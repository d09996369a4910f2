"""`influence check`: print a spec with its defaults, and forecast its cost."""

from pathlib import Path

from influence_cli.cli import options, terminal
from influence_cli.text.toml import to_toml
from influence_cli.text.units import duration, size


def check(spec: options.SpecFile, settings: options.Settings = None, workers: options.Workers = None) -> None:
    """Show a spec with its defaults, and what it will cost.

    It runs nothing. Use it to find mistakes, and to forecast the time, memory and disk of a long experiment.

    \b
    Example:
      influence example sis > sis.toml
      influence check sis.toml --set network.nodes=1e6
    """
    resolved = options.make_spec(spec, settings)
    from influence_cli.spec.fitting import fit_as_dict, refusals
    from influence_cli.spec.model import as_dict
    from influence_cli.spec.queries import seeks_cycles
    from influence_cli.sweep import machine
    from influence_cli.sweep.forecast import check_disk, check_memory, forecast
    from influence_cli.sweep.notes import tell_notes
    from influence_cli.sweep.plan import Plan

    plan = Plan(resolved)
    resolved = plan.spec  # with the defaults that depend on its files
    tell_notes(plan, spec)
    if resolved.fit:
        for refusal in refusals(resolved):
            terminal.say(f"`influence fit` would refuse this spec: {refusal}")
    cost = forecast(plan, workers or machine.usable_cores())
    cells = f"{plan.grid.cells:,}"
    if plan.grid.axes:
        lengths = (f"{len(values):,} {name}" for name, values in plan.grid.axes.items())
        cells += f" ({' × '.join(lengths)})"
    time = f"about {duration(cost.seconds)} ({duration(cost.core_seconds)} on one core)"
    if seeks_cycles(resolved) and 1 in plan.grid.alphas:
        time += ", or less where cycles are found"
    print(to_toml(as_dict(resolved) | fit_as_dict(resolved)))
    print(f"# cells:  {cells}")
    print(f"# runs:   {plan.layout.runs:,} a cell; work units: {plan.units:,}")
    print(f"# time:   {time}")
    if searches := plan.best_seeds.searches:
        searching = duration(plan.best_seeds.cost.seconds)
        print(f"# seeds:  about {searching} of that on one core is to find the best; searches: {searches:,}")
    print(f"# memory: about {size(cost.memory)}")
    print(f"# disk:   about {size(cost.disk)}, and twice that while it is merged")
    check_memory(plan)
    check_disk(plan, Path("runs", "result.h5"))
