"""What a user is told about the groups beforehand: which are empty, and which get too few nodes."""

from collections.abc import Iterator

import numpy as np

from influence_cli.errors import InputError
from influence_cli.model.experiment import Experiment
from influence_cli.model.groups import Group, filling_order
from influence_cli.model.membership import count_by_class, matches
from influence_cli.model.realization import Realization
from influence_cli.model.seeding import RANKINGS
from influence_cli.model.system import System
from influence_cli.networks.labels import some
from influence_cli.networks.stubs import apportion
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.spec.groups import SIZE_KEYS
from influence_cli.spec.model import values_of
from influence_cli.spec.parameters import section_of

_MOST_LOSSES_TOLD = 3


def check_groups(experiment: Experiment) -> list[str]:
    """The notes, for the cell in which groups and seeds ask for most. What cannot be had is refused."""
    spec = experiment.spec
    if not spec.groups:
        return []
    sizing = [
        name for name in spec.sweep if section_of(spec, name) == "groups" or name in ("count", "fraction")
    ]
    values = {name: max(values_of(spec, name)) for name in sizing}
    if "nodes" in spec.sweep:
        values["nodes"] = min(values_of(spec, "nodes"))
    system = experiment.system(values)
    counted = sum(group.count or 0 for group in system.groups)
    if (
        counted
        and counted + system.nodes * sum(group.share or 0 for group in system.groups) > system.nodes + 0.5
    ):
        wanted = (
            f"{group.wanted(system.nodes):,} for {group.name}"
            for group in system.groups
            if group.wanted(system.nodes)
        )
        raise InputError(f"groups: they ask for more than the {system.nodes:,} nodes ({' + '.join(wanted)})")
    asked, sizes = _asked_and_taken(system)
    is_swept = any(name.rpartition(".")[2] in SIZE_KEYS for name in sizing)
    notes = [*_notes_on_sizes(system, asked, sizes), *_notes_on_seeds(system, sizes)]
    if not is_swept and not sizes[[group.own_rule is None for group in system.groups]].any():
        notes.append("[response] has no effect, since every node is in a group with its own rule or state")
    return [*notes, *_notes_on_named_seeds(system, experiment.labels, is_swept)]


def _asked_and_taken(system: System) -> tuple[list[int], Ints]:
    """How many nodes each group but the last asks for, and how many each gets, in a typical realization."""
    of_each: Ints
    if system.has_listed_members:
        realization = Realization(system, 0)
        sizes, of_each = realization.group_sizes, np.ones(system.nodes, np.int64)
        attributes = realization.attributes if any(group.where for group in system.groups) else {}
    else:  # this draws nothing of size N
        types = system.ensemble.types()
        of_each, attributes = apportion(types.share, system.nodes), types.attributes
        sizes = count_by_class(system.groups, types, of_each, np.random.default_rng(0)).sum(axis=0)

    asked = []
    for group in system.groups[:-1]:
        if group.nodes is not None:
            asked.append(len(group.nodes))
        elif group.where:
            asked.append(int(of_each[matches(group, attributes)].sum()))
        else:
            asked.append(group.wanted(system.nodes) or 0)
    return asked, sizes


def _notes_on_sizes(system: System, asked: list[int], sizes: Ints) -> Iterator[str]:
    about = "" if system.ensemble.as_given and not system.draws_groups else "about "
    losses = []
    for group, wanted, size in zip(system.groups, asked, sizes.tolist(), strict=False):
        if size < wanted:
            outcome = f"gets {about}{size:,} of its {wanted:,} nodes" if size else "is empty"
            losses.append(f"{group.name} {outcome}")
        elif not size and group.share:
            yield (
                f"the group {group.name} is empty, since a share of {group.share:g} is less than half of one "
                f"of the {system.nodes:,} nodes"
            )
        elif not size:
            yield f"the group {group.name} is empty"
    if losses:
        told = ", ".join(losses[:_MOST_LOSSES_TOLD])
        if untold := len(losses[_MOST_LOSSES_TOLD:]):
            told += f", and {untold:,} more {'loses' if untold == 1 else 'lose'} nodes too"
        yield (
            f"the group {told}, since a node belongs to the first group that takes it. "
            "Groups are filled as they are written, but those that are only observed come last"
        )


def _notes_on_seeds(system: System, sizes: Ints) -> Iterator[str]:
    start = system.start
    if not system.limits_seeds or start.each_node or start.fraction == "random" or start.active is not None:
        return
    room, wanted = int(sizes[system.can_be_seeded()].sum()), system.start_count(0, sizes)
    place = "without a fixed state" if start.group is None else f"of {system.groups[start.group].name}"
    if wanted > room and start.size is not None:
        raise InputError(f"initial.count: {wanted:,} is more than the {room:,} nodes {place}")
    if wanted > room:
        yield f"initial.fraction asks for {wanted:,} seeds, so all the {room:,} nodes {place} are seeds"


def _notes_on_named_seeds(system: System, labels: Array | None, is_swept: bool) -> Iterator[str]:
    """Notes on the nodes of `initial.active` that a group keeps off, or may keep off."""
    seeds = system.start.active
    if seeds is None or not any(group.state == 0 for group in system.groups):
        return
    where = "where the groups are largest, " if is_swept else ""
    for group, is_sure, is_possible in _chances_to_belong(system, seeds):
        if group.state != 0:
            continue
        if is_sure.any():
            immune = seeds[is_sure] if labels is None else labels[seeds[is_sure]]
            verb = "is immune, and stays" if len(immune) == 1 else "are immune, and stay"
            yield (
                f"initial.active: {where}{len(immune):,} of {len(seeds):,} seeds {verb} off in the group "
                f"{group.name}: {some(immune)}"
            )
        if (is_possible & ~is_sure).any():
            node = "another node" if is_sure.any() else "a node"
            yield (
                f"{node} of initial.active stays off in any run in which it belongs to the group {group.name}"
            )


def _chances_to_belong(system: System, seeds: Ints) -> Iterator[tuple[Group, Array, Array]]:
    """Each named group, with the seeds that belong to it in every run, and those that may in some."""
    is_given = bool(system.ensemble.as_given)
    nodes = np.arange(system.nodes) if is_given else seeds  # a random network is not drawn for this
    is_taken, may_be_taken = np.zeros((2, len(nodes)), bool)
    for index in filling_order(system.groups)[:-1]:
        group = system.groups[index]
        count = group.wanted(system.nodes)
        if group.nodes is not None:
            is_wanted = may_be_wanted = np.isin(nodes, group.nodes)
        elif is_given and count is not None and group.choose in RANKINGS:
            ranks = RANKINGS[group.choose](Realization(system, 0).audience)
            is_wanted = np.searchsorted(np.sort(ranks[~is_taken]), ranks, "right") <= count
            may_be_wanted = np.searchsorted(np.sort(ranks[~may_be_taken]), ranks, "left") < count
        else:
            is_wanted, may_be_wanted = (
                np.full(len(nodes), count == system.nodes),
                np.full(len(nodes), count != 0),
            )
        is_sure, is_possible = is_wanted & ~may_be_taken, may_be_wanted & ~is_taken
        is_taken, may_be_taken = is_taken | is_wanted, may_be_taken | may_be_wanted
        places = seeds if is_given else slice(None)
        yield group, is_sure[places], is_possible[places]
