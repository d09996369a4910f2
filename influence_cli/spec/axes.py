"""The axes of `[sweep]`, entered in a spec's data before it is validated."""

import reprlib
from collections.abc import Iterator, Mapping
from typing import Any

from influence_cli.errors import suggest
from influence_cli.spec.groups import SIZE_KEYS
from influence_cli.spec.keys import SpecKeys
from influence_cli.spec.kinds import KINDS, model_of
from influence_cli.spec.parameters import (
    IN_PLACE_OF_SWEEPING,
    SWEEP_ADVICE,
    SWEEPABLE,
    Home,
    find,
    home_of,
    names_in_schedule,
)
from influence_cli.spec.problems import Move, Problem, Put, nearest
from influence_cli.spec.ranges import first_value, resolve_range, resolve_words
from influence_cli.spec.schedule import TIME
from influence_cli.spec.settings import DIRECTION, DIRECTIONS, WAYS_TO_CHOOSE
from influence_cli.text.fields import numeric_keys


def enter_axes(data: dict[str, Any]) -> Iterator[tuple[Problem, set[str]]]:
    """Resolve each range, and put its first value where its parameter is kept.

    Yield each problem, with the sections that cannot be judged because of it.
    """
    ranges = data["sweep"]
    # A result's first axes are kavg and alpha. The others keep the order in which they were given.
    names = sorted(ranges, key=lambda name: (name != "kavg", name != "alpha"))
    homes = {name: home_of(data, name) for name in names}
    data["sweep"] = {}
    for name, home in homes.items():
        if home == ("time", DIRECTION) and ranges[name] in (DIRECTIONS, list(DIRECTIONS)):
            continue  # the spec has been resolved before
        problem = _enter_axis(data, name, home, ranges[name])
        if problem:
            is_unknown = home == ("response", name) and name not in SWEEPABLE
            yield (
                Problem(f"sweep.{name}: {problem.text}", problem.remedy),
                {"network" if is_unknown else home[0]},
            )
    if find(data, ("time", "carry")):
        data["sweep"][DIRECTION] = DIRECTIONS


def table_at(data: dict[str, Any], tables: Home) -> dict[str, Any] | None:
    """The table at the end of this path, which is made if it is absent. None if something else is there."""
    for name in tables:
        inner = data.setdefault(name, {})
        if not isinstance(inner, dict):
            return None
        data = inner
    return data


def _enter_axis(data: dict[str, Any], name: str, home: Home, given: Any) -> Problem | None:
    """Enter one axis, or say why that cannot be done."""
    problem = _why_not_sweepable(data, name, home)
    if problem:
        return problem
    if home[0] in KINDS and model_of(home[0], data[home[0]]) is None:
        return None  # the section is malformed, or its kind misspelt, which validation reports

    is_choice = home == ("initial", "choose")
    try:
        resolved = resolve_words(given, WAYS_TO_CHOOSE) if is_choice else resolve_range(name, given)
    except ValueError as error:
        shown = given[:60] if isinstance(given, str) and not is_choice else reprlib.repr(given)
        any_valid_range = ["random"] if is_choice else ["P-F"] if name == "design" else 1
        return Problem(
            f"{SWEEP_ADVICE.sub('', str(error))} (got {shown})", Put(("sweep", name), any_valid_range)
        )
    table = table_at(data, home[:-1])
    if table is not None:  # validation reports it otherwise
        table[home[-1]] = first_value(resolved)
        if not isinstance(resolved, float):  # a single number makes no axis
            data["sweep"][name] = resolved
    return None


def _why_not_sweepable(data: Mapping[str, Any], name: str, home: Home) -> Problem | None:
    if home[0] == "groups":
        return _why_not_of_group(data, home)
    if home[0] == "time":
        return Problem(
            "time.carry adds an axis of this name, with both directions; remove it, or rename the parameter"
        )
    if home[0] == "schedule" or home == ("initial", "choose"):
        return None
    is_in_formula = "parameters" in home[:-1]
    if name in IN_PLACE_OF_SWEEPING and not (is_in_formula and _formulas_mention(data, name)):
        return Problem(f"cannot be swept; {IN_PLACE_OF_SWEEPING[name]}")
    section = home[0]
    model = model_of(section, data[section]) if section in KINDS else None
    if is_in_formula or model is None:
        return None
    if name == "share":
        return Problem('a share is swept with the name of its group, as in "zealots.share"')
    if name not in SWEEPABLE:
        known = [*SWEEPABLE, "choose", *sorted(names_in_schedule(data) - {TIME})]
        meant = nearest(name, known)
        rename = Move(("sweep", name), ("sweep", meant)) if meant else None
        return Problem(f"cannot be swept; {suggest(name, known)}", rename)
    if name not in model.model_fields:
        owners = [kind for kind, other in KINDS[section].items() if name in other.model_fields]
        text = f"belongs to a {section} of kind {' or '.join(owners)}, not {data[section]['kind']}"
        return Problem(text, Put((section, "kind"), owners[0]))
    return None


def _why_not_of_group(data: Mapping[str, Any], home: Home) -> Problem | None:
    _, group, *_, key = home
    groups = data.get("groups")
    if group in SpecKeys.model_fields and not find(groups, (group,)):
        remedy = Move(("sweep", f"{group}.{key}"), ("sweep", key))
        return Problem(f"[sweep] names a parameter without its section; did you mean '{key}'?", remedy)
    if not (groups and isinstance(groups, dict)):
        return Problem(f"there is no group '{group}'; describe it under [groups.{group}]")
    if group not in groups:
        meant = nearest(group, groups)
        rename = Move(("groups", meant), ("groups", group)) if meant else None
        return Problem(f"there is no group '{group}'; {suggest(group, groups)}", rename)
    response = find(groups, (group, "response"))
    model = model_of("response", response)
    if key in SIZE_KEYS or "parameters" in home[2:-1] or (response is not None and model is None):
        return None
    known = [*SIZE_KEYS, *(numeric_keys(model) if model else ())]
    if key in known:
        return None
    meant = nearest(key, known)
    rename = Move(("sweep", f"{group}.{key}"), ("sweep", f"{group}.{meant}")) if meant else None
    return Problem(f"the group has no number '{key}' that can be swept; {suggest(key, known)}", rename)


def _formulas_mention(data: Mapping[str, Any], name: str) -> bool:
    return any(name in str(data["response"].get(key)) for key in ("turn_on", "turn_off"))
