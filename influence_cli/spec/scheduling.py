"""What a `[schedule]` may name and read. In its own section, a scheduled number holds its value at t = 0."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from influence_cli.errors import suggest
from influence_cli.rules.expression import VARIABLES, names, names_in, parse
from influence_cli.spec.axes import table_at
from influence_cli.spec.kinds import has_formulas, model_of
from influence_cli.spec.parameters import (
    SWEEPABLE,
    Home,
    may_belong_to_formula,
    parameters_listed,
    wrong_name,
)
from influence_cli.spec.problems import Move, Problem, nearest
from influence_cli.spec.schedule import TIME, ScheduleKeys, evaluate_at
from influence_cli.text.fields import numeric_keys


def scheduled_home(response: Any, name: str) -> Home:
    """Where a spec with this response keeps a scheduled number.

    A part of a key, such as "on.a" or "points.2", has no home of its own, and gives an empty path.
    """
    if name == "alpha":
        return (name,)
    if "." in name:
        return ()
    is_in_formula = has_formulas(response) and may_belong_to_formula(name)
    return ("response", "parameters", name) if is_in_formula else ("response", name)


def enter_first_values(data: dict[str, Any]) -> Iterator[tuple[Problem, set[str]]]:
    """Check the names in a spec's schedule, and put each scheduled number's first value in its section.

    Yield each problem, with the sections that cannot be judged because of it.
    """
    if not data.get("schedule"):
        data.pop("schedule", None)
        return
    try:
        schedule = ScheduleKeys.model_validate(data["schedule"])
    except ValidationError:  # which the validation of the whole spec reports
        problems, values = [], {}
    else:
        problems = [*_wrong_targets(data, schedule), *map(Problem, _wrong_parameters(data, schedule))]
        values = {} if problems else first_values(schedule)
    for name, value in values.items():
        if not math.isfinite(value):
            shown = "not a number" if math.isnan(value) else value
            problems.append(Problem(f"schedule.{name}: is {shown} at t = 0"))
    for problem in problems:
        yield problem, {"schedule", "response"}

    for name in data["schedule"] if isinstance(data["schedule"], dict) else ():
        if name in _numbers_of(data["response"]) and (home := scheduled_home(data["response"], name)):
            table = table_at(data, home[:-1])
            if table is not None and (problems or name not in values):
                table.setdefault(name, 1)  # so that it is not also reported as missing
            elif table is not None:
                table[name] = values[name]


def first_values(schedule: ScheduleKeys) -> dict[str, float]:
    """Each scheduled number at t = 0."""
    return {
        name: float(evaluate_at(text, schedule.parameters, 0)) for name, text in schedule.formulas.items()
    }


def _numbers_of(response: Any) -> list[str]:
    """What can be scheduled in a spec whose response has this data."""
    model = model_of("response", response)
    if model is None:
        return ["alpha"]
    numbers = ["alpha", *numeric_keys(model)]
    if has_formulas(response):
        formulas = f"{response.get('turn_on', '')} {response.get('turn_off', '')}"
        numbers += sorted(names_in(formulas) - set(VARIABLES))
    for key in ("on", "off"):
        if key in numbers and isinstance(response.get(key), dict) and not has_formulas(response):
            numbers.remove(key)
            numbers += [f"{key}.a", f"{key}.b"]
    if isinstance(response.get("points"), list | tuple):
        numbers += [f"points.{index + 1}" for index in range(len(response["points"]))]
    return numbers


def _wrong_targets(data: Mapping[str, Any], schedule: ScheduleKeys) -> Iterator[Problem]:
    if not schedule.formulas:
        yield Problem(
            'schedule: must give α or a number of [response] a formula, such as alpha = "1 / (1 + t)"'
        )
    numbers = _numbers_of(data["response"])
    for name in schedule.formulas:
        if name in data["sweep"]:
            yield Problem(
                f"schedule.{name}: is also swept, and cannot be both. To vary it, sweep one of "
                "schedule.parameters that its formula reads"
            )
        elif name not in numbers and model_of("response", data["response"]):
            meant = nearest(name, numbers)
            yield Problem(
                f"schedule.{name}: only α and the numbers of [response] can change; {suggest(name, numbers)}",
                Move(("schedule", name), ("schedule", meant)) if meant else None,
            )


def _wrong_parameters(data: Mapping[str, Any], schedule: ScheduleKeys) -> Iterator[str]:
    known, used = [TIME, *schedule.parameters], set()
    for key, text in schedule.formulas.items():
        for step in names(parse(text)):
            if step.value not in known and step.value not in used:
                yield (
                    f"schedule.{key}: at character {step.column}: unknown name '{step.value}'; a schedule "
                    f"reads {', '.join(known)}. Give others under schedule.parameters, or sweep them"
                )
            used.add(step.value)
    taken = {*SWEEPABLE, *_numbers_of(data["response"]), *parameters_listed(data, "response")}
    for name in schedule.parameters:
        if message := wrong_name("schedule.parameters", name):
            yield message
        elif name == TIME:
            yield f"schedule.parameters.{name}: is the time; choose another name"
        elif name in taken:
            yield f"schedule.parameters.{name}: is the name of another parameter; choose another"
        elif name not in used and used <= set(known):
            yield (
                f"schedule.parameters.{name}: is not used in any formula of the schedule; use it, or remove "
                "it"
            )
