"""What cascades will cost. That depends on how far they spread, so a few are tried.

The trial counts edges and not time, so that every machine makes the same forecast and cuts the work alike.
"""

import numpy as np

from influence_cli.engines import Cost, Linear, cache_slowdown
from influence_cli.engines.simulation.cascades.spread import EDGES, LOOKS
from influence_cli.engines.simulation.cascades.stepper import CascadeStepper
from influence_cli.model import Realization, Sampling, System
from influence_cli.model.many_runs import settle

_RUN_NS = 350  # with its share of tallying, compressing and writing
_SEED_NS, _EDGE_NS, _LOOK_NS, _STEP_NS = 8, 1.2, 8, 40
_WEIGHTED_FORMULA_NS = 60  # for a look, where there are no bounds to spare the evaluation
_MEMBER_NS = 20  # to draw one for a run
_GROUP_NS = 60  # to tally one, for a run
_CLUSTER_NS = Linear(fixed=200e3, per_node=12)
_RECORDED_VALUE_NS = 4
_VALUES_OF_A_STEP = 2  # ρ and φ
_VALUES_OF_A_NODE = 3  # its activity, its first step on, and its degree
_STEPPER_NS = Linear(fixed=300e3, per_node=8)
_NETWORK_NS = Linear(fixed=500e3, per_node=40, per_edge=15)  # to draw it and lay it out
_BYTES = Linear(fixed=4e7, per_node=100, per_edge=20)
_WEIGHTS_BYTES = Linear(per_edge=80)

_TRIAL_NS = 5e6  # a trial ends when its runs would have taken this long
_MOST_TRIAL_RUNS = 4096
_LARGEST_DRAWN_FOR_A_TRIAL = 2e6  # edge ends
_GOLDEN_RATIO = (1 + 5**0.5) / 2


def cascade_cost(system: System, sampling: Sampling) -> Cost:
    """The cost of one cell's runs on one network."""
    run = system.derived(_run_ns)
    if sampling.trajectory:
        run += _RECORDED_VALUE_NS * (_VALUES_OF_A_STEP + len(system.groups)) * sampling.steps
    if sampling.nodes:
        run += _RECORDED_VALUE_NS * _VALUES_OF_A_NODE * system.nodes
    if sampling.states:
        run += system.nodes * sampling.steps
    setup, memory = _STEPPER_NS.of(system), _BYTES.of(system)
    if not system.ensemble.as_given:
        setup += _NETWORK_NS.of(system) * cache_slowdown(system)
    if system.ensemble.weighting:
        memory += _WEIGHTS_BYTES.of(system)
    return Cost(setup, run / sampling.steps, memory)


def _run_ns(system: System) -> float:
    """The mean time of a run. Without a trial, it is taken to reach every node."""
    edges = system.nodes * system.ensemble.mean_degree
    # A run on a network of its own costs less than drawing that, so a trial would not change the forecast.
    if system.ensemble.as_given or (system.start.each_node and edges <= _LARGEST_DRAWN_FOR_A_TRIAL):
        spreading = _tried_ns(system)
    else:
        spreading = _work_ns(system, edges, looks=2 * system.nodes)
    seeding = _CLUSTER_NS.of(system) if system.start.choose == "cluster" else _SEED_NS * system.start_count(0)
    return _RUN_NS + seeding + system.derived(_groups_ns) + spreading


def _groups_ns(system: System) -> float:
    """The time that the groups add to a run. Only runs that share a network, but no members, draw any."""
    tallying = _GROUP_NS * len(system.groups)
    if system.start.each_node or not (system.draws_groups and system.ensemble.as_given):
        return tallying
    if any(group.choose == "cluster" for group in system.groups):
        return tallying + _CLUSTER_NS.of(system)
    _, draws = settle(Realization(system, 0))
    return tallying + _MEMBER_NS * sum(draw.number for draw in draws)


def _tried_ns(system: System) -> float:
    """The mean time that a run takes to spread, from more and more runs until they have cost enough."""
    stepper = CascadeStepper(Realization(system, 0), last_step=system.nodes, records_nodes=False)
    tried, total, drawing = 0, 0.0, system.derived(_groups_ns)
    while total < _TRIAL_NS and tried < _MOST_TRIAL_RUNS:
        runs = np.arange(tried, 2 * tried + 8)
        if system.start.each_node:  # take seeds from all over the network
            runs = (runs * _GOLDEN_RATIO % 1 * system.nodes).astype(np.int64)
        for found in stepper.follow(runs):
            total += _work_ns(system, found.work[EDGES], found.work[LOOKS]) + _STEP_NS * found.starts[-1]
        tried += len(runs)
        if tried * drawing > _TRIAL_NS or system.start.choose == "cluster":  # drawing takes longest there
            break
    return total / tried


def _work_ns(system: System, edges: float, looks: float) -> float:
    needs_formula = system.ensemble.weighting and not system.rule.rises_with
    look_ns = _WEIGHTED_FORMULA_NS if needs_formula else _LOOK_NS
    return float(_EDGE_NS * edges + look_ns * looks) * cache_slowdown(system)
