"""How fast a node can flip, which sets how often continuous time must visit it."""

import numpy as np

from influence_cli.engines.simulation.wiring import fixed_rules, wire
from influence_cli.model import Realization, RuleTable, System
from influence_cli.numerics.arrays import Floats

_PROBES = 129  # values of j, where weights let it be any number
_MARGIN = 1.05


def fastest_rates(realization: Realization) -> Floats:
    """For each position, a rate that its own never exceeds. With weights it is found by sampling j."""
    system, rule = realization.system, realization.system.rule
    if rule.keeps_traits:
        return np.ones(system.nodes)
    if not system.is_fixed:
        inputs = realization.classes[0].inputs
        return rule.scores(inputs).fastest()[inputs[realization.class_of]]
    wiring, scores = realization.of_network(wire), realization.derived(fixed_rules).scores
    if isinstance(scores, RuleTable):
        return scores.fastest()[wiring.inputs]
    return np.maximum(_MARGIN * _sampled(system, wiring.inputs, _PROBES), 1)


def typical_rates(system: System) -> tuple[float, float]:
    """For forecasts: how often a node, and how often an edge, is visited in a step that visits all."""
    if not system.rule.has_rates or system.rule.keeps_traits:
        return 1, 1
    types, weighting = system.ensemble.types(for_theory=True), system.ensemble.weighting
    rates = _sampled(system, types.inputs * (weighting.carried.coarse.mean() if weighting else 1), 3)
    ends = types.share * types.inputs
    return float(types.share @ rates), float(ends @ rates / (ends.sum() or 1))


def _sampled(system: System, k: Floats, probes: int) -> Floats:
    rule, fastest = system.rule.unchecked(), np.zeros(len(k))
    for phi in np.linspace(0, 1, probes):
        for own in (0, 1):
            rates = np.abs(own - rule.chance_on(own, phi * k, k))
            fastest = np.maximum(
                fastest, np.where(rates < 1e300, rates, 0)
            )  # an infinite one is refused if met
    return fastest
