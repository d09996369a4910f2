"""Flags laid over a spec's data. What a flag replaces is dropped, so that the flag always wins."""

from typing import Any

from influence_cli.errors import InputError
from influence_cli.rules.expression import names_in
from influence_cli.spec.groups import WAYS_TO_FILL
from influence_cli.spec.kinds import KINDS, kind_of, model_of
from influence_cli.spec.parameters import Home, find, home_of
from influence_cli.spec.scheduling import scheduled_home
from influence_cli.spec.settings import WAYS_TO_START
from influence_cli.spec.spelling import key_in


def override(data: dict[str, Any], dotted: str, value: Any) -> None:
    """Set a key such as "time.measure" in a spec's data, which must have passed through `canonical`."""
    path = _path_of(data, dotted)
    table = data
    for name in path[:-1]:
        if name in ("on", "off") and table is not data.get("groups"):
            table[name] = {}  # one distribution replaces another
        table = table.setdefault(name, {})
        if not isinstance(table, dict):
            raise InputError(f"cannot set {dotted}: {name} is not a table of keys")

    is_axis = path[:-1] == ("sweep",)
    home = home_of(data, path[-1]) if is_axis else path
    rivals = [] if value is False else _rivals(data, home, value)
    for replaced in (
        rivals if is_axis else [*rivals, home]
    ):  # in this order, since homes depend on the old kind
        _drop(data, replaced)
    table[path[-1]] = value


def _path_of(data: dict[str, Any], dotted: str) -> Home:
    """The keys in a dotted name, each in its one spelling. Those of two sections can hold dots themselves."""
    path: Home = ()
    parts = dotted.split(".")
    while parts:
        key = parts.pop(0)
        if path == ("sweep",) or (path == ("schedule",) and key != "parameters"):
            key, parts = ".".join([key, *parts]), []
        path += (key_in(path, key, data),)
    return path


def _rivals(data: dict[str, Any], home: Home, value: Any) -> list[Home]:
    """The keys that cannot stay when this one gets this value."""
    tables, key = home[:-1], home[-1]
    keys: tuple[str, ...] = ()
    if key == "kind" and tables and tables[-1] in KINDS:
        section = tables[-1]
        old, new = (
            model_of(section, find(data, tables)),
            KINDS[section].get(str(kind_of(section, {key: value}))),
        )
        keys = tuple(old.model_fields.keys() - new.model_fields.keys()) if old and new else ()
    elif tables == ("initial",) and key in WAYS_TO_START:
        keys = WAYS_TO_START + (("choose", "group") if key in ("active", "each_node") else ())
    return [(*tables, each) for each in keys] + _rivals_in_group(home)


def _rivals_in_group(home: Home) -> list[Home]:
    """A group has one way to get its members, and either a state or a response."""
    if home[0] != "groups" or len(home) < 3:
        return []
    key, rivals = home[2], set[str]()
    for exclusive in (WAYS_TO_FILL, ("state", "response")):
        if key in exclusive:
            rivals = set(exclusive) - {key}
    if key in ("nodes", "where"):
        rivals.add("choose")
    return [(*home[:2], rival) for rival in rivals]


def _drop(data: dict[str, Any], home: Home) -> None:
    """Remove a key, and each axis and scheduled formula that sets it or a parameter within it."""

    def is_set_by(other: Home) -> bool:
        if other[-2:-1] == ("parameters",) and other[:-1] == home:
            return True
        return _without_parameters(other) == _without_parameters(home)

    if isinstance(data.get("sweep"), dict):
        for name in [name for name in data["sweep"] if is_set_by(home_of(data, name))]:
            del data["sweep"][name]
    schedule = data.get("schedule")
    if isinstance(schedule, dict):
        for name in [name for name in schedule if is_set_by(scheduled_home(data.get("response"), name))]:
            others = " ".join(str(schedule[other]) for other in schedule.keys() - {name, "parameters"})
            for parameter in names_in(str(schedule[name])) - names_in(others):
                _drop(data, ("schedule", "parameters", parameter))
            del schedule[name]
        if schedule == {"parameters": {}}:
            schedule.clear()
    table = find(data, home[:-1])
    if isinstance(table, dict):
        table.pop(home[-1], None)


def _without_parameters(home: Home) -> Home:
    """A flag may come before the one that makes the rule a formula, so both homes of a name count as one."""
    return (*home[:-2], home[-1]) if home[-3:-1] == ("response", "parameters") else home
