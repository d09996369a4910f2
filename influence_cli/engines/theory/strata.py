"""`Strata`: the nodes of each type and cohort, of which theories of many variables make classes."""

from typing import TypeVar

import numpy as np

from influence_cli.model import System
from influence_cli.model.cohorts import Division
from influence_cli.networks.types import NodeTypes
from influence_cli.numerics.arrays import Floats

T = TypeVar("T")


class Strata:
    """A *stratum* is the nodes of one type and one cohort. Without groups, the strata are the types.

    They come type after type. Those without nodes are kept, so that a state keeps its length while a group's
    share changes. `types` describes each as a type of its own, and `ends` is its part of all the audience,
    at any scale.
    """

    def __init__(self, system: System, types: NodeTypes) -> None:
        self.undivided = types
        self.division = division = Division(system, types)
        self.cohorts = cohorts = division.cohorts()
        self.type_of, self.cohort_of = np.divmod(np.arange(len(types.share) * len(cohorts)), len(cohorts))
        portion = _by_stratum([cohort.portion for cohort in cohorts])
        self.types = types.take(self.type_of, types.share[self.type_of] * portion)
        audience_portion = _by_stratum([cohort.audience_portion for cohort in cohorts])
        self.ends = (types.share * types.audience)[self.type_of] * audience_portion
        self.has_nodes = portion > 0
        self.is_fixed = np.array([cohort.state is not None for cohort in cohorts])[self.cohort_of]
        self.kept_state = np.array([cohort.state or 0 for cohort in cohorts], float)[self.cohort_of]
        self.group_mixtures = division.group_mixtures(cohorts, self.cohort_of, self.type_of)

    def start(self, run: int) -> Floats:
        """The active share of each stratum at step 0."""
        return _by_stratum([self.division.start(cohort, run) for cohort in self.cohorts])

    def uniform(self, share: float) -> Floats:
        """The active share of each stratum, if each node that can change is on with this chance."""
        return np.where(self.is_fixed, self.kept_state, float(share))


def interleaved(by_cohort: list[list[T]]) -> list[T]:
    """An item for each stratum, given a list for each cohort with an item for each type."""
    return [item for of_type in zip(*by_cohort, strict=True) for item in of_type]


def _by_stratum(by_cohort: list[Floats]) -> Floats:
    """Join arrays that hold a number for each type, one for each cohort."""
    return np.array(by_cohort).T.ravel()
