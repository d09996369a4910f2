"""The values that the parameters of a spec take."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from influence_cli.rules.kind import Kind
from influence_cli.spec.keys import SpecKeys
from influence_cli.spec.parameters import find, home_of
from influence_cli.spec.ranges import range_values
from influence_cli.text.fields import ValuesOf


def values_taken(spec: SpecKeys, name: str) -> tuple[Any, ...]:
    """All the numbers that a parameter takes in a sweep. There are none if it is absent or is no number."""
    if name in spec.sweep:
        return range_values(spec.sweep[name])
    value = find(spec, home_of(spec, name))
    return (value,) if isinstance(value, int | float) else ()


class NamedResponse(NamedTuple):
    """One rule of a spec: that of `[response]`, or that of a group."""

    keys: Kind
    table: str  # the dotted path to it
    prefix: str  # what `[sweep]` puts before the name of one of its numbers
    values: ValuesOf


def responses_of(spec: SpecKeys) -> Iterator[NamedResponse]:
    """The spec's `[response]`, and then the response of each group that has one."""
    yield NamedResponse(spec.response, "response", "", partial(values_taken, spec))
    for name, group in spec.groups.items():
        if group.response:
            values = partial(_values_in_group, spec, name)
            yield NamedResponse(group.response, f"groups.{name}.response", f"{name}.", values)


def _values_in_group(spec: SpecKeys, group: str, key: str) -> tuple[Any, ...]:
    return values_taken(spec, f"{group}.{key}")
