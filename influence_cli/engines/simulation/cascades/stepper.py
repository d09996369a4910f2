"""`CascadeStepper`: which systems are cascades, and how their runs are followed.

It is no `Stepper`. Those hold the state of every node and take one run at a time in each lane, whereas here
one call of a kernel follows thousands of runs to their ends.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from influence_cli.engines import new_counts
from influence_cli.engines.simulation.cascades.bounds import Bounds
from influence_cli.engines.simulation.cascades.edges import SummedEdges, cascade_edges
from influence_cli.engines.simulation.cascades.spread import Histories, Scene, Workspace, spread
from influence_cli.engines.simulation.reference.plain import raise_if_out_of_range
from influence_cli.model import NEVER, Program, Realization, RuleTable, System, features
from influence_cli.model.counted import SeedLists, base_key
from influence_cli.numerics.arrays import Ints
from influence_cli.numerics.streams import cutoff

FEATURES = frozenset({features.WEIGHTS})

_ROWS_AT_ONCE = 2**15


def can_trace(system: System) -> bool:
    """Can its runs at α = 1 be traced from their seeds?

    They can if nodes only ever turn on, as their levels say, and only when some input is active.
    """
    if not (system.is_fixed and system.rule.has_counted_traits and system.features <= FEATURES):
        return False
    shared = system.rule, system.ensemble
    return system.shared.get("needs an active input", shared, lambda: _needs_an_active_input(system))


def _needs_an_active_input(system: System) -> bool:
    ensemble = system.ensemble
    k = ensemble.weighting.inputs if ensemble.weighting else ensemble.types(for_theory=True).inputs
    return not system.rule.unchecked().chance_on(0, np.zeros_like(k), k).any()


class CascadeStepper:
    """Follows runs of one system, on the network of one realization. It serves one thread."""

    def __init__(self, realization: Realization, last_step: int, records_nodes: bool) -> None:
        system = self._system = realization.system
        edges = realization.of_network(cascade_edges)
        self._rule = replace(system.rule, keeps_traits=False)  # so that its scores are chances
        bounds = realization.kept_with_network(
            "bounds", system.rule, lambda: Bounds.of(self._rule, edges.inputs)
        )
        chances: RuleTable | Program
        if isinstance(edges, SummedEdges):
            chances = self._rule.program()
        else:
            chances = realization.kept_with_network(
                "chances", system.rule, lambda: self._rule.chances(edges.inputs)
            )
        self._scene = Scene(
            edges, chances, bounds, base_key(system, "rules"), cutoff(system.rule.given_levels)
        )
        audience = (system.ensemble.weighting or realization.network).audience
        self._space = Workspace.of(audience, len(edges.readers.sources))
        self._realization = realization
        self._most_rows = min(last_step, system.nodes) + 1  # every step but the last turns some node on
        self._rows = new_counts(_ROWS_AT_ONCE + self._most_rows)
        self._recorded_nodes = system.nodes if records_nodes else 0

    def follow(self, runs: Ints) -> Iterator[Histories]:
        """Follow these runs to their ends, or to the last step. Yield them in order, some at a time.

        What is yielded is overwritten when the next are asked for.
        """
        seeds, realizations = self._realization.counted_seeds(runs), self._system.realization_of(runs)
        first_on = np.full((len(runs), self._recorded_nodes), NEVER)
        first = 0
        while first < len(runs):
            starts = np.zeros(len(runs) - first + 1, np.int64)
            signatures = np.empty(len(runs) - first, np.uint64)
            found = Histories(starts, self._rows, first_on[first:], signatures, work=np.zeros(2, np.int64))
            remaining = SeedLists(seeds.starts[first:], seeds.nodes)
            done = spread(self._scene, self._space, remaining, realizations[first:], self._most_rows, found)
            raise_if_out_of_range([self._rule], self._scene.chances)
            yield found._replace(
                starts=starts[: done + 1], first_on=found.first_on[:done], signatures=signatures[:done]
            )
            first += done
