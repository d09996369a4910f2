"""`Division`: groups as a theory sees them, which is as a portion of each type of node.

A *portion* is a share of one type's nodes. A *cohort* is the nodes that a theory tells apart only by their
types: those of the groups that have one rule and begin alike. So a group that is only observed
adds nothing to a theory's state, and changes none of its numbers.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from influence_cli.model.groups import Group, filling_order
from influence_cli.model.membership import matches
from influence_cli.model.rule import Rule
from influence_cli.model.seeding import RANKINGS
from influence_cli.model.system import Rewiring, System
from influence_cli.networks.types import NodeTypes
from influence_cli.numerics.arrays import Array, Floats, Ints

_ROUNDING = 1e-12  # two portions that differ by less are equal


class Cohort(NamedTuple):
    """Some groups that share a rule."""

    rule_index: int  # into the system's `rules`. So a cohort lasts while the numbers of its rule change
    state: int | None  # the one that its nodes keep, if any
    groups: list[int]
    portion: Floats  # of each type's nodes
    audience_portion: Floats  # of each type's audience


class Division:
    """How a system's groups divide some types of node. Without `types`, all nodes are of one type.

    `sizes` holds each group's share of the nodes, and makeup[group, type] the share of its nodes that are of
    a type. Both are empty for a system without groups, whose nodes form one cohort.
    """

    def __init__(self, system: System, types: NodeTypes | None = None) -> None:
        self._system, self._types = system, types
        self._share = types.share if types else np.ones(1)
        self._portions = self._audience_portions = self._named = np.empty((0, len(self._share)))
        if system.groups:
            self._fill()
        nodes = self._portions * self._share
        self.sizes: Floats = nodes.sum(axis=1)
        self.makeup: Floats = nodes / np.where(self.sizes > 0, self.sizes, 1)[:, None]

    def by_rule(self) -> list[Cohort]:
        """The cohorts of a theory in which it does not matter how the seeds are spread over the groups."""
        system = self._system
        if not system.groups:
            everyone = np.ones(len(self._share))
            return [Cohort(0, None, [], everyone, everyone)]
        return self._cohorts([np.flatnonzero(system.rule_of_group == i) for i in range(len(system.rules))])

    def cohorts(self) -> list[Cohort]:
        """The cohorts. Groups of one rule are kept apart if they share a type, but not its seeds."""
        if not self._system.groups:
            return self.by_rule()
        members: list[Sequence[int]] = []
        for cohort in self.by_rule():
            members += [cohort.groups] if self._begin_alike(cohort.groups) else [[i] for i in cohort.groups]
        return self._cohorts(members)

    def start(self, cohort: Cohort, run: int) -> Floats:
        """The active share of a cohort's nodes of each type, at step 0."""
        system = self._system
        if cohort.state is not None:
            return np.full(len(self._share), float(cohort.state))
        if not system.limits_seeds and len(cohort.groups) == len(system.groups):
            by_type = system.start_by_type(run) if self._types else system.start_share(run)
            return np.full(len(self._share), by_type)
        portions = self._portions[cohort.groups]
        return _ratio((portions * self._seeds(run)[cohort.groups]).sum(axis=0), portions.sum(axis=0))

    def group_starts(self, run: int) -> Floats:
        """The active share of each group at step 0."""
        if not self._system.groups:
            return np.empty(0)
        return np.asarray((self.makeup * self._seeds(run)).sum(axis=1))

    def group_mixtures(self, cohorts: list[Cohort], cohort_of: Ints, type_of: Ints) -> Floats:
        """What the nodes of each of these pairs of a cohort and a type count for in each group's share."""
        mixtures = np.zeros((len(self.sizes), len(type_of)))
        for index, cohort in enumerate(cohorts):
            mixtures[cohort.groups] = self.makeup[cohort.groups][:, type_of] * (cohort_of == index)
        return mixtures

    def _cohorts(self, members: Sequence[Sequence[int] | Ints]) -> list[Cohort]:
        """A cohort for each list of groups. One that has all nodes gets portions of exactly 1."""
        nodes, audience = (
            np.array([portions[list(each)].sum(axis=0) for each in members])
            for portions in (self._portions, self._audience_portions)
        )
        nodes, audience = nodes / nodes.sum(axis=0), audience / audience.sum(axis=0)
        cohorts = []
        for index, each in enumerate(members):
            rule_index, state = int(self._system.rule_of_group[each[0]]), self._system.groups[each[0]].state
            cohorts.append(Cohort(rule_index, state, [int(i) for i in each], nodes[index], audience[index]))
        return cohorts

    def _begin_alike(self, groups: list[int]) -> bool:
        """Have these groups the same share of seeds, within each type?"""
        system = self._system
        seeded = system.can_be_seeded()[:, None] * 1.0 if system.start.active is None else self._named
        is_present = self._portions[groups] > 0
        most = np.where(is_present, seeded[groups], 0).max(axis=0)
        least = np.where(is_present, seeded[groups], 1).min(axis=0)
        return bool((most - least < _ROUNDING).all())

    def _seeds(self, run: int) -> Floats:
        """The active share of each group's nodes of each type, at step 0."""
        system = self._system
        if system.start.active is None:
            can_be_seeded, share = system.can_be_seeded(), system.start_share(run)
            if system.limits_seeds and (system.start.group is None or system.start.fraction is None):
                share = min(share / (self.sizes[can_be_seeded].sum() or 1), 1)  # it was a share of all nodes
            seeds = np.outer(can_be_seeded, np.full(len(self._share), share))
        else:
            seeds = self._named.copy()
        for index, group in enumerate(system.groups):
            if group.state is not None:
                seeds[index] = group.state
        return seeds

    def _fill(self) -> None:
        """Let each group in turn take its nodes from those that are left."""
        system, types = self._system, self._types
        left, lots_of = _lots([*(group.nodes for group in system.groups), system.start.active], system, types)
        taken = np.zeros((len(system.groups), *left.shape))
        for index in filling_order(system.groups):
            taken[index] = left * lots_of[index][:, None] * self._part_taken(system.groups[index], left)
            left = left - taken[index]

        portions, named = taken.sum(axis=1), taken[:, lots_of[-1]].sum(axis=1)
        audience_portions = portions
        pool_of: Ints = np.zeros(len(self._share), np.int64)
        if types and system.rewiring is Rewiring.REDRAW:  # a node keeps its block, but not its degrees
            if types.sources and system.ensemble.has_blocks:
                pool_of = types.sources.pool_of
            portions, named = _evened(portions, types.share, pool_of), _evened(named, types.share, pool_of)
            audience_portions = portions
        elif types and _has_hidden_audience(system, types):
            audience_portions = _evened(portions, types.share * types.inputs, pool_of)
            portions, named = _evened(portions, types.share, pool_of), _evened(named, types.share, pool_of)
        self._portions, self._audience_portions = portions, audience_portions
        self._named = _ratio(named, portions)

    def _part_taken(self, group: Group, left: Floats) -> Floats:
        """What part of each type's remaining nodes a group takes.

        Hubs take whole degrees, and a part of one.
        """
        system, types, part = self._system, self._types, np.ones(len(self._share))
        if group.where:
            assert types
            part *= matches(group, types.attributes)
        wanted = group.share if group.count is None else group.count / system.nodes
        if wanted is None:
            return part
        rank: Array = np.zeros(len(part), np.int64)
        if group.choose:
            assert types
            audience = types.inputs if _has_hidden_audience(system, types) else types.audience
            rank = RANKINGS[group.choose](audience)
        available = np.bincount(rank, left.sum(axis=0) * self._share)
        still_wanted = wanted - (np.cumsum(available) - available)
        is_taken_whole = (still_wanted > 0) & (still_wanted >= available * (1 - _ROUNDING))
        return np.asarray(np.where(is_taken_whole, 1, _ratio(still_wanted, available))[rank])


def moving_rules(system: System) -> list[Rule]:
    """The rules of the nodes that have no fixed state."""
    if not system.groups:
        return [system.rule]
    fixed = [group.own_rule for group in system.groups if group.state is not None]
    return [rule for rule in system.rules if rule not in fixed]


def has_one_start(system: System) -> bool:
    """Is it sure that all the groups whose nodes can change begin with the same share of seeds?"""
    return not system.groups or (system.start.group is None and system.start.active is None)


def _lots(lists: list[Ints | None], system: System, types: NodeTypes | None) -> tuple[Floats, Array]:
    """Sort the nodes into *lots*, by the lists that name them. The last lot holds those of no list.

    Return each lot's portion of each type, and for each list the lots that it covers. None covers all.
    """
    given = [each for each in lists if each is not None]
    nodes = np.unique(np.concatenate([np.arange(0), *given]))
    is_listed = np.array([np.isin(nodes, nodes if each is None else each) for each in lists])
    covers, lot_of = np.unique(is_listed, axis=1, return_inverse=True)
    portions = np.zeros((covers.shape[1] + 1, len(types.share) if types else 1))
    for lot in range(covers.shape[1]):
        members = nodes[lot_of.ravel() == lot]
        portions[lot] = system.ensemble.shares_by_type(members) if types else len(members) / system.nodes
    rest = 1 - portions.sum(axis=0)
    portions[-1] = np.where(rest > _ROUNDING, rest, 0)
    return portions, np.column_stack([covers, [each is None for each in lists]])


def _has_hidden_audience(system: System, types: NodeTypes) -> bool:
    """Is it a directed Poisson network, whose types tell only the inputs apart?

    A node's audience is then independent of its inputs, and has the same distribution.
    """
    return not system.ensemble.as_given and not types.sources and bool(types.incoming.any())


def _evened(portions: Floats, weights: Floats, pool_of: Ints) -> Floats:
    """Replace each portion by the weighted mean of those in its row and pool."""
    totals = np.bincount(pool_of, weights)
    return np.array([_ratio(np.bincount(pool_of, row * weights), totals)[pool_of] for row in portions])


def _ratio(part: Array, whole: Array) -> Floats:
    """The part as a share of the whole, or 0 where there is no whole."""
    return np.asarray(np.clip(part, 0, whole) / np.where(whole > 0, whole, 1))
