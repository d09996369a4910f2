"""The note for a system that falls into two halves which never meet.

On a bipartite network at α = 1, each side reads only what the other side was one step before. If the rule
ignores a node's own state, then one side at even steps and the other at odd steps are a system of their own.
The remaining steps are a second system. The two can settle in opposite states, so that φ stays at ½.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from influence_cli.model.ensemble import Ensemble, RandomNetworks
from influence_cli.model.experiment import Experiment
from influence_cli.model.rule import Rule
from influence_cli.model.system import Rewiring, System
from influence_cli.networks.bipartite import is_bipartite, network_of_pools
from influence_cli.networks.network import Network
from influence_cli.spec.model import Grid
from influence_cli.spec.queries import engine_of

NOTE = (
    "this network is bipartite and the rule ignores a node's own state, so at α = 1 a run falls into two "
    "separate systems, which swap sides at every step. They can settle in opposite states, so that φ stays "
    "near ½. To join them, take α < 1, or set time.continuous = true"
)

_MOST_POINTS = 500  # of a larger grid, only a sample is looked at
_PROBED_DEGREES = np.array([1, 2, 3, 4, 5, 6, 20, 100])
_ROUNDING = 1e-12


def falls_into_two(grid: Grid, experiment: Experiment) -> bool:
    """Does the note hold for some cell of this grid?"""
    if 1 not in grid.alphas or grid.spec.time.continuous or not engine_of(grid.spec).has_nodes:
        return False
    first = experiment.system(grid.values(0)).ensemble
    if isinstance(first, RandomNetworks) and not first.generator.can_be_bipartite:
        return False
    if first.as_given and not _has_two_sides(first.as_given):
        return False

    @cache
    def types_have_two_sides() -> bool:
        return first.has_correlations and _has_two_sides(network_of_pools(first.types()))

    def stays_bipartite(system: System) -> bool:
        if system.rewire or system.rewiring is Rewiring.REDRAW:
            return system.ensemble.has_blocks and types_have_two_sides()
        if system.is_fixed and (first.as_given or _is_drawn_bipartite(system.ensemble)):
            return True
        return types_have_two_sides()

    systems = _systems(grid, experiment)
    return any(stays_bipartite(system) and all(map(_ignores_own_state, system.rules)) for system in systems)


def _systems(grid: Grid, experiment: Experiment) -> Iterator[System]:
    points = np.random.default_rng(0).choice(grid.points, min(grid.points, _MOST_POINTS), replace=False)
    return (experiment.system(grid.values(point)) for point in points.tolist())


def _has_two_sides(network: Network) -> bool:
    """Is it bipartite, with influence that some node passes on? Otherwise there is no history to split."""
    return is_bipartite(network) and bool(np.any((network.inputs > 0) & (network.audience > 0)))


def _is_drawn_bipartite(ensemble: Ensemble) -> bool:
    return isinstance(ensemble, RandomNetworks) and ensemble.generator.is_bipartite()


def _ignores_own_state(rule: Rule) -> bool:
    """The voter model has a formula for each state, but at q = 1 they agree. So the numbers are compared."""
    if not rule.reads_own_state:
        return True
    k = np.repeat(_PROBED_DEGREES, _PROBED_DEGREES + 1)
    j = np.concatenate([np.arange(degree + 1) for degree in _PROBED_DEGREES])
    if_off, if_on = (rule.unchecked().chance_on(own, j, k) for own in (0, 1))
    return bool(np.allclose(if_off, if_on, rtol=0, atol=_ROUNDING))
