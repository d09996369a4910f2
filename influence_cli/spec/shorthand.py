"""Terse input made explicit before validation: default kinds and designs, `[sweep]` and `[schedule]`."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from influence_cli.errors import InputError
from influence_cli.spec.axes import enter_axes
from influence_cli.spec.engines import ENGINES
from influence_cli.spec.kinds import KINDS, kind_of, model_of
from influence_cli.spec.problems import Problem, Put
from influence_cli.spec.scheduling import enter_first_values
from influence_cli.spec.spelling import canonical
from influence_cli.text.fields import respell


def expand(given: Any) -> tuple[dict[str, Any], list[Problem], set[str]]:
    """Fill in a spec's kinds and default design, resolve its ranges, and begin its schedule.

    Return the new data, the problems that were met, and the sections that cannot be judged because of those.
    """
    if not isinstance(given, Mapping):
        raise InputError(f"a spec must be a table of keys and values, not {type(given).__name__}")
    data = canonical(given)
    for section in KINDS:
        table = data.setdefault(section, {})
        if isinstance(table, dict):
            table["kind"] = kind_of(section, table)
    for response in responses_of_groups(data):
        response["kind"] = kind_of("response", response)
    if data.get("fit"):  # what is fitted is the model that is simulated
        data.setdefault("engine", "simulation")
    design = _default_design(data)
    if design:
        data.setdefault("design", design)

    if not isinstance(data.setdefault("sweep", {}), dict):
        data["sweep"] = {}
        return data, [Problem('sweep: must be a table of ranges, such as kavg = "1:100"')], set(KINDS)
    problems, broken = list(_drop_long_lists(data)), set()
    for problem, sections in (*enter_axes(data), *enter_first_values(data)):
        problems.append(problem)
        broken |= sections
    return data, problems, broken


def responses_of_groups(data: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The table of each group's response in a spec's data, as far as those are well formed."""
    groups = data.get("groups")
    for group in groups.values() if isinstance(groups, dict) else ():
        if isinstance(group, dict) and isinstance(group.get("response"), dict):
            yield group["response"]


def _drop_long_lists(data: dict[str, Any]) -> Iterator[Problem]:
    """Remove and report each list that is too long. Pydantic would first spend many seconds on its items."""
    for section in KINDS:
        model = model_of(section, data[section])
        if model is None:
            continue
        for key, field in model.model_fields.items():
            limit = min(
                (getattr(bound, "max_length", math.inf) for bound in field.metadata), default=math.inf
            )
            items = data[section].get(key)
            if isinstance(items, list | tuple) and len(items) > limit:
                del data[section][key]
                text = f"{section}.{key}: must hold at most {limit:,} values (got {len(items):,})"
                yield Problem(text, Put((section, key), items[:1]))


def _default_design(data: Mapping[str, Any]) -> str | None:
    """The design of a spec that names none: its rule's default, or else its engine's. None stands for P-R."""
    rule = model_of("response", data["response"])
    rule_default: str | None = getattr(rule, "default_design", None)
    if rule_default:
        return rule_default
    engine = ENGINES.get(str(respell(data.get("engine"), tuple(ENGINES))))
    if engine and engine.designs and engine.designs[0] != "P-R":
        return engine.designs[0]
    return None
