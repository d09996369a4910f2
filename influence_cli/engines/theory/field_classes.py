"""`FieldClasses`: the classes of a `NodeTypeField`, which many rules can share."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from influence_cli.engines.theory.equations import generic_direction
from influence_cli.engines.theory.strata import Strata
from influence_cli.model import RuleClasses
from influence_cli.networks.sources import Sources
from influence_cli.networks.types import NodeTypes
from influence_cli.numerics.arrays import Floats, Ints

_ONE_CLASS = RuleClasses(np.ones(1), np.empty((2, 0), np.int64), *np.zeros((2, 2, 1), np.int64))


class FieldClasses:
    """Each stratum is one class, unless `by_rule` lists the rules that its nodes keep.

    The fields that `NodeTypeEquations` has too are explained there. Its types are these strata.
    """

    def __init__(self, strata: Strata, by_rule: Sequence[RuleClasses | None] = ()) -> None:
        self.strata, types, count = strata, strata.types, len(strata.ends)
        if by_rule:
            classes = [each or _ONE_CLASS for each in by_rule]
            self.by_rank = np.array([each is not None for each in by_rule])
            sizes = np.array([len(each.share) for each in classes])
            self.within_type = np.concatenate([each.share for each in classes])
            self.low = np.ascontiguousarray(np.hstack([each.low for each in classes]))
            self.stop = np.ascontiguousarray(np.hstack([each.stop for each in classes]))
        else:
            self.by_rank, sizes, self.within_type = np.zeros(count, bool), np.ones(count, int), np.ones(count)
            self.low = self.stop = np.zeros((2, count), np.int64)
        self.first_class = np.append(0, np.cumsum(sizes))
        self.undirected, self.incoming, self.sources, self.within_pool = _inputs_and_pools(types, strata.ends)

        self.stratum_of = np.repeat(np.arange(count), sizes)
        self.degree_of = types.inputs[self.stratum_of]
        self.is_free = (strata.has_nodes & ~strata.is_fixed)[self.stratum_of].astype(float)
        by_stratum = np.vstack([strata.ends / (strata.ends.sum() or 1), types.share, strata.group_mixtures])
        # What each class counts for in ρ, in φ, and in the active share of each group.
        self.mixtures: Floats = by_stratum.take(self.stratum_of, 1) * self.within_type
        self.terms = len(self.stratum_of) + int(types.inputs.sum())  # that a step adds

    @cached_property
    def signal_and_mixtures(self) -> Floats:
        """What each class counts for in `Theory.signal`, and below that the `mixtures`."""
        size = len(self.stratum_of)
        return np.vstack([generic_direction(size) / math.sqrt(size), self.mixtures])


def _inputs_and_pools(types: NodeTypes, ends: Floats) -> tuple[Ints, Ints, Sources, Floats]:
    """How many inputs of the two kinds each type has, their sources, and what it counts for in its pool."""
    sources = types.sources
    if not sources:  # all inputs draw on one pool, so they need not be told apart
        return types.inputs, np.zeros_like(types.inputs), Sources.one_pool(len(ends)), ends
    # A type that is alone in its pool counts for exactly 1, so that its share is passed on without rounding.
    pool_ends = sources.sum_by_pool(ends)[sources.pool_of]
    return types.undirected, types.incoming, sources, ends / np.where(pool_ends > 0, pool_ends, 1)
