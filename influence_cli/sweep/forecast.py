"""What a plan will cost, and the refusal of one that cannot fit."""

from dataclasses import dataclass
from pathlib import Path

from influence_cli.errors import InputError
from influence_cli.spec.queries import engine_of
from influence_cli.sweep import machine
from influence_cli.sweep.plan import Plan
from influence_cli.text.units import size

_START_SECONDS = 1.0
_BASE_MEMORY = 2e8  # Python and its libraries


@dataclass(frozen=True)
class Forecast:
    """The time, memory and disk that a run is expected to need."""

    core_seconds: float
    workers: int  # those that have a unit to work on, and fit in memory together
    memory: float
    disk: float  # of the result; while it is merged, its pieces take as much again

    @property
    def seconds(self) -> float:
        """From the start of the command to its end."""
        return _START_SECONDS + self.core_seconds / self.workers


def forecast(plan: Plan, workers: int, available_memory: float | None = None) -> Forecast:
    """The forecast for up to so many workers. If not even one fits in memory, the plan gets fewer lanes."""
    room = (available_memory or machine.usable_memory()) - _BASE_MEMORY
    while plan.unit_memory > room and plan.most_lanes > 1:
        plan.most_lanes //= 4
    fitting = room / plan.unit_memory
    workers = max(int(min(workers, plan.units, fitting)), 1)
    memory = _BASE_MEMORY + workers * plan.unit_memory
    return Forecast(plan.total_seconds, workers, memory, sum(_disk_by_key(plan).values()))


def check_memory(plan: Plan) -> None:
    """Refuse a run that would not fit in memory with even one worker, and name the key to change."""
    spec, needs, memory = plan.spec, forecast(plan, 1), machine.usable_memory()
    if needs.memory > memory:
        if plan.layout.block_bytes > plan.unit_memory / 3:
            key = next(
                (f"record.{name}" for name in ("states", "nodes") if getattr(spec.record, name)),
                "record.trajectory",
            )
            advice = f"turn off {key}, or take fewer steps"
        elif 8 * max(spec.time.cycle_limit or 0, spec.time.steps) > plan.unit_memory / 256:
            advice = "lower time.cycle_limit, the number of steps or network.nodes"
        else:
            advice = "lower network.nodes or the degrees"
        raise InputError(
            f"this run needs about {size(needs.memory)} of memory, and has {size(memory)}; {advice}"
        )


def check_disk(plan: Plan, output: Path) -> None:
    """Refuse a run whose pieces and result would not fit on the output's disk."""
    by_key = _disk_by_key(plan)
    if (missing := 2 * sum(by_key.values())) > (free := machine.free_disk(output)):
        raise InputError(
            f"this run needs about {size(missing)} of disk, and {output.parent} has {size(free)}; "
            f"most is for {max(by_key, key=by_key.__getitem__)}. Change that, or write elsewhere with -o"
        )


def _disk_by_key(plan: Plan) -> dict[str, float]:
    """Compressed bytes, by the key that asks for them."""
    spec, layout = plan.spec, plan.layout
    runs, steps = plan.grid.cells * layout.runs, spec.time.steps + 1
    occupied = min(spec.record.bins, spec.time.measure * layout.runs)
    realizations = plan.grid.points * spec.replicates * spec.record.realization
    has_nodes = engine_of(spec).has_nodes
    edges = plan.heaviest.ensemble.mean_degree / 2 if plan.heaviest.is_fixed else 0
    return {
        "the cells of [sweep] and their record.bins": 3e4
        + plan.grid.cells * 0.3 * occupied
        + plan.units * 500,
        "replicates": runs * 30,
        "record.trajectory": runs * steps * 10 * spec.record.trajectory,
        "record.states": runs
        * steps
        * layout.nodes
        * (0.15 if engine_of(spec).is_random else 4)
        * ("states" in layout.fields),
        "record.nodes": runs * layout.nodes * 3 * ("activity" in layout.fields),
        "record.realization": realizations * layout.nodes * (14 + 3 * edges) * has_nodes,
    }
