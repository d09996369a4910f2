"""How fast a node can flip, which sets how often continuous time must visit it."""

import itertools
from typing import NamedTuple

import numpy as np

from influence_cli.engines.simulation.wiring import fixed_rules, wire
from influence_cli.model import Realization, RuleTable, System
from influence_cli.numerics.arrays import Array, Floats

_PROBES = 129  # values of j that are tried, where weights let it be any number
_ROUGH_PROBES = 3  # for a forecast
_MARGIN = 1.05  # for a peak between two probes
INFINITE_RATE = 1e300  # such a rate is left out here, and refused if a run meets it
_PROBED_AT_ONCE = 2**16  # pairs of j and k

NARROW_PEAK = (
    "response: a rate has a peak in j that is too narrow to be found beforehand, which continuous time on a "
    "weighted network needs; widen the peak"
)


class Visits(NamedTuple):
    """How often the average node is visited in a step, and how often the average edge is read."""

    nodes: float
    edges: float


def fastest_rates(realization: Realization) -> Floats:
    """For each position, a rate that its own never exceeds. With weights it is found by sampling j."""
    system = realization.system
    if system.rule.keeps_traits or not system.has_rates:
        return np.ones(system.nodes)
    if not system.is_fixed:
        inputs = realization.classes.types.inputs
        return system.scores(inputs).fastest()[inputs[realization.class_of]]
    return fastest_with_inputs(realization, realization.of_network(wire).inputs)


def fastest_with_inputs(realization: Realization, inputs: Array) -> Floats:
    """The result of `fastest_rates` in an F design with rates, if the positions have these values of k."""
    system, scores = realization.system, realization.derived(fixed_rules).scores
    if system.rule.keeps_traits:
        return np.ones(system.nodes)
    if isinstance(scores, RuleTable):
        return scores.fastest()[inputs]
    if all(rule.limit == 1 for rule in system.rules):  # no rate can be higher
        return np.ones(system.nodes)
    k, row_of = np.unique(inputs, return_inverse=True)
    return np.maximum(_MARGIN * _fastest_sampled(system, k, _PROBES), 1)[row_of]


def typical_visits(system: System) -> Visits:
    """For forecasts: the visits of a step in which every node updates, or of a step of continuous time."""
    if not system.has_rates or system.rule.keeps_traits:
        return Visits(system.interval, system.interval)
    types, weighting = system.ensemble.types(for_theory=True), system.ensemble.weighting
    mean_weight = weighting.carried.coarse.mean() if weighting else 1
    rates = system.interval * _fastest_sampled(system, types.inputs * mean_weight, _ROUGH_PROBES)
    ends = types.share * types.inputs
    return Visits(float(types.share @ rates), float(ends @ rates / (ends.sum() or 1)))


def _fastest_sampled(system: System, k: Floats, probes: int) -> Floats:
    """For each k, the greatest rate at so many values of j from 0 to k."""
    rules, fastest = [rule.unchecked() for rule in system.rules], np.zeros(len(k))
    batches = min(probes * len(k) // _PROBED_AT_ONCE + 1, probes)
    for phi in np.array_split(np.linspace(0, 1, probes)[:, None], batches):
        for rule, own in itertools.product(rules, (0, 1)):
            rates = np.abs(own - rule.chance_on(own, phi * k, k))
            fastest = np.maximum(fastest, np.where(rates < INFINITE_RATE, rates, 0).max(axis=0))
    return fastest
