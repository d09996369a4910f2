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
from influence_cli.model import Program, Realization, Rule, RuleTable, System, features
from influence_cli.model.counted import SeedLists, base_key
from influence_cli.model.many_runs import Beginnings, RunDrawer
from influence_cli.numerics.arrays import Ints
from influence_cli.numerics.streams import cutoff

FEATURES = frozenset({features.WEIGHTS, *features.OF_GROUPS})

_ROWS_AT_ONCE = 2**15


def can_trace(system: System) -> bool:
    """Can its runs at α = 1 be traced from their seeds?

    They can if the nodes without a fixed state only ever turn on, as their levels say, and only when some
    input is active.
    """
    rules = system.free_rules
    if not (
        system.is_fixed and system.features <= FEATURES and all(rule.has_counted_traits for rule in rules)
    ):
        return False
    shared = rules, system.ensemble
    return system.shared.get("needs an active input", shared, lambda: _needs_an_active_input(system))


def _needs_an_active_input(system: System) -> bool:
    ensemble = system.ensemble
    k = ensemble.weighting.inputs if ensemble.weighting else ensemble.types(for_theory=True).inputs
    return not any(rule.unchecked().chance_on(0, np.zeros_like(k), k).any() for rule in system.free_rules)


class CascadeStepper:
    """Follows runs of one system, on the network of one realization. It serves one thread."""

    def __init__(self, realization: Realization, last_step: int, records_nodes: bool) -> None:
        system = self._system = realization.system
        self._rules = [replace(rule, keeps_traits=False) for rule in system.rules]  # so scores are chances
        self._scene = _scene(realization, self._rules)
        audience = (system.ensemble.weighting or realization.network).audience
        self._space = Workspace.of(audience, len(self._scene.edges.readers.sources))
        self._drawer = RunDrawer(realization)
        self._most_rows = min(last_step, system.nodes) + 1  # every step but the last turns some node on
        self._rows = new_counts(_ROWS_AT_ONCE + self._most_rows, groups=len(system.groups))
        self._recorded_nodes = system.nodes if records_nodes else 0

    def follow(self, runs: Ints) -> Iterator[Histories]:
        """Follow these runs to their ends, or to the last step. Yield them in order, some at a time.

        What is yielded is overwritten when the next are asked for.
        """
        for beginnings in self._drawer.of(runs, self._system.realization_of(runs)):
            yield from self._follow_from(beginnings)

    def _follow_from(self, beginnings: Beginnings) -> Iterator[Histories]:
        runs, members, sizes, seeds = beginnings
        while len(runs):
            found = Histories(
                starts=np.zeros(len(runs) + 1, np.int64),
                counts=self._rows,
                first_on=np.empty((len(runs), self._recorded_nodes), np.int64),
                signatures=np.empty(len(runs), np.uint64),
                group_sizes=sizes,
                work=np.zeros(2, np.int64),
            )
            realizations = self._system.realization_of(runs)
            done = spread(self._scene, self._space, members, seeds, realizations, self._most_rows, found)
            raise_if_out_of_range(self._rules, self._scene.chances)
            yield found.of_first(done)
            runs, sizes, seeds = runs[done:], sizes[done:], SeedLists(seeds.starts[done:], seeds.nodes)
            members = members._replace(drawn=members.drawn[done:])


def _scene(realization: Realization, rules: list[Rule]) -> Scene:
    """`rules` are those of the system, in a form whose scores are chances."""
    system, edges = realization.system, realization.of_network(cascade_edges)
    bounds = realization.kept_with_network("bounds", system.rules, lambda: Bounds.of(rules, edges.inputs))
    chances: RuleTable | Program
    if isinstance(edges, SummedEdges):
        chances = Program.joined([rule.program() for rule in rules])
    else:
        chances = realization.kept_with_network(
            "chances", system.rules, lambda: RuleTable.joined([rule.chances(edges.inputs) for rule in rules])
        )
    levels = [cutoff(rule.given_levels) for rule in system.rules]
    has_given_levels = np.array([len(each) > 0 for each in levels])
    given_levels = np.array([np.resize(each, max(map(len, levels))) for each in levels])
    rule_of_group = system.rule_of_group if len(rules) > 1 else np.zeros(0, np.uint8)
    key = base_key(system, "rules")
    return Scene(edges, chances, bounds, key, has_given_levels, given_levels, rule_of_group)
