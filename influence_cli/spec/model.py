"""`Spec`: the whole experiment, validated and explicit."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Self, TypeVar, cast

from pydantic import ModelWrapValidatorHandler, ValidationError, model_validator

from influence_cli.errors import InputError
from influence_cli.spec.checks import conflicts
from influence_cli.spec.engines import ENGINES
from influence_cli.spec.groups import SIZE_KEYS
from influence_cli.spec.keys import SpecKeys
from influence_cli.spec.messages import explain
from influence_cli.spec.parameters import SWEEPABLE, Home, find, home_of, is_whole
from influence_cli.spec.problems import Problem, root_causes
from influence_cli.spec.queries import scheduled_names
from influence_cli.spec.ranges import range_values
from influence_cli.spec.scheduling import first_values, scheduled_home
from influence_cli.spec.settings import DIRECTION, DIRECTIONS
from influence_cli.spec.shorthand import expand
from influence_cli.spec.spelling import canonical
from influence_cli.spec.values import responses_of
from influence_cli.text.fields import Section

_Spec = TypeVar("_Spec", bound="Spec")
_Table = TypeVar("_Table", bound=Section | dict[str, Any])


class Spec(SpecKeys):
    """A checked experiment: one system, the engine that studies it, and the parameters to sweep.

    The keyword arguments are the keys of a spec file, with a dict for each section. Each becomes an
    attribute that cannot be changed. In its own section, a swept parameter holds its first value.

    Raises
    ------
    InfluenceError
        If a key is unknown or invalid, or contradicts another. The message lists every such mistake.

    Examples
    --------
    >>> from influence_cli import Spec
    >>> spec = Spec(engine="simulation", design="D-F", sweep={"kavg": "5:20:5"})
    >>> spec.network.kind, spec.network.nodes, spec.network.kavg
    ('poisson', 10000, 5.0)
    """

    @model_validator(mode="wrap")
    @classmethod
    def _resolve(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        if isinstance(given, cls):
            return given
        spec, problems = _validated(given, validate)
        if problems:
            messages = root_causes(canonical(given), problems, lambda data: _validated(data, validate)[1])
            raise InputError("\n".join(messages))
        return spec


def _validated(given: Any, validate: Callable[[Any], _Spec]) -> tuple[_Spec, list[Problem]]:
    """The spec that the data gives, with defaults in place of any invalid section, and all its problems."""
    data, problems, broken = expand(given)
    try:
        spec = validate(data)
    except ValidationError as error:
        findings = error.errors(include_url=False)
        problems += explain(Spec, data, findings)
        broken |= {str(finding["loc"][0]) for finding in findings}
        axes = {name: axis for name, axis in data["sweep"].items() if home_of(data, name)[0] not in broken}
        spec = validate({key: value for key, value in (data | {"sweep": axes}).items() if key not in broken})
    return spec, problems + [Problem(text) for text in conflicts(spec, broken)]


class Grid:
    """The cells of a spec. A point is a choice of every swept parameter but α."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec

    @cached_property
    def axes(self) -> dict[str, tuple[float, ...]]:
        """The swept values, in the order of the result's dimensions."""
        return {name: values_of(self.spec, name) for name in self.spec.sweep}

    @property
    def alphas(self) -> tuple[float, ...]:
        """The values of α, whether or not it is swept."""
        return self.axes.get("alpha", (self.spec.alpha,))

    @property
    def cells(self) -> int:
        """How many cells there are."""
        return math.prod(map(len, self.axes.values()))

    @property
    def points(self) -> int:
        """How many points there are."""
        return self.cells // len(self.alphas)

    def place(self, point: int) -> dict[str, int]:
        """The index of a point along each axis but α. In their numbering, the last axis runs fastest."""
        place = {}
        for name in reversed(self.axes):
            if name != "alpha":
                point, place[name] = divmod(point, len(self.axes[name]))
        return dict(reversed(place.items()))

    def values(self, point: int) -> dict[str, float]:
        """The values of the swept parameters at a point."""
        return {name: self.axes[name][index] for name, index in self.place(point).items()}


def values_of(spec: Spec, name: str) -> tuple[float, ...]:
    """The values of a swept parameter."""
    values = range_values(spec.sweep[name])
    return tuple(map(int, values)) if is_whole(spec, name) else values


def spec_at(spec: Spec, values: Mapping[str, Any]) -> Spec:
    """A copy of a spec that sweeps nothing, and in which the named parameters have these values."""
    changes = {home_of(spec, name): value for name, value in values.items()}
    changes.pop(("time", DIRECTION), None)  # the direction of a loop is no key
    pinned = _with_changes(spec, changes | {("sweep",): {}})
    if not pinned.schedule:
        return pinned
    at_start = {
        scheduled_home(spec.response, name): value for name, value in first_values(pinned.schedule).items()
    }
    return _with_changes(pinned, {home: value for home, value in at_start.items() if home})


def _with_changes(table: _Table, changes: Mapping[Home, Any]) -> _Table:
    """A copy of a section or a dict, with a new value at the end of each path. Nothing is checked."""
    update, inner_changes = {}, defaultdict[str, dict[Home, Any]](dict)
    for (key, *rest), value in changes.items():
        if rest:
            inner_changes[key][tuple(rest)] = value
        else:
            update[key] = value
    for key, inner in inner_changes.items():
        update[key] = _with_changes(find(table, (key,)), inner)
    return cast(_Table, table | update if isinstance(table, dict) else table.model_copy(update=update))


def parameter_values(spec: Spec) -> dict[str, Any]:
    """The value of each parameter that could be swept. One that is swept has its first value."""
    values: dict[str, Any] = {"choose": spec.initial.choose or "random"}
    for name, section in SWEEPABLE.items():
        if section != "response":
            values[name] = find(spec, home_of(spec, name))
    for name, group in spec.groups.items():
        values |= {f"{name}.{key}": getattr(group, key) for key in SIZE_KEYS}
    for response in responses_of(spec):
        values |= {response.prefix + key: value for key, value in response.keys.parameter_values().items()}
    if spec.time.carry:
        values[DIRECTION] = DIRECTIONS[0]
    if spec.schedule:
        values |= spec.schedule.parameters | dict.fromkeys(spec.schedule.formulas)
    return values


def with_measure(spec: Spec, steps: int) -> Spec:
    """The spec with so many sampled steps. It is checked again, since its runs now reach further."""
    longer = spec.model_copy(update={"time": spec.time.model_copy(update={"measure": steps})})
    if problems := list(conflicts(longer, set())):
        raise InputError("\n".join(problems))
    return longer


def with_map_theory(spec: Spec) -> Spec:
    """A spec whose theory is a map of shares: this one, or its mean field if its engine follows nodes."""
    return spec.model_copy(update={"engine": "mean-field"}) if ENGINES[spec.engine].has_nodes else spec


def as_dict(spec: Spec) -> dict[str, Any]:
    """The resolved spec as plain data, as it is printed and stored.

    A swept key appears under sweep only, and a scheduled one under schedule only.
    """
    data = spec.model_dump(mode="json", exclude_none=True)
    homes = [home_of(spec, name) for name in spec.sweep]
    homes += filter(None, (scheduled_home(spec.response, name) for name in scheduled_names(spec)))
    for *tables, key in homes:
        (find(data, tuple(tables)) or {}).pop(key, None)
    if spec.time.carry:
        data["sweep"].pop(DIRECTION, None)
    if not spec.groups:
        del data["groups"]
    return data
