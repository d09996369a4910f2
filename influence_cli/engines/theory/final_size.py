"""Where a cascade of permanent activations ends on a fixed network, after Gleeson and Cahalane (2007)."""

from dataclasses import replace

import numpy as np

from influence_cli.engines.theory import bernstein
from influence_cli.engines.theory.maps import Map
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.model import Realization, RuleTable, System
from influence_cli.model.system import Start
from influence_cli.numerics.arrays import Floats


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
        """Is the rule permanent, and never held back by one more active neighbour?"""
        if not system.rule.keys.permanent:
            return False
        degrees = system.ensemble.likely_types().inputs
        table = _eventual_chances(system)
        return all((np.diff(table.values[table.row(0, k)]) >= -1e-15).all() for k in degrees)

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        types, table = self.system.ensemble.likely_types(), _eventual_chances(self.system)
        seeds = np.full(len(types.share), self.system.start_by_type(0))
        edge_ends = types.share * types.inputs
        mixtures = np.stack([edge_ends / (edge_ends.sum() or 1), types.share])  # for ρ and for φ
        self._seeds, unseeded = mixtures @ seeds, mixtures * (1 - seeds)
        self._shares_of_q = bernstein.combine_table(types.inputs, unseeded, table) + self._seeds[:, None]

        # A neighbour of degree k hears only its k − 1 others. So the table's row for k − 1 is made to point
        # to the values of degree k, of which the first k are then read.
        shifted = RuleTable(table.values, np.pad(table.offsets[:, 1:], ((0, 0), (0, 1))), table.degrees - 1)
        spread = bernstein.combine_table(np.maximum(types.inputs - 1, 0), unseeded[[0, 0]], shifted)
        self.map = Map(spread + self._seeds[0])

    def start(self, run: int) -> Floats:
        return np.full(2, self._seeds[0])

    def without_seeds(self) -> "FinalSize":
        return FinalSize(Realization(replace(self.system, start=Start(0.0, None, None, False)), 0))

    def shares(self, path: Floats) -> Floats:
        return np.clip(bernstein.evaluate(self._shares_of_q, np.ascontiguousarray(path[:, 0])), 0, 1)


def _eventual_chances(system: System) -> RuleTable:
    """The chance that a node with j of k inputs active turns on sooner or later.

    In a P design it tries again and again, so any chance above 0 is a certainty.
    """
    table = system.rule.chances(system.ensemble.likely_types().inputs)
    return table if system.rule.keeps_traits else table._replace(values=(table.values > 0).astype(float))
