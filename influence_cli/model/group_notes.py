"""What a user is told about the groups beforehand: which are empty, and which get too few nodes."""

from collections.abc import Iterator

import numpy as np

from influence_cli.errors import InputError
from influence_cli.model.experiment import Experiment
from influence_cli.model.membership import count_by_class, matches
from influence_cli.model.realization import Realization
from influence_cli.model.system import System
from influence_cli.networks.stubs import apportion
from influence_cli.numerics.arrays import Ints
from influence_cli.spec.model import values_of
from influence_cli.spec.parameters import section_of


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
    return [*_notes_on_sizes(system, asked, sizes), *_notes_on_seeds(system, sizes)]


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
    for group, wanted, size in zip(system.groups, asked, sizes.tolist(), strict=False):
        if size < wanted:
            about = "" if system.ensemble.as_given and not system.draws_groups else "about "
            outcome = f"gets {about}{size:,} of its {wanted:,} nodes" if size else "is empty"
            yield (
                f"the group {group.name} {outcome}, since a node belongs to the first group that takes it. "
                "Groups are filled as they are written, but those that are only observed come last"
            )
        elif not size and group.share:
            yield (
                f"the group {group.name} is empty, since a share of {group.share:g} is less than half of one "
                f"of the {system.nodes:,} nodes"
            )
        elif not size:
            yield f"the group {group.name} is empty"


def _notes_on_seeds(system: System, sizes: Ints) -> Iterator[str]:
    start = system.start
    if not system.limits_seeds or start.each_node or start.fraction == "random":
        return
    if start.active is not None:
        yield from _notes_on_named_seeds(system, start.active)
        return
    room, wanted = int(sizes[system.can_be_seeded()].sum()), system.start_count(0, sizes)
    place = "without a fixed state" if start.group is None else f"of {system.groups[start.group].name}"
    if wanted > room and start.size is not None:
        raise InputError(f"initial.count: {wanted:,} is more than the {room:,} nodes {place}")
    if wanted > room:
        yield f"initial.fraction asks for {wanted:,} seeds, so all the {room:,} nodes {place} are seeds"


def _notes_on_named_seeds(system: System, seeds: Ints) -> Iterator[str]:
    for group in system.groups:
        may_take_seed = group.nodes is None or np.isin(seeds, group.nodes).any()
        if group.state == 0 and may_take_seed:
            yield (
                f"a node of initial.active stays off in any run in which it belongs to the group {group.name}"
            )
