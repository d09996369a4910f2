"""`FieldClasses`: the classes of a `NodeTypeField`, which many rules can share."""

import math
from functools import cached_property

import numpy as np

from influence_cli.engines.theory.equations import generic_direction
from influence_cli.model import RuleClasses
from influence_cli.networks.sources import Sources
from influence_cli.networks.types import NodeTypes
from influence_cli.numerics.arrays import Floats, Ints


class FieldClasses:
    """Each type is one class, unless `by_rule` lists the rules that its nodes keep.

    The fields that `NodeTypeEquations` has too are explained there.
    """

    def __init__(self, types: NodeTypes, by_rule: list[RuleClasses] | None = None) -> None:
        count = len(types.share)
        if by_rule:
            sizes = np.array([len(each.share) for each in by_rule])
            self.within_type = np.concatenate([each.share for each in by_rule])
            self.low = np.ascontiguousarray(np.hstack([each.low for each in by_rule]))
            self.stop = np.ascontiguousarray(np.hstack([each.stop for each in by_rule]))
        else:
            sizes, self.within_type = np.ones(count, np.int64), np.ones(count)
            self.low = self.stop = np.zeros((2, count), np.int64)
        self.first_class = np.append(0, np.cumsum(sizes))
        self.undirected, self.incoming, self.sources, self.within_pool = _inputs_and_pools(types)

        self.type_of = np.repeat(np.arange(count), sizes)
        self.degree_of = types.inputs[self.type_of]
        self.is_free = np.ones(len(self.type_of))
        audience = types.share * types.audience
        by_type = np.stack([audience / (audience.sum() or 1), types.share])
        # What each class counts for in ρ and in φ.
        self.mixtures: Floats = by_type.take(self.type_of, 1) * self.within_type
        self.terms = len(self.type_of) + int(types.inputs.sum())  # that a step adds

    @cached_property
    def mixtures_with_signal(self) -> Floats:
        """The `mixtures`, and a third row with what each class counts for in `Theory.signal`."""
        size = len(self.type_of)
        return np.vstack([self.mixtures, generic_direction(size) / math.sqrt(size)])


def _inputs_and_pools(types: NodeTypes) -> tuple[Ints, Ints, Sources, Floats]:
    """How many inputs of the two kinds each type has, their sources, and what it counts for in its pool."""
    ends, sources = types.share * types.audience, types.sources
    if not sources:  # all inputs draw on one pool, so they need not be told apart
        return types.inputs, np.zeros_like(types.inputs), Sources.one_pool(len(ends)), ends
    # A type that is alone in its pool counts for exactly 1, so that its share is passed on without rounding.
    pool_ends = sources.sum_by_pool(ends)[sources.pool_of]
    return types.undirected, types.incoming, sources, ends / np.where(pool_ends > 0, pool_ends, 1)
