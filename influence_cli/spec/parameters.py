"""The parameters of a spec: the keys that can be swept, where each is kept, and the names that are taken."""

import re

from influence_cli.networks.generators import GENERATORS
from influence_cli.rules import RULE_KINDS
from influence_cli.rules.expression import WORDS
from influence_cli.spec.datasets import reserved_names
from influence_cli.spec.keys import SpecKeys
from influence_cli.spec.ranges import holds_words
from influence_cli.text.fields import Section, numeric_keys, whole_keys

# Each key that can be swept, and the section that holds it, or None at the top of the spec. A formula's
# parameters can be swept too, under any name that is not reserved, and so can `choose`; see `section_of`.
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

# A swept parameter becomes a dataset, a column and a JSON key. Besides the declared datasets, results and
# comparisons use these names. The list is closed, since a new name would break a spec that has it.
_OTHER_NAMES_IN_RESULTS = """
    realization spec provenance dimensions seed_node outcome name self
    wasserstein mean_gap means dead_shares wasserstein_with_dead mean_gap_with_dead means_with_dead
"""


def section_of(name: str, given: object = None) -> str | None:
    """The section that holds a parameter. α and the design have none.

    Pass the value or range that it is `given`, unless that is sure to be numbers. With words, `choose` is
    the key of `[initial]`. With numbers it is a formula's parameter, which may have had that name first.
    """
    if name == "choose" and holds_words(given):
        return "initial"
    return SWEEPABLE.get(name, "response")


def is_whole(spec: SpecKeys, name: str) -> bool:
    """Does this parameter of the spec take only whole numbers? The type of its key decides.

    `kavg` is a real number for every kind of network, and `kavg_step` says which values a kind takes.
    """
    section = section_of(name)
    if section is None or name == "kavg":
        return False
    keys: Section = getattr(spec, section)
    return name in whole_keys(type(keys))


def may_belong_to_formula(name: str) -> bool:
    """Could a parameter of this name be one that a formula defines? It cannot if every spec has that key."""
    return section_of(name) == "response" and name != "resample"


def without_sweep_advice(message: str, key: str) -> str:
    """Reword a message that advises a sweep, for a key that cannot be swept. Leave any other as it is."""
    advice = SWEEP_ADVICE.search(message)
    if not advice:
        return message
    instead = IN_PLACE_OF_SWEEPING.get(key, "it cannot be swept")
    return f"must be one number, with no commas; {instead}{message[advice.end() :]}"


def why_reserved(name: str) -> str | None:
    """Why a formula cannot have a parameter of this name, if it cannot."""
    if name in WORDS:
        return "it has a meaning in every formula"
    if not may_belong_to_formula(name.lower().replace("k_", "k")):
        return "it is a key of the spec"
    if name in reserved_names() or name in _OTHER_NAMES_IN_RESULTS.split():
        return "results use it"
    return None
