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
        if not system.rule.keys.permanent:
            return False
        degrees = system.ensemble.likely_types().inputs
        table = _eventual(system)
        return all((np.diff(table.values[table.row(0, k)]) >= -1e-15).all() for k in degrees)

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        types, table = self.system.ensemble.likely_types(), _eventual(self.system)
        seeds, ends = np.full(len(types.share), self.system.start_by_type(0)), types.share * types.inputs
        mixtures = np.stack([ends / (ends.sum() or 1), types.share])
        self._seeds, rest = mixtures @ seeds, mixtures * (1 - seeds)
        self._observed = bernstein.combine_table(types.inputs, rest, table) + self._seeds[:, None]
        # The first k entries of a degree's row are those for the k − 1 other neighbours.
        others = RuleTable(table.values, np.pad(table.offsets[:, 1:], ((0, 0), (0, 1))), table.degrees - 1)
        spread = bernstein.combine_table(np.maximum(types.inputs - 1, 0), rest[[0, 0]], others)
        self.map = Map(spread + self._seeds[0])

    def start(self, run: int) -> Floats:
        return np.full(2, self._seeds[0])

    def without_seeds(self) -> "FinalSize":
        return FinalSize(Realization(replace(self.system, start=Start(0.0, None, None, False)), 0))

    def shares(self, path: Floats) -> Floats:
        return np.clip(bernstein.evaluate(self._observed, np.ascontiguousarray(path[:, 0])), 0, 1)


def _eventual(system: System) -> RuleTable:
    """In a P design a node tries again and again, so any chance above 0 is a certainty."""
    table = system.rule.chances(system.ensemble.likely_types().inputs)
    return table if system.rule.keeps_traits else table._replace(values=(table.values > 0).astype(float))
