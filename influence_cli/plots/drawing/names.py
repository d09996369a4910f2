"""What parameters and shares are called on an axis: in words, and by the paper's symbol."""

from typing import NamedTuple

from influence_cli.spec.model import Spec


class Name(NamedTuple):
    """The words for a parameter, and its symbol if it has one."""

    words: str
    tex: str = ""
    unicode: str = ""  # for the explorer, where an underscore begins a subscript


_NAMES = {
    "rho": Name("active edge share", r"\rho", "ρ"),
    "phi": Name("active node share", r"\phi", "φ"),
    "alpha": Name("update probability", r"\alpha", "α"),
    "kavg": Name("mean degree", r"k_\mathrm{avg}", "k_avg"),
    "nodes": Name("number of nodes", "N", "N"),
    "exponent": Name("degree exponent", r"\gamma", "γ"),
    "kmin": Name("least degree", r"k_\mathrm{min}", "k_min"),
    "kmax": Name("greatest degree", r"k_\mathrm{max}", "k_max"),
    "conformists": Name("share of conformists", "c", "c"),
    "r": Name("logistic parameter", "r", "r"),
    "on": Name("on-threshold", r"\phi_\mathrm{on}", "φ_on"),
    "off": Name("off-threshold", r"\phi_\mathrm{off}", "φ_off"),
    "fraction": Name("initial active share", r"\phi_0", "φ_0"),
    "q": Name("inputs consulted", "q", "q"),
    "count": Name("number of seeds"),
    "shortcuts": Name("shortcut probability"),
    "mixing": Name("mixing between blocks", r"\mu", "μ"),
    "dimensions": Name("dimensions of the lattice", "d", "d"),
    "probability": Name("transmission probability"),
    "field": Name("external field"),
    "rewire": Name("rewiring of edges"),
    "resample": Name("resampling of rules"),
}
_CHANCES = ("infection", "recovery")  # in continuous time they are rates
_SIZES_OF_GROUP = {"share": "share", "count": "number"}
# Thresholds that are `absolute` count a node's active inputs j, and are no shares φ.
_COUNTS = {
    "on": Name("on-threshold count", r"j_\mathrm{on}", "j_on"),
    "off": Name("off-threshold count", r"j_\mathrm{off}", "j_off"),
}
# What the seeds are called, for each value of `initial.choose`.
SEEDS = {
    "random": "random seeds",
    "hubs": "hubs as seeds",
    "periphery": "peripheral seeds",
    "cluster": "clustered seeds",
    "best": "best seeds",
}
_GREEK_NAMES = (
    "beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi sigma tau chi psi omega Gamma Delta"
)
_GREEK_LETTERS = dict(zip(_GREEK_NAMES.split(), "βγδεζηθκλμνξστχψωΓΔ", strict=True))


def name_of(key: str, spec: Spec | None = None) -> Name:
    """The name of a share, or of a key of this spec. A formula's parameter has no words but its own name."""
    group, _, inner = key.partition(".")
    if spec and inner and group in spec.groups:
        return _of_group(group, inner, spec)
    response = spec.response if spec else None
    if key in _COUNTS and getattr(response, "absolute", False):
        return _COUNTS[key]
    own_names = [
        *getattr(response, "parameters", ()),
        *(spec.schedule.parameters if spec and spec.schedule else ()),
    ]
    if key in _CHANCES and spec and key not in own_names:
        return Name(f"{key} {'rate' if spec.time.continuous else 'probability'}")
    if key in _NAMES and key not in own_names:
        return _NAMES[key]
    if key in _GREEK_LETTERS:
        return Name("parameter", f"\\{key}", _GREEK_LETTERS[key])
    return Name("parameter", key, key) if len(key) == 1 and key.isascii() and key.isalpha() else Name(key)


def _of_group(group: str, key: str, spec: Spec) -> Name:
    """The name of a group's size, or of a number of its rule.

    It has no symbol, which would hide the group.
    """
    if key in _SIZES_OF_GROUP:
        return Name(f"{_SIZES_OF_GROUP[key]} of nodes in “{group}”")
    words, _, letter = name_of(key, spec.model_copy(update={"response": spec.groups[group].response}))
    if words == "parameter":
        words = f"parameter {letter}"
    return Name(f"{words} of “{group}”")
