"""What a simulation task consists of: which runs share a network, which are searched, and their cost."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from influence_cli.engines import Cost, Linear, Task
from influence_cli.engines.engine import Batch
from influence_cli.engines.simulation import choose
from influence_cli.engines.simulation.cascades.forecast import cascade_cost
from influence_cli.engines.simulation.cascades.stepper import can_trace
from influence_cli.engines.simulation.observe import cycles
from influence_cli.engines.simulation.observe.last_stage import last_alphas
from influence_cli.engines.simulation.observe.twins import fork_steps
from influence_cli.engines.simulation.stepper import Stepper, Variety
from influence_cli.model import LAGS, System
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.words import WIDE, word_width

_CENSUS_RUNS = 20 * WIDE  # enough that lanes seldom stand idle while the last runs collapse
_MOST_CYCLE_LENGTHS = 2**24  # each searched cell keeps a histogram as long as its `cycle_limit`

# For forecasts. The first three are what Python takes, which on a small network is more than the steps.
_STEPPER_NS = 400e3
_LANE_NS = 150e3  # in a stepper of several, to start it and to look at it when it comes to rest
_REWIRED_RUN_NS = 600e3
_HANDOVER_NS = Linear(fixed=700e3, per_node=60, per_edge=3)
_RECORD_STATES_NS = Linear(fixed=60e3, per_node=8)  # for a step of one cell
_RECORD_NODES_NS = Linear(fixed=20e3, per_node=2)
_FORK_NS = 300e3
_DAMAGE_NS = Linear(fixed=20e3, per_node=2)  # to compare two states of up to 8 lanes, at one lag
_SINGLE_NODES_BYTES = Linear(per_node=50)  # even a stepper that follows only classes may have to list nodes
_BYTES_PER_HASH, _BYTES_PER_SAMPLE, _BYTES_PER_CYCLE_LENGTH = 8, 80, 8
_WORKING_STATES = 3  # that a search holds, besides its checkpoints


class SortedCells(NamedTuple):
    """For each of a task's cells, whether it is followed in each of three ways."""

    traced: Array
    searched: Array  # until its state repeats, and no further
    stepped: Array  # at every step. A searched cell is too, if it has a schedule, twins or records of nodes


def sort_cells(task: Task) -> SortedCells:
    """Decide how each cell is followed. That depends on the cell alone, and not on the rest of the grid."""
    at_one = task.alphas == 1
    traced = np.outer([at_one.any() and can_trace(system) for system in task.systems], at_one).ravel()
    traced &= not task.sampling.twin  # a twin needs a stepper
    searched = ~traced & np.ravel(
        [cycles.can_search(system) & (last_alphas(system, task.alphas) == 1) for system in task.systems]
    )
    is_scheduled = np.repeat([bool(system.schedule) for system in task.systems], len(at_one))
    return SortedCells(
        traced, searched, ~traced & (~searched | is_scheduled | task.sampling.takes_every_step)
    )


def runs_by_network(task: Task) -> list[range]:
    """The task's runs, in spans whose members can share passes over one network."""
    system = task.system
    is_shuffled = system.ensemble.contacts and system.ensemble.contacts.shuffle
    has_one_network = system.is_fixed and system.ensemble.as_given and not is_shuffled
    if has_one_network and not (system.start.each_node or task.sampling.realization):
        return [range(len(task.runs))]
    return task.runs_by_realization()


def searching_stepper(task: Task, runs: int, most_lanes: int) -> tuple[type[Stepper], int]:
    """The kind of stepper that searches so many runs, and how many it takes at once."""
    system = max(filter(cycles.can_search, task.systems), key=lambda system: len(system.features))
    lanes = min(runs, most_lanes)
    batch = choose.batches([system] * lanes, np.ones(1), np.ones(lanes, bool), 1, lanes)[0]
    return batch.kind, len(batch.cells)


def batch(task: Task, variants: int) -> Batch:
    """Fill the lanes with values of α, which are cheapest; then with points, and then with runs."""
    system, sampling, cells = task.system, task.sampling, sort_cells(task)
    most_points = max(_MOST_CYCLE_LENGTHS // sampling.cycle_limit, 1)
    if cells.traced.all():  # they share nothing but their network, and a given one is shared anyway
        shares_network = not (system.ensemble.as_given or sampling.realization or system.start.each_node)
        return Batch(points=min(variants, WIDE, most_points) if shares_network else 1, alphas=1, runs=1)
    if system.start.each_node and cycles.can_search(system):
        return Batch(points=1, alphas=1, runs=_CENSUS_RUNS)
    widest = choose.batches([system], np.ones(WIDE), np.ones(WIDE, bool), 1, WIDE)
    lanes = max(len(batch.cells) for batch in widest)
    alphas = min(len(task.alphas), lanes)

    points = min(variants, lanes // alphas)
    if sampling.realization or system.start.each_node:
        points = 1
    if (cells.searched | cells.traced).any():
        points = min(points, most_points)

    runs = 1
    if alphas * points < choose.FEW_CELLS and len(runs_by_network(task)[0]) > 1:
        runs = 2 ** int(np.log2(lanes // (alphas * points)))
    return Batch(points, lanes, runs)


def cost(task: Task) -> Cost:
    """The forecast for a task. A search for cycles is taken to run to its limit, which is an upper bound."""
    system, sampling = task.system, task.sampling
    if system.loop:
        return _loop_cost(task)
    networks, (traced, searched, stepped) = runs_by_network(task), sort_cells(task)
    batches = choose.batches(task.systems, task.alphas, stepped, len(networks[0]), task.most_lanes)
    costs = _stepping_costs(task, batches, runs=len(networks[0]))
    if sampling.twin:
        costs = [_with_twins(task, batches, costs)]
    if searched.any():
        costs.append(_search_cost(task, int(searched.sum()), runs=len(networks[0])))
    costs += [
        cascade_cost(task.systems[cell // len(task.alphas)], sampling) for cell in np.flatnonzero(traced)
    ]

    step = sum(each.step for each in costs)
    if sampling.states:
        step += stepped.sum() * _RECORD_STATES_NS.of(system)
    if sampling.nodes:
        step += stepped.sum() * _RECORD_NODES_NS.of(system)
    memory = max(each.memory for each in costs)
    names_seeds = system.start.choose or system.named_start(0) is not None
    if sampling.follows_nodes or sampling.realization or names_seeds:
        memory = max(memory, _SINGLE_NODES_BYTES.of(system))
    setup = max(each.setup for each in costs) + _starting_ns(system, batches, runs=len(networks[0]))
    if system.schedule:  # each stage has a stepper of its own
        stages = len(system.schedule.starts) + sum(
            len(each.schedule.starts) - 1 for each in task.variants if each.schedule
        )
        steppers = sum(-(-len(networks[0]) // batch.runs) for batch in batches)
        setup += min(stages, sampling.steps) * steppers * _handover_ns(system, batches)
    return Cost(len(networks) * setup, step, memory)


def _with_twins(task: Task, batches: list[choose.Batch], plain: list[Cost]) -> Cost:
    """The cost of stepping these batches with their twins, from the `plain` costs of stepping them without.

    Each stepper has two spares. One follows the twins, and the other the run itself, a few steps ahead.
    """
    sampling, forks = task.sampling, len(fork_steps(task.sampling))
    steps = sampling.steps + forks * LAGS + min(sampling.measure, forks * LAGS)
    fork_ns = glimpse_bytes = 0.0
    for batch in batches:
        fork_ns += _FORK_NS / batch.runs
        if batch.kind.shares_draws(task.system):
            bytes_of_node = -(-len(batch.cells) * batch.runs // 8)
            fork_ns += LAGS * _DAMAGE_NS.scaled(nodes=(1 + bytes_of_node) / 2).of(task.system) / batch.runs
            glimpse_bytes = max(glimpse_bytes, 2 * LAGS * bytes_of_node * task.system.nodes)
    step = (sum(each.step for each in plain) * steps + forks * fork_ns) / sampling.steps
    # The spares share the network, which is about half of a stepper's time to start and of its memory.
    setup, memory = max(each.setup for each in plain), max(each.memory for each in plain)
    return Cost(2 * setup, step, 2 * memory + glimpse_bytes)


def _loop_cost(task: Task) -> Cost:
    """Each station of a loop costs what it would alone. The task need not hold the whole loop."""
    assert task.system.loop
    alphas = task.alphas[-1:] if task.system.loop.is_along_alpha else task.alphas
    station = replace(task, system=replace(task.system, loop=None), variants=(), alphas=alphas)
    setup, step, memory = cost(station)
    return Cost(setup * task.cells / station.cells, step * task.cells / station.cells, memory)


def _handover_ns(system: System, batches: list[choose.Batch]) -> float:
    """The time that it takes to make a stepper for a new stage of a schedule."""
    has_nodes = system.rule.keeps_traits or system.is_fixed or system.continuous
    lanes = max(len(batch.cells) * batch.runs for batch in batches)
    return _HANDOVER_NS.scaled(nodes=has_nodes, edges=system.is_fixed and lanes > 1).of(system)


def _starting_ns(system: System, batches: list[choose.Batch], runs: int) -> float:
    """The time that it takes to start and end the steppers of so many runs on one network."""
    total = 0.0 if system.is_fixed else runs * _REWIRED_RUN_NS
    for batch in batches:
        total += _STEPPER_NS * -(-runs // batch.runs)
        if batch.kind.lane_counts[-1] > 1 or system.rule.keeps_traits or system.draws_groups:
            total += _LANE_NS * runs * len(batch.cells)
    return total


def _stepping_costs(task: Task, batches: list[choose.Batch], runs: int) -> list[Cost]:
    """The costs of the steppers that take these batches, for so many runs on one network."""
    costs = []
    for kind in dict.fromkeys(batch.kind for batch in batches):
        own = [batch for batch in batches if batch.kind is kind]
        if kind.lane_counts[-1] == 1:
            cells = np.concatenate([batch.cells for batch in own])
            costs.append(kind.cost(task.system, task.alphas[cells % len(task.alphas)]))
            continue
        for batch in own:
            points, alpha_indices = np.divmod(np.tile(batch.cells, batch.runs), len(task.alphas))
            alphas = task.alphas[alpha_indices]
            costs.append(_lane_cost(kind, task.system, alphas, len(set(points)), batch.runs, runs))
    return costs


def _lane_cost(
    kind: type[Stepper], system: System, alphas: Floats, rules: int, together: int, runs: int
) -> Cost:
    """The cost of `runs` runs that are stepped `together` at a time. The step is that of a single run."""
    realizations = 1 if system.start.each_node and system.rule.keeps_traits else together
    plain = kind.cost(system, alphas)
    more = kind.cost_of_variety(system, alphas, Variety(rules, together, realizations))
    return Cost(
        plain.setup + more.setup * runs / together,
        (plain.step + more.step) / together,
        plain.memory + more.memory,
    )


def _search_cost(task: Task, cells: int, runs: int) -> Cost:
    """The cost of searching every run to its limit, spread over the steps that are sampled."""
    sampling = task.sampling
    kind, lanes = searching_stepper(task, cells * runs, task.most_lanes)
    rules = min(cells, lanes)
    each = _lane_cost(kind, task.system, np.ones(lanes), rules, lanes // rules, runs)

    horizon = max(sampling.cycle_limit, sampling.steps)
    history_bytes = lanes * (_BYTES_PER_HASH * horizon + _BYTES_PER_SAMPLE * sampling.steps)
    history_bytes += _BYTES_PER_CYCLE_LENGTH * cells * sampling.cycle_limit
    bits_per_word = 8 if lanes == 1 else word_width(lanes)
    state_bytes = (
        task.system.nodes * (cells * runs + (cycles.CHECKPOINTS + _WORKING_STATES) * bits_per_word) / 8
    )
    step = each.step * cells / rules * horizon / sampling.steps
    return Cost(each.setup, step, each.memory + history_bytes + state_bytes)
