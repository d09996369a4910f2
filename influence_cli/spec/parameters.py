"""The parameters of a spec: the keys that can be swept, where each is kept, and the names that are taken."""

import re
from collections.abc import Mapping
from typing import Any

from influence_cli.networks.generators import GENERATORS
from influence_cli.rules import RULE_KINDS
from influence_cli.rules.expression import WORDS, names_in
from influence_cli.spec.datasets import reserved_names
from influence_cli.spec.groups import SIZE_KEYS
from influence_cli.spec.keys import SpecKeys
from influence_cli.spec.kinds import has_formulas, model_of
from influence_cli.spec.ranges import holds_words
from influence_cli.spec.settings import DIRECTION
from influence_cli.text.fields import Section, numeric_keys, whole_keys

Home = tuple[str, ...]  # the tables that lead to a parameter, and then its key

# Each key that can be swept, and the section that holds it, or None at the top of the spec. The parameters of
# formulas and of groups can be swept too, and so can `choose`; see `home_of`.
SWEEPABLE = {
    "alpha": None,
    "design": None,
    "kavg": "network",  # listed first, as the paper's other axis
    **dict.fromkeys((key for kind in GENERATORS for key in numeric_keys(kind)), "network"),
    **dict.fromkeys((key for kind in RULE_KINDS for key in numeric_keys(kind)), "response"),
    **dict.fromkeys(("fraction", "count"), "initial"),
}

# The end of the message for a key that takes one number and was given several. See `text.fields.exact`.
SWEEP_ADVICE = re.compile(r"; [^;]* under \[sweep\]")
# Keys that users try to sweep but cannot, and what to do instead.
IN_PLACE_OF_SWEEPING = {
    "seed": "for several independent runs, keep one seed and set replicates (--replicates)",
}

# No parameter of a formula can have one of these names. Both lists are closed, since a new name would break a
# spec that has it. The first has keys of the spec, and the second what results and comparisons use besides
# the declared datasets.
_RESERVED_KEYS = "alpha design kavg nodes rewire exponent kmin kmax shortcuts fraction count resample"
_OTHER_NAMES_IN_RESULTS = """
    realization spec provenance dimensions seed_node outcome name self
    wasserstein mean_gap means dead_shares wasserstein_with_dead mean_gap_with_dead means_with_dead
"""


def home_of(spec: SpecKeys | Mapping[str, Any], name: str) -> Home:
    """Where a spec, or its data, keeps the parameter that `[sweep]` calls by this name.

    That is ("alpha",) for α, and ("groups", "zealots", "share") for "zealots.share". A newer key, such as
    `mixing`, is a formula's parameter in a spec that has no other use for its name.
    """
    group, is_of_group, key = name.partition(".")
    if is_of_group and key in SIZE_KEYS:
        return "groups", group, key
    if is_of_group:
        return "groups", group, *_in_response(find(spec, ("groups", group, "response")), key)
    if name == "choose" and _means_ways_to_choose(spec):
        return "initial", name
    if name == DIRECTION and find(spec, ("time", "carry")):
        return "time", name
    if may_belong_to_formula(name) and name in names_in_schedule(spec):
        return "schedule", "parameters", name
    section, response = SWEEPABLE.get(name, "response"), find(spec, ("response",))
    if section is None:
        return (name,)
    if section != "response" and may_belong_to_formula(name) and has_formulas(response):
        model = model_of(section, find(spec, (section,)))
        if not (model and name in model.model_fields):
            section = "response"
    return _in_response(response, name) if section == "response" else (section, name)


def section_of(spec: SpecKeys, name: str) -> str | None:
    """The kind of section that holds a parameter. α and the design have none.

    It is "response" for a number of any rule, even a group's, and "groups" for the size of a group.
    """
    *tables, _ = home_of(spec, name)
    if tables[:1] == ["groups"] and len(tables) > 2:
        return "response"
    return tables[0] if tables else None


def find(spec: Any, path: Home) -> Any:
    """What a spec, or its data, holds at the end of this path of keys. None if there is nothing."""
    for key in path:
        if isinstance(spec, Section):
            spec = getattr(spec, key) if key in type(spec).model_fields else None
        else:
            spec = spec.get(key) if isinstance(spec, Mapping) else None
    return spec


def parameters_listed(spec: Any, section: str) -> list[str]:
    """The names under a section's `parameters`, in a spec or its data. Empty if that is no table."""
    parameters = find(spec, (section, "parameters"))
    return list(parameters) if isinstance(parameters, Mapping) else []


def _in_response(response: Any, key: str) -> Home:
    if has_formulas(response) and may_belong_to_formula(key):
        return "response", "parameters", key
    return "response", key


def _means_ways_to_choose(spec: Any) -> bool:
    """Is `choose` the key of `[initial]`? A formula may have a parameter of that name, which is a number."""
    axis, response = find(spec, ("sweep", "choose")), find(spec, ("response",))
    if axis is not None:
        return holds_words(axis) or not has_formulas(response)
    return find(response, ("parameters", "choose")) is None


def names_in_schedule(spec: Any) -> set[str]:
    """The parameters that a spec's schedule lists, or that only its formulas mention."""
    schedule = find(spec, ("schedule",))
    if not isinstance(schedule, Section | Mapping):
        return set()
    formulas = dict(schedule)
    formulas.pop("parameters", None)
    # A name that a formula only mentions may be a mistake for a number of the rule, which keeps its home.
    mentioned = {name for text in formulas.values() for name in names_in(str(text))}
    of_rule = {*formulas, *SWEEPABLE, *parameters_listed(spec, "response")}
    return {*parameters_listed(spec, "schedule")} | (mentioned - of_rule)


def is_whole(spec: SpecKeys, name: str) -> bool:
    """Does this parameter of the spec take only whole numbers? The type of its key decides.

    `kavg` is a real number for every kind of network, and `kavg_step` says which values a kind takes.
    """
    *tables, key = home_of(spec, name)
    keys = find(spec, tuple(tables))
    return name != "kavg" and isinstance(keys, Section) and key in whole_keys(type(keys))


def may_belong_to_formula(name: str) -> bool:
    """Could a parameter of this name be one that a formula defines?"""
    return name not in _RESERVED_KEYS.split()


def without_sweep_advice(message: str, key: str) -> str:
    """Reword a message that advises a sweep, for a key that cannot be swept. Leave any other as it is."""
    advice = SWEEP_ADVICE.search(message)
    if not advice:
        return message
    instead = IN_PLACE_OF_SWEEPING.get(key, "it cannot be swept")
    return f"must be one number, with no commas; {instead}{message[advice.end() :]}"


def wrong_name(table: str, name: str) -> str | None:
    """A message if a formula cannot have a parameter of this name. `table` is the one that lists it."""
    if not re.fullmatch(r"[A-Za-z]\w{0,30}", name, re.ASCII):
        return f"{table}: {name[:40]!r} must be a letter and up to 30 letters, digits or _"
    reason = why_reserved(name)
    return reason and f"{table}.{name}: this name is reserved, since {reason}; choose another"


def why_reserved(name: str) -> str | None:
    """Why a formula cannot have a parameter of this name, if it cannot."""
    if name in WORDS:
        return "it has a meaning in every formula"
    if not may_belong_to_formula(name.lower().replace("k_", "k")):
        return "it is a key of the spec"
    if name in reserved_names() or name in _OTHER_NAMES_IN_RESULTS.split():
        return "results use it"
    return None
