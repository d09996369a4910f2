"""`SplitClasses`: the classes of a P-R run, which are the nodes of one type in one group."""

from typing import NamedTuple

import numpy as np

from influence_cli.model import Realization
from influence_cli.model.realization import DrawnClasses
from influence_cli.numerics.arrays import Ints


class Origins(NamedTuple):
    """The type, the group and the rule of each class, and the first class of each type."""

    type: Ints
    group: Ints
    rule: Ints
    first_part: Ints


class SplitClasses(NamedTuple):
    """Without groups, each type is one class."""

    classes: DrawnClasses
    origins: Origins

    @classmethod
    def of(cls, realization: Realization) -> "SplitClasses":
        """Split each type into the groups that have some of its nodes."""
        system, (types, sizes) = realization.system, realization.classes
        if not system.groups:
            each, zeros = np.arange(len(sizes)), np.zeros(len(sizes), np.int64)
            return cls(realization.classes, Origins(each, zeros, zeros, each))
        type_of, group_of = np.array(np.nonzero(realization.group_counts))
        counts = realization.group_counts[type_of, group_of]
        first_part = np.searchsorted(type_of, np.arange(len(sizes)))
        origins = Origins(type_of, group_of, system.rule_of_group[group_of].astype(np.int64), first_part)
        return cls(DrawnClasses(types.take(type_of, counts / system.nodes), counts), origins)

    def class_of(self, realization: Realization) -> Ints:
        """The class of each node."""
        if not realization.system.groups:
            return realization.class_of
        by_pair = np.zeros_like(realization.group_counts)
        by_pair[self.origins.type, self.origins.group] = np.arange(len(self.origins.type))
        return np.asarray(by_pair[realization.class_of, realization.group_of])
