"""`Prospects`: what the groups mean for a search, which chooses one team for all the replicates.

The team is thus chosen before it is known whom a random group will take. A seed that such a group takes is
lost in that replicate, just as one under `initial.active` would be, and the search counts that in.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from influence_cli.model import Realization, Rewiring, System, features
from influence_cli.model.groups import filling_order
from influence_cli.model.many_runs import Draw, settle
from influence_cli.numerics.arrays import Array

FREE = -1  # in place of a fixed state


def without_observed_groups(system: System) -> System:
    """The system without those groups that change no run, so that they change no choice either."""
    groups, start = system.groups, system.start
    if not groups:
        return system
    order = filling_order(groups)
    # A group that is filled before that of the seeds can take nodes from it.
    needed = order[: order.index(start.group) + 1] if start.group is not None else []
    kept = [index for index, group in enumerate(groups[:-1]) if group.own_rule or index in needed]
    if not kept and start.group is None:
        return replace(system, groups=(), features=system.features - {features.GROUPS})
    kept.append(len(groups) - 1)
    if start.group is not None:
        start = start._replace(group=kept.index(start.group))
    return replace(system, groups=tuple(groups[index] for index in kept), start=start)


def on_its_edges(system: System) -> Realization:
    """A realization that has the given network as it is, even in an R design."""
    return Realization(replace(system, rewiring=Rewiring.NONE), 0)


class Prospects(NamedTuple):
    """What holds of each node in every replicate, unless one of the `draws` takes it."""

    may_be_seed: Array
    state_of: Array  # its fixed state, or `FREE`
    draws: list[Draw]  # those that can change a run of a team
    is_open: Array  # can the first of them take it? Each such node has the same chance, but in a cluster
    seeds_group_varies: bool  # has `initial.group` other members in each replicate?

    @classmethod
    def of(cls, system: System) -> "Prospects":
        """Survey a system on a given network."""
        nodes, groups = system.nodes, system.groups
        is_open = np.zeros(nodes, bool)
        if not groups:
            return cls(np.ones(nodes, bool), np.full(nodes, FREE, np.int8), [], is_open, False)
        settled, all_draws = settle(on_its_edges(system))
        draws = [
            draw for draw in all_draws if draw.group != system.start.group or groups[draw.group].own_rule
        ]
        if draws:
            group, (candidates, tier_ends), first, _ = draws[0]
            rank = np.argsort(filling_order(groups))
            tier = candidates[first : tier_ends[tier_ends > first][0]]
            is_open[tier] = rank[settled[tier]] > rank[group]
        states = np.array([FREE if group.state is None else group.state for group in groups], np.int8)
        varies = any(draw.group == system.start.group for draw in all_draws)
        return cls(system.can_be_seeded()[settled], states[settled], draws, is_open, varies)
