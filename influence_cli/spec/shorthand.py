"""Terse input made explicit before validation: spellings of keys, default kinds, and `[sweep]`."""

import math
import os
import reprlib
from collections.abc import Iterator, Mapping
from typing import Any, get_args

from influence_cli.errors import InputError, suggest
from influence_cli.rules import RULE_KINDS
from influence_cli.rules.expression import spelled_out
from influence_cli.spec.engines import ENGINES
from influence_cli.spec.networks import NetworkSpec
from influence_cli.spec.parameters import (
    IN_PLACE_OF_SWEEPING,
    SWEEP_ADVICE,
    SWEEPABLE,
    may_belong_to_formula,
    section_of,
)
from influence_cli.spec.problems import Move, Problem, Put, nearest
from influence_cli.spec.ranges import first_value, holds_words, resolve_range, resolve_words
from influence_cli.spec.settings import WAYS_TO_CHOOSE
from influence_cli.text.fields import Section, respell

# For each section that has a `kind`, the model of each kind by its name. The first kind is the default.
KINDS: dict[str, dict[str, type[Section]]] = {
    section: {model.model_fields["kind"].default: model for model in models}
    for section, models in (("network", get_args(NetworkSpec)), ("response", RULE_KINDS))
}
_SECTIONS = (*KINDS, "initial", "time", "record", "sweep")
_ALIASES = {"k_avg": "kavg", "k_min": "kmin", "k_max": "kmax", "α": "alpha"}


def canonical_key(key: Any) -> str:
    """A key in its one spelling: "K-avg" and "k_avg" are "kavg"."""
    name = str(key).strip().lower().replace("-", "_")
    return _ALIASES.get(name, name)


def key_in(prefix: str, key: Any, data: Mapping[str, Any]) -> str:
    """The one spelling of a key of the spec `data`. `prefix` names its table, as in "time." or "".

    It differs from `canonical_key` for a formula's parameters, in which letter case counts.
    """
    name = canonical_key(key)
    is_swept_in_formula = prefix == "sweep." and has_formulas(data) and may_belong_to_formula(name)
    if is_swept_in_formula or prefix in ("response.parameters.", "fit.controls."):
        return spelled_out(str(key))
    return name


def has_formulas(data: Mapping[str, Any]) -> bool:
    """Is the spec's rule of a kind whose parameters the user names?"""
    model = _model_of("response", data)
    return model is not None and "parameters" in model.model_fields


def _model_of(section: str, data: Mapping[str, Any]) -> type[Section] | None:
    """The model of the kind that a section of the spec names, or None if that section is malformed."""
    table = data.get(section)
    return KINDS[section].get(str(kind_of(section, table))) if isinstance(table, dict) else None


def canonical(
    data: Mapping[Any, Any], prefix: str = "", spec: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """A copy of a spec's data, with each key in its one spelling and without sections that are left empty.

    It calls itself for each inner table, with that table's `prefix` and what it has copied of the `spec`.
    """
    result: dict[str, Any] = {}
    keys = list(data)
    if spec is None:
        spec = result
        keys.sort(key=lambda key: canonical_key(key) == "sweep")  # last, as its spelling depends on the rule
    for key in keys:
        name = key_in(prefix, key, spec)
        if name in result:
            raise InputError(f"{prefix}{name}: is given twice, once as '{key}'")
        value = _canonical_value(name, data[key], prefix, spec)
        if value is not None or name not in _SECTIONS:
            result[name] = value
    return result


def _canonical_value(name: str, value: Any, prefix: str, spec: Mapping[str, Any]) -> Any:
    """Turn what a Python program may give for a key into what a spec file would hold.

    Graphs and arrays are recognized by their methods, so that NetworkX, SciPy and NumPy need not be imported.
    """
    if name == "network" and (hasattr(value, "adjacency") or hasattr(value, "tocoo")):
        return {"kind": "graph", "graph": value}
    if name == "response" and callable(value):
        return {"kind": "function", "function": value}
    if isinstance(value, Section):
        return {key: item for key, item in value if key in value.model_fields_set or key == "kind"}
    if type(value) is dict or (isinstance(value, Mapping) and name != "graph"):
        return canonical(value, f"{prefix}{name}.", spec)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        if name == "network":
            raise InputError("network: a matrix must be sparse; pass scipy.sparse.csr_array(matrix)")
        return value.tolist()
    return value


def kind_of(section: str, table: Mapping[str, Any]) -> Any:
    """The kind that the table of a section names, in its one spelling, or else the section's default kind."""
    kinds = tuple(KINDS[section])
    return respell(table.get("kind", kinds[0]), kinds)


def expand(given: Any) -> tuple[dict[str, Any], list[Problem], set[str]]:
    """Fill in a spec's kinds and default design, and resolve its ranges.

    Return the new data, the problems that were met, and the sections that cannot be judged because of those.
    """
    if not isinstance(given, Mapping):
        raise InputError(f"a spec must be a table of keys and values, not {type(given).__name__}")
    data = canonical(given)
    for section in KINDS:
        table = data.setdefault(section, {})
        if isinstance(table, dict):
            table["kind"] = kind_of(section, table)
    if data.get("fit"):  # what is fitted is the model that is simulated
        data.setdefault("engine", "simulation")
    design = _default_design(data)
    if design:
        data.setdefault("design", design)

    ranges = data.get("sweep", {})
    data["sweep"] = {}
    if not isinstance(ranges, dict):
        return data, [Problem('sweep: must be a table of ranges, such as kavg = "1:100"')], set(KINDS)
    problems = list(_drop_long_lists(data))
    broken = set()
    # A result's first axes are kavg and alpha. The others keep the order in which they were given.
    for name in sorted(ranges, key=lambda name: (name != "kavg", name != "alpha")):
        problem = _enter_range(data, name, ranges[name])
        if problem:
            problems.append(Problem(f"sweep.{name}: {problem.text}", problem.remedy))
            likely_section = "response" if has_formulas(data) else "network"  # for an unknown name
            broken.add(SWEEPABLE.get(name, likely_section) or name)
    return data, problems, broken


def _drop_long_lists(data: dict[str, Any]) -> Iterator[Problem]:
    """Remove and report each list that is too long. Pydantic would first spend many seconds on its items."""
    for section in KINDS:
        model = _model_of(section, data)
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
    rule = _model_of("response", data)
    rule_default: str | None = getattr(rule, "default_design", None)
    if rule_default:
        return rule_default
    engine = ENGINES.get(str(respell(data.get("engine"), tuple(ENGINES))))
    if engine and engine.designs and engine.designs[0] != "P-R":
        return engine.designs[0]
    return None


def _enter_range(data: dict[str, Any], name: str, given: Any) -> Problem | None:
    """Enter an axis under `sweep`, and its first value in its own section; or say why that cannot be done."""
    if name == "choose" and (holds_words(given) or not has_formulas(data)):
        return _enter_ways_to_choose(data, given)
    section = section_of(name)
    is_in_formula = has_formulas(data) and may_belong_to_formula(name)
    if name in IN_PLACE_OF_SWEEPING and not (is_in_formula and _formulas_mention(data, name)):
        return Problem(f"cannot be swept; {IN_PLACE_OF_SWEEPING[name]}")
    if name not in SWEEPABLE and not is_in_formula:
        if _model_of("response", data) is None:
            return None  # the rule may be a misspelt "formula", which validation reports
        known = [*SWEEPABLE, "choose"]
        meant = nearest(name, known)
        rename = Move(("sweep", name), ("sweep", meant)) if meant else None
        return Problem(f"cannot be swept; {suggest(name, known)}", rename)

    table = data.setdefault(section, {}) if section else data
    if is_in_formula:
        table = table.setdefault("parameters", {})
    if not isinstance(table, dict):
        return None  # validation reports that the section is no table
    if section in KINDS and not is_in_formula:
        model = _model_of(section, data)
        if model and name not in model.model_fields:
            owners = [kind for kind, other in KINDS[section].items() if name in other.model_fields]
            text = f"belongs to a {section} of kind {' or '.join(owners)}, not {table['kind']}"
            return Problem(text, Put((section, "kind"), owners[0]))

    try:
        resolved = resolve_range(name, given)
    except ValueError as error:
        shown = given[:60] if isinstance(given, str) else reprlib.repr(given)
        any_valid_range = ["P-F"] if name == "design" else 1
        text = f"{SWEEP_ADVICE.sub('', str(error))} (got {shown})"
        return Problem(text, Put(("sweep", name), any_valid_range))
    table[name] = first_value(resolved)
    if not isinstance(resolved, float):  # a single number makes no axis
        data["sweep"][name] = resolved
    return None


def _enter_ways_to_choose(data: dict[str, Any], given: Any) -> Problem | None:
    """Enter `initial.choose` as an axis, or say why that cannot be done."""
    try:
        ways = resolve_words(given, WAYS_TO_CHOOSE)
    except ValueError as error:
        return Problem(f"{error} (got {reprlib.repr(given)})", Put(("sweep", "choose"), ["random"]))
    initial = data.setdefault("initial", {})
    if isinstance(initial, dict):  # validation reports it otherwise
        initial["choose"], data["sweep"]["choose"] = ways[0], ways
    return None


def _formulas_mention(data: Mapping[str, Any], name: str) -> bool:
    return any(name in str(data["response"].get(key)) for key in ("turn_on", "turn_off"))
