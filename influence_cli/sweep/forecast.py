"""What a plan will cost, and the refusal of one that cannot fit."""

import math
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from influence_cli.errors import InputError
from influence_cli.spec.dataset import Dataset
from influence_cli.spec.datasets import datasets_of
from influence_cli.spec.dimensions import BIN, REPLICATE
from influence_cli.spec.queries import engine_of
from influence_cli.sweep import machine
from influence_cli.sweep.plan import Plan
from influence_cli.text.units import size

_START_SECONDS = 1.0
_BASE_MEMORY = 2e8  # bytes, for Python and its libraries
_FEWER_LANES = 4  # the factor by which the lanes are cut, each time that memory is short

# A cause of memory is blamed if it takes this share of what a worker needs.
_SHARE_OF_DATASETS = 1 / 3
_SHARE_OF_ONE_LANE = 1 / 256
_MEMORY_PER_STEP = 8  # bytes, for the hash of a state in the search for a cycle

# Bytes on disk, after compression. Those of the larger datasets are declared with them.
_DISK_PER_FILE = 3e4
_DISK_PER_UNIT = 500
_DISK_PER_RUN = 30  # for all the datasets that have one number for each run
_DISK_PER_BIN = 0.3  # for the histograms of ρ and φ together
_DISK_PER_DRAWN_NODE = 14
_DISK_PER_DRAWN_EDGE = 3


@dataclass(frozen=True)
class Forecast:
    """The time, memory and disk that an experiment is expected to need."""

    core_seconds: float
    busy_seconds: float  # the time of that work, once it is shared among the workers
    workers: int  # those that have a unit to work on, and fit in memory together
    memory: float  # bytes
    disk: float  # bytes of the result; while it is merged, its pieces take as much again

    @property
    def seconds(self) -> float:
        """The time from the start of the command to its end."""
        return _START_SECONDS + self.busy_seconds


def forecast(plan: Plan, workers: int, available_memory: float | None = None) -> Forecast:
    """The forecast for up to so many workers. If not even one fits in memory, the plan gets fewer lanes."""
    room = (available_memory or machine.usable_memory()) - _BASE_MEMORY
    while plan.unit_memory > room and plan.most_lanes > 1:
        plan.most_lanes //= _FEWER_LANES
    fitting = room / plan.unit_memory
    search, searchers = plan.best_seeds.cost, searching_workers(plan, workers, available_memory)
    workers = max(int(min(workers, plan.units, fitting)), 1)
    return Forecast(
        core_seconds=search.seconds + plan.total_seconds,
        busy_seconds=search.seconds / searchers + plan.total_seconds / workers,
        workers=workers,
        memory=_BASE_MEMORY
        + max(search.memory + searchers * search.worker_memory, workers * plan.unit_memory),
        disk=sum(_disk_by_cause(plan).values()),
    )


def searching_workers(plan: Plan, workers: int, available_memory: float | None = None) -> int:
    """How many of so many workers fit in memory together, while they search for the best seeds."""
    search = plan.best_seeds.cost
    room = (available_memory or machine.usable_memory()) - _BASE_MEMORY - search.memory
    return max(int(min(workers, room / max(search.worker_memory, 1))), 1)


def check_memory(plan: Plan) -> None:
    """Refuse a plan that would not fit in memory with even one worker, and name the key to change."""
    needed, available = forecast(plan, 1).memory, machine.usable_memory()
    if needed > available:
        advice = _to_save_memory(plan)
        raise InputError(
            f"this experiment needs about {size(needed)} of memory, and has {size(available)}; {advice}"
        )


def check_disk(plan: Plan, output: Path) -> None:
    """Refuse a plan whose pieces and result would not fit on the output's disk."""
    by_cause = _disk_by_cause(plan)
    needed, free = 2 * sum(by_cause.values()), machine.free_disk(output)
    if needed > free:
        raise InputError(
            f"this experiment needs about {size(needed)} of disk, and {output.parent} has {size(free)}; "
            f"most is for {max(by_cause, key=by_cause.__getitem__)}. Change that, or write elsewhere with -o"
        )


def _to_save_memory(plan: Plan) -> str:
    """The advice that fits what takes most of a worker's memory."""
    layout, time, search = plan.layout, plan.spec.time, plan.best_seeds.cost
    if search.memory + search.worker_memory > plan.unit_memory:
        return "most is for the search for the best seeds, so give initial.choose another value"
    if layout.block_bytes > _SHARE_OF_DATASETS * plan.unit_memory:
        largest = max(layout.datasets.values(), key=layout.unit_bytes)
        if BIN in largest.dimensions:
            return "lower record.bins"
        return f"turn off {_key_that_asks_for(largest)}, or take fewer steps"
    if _MEMORY_PER_STEP * max(time.cycle_limit or 0, time.steps) > _SHARE_OF_ONE_LANE * plan.unit_memory:
        return "lower time.cycle_limit, the number of steps or network.nodes"
    return "lower network.nodes or the degrees"


def _disk_by_cause(plan: Plan) -> dict[str, float]:
    """The bytes of the result, by the keys of the spec that ask for them."""
    spec, layout, cells = plan.spec, plan.layout, plan.grid.cells
    by_cause: dict[str, float] = defaultdict(float)
    occupied_bins = min(spec.record.bins, spec.time.measure * layout.runs)
    by_cause["the cells of [sweep] and their record.bins"] = (
        _DISK_PER_FILE + cells * occupied_bins * _DISK_PER_BIN + plan.units * _DISK_PER_UNIT
    )
    by_cause["replicates"] = cells * layout.runs * _DISK_PER_RUN
    for dataset in datasets_of(spec):
        if dataset.dimensions not in ((BIN,), (REPLICATE,)):  # those are counted above
            values = cells * math.prod(layout.cell_shape(dataset, layout.runs))
            by_cause[_key_that_asks_for(dataset)] += values * dataset.storage_for(layout.extent).packed_bytes
    if spec.record.realization and engine_of(spec).has_nodes:
        edges_per_node = plan.heaviest.ensemble.mean_degree / 2 if plan.heaviest.is_fixed else 0
        per_node = _DISK_PER_DRAWN_NODE + edges_per_node * _DISK_PER_DRAWN_EDGE
        by_cause["record.realization"] = plan.grid.points * spec.replicates * layout.nodes * per_node
    return by_cause


def _key_that_asks_for(dataset: Dataset) -> str:
    return dataset.needs[-1].key if dataset.needs else "replicates"
