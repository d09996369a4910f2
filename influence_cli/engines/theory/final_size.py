"""Where a cascade of permanent activations ends on a fixed network, after Gleeson and Cahalane (2007)."""

import numpy as np

from influence_cli.engines.theory import bernstein
from influence_cli.engines.theory.maps import Map
from influence_cli.engines.theory.one_variable import FIRST_GROUP, Maps, OneVariable
from influence_cli.model import Realization, Rule, RuleTable, System
from influence_cli.model.cohorts import Division, moving_rules
from influence_cli.numerics.arrays import Floats, Ints


class FinalSize(OneVariable):
    """q′ = Σ_k (k p_k / k_avg) [s_k + (1 − s_k) Σ_m Bin(m; k − 1, q) F(m, k)], where s_k are the seeds.

    q is the chance that a neighbour is on although the node itself is not, and F(m, k) the share of nodes
    that m active neighbours turn on sooner or later. φ is the same sum over p_k, with all k neighbours.

    Under a permanent rule the approximate master equations have a continuum of fixed points. With the seeds
    as a class of their own, this map has isolated ones. The lowest is where those equations end, at any α,
    and a jump of the final size is a fold. It assumes that more active neighbours never hold a node back, so
    that the order of events does not matter. Its steps are generations of the cascade, and not time.
    """

    steps_are_time = False

    @staticmethod
    def takes(system: System) -> bool:
        """Is every rule permanent, and never held back by one more active neighbour?"""
        rules, degrees = moving_rules(system), system.ensemble.likely_types().inputs
        if not all(rule.keys.permanent for rule in rules):
            return False
        tables = [_eventual_chances(rule, degrees) for rule in rules]
        return all(
            (np.diff(table.values[table.row(0, k)]) >= -1e-15).all() for table in tables for k in degrees
        )

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        system, types = self.system, self.system.ensemble.likely_types()
        division, edge_ends = Division(system, types), types.share * types.inputs
        self.group_sizes = division.sizes
        of_all = np.stack([edge_ends / (edge_ends.sum() or 1), types.share])  # for ρ and for φ
        seeded, reached, spread = [], [], []
        for cohort in division.cohorts():
            of_groups = np.zeros_like(division.makeup)
            of_groups[cohort.groups] = division.makeup[cohort.groups]
            mixtures, seeds = np.vstack([of_all * cohort.portion, of_groups]), division.start(cohort, 0)
            seeded.append(mixtures @ seeds)
            unseeded = mixtures * (1 - seeds)
            table = _eventual_chances(system.rules[cohort.rule_index], types.inputs)
            reached.append(bernstein.combine_table(types.inputs, unseeded, table))
            # A neighbour of degree k hears only its k − 1 others. So the table's row for k − 1 is made to
            # point to the values of degree k, of which the first k are then read.
            shifted = RuleTable(
                table.values, np.pad(table.offsets[:, 1:], ((0, 0), (0, 1))), table.degrees - 1
            )
            spread.append(bernstein.combine_table(np.maximum(types.inputs - 1, 0), unseeded[[0, 0]], shifted))
        self._seeds = np.sum(seeded, axis=0)
        self._shares_of_q = np.sum(reached, axis=0) + self._seeds[:, None]  # ρ, φ and that of each group
        self._maps = Maps(Map(np.sum(spread, axis=0) + self._seeds[0]), {})

    def maps(self) -> Maps:
        return self._maps

    def start(self, run: int) -> Floats:
        return np.full(2, self._seeds[0])

    def without_seeds(self) -> "FinalSize":
        return FinalSize(Realization(self.system.without_seeds(), 0))

    def shares(self, path: Floats) -> Floats:
        rho_and_phi = bernstein.evaluate(self._shares_of_q[:FIRST_GROUP], np.ascontiguousarray(path[:, 0]))
        return np.clip(rho_and_phi, 0, 1)

    def groups_at_rest(self, x: Floats) -> Floats:
        return self.exact_by_group(bernstein.evaluate(self._shares_of_q[FIRST_GROUP:], x[:1])[0])


def _eventual_chances(rule: Rule, degrees: Ints) -> RuleTable:
    """The chance that a node with j of k inputs active turns on sooner or later.

    In a P design it tries again and again, so any chance above 0 is a certainty.
    """
    table = rule.chances(degrees)
    return table if rule.keeps_traits else table._replace(values=(table.values > 0).astype(float))
