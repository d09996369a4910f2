"""The parameters of a spec: the keys that can be swept, where each is kept, and the names that are taken."""

import re

from influence_cli.networks.generators import GENERATORS
from influence_cli.rules import RULE_KINDS
from influence_cli.rules.expression import WORDS
from influence_cli.spec.datasets import reserved_names
from influence_cli.text.fields import numeric_keys

# The section that holds each. A formula's parameters can be swept too, under any name that is not reserved.
SWEEPABLE = {
    "alpha": None,
    "design": None,
    "kavg": "network",  # listed first, as the paper's other axis
    **dict.fromkeys((key for kind in GENERATORS for key in numeric_keys(kind)), "network"),
    **dict.fromkeys((key for kind in RULE_KINDS for key in numeric_keys(kind)), "response"),
    **dict.fromkeys(("fraction", "count"), "initial"),
}
WHOLE = ("nodes", "kmin", "kmax", "count")

SWEEP_ADVICE = re.compile(r"; [^;]* under \[sweep\]")  # what a number says when it is given several
# For those that cannot be swept, what gives the same.
IN_PLACE_OF_SWEEPING = {
    "seed": "for several independent runs, keep one seed and set replicates (--replicates)",
    "choose": "make one run for each way of choosing seeds, and render the results together",
}

# A swept parameter becomes a dataset, a column and a JSON key. Besides the declared datasets, results and
# comparisons use these names. The list is closed, since a new name would break a spec that has it.
_OTHER_NAMES_IN_RESULTS = """
    realization spec provenance dimensions seed_node outcome name self
    wasserstein mean_gap means dead_shares wasserstein_with_dead mean_gap_with_dead means_with_dead
"""


def section_of(name: str) -> str | None:
    """The section that holds a parameter. α and the design have none."""
    return SWEEPABLE.get(name, "response")


def without_sweep_advice(message: str, key: str) -> str:
    """The message of a number, with advice that suits a key that cannot be swept."""
    if not (advice := SWEEP_ADVICE.search(message)):
        return message
    instead = IN_PLACE_OF_SWEEPING.get(key, "it cannot be swept")
    return f"must be one number, with no commas; {instead}{message[advice.end() :]}"


def why_reserved(name: str) -> str | None:
    """Why a formula cannot have a parameter of this name, if it cannot."""
    if name in WORDS:
        return "it has a meaning in every formula"
    if section_of(key := name.lower().replace("k_", "k")) != "response" or key == "resample":
        return "it is a key of the spec"
    if name in reserved_names() or name in _OTHER_NAMES_IN_RESULTS.split():
        return "results use it"
    return None
