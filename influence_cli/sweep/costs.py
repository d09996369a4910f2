"""Forecasts of a task's time and memory. They size and balance the work, and never change a number.

The constants are nanoseconds and bytes, measured on an otherwise idle core of an AMD EPYC (Zen 4).
"""

import math
from typing import NamedTuple

import numpy as np

from influence_cli.engines.simulation.stepper import FEWEST_LANES, SPARSE_BELOW
from influence_cli.model.system import System
from influence_cli.networks.degrees import degree_distribution
from influence_cli.numerics.arrays import Floats
from influence_cli.spec.networks import Generated, Mixed, Poisson, SmallWorld
from influence_cli.spec.unused import seeks_cycles

_BUSY = 1.5  # a core that shares its caches and its sibling thread with other work is this much slower


class Cost(NamedTuple):
    seconds: float
    memory: float  # bytes, besides the outputs


def task_cost(system: System, alphas: Floats, runs: int) -> Cost:
    """D-F at α = 1 is taken to run to its limit, so there the time is an upper bound."""
    if system.spec.engine == "simulation":
        nanoseconds, memory = _simulation(system, alphas, runs)
    else:
        once, per_step, memory = _theory(system, len(alphas))
        nanoseconds = once + runs * per_step * system.spec.time.steps
    return Cost(2e-3 + _BUSY * nanoseconds * 1e-9, memory)


def _classes(system: System, nodes: float) -> tuple[float, float, float]:
    """How many classes of node to expect, the sum of their degrees, and the largest degree."""
    network = system.spec.network
    if isinstance(network, Generated) and not isinstance(network, Mixed):
        degrees, share = degree_distribution(network)
    else:
        types = system.types()
        degrees, share = types.inputs, types.share
    present = -np.expm1(-share * nodes)
    count = present.sum() ** (1.8 if isinstance(network, Poisson) and network.directed else 1)
    return float(count), float(present @ degrees), float(degrees.max())


def _theory(system: System, alphas: int) -> tuple[float, float, float]:
    spec = system.spec
    if spec.engine == "master":
        nodes, edges = system.nodes, system.nodes * system.mean_degree
        substeps = 1 if not spec.time.continuous else 64 if spec.design == "D-F" else 10
        return 150 * edges, alphas * substeps * (20e3 + 0.8 * edges + 9 * nodes), 50 * edges + 200 * nodes
    classes, degrees, largest = (0, 0, 0) if spec.engine == "dense" else _classes(system, 1e30)
    if system.needs_types:
        per_step = (20e3 + 5 * degrees + 1.5 * classes**2) * (6 if spec.time.continuous else 1)
        return 10 * degrees, alphas * per_step, 8 * degrees + 32 * classes**2
    tabulating = 1e6 + 0.8 * min(degrees + largest**2 / 4, largest**2 / 2)
    return tabulating, 30e3 if spec.time.continuous else 100 + 6 * alphas, 1e7 + 100 * largest


def _simulation(system: System, alphas: Floats, runs: int) -> tuple[float, float]:
    spec, nodes, k = system.spec, system.nodes, system.mean_degree
    steps, edges = spec.time.steps, nodes * k
    if spec.time.continuous:
        swept, visits = 0, len(alphas) * nodes
    else:
        swept, visits = int((alphas >= SPARSE_BELOW).sum()), alphas[alphas < SPARSE_BELOW].sum() * nodes
    slowdown = 1 + 0.6 * max(math.log10(nodes) - 4, 0) ** 2  # as the states outgrow the caches
    recording = len(alphas) * (60e3 + 8 * nodes) * spec.record.states
    realizations = 1 if spec.initial.each_node else runs

    if spec.design.endswith("F"):
        single, packed = (0.35 * edges + 2 * nodes) * slowdown, (0.6 * edges + 5 * nodes) * slowdown**1.3
        searched = int(seeks_cycles(spec) and 1 in alphas)
        swept -= searched
        per_step = recording + visits * (30 + k) * slowdown
        per_step += packed if swept >= FEWEST_LANES else swept * single
        lanes = min(runs, 64) if spec.initial.each_node and runs >= FEWEST_LANES else 1
        horizon = max(steps, spec.time.cycle_limit or 0) * searched
        searching = horizon * (math.ceil(runs / lanes) * packed if lanes > 1 else runs * single)
        memory = 9 * edges + 130 * nodes + searched * (lanes * (8 * horizon + 24 * steps) + runs * nodes / 8)
        memory += 150 * nodes * (lanes > 1)
        return realizations * (
            1e6 + (15 * edges + 80 * nodes) * slowdown
        ) + runs * steps * per_step + searching, memory

    if spec.network.rewiring == "redraw":
        per_step = len(alphas) * (150e3 + 30 * edges + 50 * nodes)
        if isinstance(spec.network, Poisson) and not spec.time.continuous:
            per_step = (
                200e3 + alphas**2 * 25 * edges * (not spec.network.directed) + alphas * 150 * nodes
            ).sum()
        elif not isinstance(spec.network, Mixed | SmallWorld) and not spec.time.continuous:
            per_step = per_step * swept / len(alphas) + (len(alphas) - swept) * 200e3 + 100 * visits * k
        return runs * steps * (per_step + recording), 30 * edges + 100 * nodes

    classes, degrees, largest = _classes(system, nodes)
    chances = degrees * (0.3 if largest <= 512 and not system.needs_types else 3)
    if spec.design == "P-R" and not spec.time.continuous:
        has_nodes = spec.record.states or spec.record.realization or system.named_start(0) is not None
        per_step = len(alphas) * (100 + 60 * classes + chances)
        return realizations * 1e6 + runs * steps * (
            per_step + recording
        ), 16 * degrees + 50 * nodes * has_nodes
    per_step = swept * (2.5 * nodes + 5 * degrees) + visits * 80 * slowdown
    return realizations * 150 * nodes + runs * steps * (per_step + recording), 16 * degrees + 100 * nodes
