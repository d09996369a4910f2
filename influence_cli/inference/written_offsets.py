"""The offsets of a fit as sections of a spec: those of time as a schedule, and those of nodes as groups."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from influence_cli.errors import InputError
from influence_cli.inference.chances import rule_at
from influence_cli.inference.data.observations import TIME, Changes
from influence_cli.inference.fitted import Fitted
from influence_cli.inference.replay import first_sample
from influence_cli.inference.unknowns import Offsets
from influence_cli.model.listed_members import members_where
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.rules.expression import MAX_LENGTH
from influence_cli.spec.group_checks import GROUP_NAME, MOST_GROUPS

_DIGITS = 6  # of each value in a schedule, whose formula has a limited length


class Written(NamedTuple):
    """The sections that hold some of the offsets, and why each of the others is left out."""

    sections: dict[str, Any]
    left_out: dict[str, str]  # the reason for each, under words such as "a by village"


class _CannotWriteError(Exception):
    """A spec cannot express some offsets. The message says why."""


def write_offsets(fitted: Fitted) -> Written:
    """As many of the offsets as a spec can hold. Where time and groups exclude each other, time is kept."""
    schedule: dict[str, str] = {}
    of_nodes: list[Offsets] = []
    left_out = {}
    controls = fitted.unknowns.controls
    for each in sorted(fitted.unknowns.offsets, key=lambda each: controls[each.control].name != TIME):
        try:
            if controls[each.control].name == TIME:
                schedule[each.parameter] = _formula(fitted, each)
            else:
                _check_groups(fitted, [*of_nodes, each], schedule)
                of_nodes.append(each)
        except _CannotWriteError as reason:
            left_out[_in_words(fitted, each)] = str(reason)
    sections = {"schedule": schedule, "groups": dict(_groups(fitted, of_nodes))}
    return Written({name: section for name, section in sections.items() if section}, left_out)


def leave_out_offsets(fitted: Fitted, reason: str) -> Written:
    """None of the offsets, all for one reason."""
    return Written({}, {_in_words(fitted, each): reason for each in fitted.unknowns.offsets})


def _in_words(fitted: Fitted, offsets: Offsets) -> str:
    return f"{offsets.parameter} by {fitted.unknowns.controls[offsets.control].name}"


def _amounts(fitted: Fitted, offsets: Offsets) -> Floats:
    """The offset of each value of a control."""
    return np.append(fitted.x, 0)[offsets.places]


def _within_range(fitted: Fitted, name: str, value: float) -> float:
    number = fitted.unknowns.numbers[name]
    return float(min(max(value, number.low), number.high))


def _formula(fitted: Fitted, offsets: Offsets) -> str:
    """A parameter at each step of the first run, as a formula in t. The last value holds from then on."""
    observations, name = fitted.study.observations, offsets.parameter
    run, times = observations.runs[0], fitted.unknowns.controls[offsets.control].values
    beginning = observations.clock.show(first_sample(run))
    if beginning not in times:
        raise _CannotWriteError("they change within its steps")
    steps = max(math.ceil(run.end - first_sample(run)), 1)
    terms = []
    for step, amount in enumerate(_amounts(fitted, offsets)[times.index(beginning) :][:steps]):
        value = _within_range(fitted, name, fitted.values[name] + amount)
        terms.append(f"{value:.{_DIGITS}g}*(t{'>=' if step == steps - 1 else '=='}{step})")
    formula = " + ".join(terms).replace("+ -", "- ")
    if len(formula) > MAX_LENGTH:
        raise _CannotWriteError(f"a formula of {MAX_LENGTH:,} characters cannot hold {steps:,} values")
    return formula


def _check_groups(fitted: Fitted, offsets: Sequence[Offsets], schedule: dict[str, str]) -> None:
    """Refuse offsets that groups cannot hold beside this schedule."""
    if any(each.parameter == "alpha" for each in offsets):
        raise _CannotWriteError("all groups have the same α")
    if schedule.keys() - {"alpha"}:
        raise _CannotWriteError("they need groups, and a schedule does not change a group's own rule")
    count = len(np.unique(_values_by_node(fitted, offsets), axis=0))
    if count > MOST_GROUPS:
        raise _CannotWriteError(f"they need {count:,} groups, and a spec may have {MOST_GROUPS}")


def _values_by_node(fitted: Fitted, offsets: Sequence[Offsets]) -> Ints:
    """The value of the control of each of these offsets in the first run, as (node, offsets)."""
    run, columns = fitted.study.observations.runs[0], []
    for each in offsets:
        values = run.controls[each.control]
        if isinstance(run, Changes):
            of_nodes = values[np.searchsorted(run.nodes, np.arange(run.network.nodes))]
            is_constant = (values == of_nodes[run.nodes]).all()
        else:
            of_nodes = values[:, 0]
            is_constant = (values == of_nodes[:, None]).all()
        if not is_constant:
            raise _CannotWriteError("a node's value changes with time, but its group cannot")
        columns.append(of_nodes)
    return np.column_stack(columns)


def _groups(fitted: Fitted, offsets: Sequence[Offsets]) -> Iterator[tuple[str, dict[str, Any]]]:
    """The name and the keys of a group for each choice of the controls that some node has."""
    if not offsets:
        return
    by_node, names = _values_by_node(fitted, offsets), set()
    for number, choice in enumerate(np.unique(by_node, axis=0), 1):
        values, where = dict(fitted.values), {}
        for each, index in zip(offsets, choice, strict=True):
            control = fitted.unknowns.controls[each.control]
            values[each.parameter] += _amounts(fitted, each)[index]
            where[control.name] = control.values[index]
        for each in offsets:
            values[each.parameter] = _within_range(fitted, each.parameter, float(values[each.parameter]))
        name = re.sub(r"\W+", "-", " ".join(f"{control} {value}" for control, value in where.items()))
        if name in names or not GROUP_NAME.fullmatch(name):
            name = f"group_{number}"
        names.add(name)
        members = _members(fitted, where, np.flatnonzero((by_node == choice).all(axis=1)))
        yield name, members | {"response": rule_at(fitted.study.system.rule, values).keys}


def _members(fitted: Fitted, where: dict[str, str], nodes: Array) -> dict[str, Any]:
    """The key that gives a group these nodes: `where` if the node table picks just them, or else `nodes`."""
    study = fitted.study
    table = study.experiment.loaded.node_table if study.experiment.loaded else None
    if table and not study.observations.added_nodes:
        with suppress(InputError):  # the table lacks the column or the value, which came from the data
            picked = members_where("where", {name: [value] for name, value in where.items()}, table)
            if np.array_equal(picked, nodes):
                return {"where": where}
    return {"nodes": study.observations.labels[nodes].tolist()}
