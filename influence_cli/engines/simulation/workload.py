"""What a simulation task consists of: which runs share a network, which are searched, and their cost."""

import numpy as np

from influence_cli.engines import Cost, Task, by_size
from influence_cli.engines.engine import Block
from influence_cli.engines.simulation import choose
from influence_cli.engines.simulation.observe.cycles import SNAPSHOTS
from influence_cli.engines.simulation.stepper import Stepper, Variety
from influence_cli.model import System
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.words import NARROW, WIDE

_CENSUS_RUNS = 20 * WIDE  # enough that lanes seldom stand idle while the last runs collapse
_MOST_CYCLE_LENGTHS = 2**24  # each searched cell keeps a histogram as long as its `cycle_limit`


def _is_deterministic(system: System) -> bool:
    """Does nothing random happen after the start, if α is 1?"""
    return system.is_fixed and system.rule.keeps_traits and not (system.has_turnover or system.continuous)


def searched_cells(task: Task) -> Array:
    """Which cells are followed until their state repeats, and no further?"""
    return np.outer([_is_deterministic(system) for system in task.systems], task.alphas == 1).ravel()


def stepped_cells(task: Task) -> Array:
    """Which take every step? The search delivers a run's counts without that, but not its states."""
    return np.asarray(~searched_cells(task) | task.sampling.follows_nodes)


def on_one_network(task: Task) -> list[range]:
    """The task's runs, grouped so that those of a group can share passes over their network."""
    system = task.system
    is_given = system.is_fixed and system.ensemble.as_given and not system.start.each_node
    return [range(len(task.runs))] if is_given and not task.sampling.realization else task.groups()


def searching_stepper(task: Task, runs: int, most_lanes: int) -> tuple[type[Stepper], int]:
    """The kind of stepper that searches so many runs, and how many it takes at once."""
    system, lanes = next(filter(_is_deterministic, task.systems)), min(runs, most_lanes)
    batch = choose.batches([system] * lanes, np.ones(1), np.ones(lanes, bool), 1, lanes)[0]
    return batch.kind, len(batch.cells)


def block(task: Task, variants: int) -> Block:
    """Fill the lanes with values of α, which are cheapest; then with points, and then with runs."""
    system, sampling = task.system, task.sampling
    if system.start.each_node and _is_deterministic(system):
        return Block(1, 1, _CENSUS_RUNS)
    everything = np.ones(WIDE)
    lanes = max(len(batch.cells) for batch in choose.batches([system], everything, everything > 0, 1, WIDE))
    alphas = min(len(task.alphas), lanes)
    points = 1 if sampling.realization or system.start.each_node else min(variants, lanes // alphas)
    if searched_cells(task).any():
        points = max(min(points, _MOST_CYCLE_LENGTHS // sampling.cycle_limit), 1)
    mixes_runs = alphas * points < choose.FEW_CELLS and len(on_one_network(task)[0]) > 1
    return Block(points, lanes, 2 ** int(np.log2(lanes // (alphas * points))) if mixes_runs else 1)


def cost(task: Task) -> Cost:
    """A search for cycles is taken to run to its limit, so there the time is an upper bound."""
    system, sampling, groups = task.system, task.sampling, on_one_network(task)
    runs, stepped = len(groups[0]), stepped_cells(task)
    costs = [_search_cost(task, runs)] if searched_cells(task).any() else []
    batches = choose.batches(task.systems, task.alphas, stepped, runs, task.most_lanes)
    for kind in {batch.kind: None for batch in batches}:
        own = [batch for batch in batches if batch.kind is kind]
        if kind.lane_counts[-1] == 1:
            costs.append(kind.cost(system, task.alphas[[batch.cells[0] % len(task.alphas) for batch in own]]))
            continue
        for _, cells, together in own:
            points, alphas = np.divmod(np.tile(cells, together), len(task.alphas))
            costs.append(_lane_cost(kind, system, task.alphas[alphas], len(set(points)), together, runs))
    setups, steps, memories = zip(*costs, strict=True)
    recording = stepped.sum() * by_size(system, fixed=60e3, per_node=8) if sampling.states else 0
    recording += stepped.sum() * by_size(system, fixed=20e3, per_node=2) * sampling.nodes
    by_node = (
        sampling.follows_nodes
        or system.start.choose
        or sampling.realization
        or system.named_start(0) is not None
    )
    return Cost(
        len(groups) * max(setups), sum(steps) + recording, max(*memories, 50 * system.nodes * bool(by_node))
    )


def _lane_cost(
    kind: type[Stepper], system: System, alphas: Floats, rules: int, together: int, runs: int
) -> Cost:
    """The setup is for all the runs, and the step for one of those that are stepped together."""
    variety = Variety(rules, together, 1 if system.start.each_node and system.rule.keeps_traits else together)
    plain, more = kind.cost(system, alphas), kind.cost_of_variety(system, alphas, variety)
    return Cost(
        plain.setup + more.setup * runs / together,
        (plain.step + more.step) / together,
        plain.memory + more.memory,
    )


def _search_cost(task: Task, runs: int) -> Cost:
    """The cost of searching every run to its limit, spread over the steps that are sampled."""
    sampling, nodes, cells = task.sampling, task.system.nodes, int(searched_cells(task).sum())
    kind, lanes = searching_stepper(task, cells * runs, task.most_lanes)
    rules = min(cells, lanes)
    each = _lane_cost(kind, task.system, np.ones(lanes), rules, lanes // rules, runs)
    horizon, word = (
        max(sampling.cycle_limit, sampling.steps),
        1 if lanes == 1 else 8 if lanes <= NARROW else 32,
    )
    history = lanes * (8 * horizon + 80 * sampling.steps) + 8 * cells * sampling.cycle_limit
    states = nodes * (cells * runs / 8 + (SNAPSHOTS + 3) * word)
    return Cost(
        each.setup, each.step * cells / rules * horizon / sampling.steps, each.memory + history + states
    )
