"""The kinds of network and of response, and which of them a section of a spec names."""

from collections.abc import Mapping
from typing import Any, get_args

from influence_cli.rules import RULE_KINDS
from influence_cli.spec.networks import NetworkSpec
from influence_cli.text.fields import Section, respell

# For each section that has a `kind`, the model of each kind by its name. The first kind is the default.
KINDS: dict[str, dict[str, type[Section]]] = {
    section: {model.model_fields["kind"].default: model for model in models}
    for section, models in (("network", get_args(NetworkSpec)), ("response", RULE_KINDS))
}


def kind_of(section: str, table: Mapping[str, Any]) -> Any:
    """The kind that the table of a section names, in its one spelling, or else the section's default kind."""
    kinds = tuple(KINDS[section])
    return respell(table.get("kind", kinds[0]), kinds)


def model_of(section: str, table: Any) -> type[Section] | None:
    """The model of a section, given validated or as data. None if it is malformed."""
    if isinstance(table, Section):
        return type(table)
    return KINDS[section].get(str(kind_of(section, table))) if isinstance(table, Mapping) else None


def has_formulas(response: Any) -> bool:
    """Is this response of a kind whose parameters the user names? It may be validated, or data."""
    model = model_of("response", response)
    return model is not None and "parameters" in model.model_fields
