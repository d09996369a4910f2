"""The groups that a figure shows. Each gets a view of its own, which reads that group's share."""

from collections.abc import Sequence

import numpy as np

from influence_cli.errors import InputError, suggest
from influence_cli.plots.selection.view import View
from influence_cli.spec.queries import group_names

_MOST_UNASKED = 5  # groups that a figure shows without `--group`


def views_of_groups(views: Sequence[View], text: str) -> list[View]:
    """The views of the groups that `--group` names, with commas between them."""
    names = list(dict.fromkeys(name.strip() for name in text.split(",")))
    for view in views:
        path, held = view.result.path, group_names(view.spec)
        if not held:
            raise InputError(f"--group: {path} has no groups; {_how_to_get_groups(views)}")
        for name in names:
            if name not in held:
                raise InputError(f"--group: {path} has no group '{name}'; {suggest(name, held)}")
            shares = view.of_group(name).read_mean("phi", {})
            if np.isnan(shares).all():
                raise InputError(f"--group: '{name}' has no nodes in {path}")
            if np.isnan(shares).any():
                view.note(f"where the group '{name}' has no nodes, it has no share, and is left out")
    return [view.of_group(name) for view in views for name in names]


def _how_to_get_groups(views: Sequence[View]) -> str:
    """Advice for a result without groups. If another has some, the user wants to compare the same nodes."""
    grouped = next((view for view in views if view.spec.groups), None)
    if grouped is None:
        return "give its spec some under [groups]"
    tables = " and ".join(f"[groups.{name}]" for name in grouped.spec.groups)
    return (
        f"run it again with the {tables} of {grouped.result.path}, but without `state` or `response`. "
        "Such a group is only observed, and follows the same rule as the other nodes"
    )


def views_of_changing_groups(views: Sequence[View]) -> list[View]:
    """The views of all nodes, and of each group whose state can change. Empty if that tells nothing more."""
    if any("group_mean" not in view.result or view.choose for view in views):
        return []
    first = views[0]
    fixed = {name for name, keys in first.spec.groups.items() if keys.state}
    names = [
        name
        for name in group_names(first.spec)
        if name not in fixed and all(_has_members(view, name) for view in views)
    ]
    if not 0 < len(names) <= _MOST_UNASKED:
        return []
    return [view.of_group(name) for view in views for name in (None, *names)]


def _has_members(view: View, name: str) -> bool:
    return name in group_names(view.spec) and bool(
        np.isfinite(view.of_group(name).read_mean("phi", {})).any()
    )
